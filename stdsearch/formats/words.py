"""Making sound words from what a file claims: checked times, checked confidences, spread cues."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from stdsearch.formats.document import Document, Place
from stdsearch.formats.furigana import with_readings
from stdsearch.formats.limits import MAX_HOURS, MAX_SECONDS
from stdsearch.formats.tokens import tokens, without_marks
from stdsearch.transcript import Alternative, Word

Span = tuple[float, float] | None

OTHER_READINGS_SHARE = 0.1
"""For the dictionary's reading of a word, beside the one that a file gives."""


def checked_span(document: Document, start: float | None, end: float | None, place: Place) -> Span:
    """Times with 0 <= start <= end, or None where there is no usable start."""
    if start is None:
        return None
    if end is None:
        end = start
    if 0 <= start <= end <= MAX_SECONDS:
        return start, end
    if not math.isfinite(start):
        document.repaired("dropped a time that is not a finite number", place)
        return None
    if not math.isfinite(end):
        document.repaired("dropped a time that is not a finite number", place)
        end = start
    if max(start, end) > MAX_SECONDS:
        cause = f"time {max(start, end):g} is past {MAX_HOURS:,} hours; times must be in seconds"
        raise document.error(cause, place)
    if end < start:
        document.repaired("moved an end time up to the start that it preceded", place)
    if start < 0:
        document.repaired("moved a negative time to 0", place)
    return max(start, 0.0), max(start, end, 0.0)


def checked_confidence(document: Document, confidence: float | None, place: Place) -> float | None:
    if confidence is None or 0 <= confidence <= 1:
        return confidence
    if 1 < confidence <= 1.05:  # Posteriors that were summed with rounding.
        return 1.0
    document.repaired("dropped a confidence that is not between 0 and 1", place)
    return None


def spread(
    pieces: Sequence[str], span: Span, confidence: float | None = None, speaker: str | None = None
) -> list[Word]:
    """Share a span among its words in proportion to their length."""
    if span is None or not pieces:
        return [Word(piece, None, None, confidence, None, speaker) for piece in pieces]
    start, end = span
    offsets = list(accumulate(map(len, pieces)))
    rate = (end - start) / offsets.pop()
    inner = (min(max(round(start + offset * rate, 3), start), end) for offset in offsets)
    return [
        Word(piece, begins, ends, confidence, None, speaker)
        for piece, (begins, ends) in zip(pieces, pairwise((start, *inner, end)), strict=True)
    ]


def make_words(
    document: Document,
    text: str,
    start: float | None,
    end: float | None,
    place: Place,
    *,
    confidence: float | None = None,
    speaker: str | None = None,
) -> list[Word]:
    """The words of one timed piece of text, be it a word or a whole cue, with every check made."""
    readings: dict[int, str] = {}
    if "(" in text or "（" in text or "《" in text:
        pieces, readings = _annotated_tokens(document, text, place)
    else:
        pieces = tokens(document, text, place)
    if not pieces:
        return []
    span = checked_span(document, start, end, place)
    words = spread(pieces, span, checked_confidence(document, confidence, place), speaker)
    for index, reading in readings.items():
        usual = Alternative(pieces[index], OTHER_READINGS_SHARE)
        words[index] = replace(words[index], reading=reading, alternatives=(usual,))
    return words


def _annotated_tokens(document: Document, text: str, place: Place) -> tuple[list[str], dict[int, str]]:
    """The pieces of the text, and the readings written beside some of them."""
    pieces: list[str] = []
    readings = {}
    for part, reading in with_readings(without_marks(document, text)):
        found = tokens(document, part, place)
        if reading and found:
            document.left_out("readings", f"{part} ({reading})")
            readings[len(pieces)] = reading
            found = [" ".join(found)]
        pieces += found
    return pieces, readings


def in_time_order(document: Document, words: list[Word]) -> list[Word]:
    """Sort words by their start. One without a time stays behind the word before it."""
    last = 0.0
    keys = [last := last if word.start is None else word.start for word in words]
    if keys == sorted(keys):
        return words
    document.repaired("sorted words that were out of time order")
    return [words[index] for index in sorted(range(len(words)), key=keys.__getitem__)]
