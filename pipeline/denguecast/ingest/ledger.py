"""Where each case of a file went: kept, or left out for a named reason.

A site's `Ledger` is a field of one of its notes, so that it is stored and shown with them. The
sites' ledgers are then compared with the file's account, which is counted from its cells.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from enum import StrEnum, auto

from denguecast.core.notes import Ledger, Note, as_date, joined_by, phrase, with_subject


class Fate(StrEnum):
    """What became of a case. The values are stored with results."""

    KEPT = auto()
    PART_MONTH = auto()
    BEGUN_MONTH = auto()
    NOT_ASKED = auto()
    REPEATED = auto()
    REVISED = auto()
    TAKEN_BACK = auto()
    UNPLACED = auto()
    SUBTOTALS = auto()
    OWN_ROW = auto()
    EARLIER_FILE = auto()
    TOO_LONG = auto()
    GAPS = auto()
    PART_UNKNOWN = auto()
    NO_DATE = auto()
    STRAY_DATE = auto()
    NO_SITE = auto()
    CONFLICT = auto()
    BAD_SITE = auto()
    TOTALS = auto()
    NOT_SELECTED = auto()
    UNREADABLE = auto()
    OTHER_SITES = auto()
    UNEXPLAINED = auto()


_FATE_LABELS: dict[str, str] = {
    Fate.KEPT: phrase("kept"),
    Fate.PART_MONTH: phrase("in a part month"),
    Fate.BEGUN_MONTH: phrase("in a part month at the end (which the forecast still uses)"),
    Fate.NOT_ASKED: phrase("outside the months asked for"),
    Fate.REPEATED: phrase("in repeated rows"),
    Fate.REVISED: phrase("in figures since revised"),
    Fate.TAKEN_BACK: phrase("by falls in a running total"),
    Fate.UNPLACED: phrase("in running totals with none just before"),
    Fate.SUBTOTALS: phrase("in subtotals"),
    Fate.OWN_ROW: phrase("in weeks of months that have their own row"),
    Fate.EARLIER_FILE: phrase("replaced by another file"),
    Fate.TOO_LONG: phrase("in rows longer than a month"),
    Fate.GAPS: phrase("in months with days missing"),
    Fate.PART_UNKNOWN: phrase("beside a count that is unknown"),
    Fate.NO_DATE: phrase("without a usable date"),
    Fate.STRAY_DATE: phrase("on a date years from the others"),
    Fate.NO_SITE: phrase("without a site"),
    Fate.CONFLICT: phrase("in rows that contradict each other"),
    Fate.BAD_SITE: phrase("at sites left out"),
    Fate.TOTALS: phrase("in rows of totals"),
    Fate.NOT_SELECTED: phrase("in rows not selected"),
    Fate.UNREADABLE: phrase("in rows that cannot be read"),
    Fate.OTHER_SITES: phrase("at other sites"),
    Fate.UNEXPLAINED: phrase("not accounted for"),
}
FAULTS = frozenset(
    {
        Fate.GAPS,
        Fate.PART_UNKNOWN,
        Fate.NO_DATE,
        Fate.STRAY_DATE,
        Fate.NO_SITE,
        Fate.CONFLICT,
        Fate.BAD_SITE,
        Fate.UNREADABLE,
    }
)
"""Those that a better file, or an option, would remove."""
_WORTH_A_WARNING = 0.1


def add_cases(ledger: Ledger, cases: Mapping[str, float]) -> Ledger:
    """Return the ledger with these cases added under their fates."""
    fates = dict.fromkeys([*ledger.cases, *cases])
    sums = {str(fate): float(ledger.cases.get(fate, 0) + cases.get(fate, 0)) for fate in fates}
    return replace(ledger, cases={fate: n for fate, n in sums.items() if n})


def share_lost(ledger: Ledger, fates: Collection[str]) -> float:
    """Return the share of the cases that met these fates, of those that could have been kept."""
    could = {Fate.KEPT, Fate.PART_MONTH, Fate.BEGUN_MONTH, *FAULTS, *fates}
    lost, total = (sum(ledger.cases.get(fate, 0) for fate in among) for among in (fates, could))
    return lost / max(total, 1e-9)


def entries_of(ledger: Ledger) -> str:
    """List a ledger in whole cases: "3,816 in the file, 3,790 kept, 26 in a part month"."""
    lost = Counter({fate: round(n) for fate, n in ledger.cases.items() if fate != Fate.KEPT})
    total = round(sum(ledger.cases.values()))
    kept = total - lost.total()
    if lost and not ledger.cases.get(Fate.KEPT):  # Then rounding must not leave one.
        lost[lost.most_common(1)[0][0]] += kept
        kept = 0
    scope = phrase("in the rows selected") if ledger.selected else phrase("in the file")
    entries = [(scope, total), (_FATE_LABELS[Fate.KEPT], kept)]
    entries += [(_FATE_LABELS.get(fate, fate), n) for fate, n in lost.most_common() if n]
    return joined_by(", ", (joined_by(" ", (f"{n:,}", label)) for label, n in entries))


def note_of(ledger: Ledger) -> Note:
    """Return a ledger's note: a warning if faults cost many cases, or rows are too long."""
    worrying = (
        share_lost(ledger, FAULTS) > _WORTH_A_WARNING
        or share_lost(ledger, [Fate.TOO_LONG]) > 0.5
        or Fate.UNEXPLAINED in ledger.cases
    )
    text = phrase(
        "cases of {first} to {last}: {entries}.",
        first=as_date(ledger.first),
        last=as_date(ledger.last),
        entries=entries_of(ledger),
    )
    return Note(
        "warning" if worrying else "info",
        with_subject(ledger.file, text),
        ledger=ledger,
        file=ledger.file,
    )


