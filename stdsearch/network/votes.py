"""How much of the recognisers' vote each arc of a segment has."""

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import FULL, Segment
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.support.arrays import Bytes, Floats
from stdsearch.support.compiled import kernel


@kernel
def best_paths_weight(ranks: Bytes, weights: Bytes) -> float:
    """The whole vote of a bin, and at least 1."""
    total = 0.0
    for row in range(len(ranks)):
        if ranks[row] == 0:
            total += weights[row]
    return max(total, 1.0)


@kernel
def cell_votes(ranks: Bytes, weights: Bytes, cells: Bytes, shares: Bytes) -> Floats:
    """(R, B): the share of its bin's vote that each phoneme brings. What is left goes to the empty arc."""
    total, votes = best_paths_weight(ranks, weights), np.empty(cells.shape)
    word = -1
    for row in range(cells.shape[0]):
        scale = weights[row] / (total * FULL)
        for bin_ in range(cells.shape[1]):
            word += cells[row, bin_] >= WORD_START
            votes[row, bin_] = shares[word] * scale if cells[row, bin_] else 0.0
    return votes


def arc_votes(segment: Segment) -> tuple[Floats, Floats]:
    """For each cell (R, B) the share of the arc that it is on, and for each bin (B,) the empty arc's."""
    votes = cell_votes(segment.ranks, segment.weights, segment.cells, segment.shares)
    phonemes = segment.cells & PHONEME_MASK
    return ((phonemes[:, None] == phonemes) * votes).sum(axis=1).clip(0, 1), (1 - votes.sum(axis=0)).clip(0)


def count_arcs(segment: Segment, first: int = 0) -> int:
    """The arcs from bin `first` on, empty ones included."""
    if len(segment.cells) == 1:
        return segment.cells[0, first:].size
    phonemes = np.sort(segment.cells[:, first:] & PHONEME_MASK, axis=0)
    return phonemes.shape[1] + int(np.count_nonzero(phonemes[1:] != phonemes[:-1]))
