"""A doubtful count with its dates, as results store it and as readers are told of it."""

from dataclasses import dataclass

from denguecast.core.notes import as_date, phrase
from denguecast.data.implausible import Doubt, Kind


@dataclass(frozen=True)
class DoubtfulCount:
    """Its dates are days for a week, and both the month (YYYY-MM) for a month."""

    kind: Kind
    first: str
    last: str
    count: float
    usual: float
    periods_covered: int = 1
    periods_since: int = 0
    is_confirmed: bool | None = None
    """Whether the next count confirmed it; None until that has come."""

    @classmethod
    def of(cls, doubt: Doubt, first: str, last: str, periods: int) -> "DoubtfulCount":
        """Date a doubt about a series of so many `periods`."""
        since = periods - 1 - doubt.index
        figures = float(doubt.count), doubt.usual, doubt.periods, since
        return cls(doubt.kind, first, last, *figures, doubt.is_confirmed)

    @property
    def is_week(self) -> bool:
        return len(self.last) > len("YYYY-MM")

    @property
    def period(self) -> str:
        when = as_date(self.last)
        return phrase("the week to {day}", day=when) if self.is_week else when

    @property
    def typed_span(self) -> str:
        """As --missing takes it."""
        return f"{self.first}:{self.last}"

    def sentence(self) -> str:
        """Say what is odd about the count, and what is made of it."""
        count = phrase(
            "The count for {when}, {value},", when=self.period, value=f"{self.count:,.0f}"
        )
        if self.kind == "catch-up":
            return phrase(
                "{count} probably includes the {periods} before it, which had no cases.",
                count=count,
                periods=self.periods_covered - 1,
            )
        what = {
            "low": phrase("looks incomplete"),
            "high": phrase("may be an outbreak or a backlog of reports"),
            "typing error": phrase("is a possible typing error"),
        }[self.kind]
        then = {
            "low": phrase("It is taken as a lower bound until the next count arrives."),
            "high": phrase("The forecast covers both until the next count arrives."),
            "typing error": phrase("It is taken as unknown unless the next count confirms it."),
        }[self.kind]
        if self.is_confirmed is False:
            then = phrase("The next count did not confirm it.")
        return phrase(
            "{count} {what}: about {usual} came before it. {then}",
            count=count,
            what=what,
            usual=f"{self.usual:,.0f}",
            then=then,
        )
