"""Cues from formats that have their own markup, rewritten in WebVTT's."""

from stdsearch.formats.captions import caption_transcript
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document
from stdsearch.formats.words import checked_span
from stdsearch.transcript import Transcript


def inline_time(document: Document, moment: float, line: int) -> str:
    moment, _ = checked_span(document, moment, None, line) or (0.0, 0.0)
    minutes, milliseconds = divmod(round(moment * 1000), 60_000)
    return f"<{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}>"


def lines_of(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def transcripts_of(document: Document, cues: list[Cue], language: str | None = None) -> list[Transcript]:
    """These formats may list cues in any order, and draw one several times over for an outline or a glow."""
    distinct = {(cue.start, cue.end, cue.speaker, cue.text): cue for cue in cues if cue.lines}
    return [caption_transcript(document, sorted(distinct.values(), key=lambda cue: cue.start), language)]
