"""The Word documents in which Teams exports a meeting's transcript."""

import re
from collections.abc import Iterator

from stdsearch.formats import plain
from stdsearch.formats.boilerplate import is_notice
from stdsearch.formats.cues import timing_of
from stdsearch.formats.decoding import decode
from stdsearch.formats.document import Format
from stdsearch.formats.files import NotATranscriptError
from stdsearch.formats.limits import MAX_XML_CHARACTERS
from stdsearch.formats.xmldata import Node, parse_nodes
from stdsearch.formats.zips import unzip

_BODY = re.compile(r"word/document\d?\.xml")
_CHARACTERS = {"br": "\n", "cr": "\n", "tab": "\t", "noBreakHyphen": "-"}
# Settings, deleted text, and the speakers' pictures with their initials.
_UNSEEN = {"pPr", "rPr", "del", "moveFrom", "drawing", "pict", "AlternateContent", "rt"}
_TURN = re.compile(r"(\S.{0,80}?)(?: {2,}|\t)((?:\d{1,2}:)?\d{1,2}:\d\d)")
_ARRIVAL = re.compile(r"(?:[A-Z][\w.,'’()-]* ){2,5}(?:joined|left) the meeting")
_MOST_TITLE_LINES = 5


def transcript_text(content: bytes, name: str) -> str:
    """The turns of a transcript, without the title and date above them or the comings and goings."""
    paragraphs = [
        "".join(_pieces(node)).strip() for node in parse_nodes(_body(content, name), name).find("p")
    ]
    kept = [paragraph for paragraph in paragraphs if not _ARRIVAL.fullmatch(paragraph)]
    lines = [line.strip() for line in "\n\n".join(kept).split("\n")]
    if any(map(timing_of, lines)):
        return "\n".join(lines)
    turns = {index: found for index, line in enumerate(lines) if (found := _TURN.fullmatch(line))}
    # An agenda has times too, but neither starts at 0 nor keeps returning to the same names.
    if not turns or not (
        any(map(is_notice, lines))
        or turns[min(turns)][2].startswith(("0:", "00:"))
        or len({turn[1] for turn in turns.values()}) <= len(turns) / 2
    ):
        cause = 'a Word document without Teams\' "Name  0:03" lines; if it is a transcript, save it as .txt'
        raise NotATranscriptError(name, cause)
    has_title = sum(map(bool, lines[: min(turns)])) <= _MOST_TITLE_LINES
    return "\n".join(lines[min(turns) :] if has_title else lines)


def _body(content: bytes, name: str) -> str:
    parts = unzip(content, name, _BODY.fullmatch, MAX_XML_CHARACTERS) if b"word/" in content else {}
    if not parts:
        raise NotATranscriptError(name, "binary data (zip), neither a Word document nor a workbook")
    return decode(parts[min(parts)], name)


def _pieces(node: Node) -> Iterator[str]:
    for child in node.children():
        if child.name == "t":
            yield child.text()
        elif child.name in _CHARACTERS:
            yield _CHARACTERS[child.name]
        elif child.name not in _UNSEEN:
            yield from _pieces(child)


FORMAT = Format(
    "Teams document",
    (".docx",),
    lambda document: document.file.name.lower().endswith(".docx"),
    plain.FORMAT.read,
)
