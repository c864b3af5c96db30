"""SubStation Alpha (SSA) and Advanced SubStation Alpha (ASS)."""

import re

from stdsearch.formats.cues import CLOCK, Cue, seconds
from stdsearch.formats.document import Document, Format
from stdsearch.formats.subtitles.markup import lines_of, transcripts_of
from stdsearch.transcript import Transcript

_SIGNATURE = re.compile(
    r"^\s*(?:\[Script Info\]|Dialogue: *[^,\n]*, *\d+:\d\d:\d\d)", re.IGNORECASE | re.MULTILINE
)
_USUAL_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]
_TIME = re.compile(rf"-?{CLOCK}")
_OVERRIDE = re.compile(r"\{([^{}]*)\}")
_RESTYLING = re.compile(r"\\(?:[1-4]?[ca]&|alpha|[biu]\d|r|fs)")
_DRAWING = re.compile(r"\\p(\d+)")
_WRITTEN_STYLE = re.compile(
    r"(?<![a-z])(?:signs?|titles?|credits?|ruby|rubi|furigana)(?![a-z])", re.IGNORECASE
)


def _matches(document: Document) -> bool:
    return bool(_SIGNATURE.search(document.head))


def _read(document: Document) -> list[Transcript]:
    if not _matches(document):
        raise document.error("neither [Script Info] nor a Dialogue line was found")
    names, cues = _USUAL_FIELDS, []
    for number, line in document.prose_lines():
        kind, _, rest = line.partition(":")
        kind = kind.strip().lower()
        if kind == "format" and {"start", "end", "text"} <= set(listed := re.findall(r"\w+", rest.lower())):
            names = listed
        elif kind == "dialogue":
            values = [value.strip() for value in rest.split(",", len(names) - 1)]
            if len(values) < len(names):
                raise document.error(f"expected {len(names)} fields, found {len(values)}", number)
            event = dict(zip(names, values, strict=True))
            if _WRITTEN_STYLE.search(event.get("style", "")):
                document.repaired("left out a line whose style is for signs, titles or ruby", number)
                document.left_out("signs and titles", _shown(event["text"]))
                continue
            start, end = (_time(document, event[name], number) for name in ("start", "end"))
            speaker = event.get("name") or event.get("actor") or None
            cues.append(Cue(start, end, number, lines_of(_shown(event["text"])), speaker))
    return transcripts_of(document, cues)


def _time(document: Document, written: str, line: int) -> float:
    if not _TIME.fullmatch(written):
        raise document.error(f'cannot read the time "{written[:40]}"', line)
    return seconds(written)


def _shown(text: str) -> str:
    """Without override codes, comments in braces, and the vector drawings that \\p1 switches on.

    A change of style leaves a tag, since it may be a highlight that moves from word to word.
    """
    shown, *parts = _OVERRIDE.split(text)
    is_drawing = False
    for codes, piece in zip(parts[::2], parts[1::2], strict=True):
        if scales := _DRAWING.findall(codes):
            is_drawing = bool(scales[-1].strip("0"))
        if shown and _RESTYLING.search(codes):
            shown += "<c>"
        shown += "" if is_drawing else piece
    return shown.replace("\\N", "\n").replace("\\n", "\n").replace("\\h", " ")


FORMAT = Format("ASS/SSA", (".ass", ".ssa"), _matches, _read)
