"""Sort the drop folder's files into tables, each with its deliveries newest first."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from denguecast.ingest.deliveries import OpenedFile, read_deliveries
from denguecast.ingest.matching import file_sites, sorted_into_sites, tables_of
from denguecast.ingest.merge.order import Arrived, newest_first
from denguecast.ingest.options import InputOptions
from denguecast.ingest.recipe import QUANTITIES
from denguecast.ingest.source_file import SourceFile


def sorted_into_tables(
    arrivals: Mapping[Path, int], options: InputOptions, renames: Mapping[str, str]
) -> list[list[Path]]:
    """Return the files of each table. One that cannot be read, or has no cases, stands alone.

    Args:
        arrivals: Each file, with the number of the run that first saw it.
        options: How to read them all.
        renames: The names that the user has given to places.
    """
    opened = {}
    if len(arrivals) > 1:
        for path in arrivals:
            with suppress(Exception):  # Reading it alone will say what is wrong.
                opened[path] = OpenedFile.of(path, options)
    results = read_deliveries([(cells, options) for cells in opened.values()], QUANTITIES, False)
    path_of = {
        file: path
        for path, file in zip(opened, results, strict=True)
        if isinstance(file, SourceFile) and "cases" in file.quantities and file.labels
    }
    sites = sorted_into_sites([file_sites(f, f.labels, renames) for f in path_of], "dropped")
    # A file whose site is unclear goes with those that it might continue, to be refused there.
    links = [*sites.sites, *([share, *others] for share, others in sites.unclear)]
    tables = []
    for table in tables_of(list(path_of), links):
        paths = {Arrived(f.name, *f.span, arrivals[path_of[f]]): path_of[f] for f in table}
        tables.append([paths[arrival] for arrival in newest_first(list(paths))])
    tables += [[path] for path in arrivals if path not in path_of.values()]
    return sorted(tables, key=min)
