"""The catalogues against the code."""

import re
from collections import Counter
from string import Formatter

import pytest
from babel.messages.pofile import read_po

from denguecast.report.extraction import message_calls, messages_in_code
from denguecast.report.translation import CATALOGUES

UPDATE = "run `python -m denguecast.report.extraction`, and translate the empty entries"
OTHER_SCRIPT = {"th": "[\u0e80-\u0eff]", "lo": "[\u0e00-\u0e7f]"}


def names(template):
    return {name for _, name, *_ in Formatter().parse(template) if name is not None}


def to_keep(text):
    """Placeholders, markup, options, commands and settings."""
    return Counter(re.findall(r'\{.*?\}|</?\w+>|[<>"&{}]|--[a-z-]+|`.*?`|[a-z]+_[a-z_]+', text))


def forms(text):
    return [text] if isinstance(text, str) else list(text)


@pytest.fixture(scope="module")
def wanted():
    return {(message.context, message.id) for message in messages_in_code() if message.id}


@pytest.fixture(params=["th", "lo"])
def catalogue(request):
    with (CATALOGUES / f"{request.param}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def test_a_catalogue_has_just_the_messages_of_the_code(catalogue, wanted):
    done = (m for m in catalogue if m.id and all(forms(m.string)) and not m.fuzzy)
    assert {(message.context, message.id) for message in done} == wanted, UPDATE


def test_a_translation_keeps_placeholders_markup_and_options(catalogue):
    for message in (message for message in catalogue if message.id):
        for translated in forms(message.string):
            assert to_keep(translated) == to_keep(forms(message.id)[-1]), message.id
            assert not re.search(OTHER_SCRIPT[str(catalogue.locale)], translated), message.id


def test_every_call_gives_the_values_that_its_template_names():
    calls = [(template, given) for templates, given in message_calls() for template in templates]
    assert ("Counts to {day}.", {"day"}) in calls
    assert [template for template, given in calls if names(template) != given] == []
