"""A term's trigrams, looked up in a lattice and joined by position.

From 距離つき音節n-gram索引による音声検索語検出の距離尺度の厳密化, IPSJ Journal 54(2), 2013, sections 2 and 3.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from stdsearch.support.arrays import Flags, Floats, Ints
from stdsearch.support.compiled import kernel

ONE_DELETION_FROM, TWO_DELETIONS_FROM = 4, 7
# Pairs of omissions grow with the square of the length, and each one's join does too.
TWO_DELETIONS_UP_TO = 40
ONE_MISSING_FROM = 4
# Where a trigram's three syllables lie, counted from its position, and where the next trigram begins.
_SHAPES = np.array([(0, 1, 2, 3), (0, 2, 3, 4), (0, 1, 3, 4), (1, 2, 3, 4)])
_SKIPPED = np.array([-1, 1, 2, 0])


class Lattice(NamedTuple):
    """T positions as a term of N syllables sees them. Segment n has `segments[n]` to `segments[n + 1]`.

    `listed` (N, T) tells whether a syllable of the term is among a position's candidates, and
    `substitutions` (N, T) is the distance of taking it there. `insertions` (T,) is that of skipping one.
    """

    segments: Ints
    listed: Flags
    substitutions: Floats
    insertions: Floats


class Chains(NamedTuple):
    """M runs of joined trigrams: each one's segment, its positions, and its distance by equation 1."""

    segments: Ints
    firsts: Ints
    stops: Ints
    distances: Floats


def omissions(length: int) -> list[tuple[int, ...]]:
    """The sets of syllables that a term may lose: at most one of any three in a row (section 2.2.4)."""
    singles = [(place,) for place in range(length)] if length >= ONE_DELETION_FROM else []
    pairs = combinations(range(length), 2) if TWO_DELETIONS_FROM <= length <= TWO_DELETIONS_UP_TO else ()
    return [(), *singles, *(pair for pair in pairs if pair[1] - pair[0] >= 3)]


def find_chains(lattice: Lattice, deletions: Floats, *, dummies: int, ceiling: float) -> Chains:
    """For every position, the nearest chain that begins there, if its distance is at most `ceiling`.

    `deletions` (N,) is the distance of losing each syllable. A trigram holds at most `dummies` dummies.
    """
    length, size = lattice.listed.shape
    distances, stops = np.full(size, np.inf), np.zeros(size, np.int64)
    starts = _possible_starts(lattice, dummies)
    segments = np.searchsorted(lattice.segments, starts, side="right") - 1
    ends = lattice.segments[segments + 1]
    # For a set of omissions: the starts that were tried, and how many syllables were read at each.
    tried: dict[tuple[int, ...], tuple[Ints, Ints]] = {}
    reached = np.empty((2, 2, length + 5))
    for lost in omissions(length):
        chosen = np.arange(len(starts))
        if lost:
            # A chain that broke off before it came to this syllable breaks off without it too.
            before, read = tried[lost[:-1]]
            chosen = before[read > lost[-1] - len(lost[:-1])]
        read = np.zeros(len(chosen), np.int64)
        if len(lost) < 2:
            tried[lost] = chosen, read
        if len(chosen):
            kept, paid = np.delete(np.arange(length), lost), float(deletions[list(lost)].sum())
            spans = starts[chosen], ends[chosen]
            _join(lattice, *spans, kept, paid, dummies, ceiling, reached, distances, stops, read)
    is_found = np.isfinite(distances[starts])
    firsts = starts[is_found]
    return Chains(segments[is_found], firsts, stops[firsts], distances[firsts])


def _possible_starts(lattice: Lattice, dummies: int) -> Ints:
    """The positions followed by enough of the term's syllables."""
    length, size = lattice.listed.shape
    trigrams = max(length - 2, 0) // 3
    needed = (trigrams - (length > 3 * (ONE_MISSING_FROM - 1))) * (3 - dummies)
    held = np.append(0, lattice.listed.any(axis=0).cumsum())
    reach = np.minimum(np.arange(size) + 4 * (trigrams + 2), size)
    return np.flatnonzero(held[reach] - held[:-1] >= max(needed, 1))


@kernel
def _join(
    lattice: Lattice,
    starts: Ints,
    ends: Ints,
    kept: Ints,
    lost_distance: float,
    dummies: int,
    ceiling: float,
    reached: Floats,
    distances: Floats,
    stops: Ints,
    read: Ints,
) -> None:
    """Lower `distances` and set `stops` wherever the syllables `kept` make a nearer chain.

    `reached[side, missing, skips]` holds the nearest of the chains so far that go on at one position.
    `read` gets, for each start, how many syllables were looked at before its last chain ended.
    """
    _, listed, substitutions, insertions = lattice
    width, count = min(len(kept), 3), (len(kept) + 2) // 3
    budget = ceiling * count
    least_listed = 3 - dummies if width == 3 else width
    may_miss = 1 if count >= ONE_MISSING_FROM else 0
    for index in range(len(starts)):
        start, end = starts[index], ends[index]
        reached[0, 0, 0], reached[0, 1, 0] = lost_distance, np.inf
        for number in range(count):
            # The last trigram is the term's last three syllables, so it may overlap the one before.
            head = min(3 * number, len(kept) - width)
            step = width if number == count - 1 else min(3, len(kept) - 3 - head)
            # A syllable in front of a trigram is an insertion only where another trigram ends there.
            shapes = 1 if width < 3 else 4 if number and head == 3 * number else 3
            before, after = number & 1, 1 - (number & 1)
            for skips in range(number + 2):
                reached[after, 0, skips] = reached[after, 1, skips] = np.inf
            is_alive = False
            for skips in range(number + 1):
                position = start + head + skips
                for missing in range(may_miss + 1):
                    if reached[before, missing, skips] > budget:
                        continue
                    for shape in range(shapes):
                        if position + _SHAPES[shape, width - 1] >= end:
                            continue
                        distance, held = reached[before, missing, skips], 0
                        for place in range(width):
                            held += listed[kept[head + place], position + _SHAPES[shape, place]]
                        misses = missing + (held < least_listed)
                        if misses > may_miss or (shape and held < least_listed):
                            continue
                        for place in range(width):
                            distance += substitutions[kept[head + place], position + _SHAPES[shape, place]]
                        if shape:
                            distance += insertions[position + _SKIPPED[shape]]
                        shift = skips + _SHAPES[shape, step] - step
                        if distance <= budget and distance < reached[after, misses, shift]:
                            reached[after, misses, shift], is_alive = distance, True
            read[index] = 3 * (number + 1)
            if not is_alive:
                break
            if number == count - 1:
                for skips in range(count + 1):
                    distance = min(reached[after, 0, skips], reached[after, 1, skips]) / count
                    if distance < distances[start]:
                        distances[start], stops[start] = distance, start + len(kept) + skips
