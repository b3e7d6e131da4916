"""Guess which rows are of dengue, where diseases are given by number."""

import re

import pandas as pd

from denguecast.core.notes import phrase
from denguecast.ingest.cells.arrays import map_cells
from denguecast.ingest.cells.dates import read_whole
from denguecast.ingest.cells.vocabulary import has_word
from denguecast.ingest.draft import Draft
from denguecast.ingest.guess.asking import THIS_TABLE, about_roles, cases_in
from denguecast.ingest.guess.places import keep_only
from denguecast.ingest.messages import listed, quoted
from denguecast.ingest.read.table import Table
from denguecast.ingest.recipe import EVERY, Answer
from denguecast.ingest.refusals import NotDataError, flag, hints

_DENGUE_IN_506 = (26, 27, 66)
"""DHF, DSS and DF, in Thailand's Report 506."""


def guess_disease_codes(table: Table, draft: Draft) -> None:
    """Keep the codes that are dengue's in Report 506, and ask if there are others."""
    for column in table.with_role("disease")[:1]:
        is_settled = any(map(column.is_called, draft.options.select))
        if is_settled or not column.mostly(lambda cell: 0 < (read_whole(cell) or 0) < 1000):
            return
        written = [cell for cell in pd.unique(column.cells) if read_whole(cell) in _DENGUE_IN_506]
        others = ~map_cells(column.cells, written.__contains__, bool)
        key, codes = (*THIS_TABLE, "keep", column.key), table.printable(column)
        if written:
            kept = list(dict.fromkeys([*written, *map(str, _DENGUE_IN_506)]))
            table.layout.keep[column.key] = kept
            if others.any():
                question = phrase(
                    "Are the codes under {column} those of Thailand's Report 506? Then {rows} are "
                    "of other diseases.",
                    column=quoted(column.key),
                    rows=cases_in(table, others),
                )
                select_all = flag("select", EVERY, column.key)
                draft.ask(
                    question,
                    Answer(phrase("only {names}", names=listed(written)), {key: kept}),
                    Answer(
                        phrase("all of the rows"),
                        {key: [c for c in codes if c] or kept},
                        select_all,
                    ),
                )
        elif any(
            has_word(c.name, "report_506") or re.search("[ก-ฮ]", c.name) for c in table.columns
        ):
            problem = phrase(
                "{column} holds {names} but not dengue",
                column=quoted(column.key),
                names=listed(codes),
            )
            offered = hints(phrase("read them anyway with"), "select", codes, column.key)
            raise NotDataError(table.place(), problem, phrase("give a table of dengue"), offered)
        elif codes[1:]:
            draft.ask(
                phrase("Are all the codes under {column} dengue?", column=quoted(column.key)),
                about_roles(phrase("their sum"), table, {column: "disease"}),
                *(keep_only(column, [code]) for code in codes[:3] if code),
            )
