"""What the Snakefile needs besides the commands. Nothing here is public.

`inputs` finds what a run reads, `sites` names the sites in it and `ingest` writes each one's
inputs. `publish` moves finished results into view, and `status` says how each site stands.
"""
