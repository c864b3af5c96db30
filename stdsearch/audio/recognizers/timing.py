"""Fitting a recogniser's words to the speech that a passage is known to hold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from stdsearch.audio.sound import Passage
from stdsearch.transcript import Word

Span = tuple[float, float]

# Seconds by which the segmentation and a recogniser may honestly disagree.
_SLACK = 0.3


def span_of(word: Word) -> Span:
    assert word.start is not None and word.end is not None
    return word.start, word.end


def overlap(one: Span, other: Span) -> float:
    """Negative for spans that lie apart."""
    return min(one[1], other[1]) - max(one[0], other[0])


def speech_of(passage: Passage) -> list[Span]:
    """Its stretches, joined where only the voice changes."""
    spans: list[Span] = []
    for stretch in passage.speech:
        joins = spans and stretch.start - spans[-1][1] < 0.01
        spans.append((spans.pop()[0] if joins else stretch.start, stretch.end))
    return spans


def within_speech(words: Iterable[Word], passage: Passage) -> list[Word]:
    """Without the words that were heard where nobody spoke."""
    speech = speech_of(passage)
    return [word for word in words if any(overlap(span_of(word), it) > -_SLACK for it in speech)]


def placed(words: Sequence[Word], passage: Passage) -> list[Word]:
    """Move times that count from the passage's start to the recording's clock, and fill in missing ones."""
    timed: list[Word] = []
    for has_times, group in groupby(words, key=lambda word: word.start is not None):
        run = list(group)
        if has_times:
            starts = [passage.start + (word.start or 0) for word in run]
            for word, start, following in zip(run, starts, [*starts[1:], passage.end], strict=True):
                end = following if word.end is None else passage.start + word.end
                timed.append(replace(word, start=start, end=end))
        else:
            after = words[len(timed) + len(run) :]
            start = span_of(timed[-1])[1] if timed else passage.start
            end = passage.start + (after[0].start or 0) if after else passage.end
            timed += _spread(run, speech_of(passage), (start, end))
    return in_order(timed, passage)


def in_order(words: Iterable[Word], passage: Passage) -> list[Word]:
    """With times that lie in the passage, and starts that never fall."""
    ordered, start = [], passage.start
    for word in words:
        start = min(max(span_of(word)[0], start), passage.end)
        end = min(max(span_of(word)[1], start), passage.end)
        ordered.append(replace(word, start=round(start, 3), end=round(end, 3)))
    return ordered


def _spread(words: list[Word], speech: list[Span], room: Span) -> list[Word]:
    """Share out the speech in `room` by the words' lengths."""
    spans = [(max(it[0], room[0]), min(it[1], room[1])) for it in speech if overlap(it, room) > 0]
    spans = spans or [(room[0], max(room))]
    edges = list(accumulate((len(word.text) or 1 for word in words), initial=0))
    pace = sum(end - start for start, end in spans) / edges[-1]
    spread = []
    for word, first, last in zip(words, edges, edges[1:], strict=False):
        # A word stays in the stretch that holds its middle, so that none spans a pause.
        middle, half = (first + last) / 2 * pace, (last - first) / 2 * pace
        for start, end in spans:
            if middle <= end - start:
                break
            middle -= end - start
        middle += start
        spread.append(replace(word, start=max(middle - half, start), end=min(middle + half, end)))
    return spread
