"""Pieces of text that a table or an annotation lists, be they words, utterances or untimed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from stdsearch.formats.captions import attributed, caption_transcript, spoken_transcript
from stdsearch.formats.continuity import with_whole_words
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document
from stdsearch.formats.words import checked_span, make_words
from stdsearch.transcript import Transcript, Word

_LONGEST_WORD = 1.0  # seconds, as a median; Japanese utterances have no spaces either
_OVERLAP = 0.05  # seconds; less is rounding


@dataclass(frozen=True, slots=True)
class Segment:
    """Where a file cuts words into pieces, a space opens the `text` that begins one."""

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
    if all(it.start is not None for it in segments):
        segments.sort(key=lambda segment: segment.start or 0)
    cues = [
        Cue(
            it.start or 0,
            it.end or 0,
            it.line,
            it.text.rstrip().split("\n"),
            it.speaker,
            it.start is not None,
        )
        for it in segments
    ]
    timed = [cue for cue in cues if cue.is_timed]
    if timed and _are_words(timed):
        return _word_transcripts(document, cues, [it.confidence for it in segments], language)
    if timed and len(timed) == len(cues):
        return [caption_transcript(document, cues, language)]
    transcript = spoken_transcript(document, attributed(document, cues), language)
    return [replace(transcript, cue_times=bool(timed))]


def _word_transcripts(
    document: Document, cues: list[Cue], confidences: list[float | None], language: str | None
) -> list[Transcript]:
    confidence = dict(zip(map(id, cues), confidences, strict=True))
    words = [
        word
        for cue in with_whole_words(cues)
        for word in make_words(
            document,
            " ".join(cue.lines),
            cue.start if cue.is_timed else None,
            cue.end,
            cue.line,
            confidence=confidence[id(cue)],
            speaker=cue.speaker,
        )
    ]
    if not _speakers_overlap(words):
        return [document.transcript(words, language=language)]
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
