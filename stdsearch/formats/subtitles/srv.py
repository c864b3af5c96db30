"""YouTube's timed text: srv3, which times each word, and the older srv1 and srv2."""

import re

from stdsearch.formats import fields
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document, Format
from stdsearch.formats.subtitles.markup import inline_time, lines_of, transcripts_of
from stdsearch.formats.xmldata import Node, parse_nodes, root_name
from stdsearch.transcript import Transcript

_SRV1 = re.compile(r"<text\s[^<>]*\bstart=")
# A pen's `rb`: the brackets around a ruby, and the ruby above or below.
_RUBY = {"2", "4", "5"}


def _matches(document: Document) -> bool:
    root = root_name(document.head)
    return root == "timedtext" or (root == "transcript" and bool(_SRV1.search(document.head)))


def _read(document: Document) -> list[Transcript]:
    if not _matches(document):
        raise document.error("not YouTube's <timedtext>; if it is a plain transcript, name it .txt")
    root = parse_nodes(document.text, document.file.name)
    ruby_pens = {pen.get("id") for pen in root.find("pen") if pen.get("rb") in _RUBY}
    cues = []
    for node in root.find("p", "text"):
        is_srv1 = "start" in node.attributes
        start = _time(document, node, "start" if is_srv1 else "t")
        end = start + _time(document, node, "dur" if is_srv1 else "d")
        # Recognised words have a confidence, `ac`. The first of a cue has no offset.
        is_timed = any(child.get("t") or child.get("ac") for child in node.children())
        text = inline_time(document, start, node.line) if is_timed else ""
        for item in node.content:
            if isinstance(item, str):
                text += item
            elif item.name == "br":
                text += "\n"
            elif item.get("p") not in ruby_pens:
                if item.get("t"):
                    text += inline_time(document, start + _time(document, item, "t"), item.line)
                text += f"<c.{pen}>{item.text()}</c>" if (pen := item.get("p")[:9]).isdigit() else item.text()
        cues.append(Cue(start, end, node.line, lines_of(text)))
    return transcripts_of(document, cues)


def _time(document: Document, node: Node, name: str) -> float:
    written = fields.number(node.get(name, "0"), f"time {name}", document.file.name, f"line {node.line}")
    return written if name in ("start", "dur") else written / 1000


FORMAT = Format("YouTube timed text", (".srv1", ".srv2", ".srv3", ".ytt"), _matches, _read)
