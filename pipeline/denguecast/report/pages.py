"""Fill a template. Every value is escaped, so users' text stays text."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from denguecast.core import __version__
from denguecast.core.folders import cache_folder
from denguecast.report import glossary, latest
from denguecast.report.formatting import FILTERS
from denguecast.report.translation import language, plural_form, translations, using_language

_TEMPLATES = Path(__file__).parent / "templates"


def render(template: str | Path, context: Mapping[str, Any]) -> str:
    """Return a page, from the name of one of our templates or the path of one that extends them."""
    path = _TEMPLATES / template
    page = _environment(path.parent).get_template(path.name)
    return page.render({"version": __version__, **context})


def compile_templates() -> None:
    """Compile every template now, so that processes forked from this one need not."""
    environment = _environment(_TEMPLATES)
    for name in environment.list_templates(["html", "css", "js"]):
        environment.get_template(name)


@cache
def _environment(folder: Path) -> Environment:
    environment = Environment(
        loader=FileSystemLoader([folder, _TEMPLATES]),
        bytecode_cache=FileSystemBytecodeCache(str(cache_folder()), f"{__version__}-%s.jinja"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    filters: tuple[Callable[..., object], ...] = (
        *FILTERS,
        glossary.term,
        glossary.fit_name,
        glossary.forecaster_name,
    )
    filters += (
        latest.period_name,
        latest.priority_word,
        latest.reason_words,
        latest.beds_sentences,
    )
    filters += (latest.count_sentence, latest.deaths_sentence)
    environment.filters.update({function.__name__: function for function in filters})
    environment.tests["built_in"] = glossary.is_built_in
    environment.globals.update(tr=_tr, tr_n=_tr_n, language=language, in_english=_in_english)
    return environment


def _tr(template: str, /, **values: object) -> Markup:
    """Translate, for templates: the message may hold tags, and its values are escaped."""
    return Markup(translations().gettext(template)).format(**values)


def _tr_n(one: str, several: str, amount: float, /, **values: object) -> Markup:
    return Markup(plural_form(one, several, amount)).format(**values)


def _in_english(caller: Callable[[], str]) -> str:
    with using_language("en"):
        return caller()
