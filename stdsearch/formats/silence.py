"""Saying so when JSON gave no words, and whether it holds text all the same."""

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json

_TEXT_KEYS = {"text", "transcript", "content", "word", "body", "display", "displaytext", "partial", "value"}


def warn_of_silence(document: Document) -> None:
    text = next(filter(None, map(_first_text, document.values)), None)
    if text is None:
        document.repaired("no final result holds a word; read as a recording without speech")
    else:
        quoted = (text.label() or "")[:40]
        cause = f'"{quoted}" is not among the final words, and there are none'
        document.repaired(f"{cause}; read as a recording without speech", text)


def _first_text(value: Json, key: str = "") -> Json | None:
    if isinstance(value.value, str):
        return value if key.lower() in _TEXT_KEYS and value.value.strip() else None
    if isinstance(value.value, list):
        return next(filter(None, (_first_text(item, key) for item in value)), None)
    if value.has():
        return next(filter(None, (_first_text(value[name], name) for name in value.mapping())), None)
    return None
