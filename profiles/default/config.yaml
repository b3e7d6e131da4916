# Snakemake reads this unasked. An executor or default resources here would overrule a user's own
# cluster profile, so there are none.
cores: all
keep-going: true
scheduler: greedy

# The ingest step decides from content what is out of date, whatever .snakemake/ remembers.
rerun-triggers: mtime

# The workflow locks the results folder itself, in a way that a killed run does not leave behind.
nolock: true
rerun-incomplete: true
