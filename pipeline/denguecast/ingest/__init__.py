"""From files as people have them to one clean monthly table for each site.

`guess` looks at a table and finishes a `recipe.Recipe`, `read` obeys it, and `check` warns of what
it finds in the result. `source_file` takes one file through those steps, and `sites.read_sites`
joins the files. `ledger` accounts for every case, against a count of the file's cells.
"""
