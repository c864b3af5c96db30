"""How well each recogniser's own words fit the term, where the network as a whole was matched."""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import FULL, UNKNOWN
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel


class Variants(NamedTuple):
    """V pronunciations: `phonemes` (V, N), padded, and their `lengths` (V,)."""

    phonemes: Bytes
    lengths: Ints

    @classmethod
    def of(cls, query: Query) -> "Variants":
        lengths = np.array([len(sounds) for sounds in query.variants], np.int64)
        phonemes = np.zeros((len(lengths), lengths.max()), np.uint8)
        for row, sounds in zip(phonemes, query.variants, strict=True):
            row[: len(sounds)] = phonemes_of(sounds)
        return cls(phonemes, lengths)


class Fits(NamedTuple):
    """For D detections and R rows, all (D, R): the run of whole words that is closest to the term.

    `costs` is per phoneme, by pronunciation `variants`. The run is words `first_words` to `stop_words` of
    the row, in bins `firsts` to `stops`. `votes` is the row's share of the vote there, 0 for a row that has
    no say, and `confidences` the run's lowest, NaN if unknown. A silent row has an empty run and costs 1.
    """

    costs: Floats
    variants: Ints
    first_words: Ints
    stop_words: Ints
    firsts: Ints
    stops: Ints
    votes: Floats
    confidences: Floats

    @property
    def closest(self) -> Ints:
        """(D,): the row that fits best; of equals, the most trusted."""
        return np.where(self.votes > 0, self.costs, np.inf).argmin(axis=1)


def fit_rows(detections: Places, variants: Variants, edits: Floats) -> Fits:
    batch, table = detections.batch, detections.table
    spans = np.column_stack([table["first"], table["stop"]])
    return Fits(*_fit_rows(batch.data, batch.layout[table["segment"]], spans, variants, edits))


@kernel
def _fit_rows(
    data: Bytes, layout: Ints, spans: Ints, variants: Variants, edits: Floats
) -> tuple[Floats, Ints, Ints, Ints, Ints, Ints, Floats, Floats]:
    shape = (len(layout), layout[:, 1].max())
    costs, votes, least_sure = np.ones(shape), np.zeros(shape), np.full(shape, np.nan)
    chosen, first_words, stop_words, firsts, stops = np.zeros((5, *shape), np.int64)
    for index in range(len(layout)):
        ranks, weights, cells, shares, confidences = open_segment(data, layout[index])
        total = max(weights[ranks == 0].sum(), 1)
        row_words = 0
        for row in range(len(ranks)):
            earlier, bins = words_over(cells[row], spans[index, 0], spans[index, 1])
            heard = cells[row][bins]
            share = FULL * (ranks[row] == 0)
            if len(bins):
                best, begin, end = np.inf, 0, 0
                for variant, length in enumerate(variants.lengths):
                    cost, first, stop = closest_words(variants.phonemes[variant, :length], heard, edits)
                    if cost / length < best:
                        best, begin, end, chosen[index, row] = cost / length, first, stop, variant
                costs[index, row], firsts[index, row], stops[index, row] = (
                    best,
                    bins[begin],
                    bins[end - 1] + 1,
                )
                first_words[index, row] = earlier + np.count_nonzero(heard[:begin] >= WORD_START)
                stop_words[index, row] = earlier + np.count_nonzero(heard[:end] >= WORD_START)
                words = slice(row_words + first_words[index, row], row_words + stop_words[index, row])
                voting = shares[words][shares[words] > 0]
                share = voting.min() if len(voting) else 0
                if confidences[words].min() != UNKNOWN:
                    least_sure[index, row] = confidences[words].min() / FULL
            votes[index, row] = weights[row] / total * share / FULL
            row_words += int(np.count_nonzero(cells[row] >= WORD_START))
    return costs, chosen, first_words, stop_words, firsts, stops, votes, least_sure


@kernel
def words_over(cells: Bytes, first: int, stop: int) -> tuple[int, Ints]:
    """How many of a row's words end before bin `first`, and the bins of those that reach into the span."""
    while first < stop and not cells[first]:
        first += 1
    if first == stop:
        return 0, np.zeros(0, np.int64)
    while cells[first] < WORD_START:
        first -= 1
    while stop < len(cells) and cells[stop] < WORD_START:
        stop += 1
    return int(np.count_nonzero(cells[:first] >= WORD_START)), first + np.flatnonzero(cells[first:stop])


@kernel
def closest_words(said: Bytes, heard: Bytes, edits: Floats) -> tuple[float, int, int]:
    """The least cost of `said` against one or more whole words of `heard`, and their phonemes' span."""
    column, begins = np.full(len(said) + 1, np.inf), np.zeros(len(said) + 1, np.int64)
    best = (np.inf, 0, 0)
    for place, cell in enumerate(heard):
        if cell >= WORD_START:
            fresh = 0.0
            for row in range(len(column)):
                fresh += edits[said[row - 1], 0] if row else 0.0
                if fresh < column[row]:
                    column[row], begins[row] = fresh, place
        phoneme = cell & PHONEME_MASK
        diagonal, diagonal_begin = column[0], begins[0]
        column[0] += edits[0, phoneme]
        for row in range(1, len(column)):
            cost, begin = diagonal + edits[said[row - 1], phoneme], diagonal_begin
            diagonal, diagonal_begin = column[row], begins[row]
            insertion, deletion = diagonal + edits[0, phoneme], column[row - 1] + edits[said[row - 1], 0]
            if insertion < cost:
                cost, begin = insertion, diagonal_begin
            if deletion < cost:
                cost, begin = deletion, begins[row - 1]
            column[row], begins[row] = cost, begin
        if (place + 1 == len(heard) or heard[place + 1] >= WORD_START) and column[-1] < best[0]:
            best = (column[-1], begins[-1], place + 1)
    return best
