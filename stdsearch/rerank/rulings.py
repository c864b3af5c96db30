"""Settles what needs no classifier: the term in another notation, its very sound, and other words.

The rules read each recogniser's own words at a place. The language says how they relate to the term.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import open_segment
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.votes import cell_votes
from stdsearch.phonetics.language import PHONEME_MASK, Heard, Language, Relation
from stdsearch.phonetics.spelling import spelling_tokens
from stdsearch.query.spoken import Query
from stdsearch.rerank.fits import Variants, fit_rows, words_over
from stdsearch.rerank.survey import Survey
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints
from stdsearch.support.compiled import kernel

_CONTEXT = 4  # tokens
_UNANIMOUS = 0.99  # Stored votes are rounded.
_DISPUTED = 0.99
_ALL_BUT_WRITTEN = 0.9999  # So that the hits that score 1 can all be found in the text.
_RULED_OUT = 0.01
_POSSIBLE = 0.7  # Of the threshold.
_DROWNING = -4.05  # log10 probability: "right" and "write" are above it, "John" and "gap" below.
_OUTWEIGHING = 1.0  # log10: ten times as common as the term.
_UNIT_EDITS = 1 - np.eye(PHONEME_MASK + 1)


class _Rows(NamedTuple):
    """For P places and R rows, all (P, R): the words that reach into the place, and their vote."""

    first_words: Ints
    stop_words: Ints
    votes: Floats
    is_best_path: Flags


class Findings(NamedTuple):
    """All (P,). A recogniser has the term or its sound where `is_term`, and other words where disputed."""

    is_certain: Flags
    is_term: Flags
    is_disputed: Flags
    is_drowned: Flags
    is_other: Flags

    @property
    def is_open(self) -> Flags:
        """Where the score is left to the model."""
        return ~(self.is_certain | self.is_other | self.is_drowned)


@dataclass(frozen=True, slots=True)
class Rulings:
    """A judge that overrules another, whose matches begin at `threshold`, on the survey's shortlist."""

    judge: Callable[[Places], tuple[Floats, Flags]]
    threshold: float
    survey: Survey

    def __call__(self, places: Places) -> tuple[Floats, Flags]:
        flags = np.zeros((len(Findings._fields), len(places)), bool)
        chosen = self.survey.shortlist(places)
        flags[:, chosen] = findings(places.only(chosen))
        found = Findings(*flags)
        scores, is_match = np.ones(len(places)), found.is_certain.copy()
        if (is_open := found.is_open).any():
            scores[is_open], is_match[is_open] = self.judge(places.only(is_open))
        closeness = np.maximum(1 - places.table["cost"], 0)
        highest = np.where(found.is_certain & (places.table["row"] >= 0), 1, _ALL_BUT_WRITTEN)
        highest[found.is_disputed] = _DISPUTED
        scores = np.minimum(np.maximum(scores, self.threshold * found.is_term), highest)
        scores[found.is_drowned] = _POSSIBLE * self.threshold * closeness[found.is_drowned]
        scores[found.is_other] = _RULED_OUT * closeness[found.is_other]
        return scores, is_match | found.is_term


def findings(places: Places) -> Findings:
    if not len(places):
        return Findings._make(np.zeros((len(Findings._fields), 0), bool))
    rows = _rows_of(places)
    same, other = _relations(places, rows)
    speaks = rows.is_best_path & (rows.votes > 0)
    is_same, disputes = (same & speaks).any(axis=1), (other & speaks).sum(axis=1)
    is_written = places.is_written
    is_miswritten = is_written & other[np.arange(len(places)), places.table["row"]]
    is_unwritten = ~is_same & ~is_written
    is_alike, is_drowned = _homophones(places, speaks & ~other & is_unwritten[:, None])
    is_alike |= _is_second_reading(places, rows)
    is_outvoted = 2 * disputes >= np.maximum(speaks.sum(axis=1), 1)
    is_unanimous = is_same & ((rows.votes * same).sum(axis=1) >= _UNANIMOUS)
    return Findings(
        is_certain=(is_unanimous | places.is_certain) & (disputes == 0),
        is_term=is_same | is_alike,
        is_disputed=disputes > 0,
        is_drowned=is_drowned & ~is_alike,
        is_other=(is_miswritten & ~is_same) | (is_outvoted & is_unwritten & ~is_alike),
    )


def without_miswritten(
    judge: Callable[[Places], tuple[Floats, Flags]], places: Places
) -> tuple[Floats, Flags]:
    """For methods without rulings: the "C" of "vitamin C" has the spelling tokens of "C#", and no more."""
    scores, is_match = judge(places)
    if len(written := np.flatnonzero(places.table["row"] >= 0)):
        chosen = places.only(places.table["row"] >= 0)
        same, other = _relations(chosen, _rows_of(chosen))
        wrong = written[other[np.arange(len(chosen)), chosen.table["row"]] & ~same.any(axis=1)]
        scores[wrong], is_match[wrong] = _RULED_OUT, False
    return scores, is_match


def _rows_of(places: Places) -> _Rows:
    table, batch = places.table, places.batch
    return _Rows(
        *_rows_over(batch.data, batch.layout[table["segment"]], table["first"].copy(), table["stop"].copy())
    )


