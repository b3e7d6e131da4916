"""The `figure` method that results share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class HasFigures:
    def figure(self, name: str | None = None) -> "Figure":
        """Draw one of the report's figures of this result.

        Args:
            name: That of its file in figures/, such as "peak-month", "residuals" or
                "eigenvalues". By default, the first of this result's section.
        """
        # The one import that runs up the layers, and pyproject.toml lists it.
        from denguecast.report.figures.draw import figure_of

        return figure_of([self], name)  # type: ignore[list-item]
