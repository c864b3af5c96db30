"""The Word documents in which Teams exports a meeting's transcript."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from stdsearch.errors import InputError
from stdsearch.formats import plain
from stdsearch.formats.cues import timing_of
from stdsearch.formats.decoding import decode
from stdsearch.formats.document import Format
from stdsearch.formats.files import NotATranscriptError
from stdsearch.formats.limits import MAX_XML_CHARACTERS
from stdsearch.formats.xmldata import XML_TOO_LARGE, Node, parse_nodes

ZIP = b"PK\x03\x04"
_MOST_MEMBERS = 10_000
_BODY = re.compile(r"word/document\d?\.xml")
_CHARACTERS = {"br": "\n", "cr": "\n", "tab": "\t", "noBreakHyphen": "-"}
# Settings, deleted text, and the speakers' pictures with their initials.
_UNSEEN = {"pPr", "rPr", "del", "moveFrom", "drawing", "pict", "AlternateContent", "rt"}
_TURN = re.compile(r"(\S.{0,80}?)(?: {2,}|\t)((?:\d{1,2}:)?\d{1,2}:\d\d)")
_NOTICE = re.compile(
    r"[^.?!。\n]{1,80}(?:(?:started|stopped) transcription|(?:joined|left) the meeting|文字起こしを(?:開始|停止)しました)"
)
_MOST_TITLE_LINES = 5


def transcript_text(content: bytes, name: str) -> str:
    """The turns of a transcript, without the title, date and notices around them."""
    paragraphs = [
        "".join(_pieces(node)).strip() for node in parse_nodes(_body(content, name), name).find("p")
    ]
    kept = [paragraph for paragraph in paragraphs if not _NOTICE.fullmatch(paragraph)]
    lines = [line.strip() for line in "\n\n".join(kept).split("\n")]
    if any(map(timing_of, lines)):
        return "\n".join(lines)
    turns = {index: found for index, line in enumerate(lines) if (found := _TURN.fullmatch(line))}
    # An agenda has times too, but neither starts at 0 nor keeps returning to the same names.
    if not turns or not (
        len(kept) < len(paragraphs)
        or turns[min(turns)][2].startswith(("0:", "00:"))
        or len({turn[1] for turn in turns.values()}) <= len(turns) / 2
    ):
        cause = 'a Word document without Teams\' "Name  0:03" lines; if it is a transcript, save it as .txt'
        raise NotATranscriptError(name, cause)
    has_title = sum(map(bool, lines[: min(turns)])) <= _MOST_TITLE_LINES
    return "\n".join(lines[min(turns) :] if has_title else lines)


def _body(content: bytes, name: str) -> str:
    if content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise NotATranscriptError(name, f"a zip archive of more than {_MOST_MEMBERS:,} files; unpack it")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            member = next((it for it in archive.infolist() if _BODY.fullmatch(it.filename)), None)
            # Word uses no other method, and the others unpack without a bound.
            if member is None or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                cause = "binary data (zip), not a Word document; unpack it, or save a spreadsheet as CSV"
                raise NotATranscriptError(name, cause)
            if member.file_size > MAX_XML_CHARACTERS:
                raise InputError(name, XML_TOO_LARGE)
            with archive.open(member) as stream:
                return decode(stream.read(MAX_XML_CHARACTERS), name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError) as error:
        if b"word/" not in content:
            raise NotATranscriptError(name, "binary data, not a transcript") from error
        raise InputError(name, f"the Word document is damaged or cut short ({error})") from error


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
