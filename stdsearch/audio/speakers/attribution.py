"""Gives words their speakers."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from stdsearch.audio.sound import Turn
from stdsearch.transcript import Word


def attribute(words: Iterable[Word], turns: Sequence[Turn]) -> list[Word]:
    """Each word gets the speaker who overlaps it most, or else the nearest. Turns may overlap.

    A word without times goes with the word before it.
    """
    if not turns:
        return list(words)
    turns = sorted(turns, key=lambda turn: turn.start)
    starts = [turn.start for turn in turns]
    reaches = list(accumulate((turn.end for turn in turns), max))
    attributed, speaker = [], turns[0].speaker
    for word in words:
        if times := [time for time in (word.start, word.end) if time is not None]:
            start, end = min(times), max(times)
            # From the turn that ends last before the word to the first that starts after it.
            first = bisect_left(reaches, reaches[max(bisect_left(reaches, start) - 1, 0)])
            speaker = _speaker(start, end, turns[first : bisect_right(starts, end) + 1])
        attributed.append(replace(word, speaker=speaker))
    return attributed


def _speaker(start: float, end: float, turns: Sequence[Turn]) -> str:
    overlaps = [min(end, turn.end) - max(start, turn.start) for turn in turns]  # Negative for a distance.
    if max(overlaps) <= 0:
        return turns[overlaps.index(max(overlaps))].speaker
    totals: defaultdict[str, float] = defaultdict(float)
    for turn, overlap in zip(turns, overlaps, strict=True):
        totals[turn.speaker] += max(overlap, 0)
    return max(totals, key=totals.__getitem__)
