"""Files as people have them in, one clean monthly table per site out: see `read.read_sites`."""
