"""From the bytes of a text file to its text."""

import codecs
from contextlib import suppress

from denguecast.core.errors import InputError
from denguecast.core.notes import phrase, with_subject

BAD_BYTE = "\uffff"
"""Stands in the text for bytes that its encoding does not have."""
codecs.register_error("denguecast", lambda error: (BAD_BYTE, getattr(error, "end", 0)))

_UNICODE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_LEGACY = ["cp874", "cp1252", "gb18030", "cp950", "cp949"]


def decode(content: bytes, name: str, declared: str | None) -> tuple[str, str | None]:
    """Return a file's text, and its encoding if that is not Unicode.

    The `declared` encoding is for text that is not Unicode, so that one `--encoding` can serve a
    legacy file of cases beside a UTF-8 file of rain.
    """
    with suppress(UnicodeDecodeError):
        if content[:200].count(0) < 10:  # UTF-16 has one beside each digit.
            return _plain(content.decode()), None
    from charset_normalizer import from_bytes

    # Tables are far messier than the prose that the library's threshold is set for.
    match = from_bytes(content, cp_isolation=[*_UNICODE, *_LEGACY], threshold=1).best()
    if match and match.encoding in _UNICODE and (match.bom or not declared):
        return _plain(str(match)), None
    if not (encoding := declared or (match and match.encoding)):
        problem = phrase(
            "neither an Excel workbook nor text in a known encoding; save it as CSV in UTF-8 or as "
            ".xlsx, or see --encoding"
        )
        raise InputError(with_subject(name, problem))
    return _plain(content.decode(encoding, "denguecast")), encoding


def _plain(text: str) -> str:
    return text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
