# snakemake --workflow-profile profiles/slurm
# Needs `pip install snakemake-executor-plugin-slurm` and a file system shared with the nodes.
executor: slurm
jobs: 100
latency-wait: 60

# For each submission. Without it, one of 20 sites asks for 40 cores, and may wait for ever.
cores: 1

# A step takes seconds, so the steps of a site go in one submission.
groups:
  - fit=site
  - profile=site
  - analysis=site
  - scenarios=site
  - forecast=site
  - report=site

# default-resources:
#   slurm_account: ...
#   slurm_partition: ...

# As in profiles/default, which this profile replaces.
keep-going: true
scheduler: greedy
logger: denguecast
rerun-triggers: mtime
max-checksum-file-size: 0B
nolock: true

# When one site of a submission fails, keep the work of the others. No file is ever half written.
keep-incomplete: true
ignore-incomplete: true
