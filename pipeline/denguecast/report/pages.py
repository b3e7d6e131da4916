"""Fill a template. Every value is escaped, so users' text stays text."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from denguecast import __version__
from denguecast.report.wording import FILTERS

_TEMPLATES = Path(__file__).parent / "templates"


def render(
    template: str | Path,
    context: Mapping[str, Any],
    filters: Mapping[str, Callable[..., Any]] | None = None,
) -> str:
    """A page from one of our templates, by name, or from a file that builds on them."""
    folders = [template.parent, _TEMPLATES] if isinstance(template, Path) else [_TEMPLATES]
    environment = Environment(
        loader=FileSystemLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters.update({**FILTERS, **(filters or {})})
    name = template.name if isinstance(template, Path) else template
    return environment.get_template(name).render({"version": __version__, **context})
