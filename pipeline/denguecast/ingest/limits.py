"""Sizes far above real use, past which a file is refused before it can exhaust the machine."""

from dataclasses import dataclass

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase, with_subject


@dataclass(frozen=True)
class Limit:
    """The most of something that one file may hold."""

    most: int
    unit: str
    remedy: str = phrase("split the file or remove what is not needed")

    def check(self, amount: float, place: str) -> None:
        if amount > self.most:
            cause = phrase(
                "over the limit of {most} {unit}; {remedy}",
                most=f"{self.most:,}",
                unit=self.unit,
                remedy=self.remedy,
            )
            raise InputError(with_subject(place, cause))


FILE_MB = Limit(200, "MB")
UNPACKED_MB = Limit(300, phrase("MB unpacked"), phrase("save the part that you need as CSV"))
ROWS = Limit(2_000_000, phrase("rows"))
COLUMNS = Limit(16_384, phrase("columns"))
CELLS = Limit(30_000_000, phrase("cells"))
EMPTY_CELLS = Limit(
    100, phrase("cells for each value"), phrase("give records that have the same keys")
)
TABLES = Limit(2_000, phrase("sheets or separate tables"))
SITES = Limit(20_000, phrase("sites"), phrase("keep only the places that you need"))
SPAN_YEARS = Limit(
    250, phrase("years from first date to last"), phrase("narrow it with --from and --until")
)
SITE_MONTHS = Limit(
    5_000_000, phrase("site-months"), phrase("narrow it with --site, --from or --until")
)
