"""Pieces of text that a table or an annotation lists, be they words, utterances or untimed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from stdsearch.formats.captions import caption_transcript
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document
from stdsearch.formats.words import checked_span, make_words
from stdsearch.transcript import Transcript, Word

_LONGEST_WORD = 1.0  # seconds, as a median; Japanese utterances have no spaces either
_OVERLAP = 0.05  # seconds; less is rounding


@dataclass(frozen=True, slots=True)
class Segment:
    text: str
    start: float | None
    end: float | None
    line: int
    speaker: str | None = None
    confidence: float | None = None


def segment_transcripts(
    document: Document, segments: Sequence[Segment], language: str | None = None
) -> list[Transcript]:
    """One transcript, or a channel for each speaker where their timed words overlap."""
    segments = [_checked(document, segment) for segment in segments if segment.text.strip()]
    cues = [
        Cue(it.start, it.end, it.line, it.text.strip().split("\n"), it.speaker)
        for it in segments
        if it.start is not None and it.end is not None
    ]
    are_words = bool(cues) and _are_words(cues)
    if len(cues) == len(segments):
        if cues and not are_words:
            return [caption_transcript(document, sorted(cues, key=lambda cue: cue.start), language)]
        segments = sorted(segments, key=lambda segment: segment.start or 0)
    words = [
        word
        for it in segments
        for word in make_words(
            document, it.text, it.start, it.end, it.line, confidence=it.confidence, speaker=it.speaker
        )
    ]
    if not (are_words and _speakers_overlap(words)):
        return [document.transcript(words, language=language, cue_times=bool(cues) and not are_words)]
    # Interleaved, they would split each other's phrases.
    channels: dict[str | None, list[Word]] = defaultdict(list)
    for word in words:
        channels[word.speaker].append(word)
    return [document.transcript(said, channel=name, language=language) for name, said in channels.items()]


def _checked(document: Document, segment: Segment) -> Segment:
    start, end = checked_span(document, segment.start, segment.end, segment.line) or (None, None)
    return replace(segment, start=start, end=end)


def _are_words(cues: list[Cue]) -> bool:
    single = sum(len(" ".join(cue.lines).split()) == 1 for cue in cues)
    return single >= 0.9 * len(cues) and median(cue.end - cue.start for cue in cues) <= _LONGEST_WORD


def _speakers_overlap(words: list[Word]) -> bool:
    return any(
        word.speaker != after.speaker and after.start is not None and after.start < (word.end or 0) - _OVERLAP
        for word, after in pairwise(words)
    )