def sum_by_file(notes: Iterable[Note]) -> list[Ledger]:
    """Add up the ledgers in the sites' notes, and return one for each file."""
    files: dict[str, Ledger] = {}
    for site in (note.ledger for note in notes if note.ledger):
        so_far = files.get(site.file) or replace(site, cases={}, counted=0)
        files[site.file] = replace(
            add_cases(so_far, site.cases),
            first=min(so_far.first, site.first),
            last=max(so_far.last, site.last),
            counted=so_far.counted + site.counted,
            account=site.account if site.account is so_far.account else None,
        )
    return list(files.values())


def whole_file(ledger: Ledger) -> Ledger:
    """Add the rest of the file to some sites' ledger, and whatever is then not accounted for."""
    if (account := ledger.account) is None:
        return ledger
    rest = account.set_aside | {Fate.OTHER_SITES: round(account.at_sites - ledger.counted, 3)}
    ledger = add_cases(replace(ledger, selected=False, account=None), rest)
    return add_cases(ledger, {Fate.UNEXPLAINED: round(account.cases - sum(ledger.cases.values()))})


def file_notes(notes: Iterable[Note]) -> list[Note]:
    """Return, for each file among some sites' notes, what became of its cases, rows and columns."""
    lines = []
    for ledger in sum_by_file(notes):
        lines.append(note_of(whole_file(ledger)))
        if account := ledger.account:
            rows, columns = (
                ", ".join(f"{count:,} {fate}" for fate, count in counts.items())
                for counts in (account.rows, account.columns)
            )
            text = f"{ledger.file}: {sum(account.rows.values()):,} rows: {rows}."
            text += f" Columns of numbers: {columns}." if columns else ""
            lines.append(Note("info", text, file=ledger.file))
    return lines


def move_cases(notes: Iterable[Note], cases: float, fate: Fate) -> tuple[Note, ...]:
    """Return the notes with some cases moved from `KEPT` to another fate."""
    changed = []
    for note in notes:
        if cases > 0 and note.ledger:
            taken = min(cases, note.ledger.cases.get(Fate.KEPT, 0))
            note = note_of(add_cases(note.ledger, {Fate.KEPT: -taken, fate: taken}))
            cases -= taken
        changed.append(note)
    return tuple(changed)
