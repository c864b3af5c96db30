"""Tells which segments are worth the DP, by the same recurrence in bytes, with a pronunciation to a lane.

Every cost is rounded down and no path is remembered, so the result is a little less than the DP's.
"""

from collections.abc import Sequence

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import CEILING
from stdsearch.network.arcs import word_openings
from stdsearch.network.encoding import SegmentBatch, open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import FULL
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.language import PHONEME_MASK, Sounds
from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel
from stdsearch.support.vectors import WIDTH, aligned, filled, load, store, unsigned_smaller, unsigned_sum

_TOP = 255
_STEPS = 32  # to an edit, for the costs of votes and word edges
# After the phonemes, the table of edits has room for those of a bin with several arcs, and for the DP.
_MIXED, _COLUMN = PHONEME_MASK + 1, PHONEME_MASK + 2
_ROUNDING = 1e-3  # The DP has its own, which may go either way.


def least_costs(queries: Sequence[Query], batch: SegmentBatch, costs: Costs) -> Floats:
    """(Q, N): no place of the query in a segment costs less. It is 0 for syllables, and stops at CEILING."""
    least = np.full((len(queries), len(batch)), CEILING)
    lanes = [(sounds, number) for number, query in enumerate(queries) for sounds in query.variants]
    lanes.sort(key=lambda lane: len(lane[0]))
    few_votes, few_empty_votes, inside_word = map(
        float, (costs.few_votes, costs.few_empty_votes, costs.inside_word)
    )
    for first in range(0, len(lanes), WIDTH):
        patterns, owners = zip(*lanes[first : first + WIDTH], strict=True)
        found = np.empty((len(batch), WIDTH), np.uint8)
        edits, ladder = _tables(patterns, costs)
        _screen(batch.data, batch.layout, edits, ladder, few_votes, few_empty_votes, inside_word, found)
        for lane, owner in enumerate(owners):
            np.minimum(least[owner], found[:, lane] * (CEILING / _TOP), out=least[owner])
    least[:, batch.by_syllable] = 0
    return least - _ROUNDING


def _tables(patterns: Sequence[Sounds], costs: Costs) -> tuple[Bytes, Bytes]:
    """In each lane's own unit: the edits by phoneme and place, as in the DP, and a ladder of other costs.

    Patterns end together. The places ahead of a shorter one match nothing, and are free to delete.
    """
    edits = aligned(_COLUMN + 1, len(patterns[-1]) + 1)
    edits[0], edits[1:] = 0, _TOP
    units = np.array([_TOP / (CEILING * len(sounds)) for sounds in patterns])
    for lane, sounds in enumerate(patterns):
        own = np.minimum(costs.edits[[0, *phonemes_of(sounds)]] * units[lane], _TOP).T
        edits[:_MIXED, 0, lane], edits[:_MIXED, -len(sounds) :, lane] = own[:, 0], own[:, 1:]
    rungs = 2 + int(_STEPS * max(costs.few_votes, costs.few_empty_votes, costs.inside_word))
    ladder = np.zeros((rungs, WIDTH), np.uint8)
    ladder[:, : len(patterns)] = np.minimum(np.arange(rungs)[:, None] * (units / _STEPS), _TOP)
    return edits, ladder


@kernel
def _screen(
    data: Bytes,
    layout: Ints,
    edits: Bytes,
    ladder: Bytes,
    few_votes: float,
    few_empty_votes: float,
    inside_word: float,
    found: Bytes,
) -> None:
    size = edits.shape[1] * WIDTH
    column, votes, openings = _COLUMN * size, np.empty((0, 0)), np.empty(0)
    inside = int(_STEPS * inside_word)
    for segment in range(len(layout)):
        ranks, weights, cells, shares, _ = open_segment(data, layout[segment])
        bins, is_voted = cells.shape[1], len(cells) > 1
        for share in shares:
            is_voted |= share != FULL
        if is_voted:
            votes, openings = cell_votes(ranks, weights, cells, shares), word_openings(ranks, weights, cells)
        best, above = filled(-1), filled(0)
        for at in range(0, size, WIDTH):
            above = unsigned_sum(above, load(edits, at))
            store(edits, column + at, above)
        for bin_ in range(bins):
            if is_voted:
                symbol, heard = _mix(cells, votes, bin_, few_votes, edits, ladder)
                rung = int(_STEPS * inside_word * (1 - openings[bin_ + 1]))
            else:
                symbol = cells[0, bin_] & PHONEME_MASK
                heard = 1.0 if symbol else 0.0
                rung = inside * (0 < cells[0, bin_ + 1] < WORD_START) if bin_ + 1 < bins else 0
            row, edge = symbol * size, load(ladder, rung * WIDTH)
            insertion = load(edits, row)
            if heard < 0.999:
                skip = load(ladder, int(_STEPS * few_empty_votes * heard * heard) * WIDTH)
                insertion = unsigned_smaller(insertion, skip)
            diagonal, above = load(edits, column), edge
            store(edits, column, above)
            for at in range(WIDTH, size, WIDTH):
                left = load(edits, column + at)
                through = unsigned_smaller(
                    unsigned_sum(diagonal, load(edits, row + at)), unsigned_sum(left, insertion)
                )
                diagonal, above = left, unsigned_smaller(through, unsigned_sum(above, load(edits, at)))
                store(edits, column + at, above)
            best = unsigned_smaller(best, unsigned_sum(above, edge))
        store(found, segment * WIDTH, best)


@kernel
def _mix(
    cells: Bytes, votes: Floats, bin_: int, few_votes: float, edits: Bytes, ladder: Bytes
) -> tuple[int, float]:
    """The row of `edits` that stands for all of a bin's arcs, and their share of the votes."""
    size, heard = edits.shape[1] * WIDTH, 0.0
    for row in range(len(cells)):
        if not votes[row, bin_]:
            continue
        symbol, vote, rest, is_new = cells[row, bin_] & PHONEME_MASK, 0.0, 0.0, True
        for other in range(len(cells)):
            if cells[other, bin_] & PHONEME_MASK != symbol:
                rest += votes[other, bin_]
            elif votes[other, bin_]:
                vote, is_new = vote + votes[other, bin_], is_new and other >= row
        if vote > 0.99 and not rest:
            return symbol, vote
        if is_new:
            penalty = load(ladder, int(_STEPS * few_votes * max(1 - vote, 0.0) ** 2) * WIDTH)
            for at in range(0, size, WIDTH):
                known = load(edits, _MIXED * size + at) if heard else filled(-1)
                own = unsigned_sum(load(edits, symbol * size + at), penalty)
                store(edits, _MIXED * size + at, unsigned_smaller(known, own))
            heard += vote
    return _MIXED if heard else 0, heard
