"""Plain text, with whatever names and times were written into it."""

import re
from dataclasses import replace

from stdsearch.formats.captions import attributed, spoken_transcript
from stdsearch.formats.continuity import with_whole_words
from stdsearch.formats.cues import CLOCK
from stdsearch.formats.document import Document, Format
from stdsearch.formats.turns import text_cues
from stdsearch.transcript import Transcript

_TIMED_LINE = re.compile(rf"\s*\[({CLOCK}) --> ({CLOCK})\]")
# Markup, RTF, HTK lattices and Julius logs are text too, but not what was said.
_MARKUP = re.compile(
    r"(?:\.\s*)?(?:<[?!]|<[\w:.-]+(?:\s+[\w:.-]+\s*=|\s*/>)|<([\w:.-]+)>(?:\s*<|.*</\1>))|\{\\rtf", re.DOTALL
)
_DECODER_OUTPUT = re.compile(
    r"^(?:(?:N|NODES)=\d+\s+(?:L|LINKS)=|[IJ]=\d+\s+\w+=|(?:sentence1|STAT): |\S+ \[ \d+ \d)", re.MULTILINE
)
# Lattice arcs, symbol tables, RTTM and other tables of times.
_NUMERIC_ROW = re.compile(
    r"^\d[\d.]*[ \t]+\d[\d.]*[ \t]+\S|^(?!Speaker |話者 )\S+[ \t]\d+$|[\s,]\d+\.\d+[ \t,]+\d+\.\d+[\s,]",
    re.MULTILINE,
)
# Lines of logs and of settings.
_MACHINE_LINE = re.compile(
    r"(?:[\d\[][\d\[\]:.,/TZ+ -]{7,40})?\[?(?:DEBUG|INFO|WARN(?:ING)?|ERROR|LOG)(?:[\]:]| [-(\[])"
    r"|[\d\[][\d\[\]:.,/TZ+ -]{7,40}(?:DEBUG|INFO|WARN(?:ING)?|ERROR) |(?:--)?[A-Za-z_][\w.-]{0,80} ?=",
    re.ASCII,
)
_LEADING_MARKS = re.compile(r"(?:<(?:unk|s|sil|noise|spoken_noise|[biu]|ruby)>\s*)*", re.IGNORECASE)


def _matches(document: Document) -> bool:
    head = _LEADING_MARKS.sub("", document.head, count=1)
    if document.values or _MARKUP.match(head) or _DECODER_OUTPUT.search(head):
        return False
    lines = [line for line in head.split("\n") if line.strip()]
    if sum(bool(_MACHINE_LINE.match(line.strip())) for line in lines) >= max(2, len(lines) / 2):
        return False
    return sum(bool(_NUMERIC_ROW.search(line)) for line in lines) < max(3, len(lines) / 2)


def has_times(document: Document) -> bool:
    return bool(_TIMED_LINE.search(document.head))


def _read(document: Document) -> list[Transcript]:
    cues = attributed(document, with_whole_words(text_cues(document)))
    transcript = spoken_transcript(document, cues)
    return [replace(transcript, cue_times=any(cue.is_timed for cue in cues))]


FORMAT = Format("plain text", (".txt",), _matches, _read)
