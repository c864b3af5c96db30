"""How well each recogniser's own words fit the term, where the network as a whole was matched."""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import FULL, UNKNOWN
from stdsearch.network.votes import best_paths_weight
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


def _fit_rows(
    data: Bytes, layout: Ints, spans: Ints, variants: Variants, edits: Floats
) -> tuple[Floats, Ints, Ints, Ints, Ints, Ints, Floats, Floats]:
    shape = (len(layout), layout[:, 1].max())
    costs, votes, least_sure = np.ones(shape), np.zeros(shape), np.full(shape, np.nan)
    found = np.zeros((5, *shape), np.int64)
    _fill_fits(data, layout, spans, variants, edits, costs, found, votes, least_sure)
    chosen, first_words, stop_words, firsts, stops = found
    return costs, chosen, first_words, stop_words, firsts, stops, votes, least_sure


@kernel
def _fill_fits(
    data: Bytes,
    layout: Ints,
    spans: Ints,
    variants: Variants,
    edits: Floats,
    costs: Floats,
    found: Ints,
    votes: Floats,
    least_sure: Floats,
) -> None:
    """`found` has the variant, the first and stop of the words, and those of the bins."""
    for index in range(len(layout)):
        ranks, weights, cells, shares, confidences = open_segment(data, layout[index])
        total, row_words = best_paths_weight(ranks, weights), 0
        for row in range(len(ranks)):
            earlier, bins = words_over(cells[row], spans[index, 0], spans[index, 1])
            share = FULL * (ranks[row] == 0)
            if len(bins):
                heard = np.empty(len(bins), np.uint8)
                for place in range(len(bins)):
                    heard[place] = cells[row, bins[place]]
                best, begin, end = np.inf, 0, 0
                for variant in range(len(variants.lengths)):
                    length = variants.lengths[variant]
                    cost, first, stop = closest_words(variants.phonemes[variant, :length], heard, edits)
                    if cost / length < best:
                        best, begin, end, found[0, index, row] = cost / length, first, stop, variant
                first_word, stop_word = earlier + _words_in(heard[:begin]), earlier + _words_in(heard[:end])
                costs[index, row], found[1, index, row], found[2, index, row] = best, first_word, stop_word
                found[3, index, row], found[4, index, row] = bins[begin], bins[end - 1] + 1
                share, lowest = 0, UNKNOWN
                for word in range(row_words + first_word, row_words + stop_word):
                    if shares[word] and not 0 < share < shares[word]:
                        share = shares[word]
                    if confidences[word] < lowest:
                        lowest = confidences[word]
                if lowest != UNKNOWN:
                    least_sure[index, row] = lowest / FULL
            votes[index, row] = weights[row] / total * share / FULL
            row_words += _words_in(cells[row])


@kernel
def _words_in(cells: Bytes) -> int:
    count = 0
    for place in range(len(cells)):
        count += cells[place] >= WORD_START
    return count


@kernel
def words_over(cells: Bytes, first: int, stop: int) -> tuple[int, Ints]:
    """How many of a row's words end before bin `first`, and the bins of those that reach into the span."""
    while first < stop and not cells[first]:
        first += 1
    if first == stop:
        return 0, np.empty(0, np.int64)
    while cells[first] < WORD_START:
        first -= 1
    while stop < len(cells) and cells[stop] < WORD_START:
        stop += 1
    bins, count = np.empty(stop - first, np.int64), 0
    for bin_ in range(first, stop):
        bins[count] = bin_
        count += cells[bin_] != 0
    return _words_in(cells[:first]), bins[:count]


@kernel
def closest_words(said: Bytes, heard: Bytes, edits: Floats) -> tuple[float, int, int]:
    """The least cost of `said` against one or more whole words of `heard`, and their phonemes' span."""
    column, begins = np.empty(len(said) + 1), np.empty(len(said) + 1, np.int64)
    for row in range(len(column)):
        column[row], begins[row] = np.inf, 0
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
