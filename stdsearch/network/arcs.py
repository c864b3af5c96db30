"""Segments as the DP reads them: bins of arcs, over phonemes or over syllables."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from stdsearch.network.encoding import SegmentBatch, open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel

_SYLLABLE_BITS = 60  # Ten phonemes of six bits.


class Unit(StrEnum):
    """What an arc stands for."""

    PHONEME = "phoneme"
    SYLLABLE = "syllable"


class Arcs(NamedTuple):
    """N segments of T bins and A arcs in all.

    Segment n has bins `segments[n]` to `segments[n + 1]`, and bin t has arcs `bins[t]` to `bins[t + 1]`.
    `symbols` and `votes` are (A,). The rest are (T,): `empty` is the empty arc's share of the votes,
    `opens` the share of the rows that begin a word before the bin, and `firsts` and `stops` the
    phoneme bins of its segment that it covers.
    """

    segments: Ints
    bins: Ints
    symbols: Ints
    votes: Floats
    empty: Floats
    opens: Floats
    firsts: Ints
    stops: Ints


def arcs_of(batch: SegmentBatch, unit: Unit = Unit.PHONEME, chosen: Ints | None = None) -> Arcs:
    """A syllable's symbol is its phonemes, six bits each. Syllable bins part where most rows part.

    With `chosen`, it has only those segments.
    """
    layout = batch.layout if chosen is None else batch.layout[chosen]
    return Arcs(*_collect(batch.data, layout, unit == Unit.SYLLABLE))


@kernel
def _collect(
    data: Bytes, layout: Ints, by_syllable: bool
) -> tuple[Ints, Ints, Ints, Floats, Floats, Floats, Ints, Ints]:
    most_bins = most_arcs = 0
    for index in range(len(layout)):
        most_bins += layout[index, 2]
        most_arcs += layout[index, 2] * layout[index, 1]
    segments, bins = np.empty(len(layout) + 1, np.int64), np.empty(most_bins + 1, np.int64)
    symbols, votes = np.empty(most_arcs, np.int64), np.empty(most_arcs)
    empty, opens = np.empty(most_bins), np.empty(most_bins)
    firsts, stops = np.empty(most_bins, np.int64), np.empty(most_bins, np.int64)
    segments[0] = bins[0] = count = arc = 0
    for index in range(len(layout)):
        ranks, weights, cells, shares, _ = open_segment(data, layout[index])
        cast, openings = cell_votes(ranks, weights, cells, shares), word_openings(ranks, weights, cells)
        first, end = 0, cells.shape[1]
        while first < end:
            stop = first + 1
            while by_syllable and stop < end and not _opens_syllable(cells, cast, stop):
                stop += 1
            heard = 0.0
            for row in range(cells.shape[0]):
                symbol, vote = 0, 0.0
                for place in range(first, stop):
                    if cells[row, place] and symbol >> (_SYLLABLE_BITS - 6) == 0:
                        symbol, vote = (
                            symbol << 6 | cells[row, place] & PHONEME_MASK,
                            max(vote, cast[row, place]),
                        )
                if vote == 0:
                    continue
                same = bins[count]
                while same < arc and symbols[same] != symbol:
                    same += 1
                if same == arc:
                    symbols[arc], votes[arc] = symbol, 0.0
                    arc += 1
                votes[same] = min(votes[same] + vote, 1.0)
                heard += vote
            empty[count] = 1 - heard if heard < 0.999 else 0.0
            opens[count], firsts[count], stops[count] = openings[first], first, stop
            count += 1
            bins[count] = arc
            first = stop
        segments[index + 1] = count
    return (
        segments,
        bins[: count + 1],
        symbols[:arc],
        votes[:arc],
        empty[:count],
        opens[:count],
        firsts[:count],
        stops[:count],
    )


@kernel
def word_openings(ranks: Bytes, weights: Bytes, cells: Bytes) -> Floats:
    """(B + 1,): the weighted share of the best paths that are between words before each bin."""
    openings = np.empty(cells.shape[1] + 1)
    for bin_ in range(cells.shape[1]):
        openings[bin_] = 0.0
    total = 0.0
    for row in range(cells.shape[0]):
        if ranks[row] == 0:
            total += weights[row]
            is_between = True
            for bin_ in range(cells.shape[1] - 1, -1, -1):
                if cells[row, bin_]:
                    is_between = cells[row, bin_] >= WORD_START
                openings[bin_] += weights[row] * is_between
    for bin_ in range(cells.shape[1]):
        openings[bin_] /= max(total, 1.0)
    openings[-1] = 1.0
    return openings


@kernel
def _opens_syllable(cells: Bytes, votes: Floats, bin_: int) -> bool:
    balance = 0.0
    for row in range(cells.shape[0]):
        balance += votes[row, bin_] if cells[row, bin_] & SYLLABLE_START else -votes[row, bin_]
    return balance > 0
