"""What the Snakefile calls. Nothing here is public: use `snakemake` or `denguecast run`.

A run states what is wanted in a request (`request`). The ingest step turns that into a plan
(`plan`) and a task for each stage of each site (`tasks`). The other steps (`steps`) each do one
task in a private folder, and the report step moves a site's finished files into view (`publish`).
"""
