"""One module for each rule of the Snakefile, so that a step imports only what it needs."""
