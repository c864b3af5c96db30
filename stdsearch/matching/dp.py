"""The exact DP over a transition network (Kanda, Itoyama and Okuno 2014, equations 1 to 4)."""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.syllables import syllable_distances, syllables_of
from stdsearch.network.arcs import Arcs, Unit
from stdsearch.phonetics.language import Sounds
from stdsearch.query.spoken import phonemes_of
from stdsearch.support.arrays import Floats, Ints
from stdsearch.support.compiled import kernel

# A cell is one integer, its cost above the bin where its path began, so that `min` carries both.
_START_BITS = 20
_STEPS_PER_UNIT = 4096
_NEVER = 1 << 60


class Matches(NamedTuple):
    """M places where a pronunciation fits: each one's segment, its phoneme bins, and E / N (equation 1)."""

    segments: Ints
    firsts: Ints
    stops: Ints
    costs: Floats


def match(sounds: Sounds, arcs: Arcs, costs: Costs, *, ceiling: float, unit: Unit = Unit.PHONEME) -> Matches:
    """For every bin where a best path begins, its cheapest end, if that costs at most `ceiling` a unit."""
    if unit == Unit.PHONEME:
        edits = costs.edits[np.append(0, phonemes_of(sounds))]
    else:
        heard, numbers = np.unique(arcs.symbols, return_inverse=True)
        arcs = arcs._replace(symbols=numbers + 1)
        edits = syllable_distances(np.append(0, syllables_of(sounds)), np.append(0, heard), costs.edits)
        if costs.is_unit:
            edits = np.ceil(edits)
    table = np.empty((edits.shape[1] + 1, len(edits)), np.int64)
    table[:-1] = np.rint(edits.T * _STEPS_PER_UNIT)
    table <<= _START_BITS
    length = len(edits) - 1
    found = _match(arcs, table, costs.few_votes, costs.few_empty_votes, costs.inside_word, ceiling * length)
    segments, firsts, stops, steps = np.array(found, np.int64).reshape(-1, 4).T
    return Matches(segments, firsts, stops, steps / (_STEPS_PER_UNIT * length))


@kernel
def _cell(cost: float) -> int:
    return int(cost * _STEPS_PER_UNIT + 0.5) << _START_BITS


@kernel
def _match(
    arcs: Arcs, table: Ints, few_votes: float, few_empty_votes: float, inside_word: float, budget: float
) -> list[tuple[int, int, int, int]]:
    """`table[a, j]` is the cost of symbol a against the term's j-th unit; row and column 0 mean none.

    Its last row is room for the cheapest of a bin's arcs, since views of rows are slow to make.
    """
    segments, bins, symbols, votes, empty, opens, firsts, stops = arcs
    length = table.shape[1] - 1
    limit = _cell(budget) + (1 << _START_BITS)
    deletions, column = table[0], np.empty(length + 1, np.int64)
    found = [(0, 0, 0, 0)][:0]
    for segment in range(len(segments) - 1):
        origin, end = segments[segment], segments[segment + 1]
        column[0] = _cell(inside_word * (1 - opens[origin]))
        for place in range(1, length + 1):
            column[place] = column[place - 1] + deletions[place]
        last_start = -1
        for bin_ in range(origin, end):
            if bins[bin_ + 1] - bins[bin_] == 1 and votes[bins[bin_]] == 1:
                row = symbols[bins[bin_]]
            else:
                row = len(table) - 1
                for place in range(length + 1):
                    table[row, place] = _NEVER
                for arc in range(bins[bin_], bins[bin_ + 1]):
                    penalty = _cell(few_votes * (1 - votes[arc]) ** 2)
                    for place in range(length + 1):
                        table[row, place] = min(table[row, place], table[symbols[arc], place] + penalty)
            insertion = table[row, 0]
            if empty[bin_]:
                # A recogniser that drops a whole phrase leaves a run of empty arcs. If skipping them
                # were free, any term could match across the run.
                insertion = min(insertion, _cell(few_empty_votes * (1 - empty[bin_]) ** 2))

            edge = _cell(inside_word * (1 - opens[bin_ + 1])) if bin_ + 1 < end else 0
            diagonal, above = column[0], edge | bin_ + 1 - origin
            column[0] = above
            for place in range(np.uint64(1), np.uint64(length + 1)):  # Unsigned, to spare a test each.
                left = column[place]
                above = min(min(diagonal + table[row, place], left + insertion), above + deletions[place])
                diagonal, column[place] = left, above

            start = origin + (above & (1 << _START_BITS) - 1)
            if above + edge < limit and start <= bin_:
                occurrence = (segment, firsts[start], stops[bin_], above + edge >> _START_BITS)
                if start != last_start:
                    found.append(occurrence)
                elif occurrence[3] < found[-1][3]:
                    found[-1] = occurrence
                last_start = start
    return found