def _relations(places: Places, rows: _Rows) -> tuple[Flags, Flags]:
    """Both (P, R): where a row says the same as the term, and where it says something else."""
    text, relation, words_of = places.query.text, places.query.language.relation, places.batch.words_of
    asked = np.nonzero(rows.votes > 0)
    runs = [places.table["segment"][asked[0]], asked[1], rows.first_words[asked], rows.stop_words[asked]]
    known: dict[Heard, Relation] = {}
    found = []
    for segment, row, first, stop in zip(*(column.tolist() for column in runs), strict=True):
        words = words_of(segment)[row]
        before, after = words[max(first - _CONTEXT, 0) : first], words[stop : stop + _CONTEXT]
        heard = Heard(tuple(before), tuple(words[first:stop]), tuple(after))
        found.append(known.get(heard) or known.setdefault(heard, relation(text, heard)))
    same, other = np.zeros((2, *rows.votes.shape), bool)
    same[asked] = [it is Relation.SAME for it in found]
    other[asked] = [it is Relation.OTHER for it in found]
    return same, other


def _homophones(places: Places, eligible: Flags) -> tuple[Flags, Flags]:
    """Where whole words of an `eligible` (P, R) row sound like the term, and where all are too common."""
    query = places.query
    is_alike, is_common = np.zeros((2, len(places)), bool)
    chosen = np.count_nonzero(eligible, axis=1) > 0
    if not (query.variants and chosen.any()):
        return is_alike, is_common
    fits = fit_rows(places.only(chosen), Variants.of(query), _UNIT_EDITS)
    is_identical = (fits.costs == 0) & (fits.variants < _sure_variants(query))
    is_identical &= eligible[chosen, : is_identical.shape[1]]
    indices = np.flatnonzero(chosen)
    for index, row in zip(*np.nonzero(is_identical), strict=True):
        words = places.batch.words_of(places.table["segment"][indices[index]])[row]
        run = tuple(words[fits.first_words[index, row] : fits.stop_words[index, row]])
        if not query.is_taught and _is_common(run, query.language):
            is_common[indices[index]] = True
        elif query.is_taught or not _outweighs(run, query):
            is_alike[indices[index]] = True
    return is_alike, is_common & ~is_alike


def _is_second_reading(places: Places, rows: _Rows) -> Flags:
    """Where the term is typed as a reading, and the recogniser gave that as another one of its own word."""
    query, found = places.query, np.zeros(len(places), bool)
    is_other = ~rows.is_best_path & (rows.votes > 0)
    if not (is_other.any() and query.language.profile.has_morae and query.language.parse(query.text)):
        return found
    fits = fit_rows(places, Variants.of(query), _UNIT_EDITS)
    for index, row in zip(*np.nonzero(is_other & (fits.costs == 0)), strict=True):
        words = places.batch.words_of(places.table["segment"][index])
        runs = [own[fits.first_words[index, at] : fits.stop_words[index, at]] for at, own in enumerate(words)]
        found[index] |= runs[row] in compress(runs, rows.is_best_path[index])
    return found


def _outweighs(run: tuple[str, ...], query: Query) -> bool:
    """With few syllables, most rare words sound like an everyday one (幸正, 構成). The SVM judges those."""
    language, heard = query.language, query.language.separator.join(run)
    if not language.profile.has_morae or language.word_class(heard) == "name":
        return False
    if language.parse(query.text):  # Who types a reading asks for whatever is read so.
        return False
    return language.commonness(heard) - language.commonness(query.text) > _OUTWEIGHING


def _sure_variants(query: Query) -> int:
    """The later pronunciations of a word that the dictionary lacks are mere guesses."""
    is_known = query.is_taught or all(map(query.language.knows, query.text.split()))
    return len(query.variants) if is_known else 1


@lru_cache(maxsize=1 << 12)
def _is_common(run: tuple[str, ...], language: Language) -> bool:
    words = re.findall(r"\w+(?:'\w+)*", " ".join(run).lower()) if language.separator else run
    return -language.surprise([word for word in words if spelling_tokens(word)]) > _DROWNING


@kernel
def _rows_over(data: Bytes, layout: Ints, firsts: Ints, stops: Ints) -> tuple[Ints, Ints, Floats, Flags]:
    shape = (len(layout), layout[:, 1].max())
    first_words, stop_words = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    least, is_best_path = np.zeros(shape), np.zeros(shape, np.bool_)
    for index in range(len(layout)):
        ranks, weights, cells, shares, _ = open_segment(data, layout[index])
        votes = cell_votes(ranks, weights, cells, shares)
        for row in range(len(ranks)):
            earlier, bins = words_over(cells[row], firsts[index], stops[index])
            first_words[index, row] = stop_words[index, row] = earlier
            is_best_path[index, row] = ranks[row] == 0
            for bin_ in bins:
                stop_words[index, row] += cells[row, bin_] >= WORD_START
                if votes[row, bin_] and not 0 < least[index, row] < votes[row, bin_]:
                    least[index, row] = votes[row, bin_]
    return first_words, stop_words, least, is_best_path
