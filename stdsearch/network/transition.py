"""The transition network of Kanda, Itoyama and Okuno (2014, section 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.network.alignment import UNALIGNED, Side, align, on_the_same_clock, without_chance_pairs
from stdsearch.network.hypothesis import Hypothesis
from stdsearch.network.timing import bin_speakers, bin_times
from stdsearch.phonetics.language import PHONEME_MASK, Language
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints


@dataclass(frozen=True, slots=True)
class Network:
    """R hypotheses aligned into B bins, the most trusted first.

    `cells` (R, B) holds each row's phoneme in each bin, with its flags, or 0 for the empty arc. So a
    bin's arcs are the distinct values in its column, and the rows that hold a value voted for it.
    `weights` (R,) is each row's vote, at most 1. `times` is (B, 2), and `speakers` has B names.
    """

    rows: tuple[Hypothesis, ...]
    cells: Bytes
    weights: Floats
    times: Floats
    speakers: list[str | None]


def merge(hypotheses: Sequence[Hypothesis], language: Language) -> Network:
    """Align the hypotheses one by one. Their order makes no difference."""
    rows = sorted(hypotheses, key=lambda row: (row.rank, not row.is_timed, row.cue_times, row.recognizer))
    is_vowel = vowel_table(language)
    cells, starts = rows[0].cells[None, :], rows[0].times[:, 0].copy()
    for row in rows[1:]:
        cells, starts = _add_row(cells, starts, row, is_vowel)
    weights = _weigh(cells, rows)
    order = sorted(range(len(rows)), key=lambda index: (rows[index].rank, -weights[index]))
    cells, rows = cells[order], [rows[index] for index in order]
    return Network(tuple(rows), cells, weights[order], bin_times(cells, rows), bin_speakers(cells, rows))


def aligned_to(network: Network, row: Hypothesis, language: Language) -> tuple[Bytes, Ints]:
    """The row's cells beside the network's, and for each the network's bin there, or the one before."""
    cells, _ = _add_row(network.cells, network.times[:, 0].copy(), row, vowel_table(language))
    return cells[-1], np.cumsum(cells[:-1].any(axis=0)) - 1


def vowel_table(language: Language) -> Flags:
    """Whether each phoneme number is a vowel."""
    table = np.zeros(PHONEME_MASK + 1, bool)
    table[1 : len(language.phonemes) + 1] = [phoneme in language.vowels for phoneme in language.phonemes]
    return table


def _side(cells: Bytes, starts: Floats) -> Side:
    first_heard = cells[(cells != 0).argmax(axis=0), np.arange(cells.shape[1])]
    return Side(first_heard, starts, np.bitwise_or.reduce(np.uint64(1) << (cells & PHONEME_MASK), axis=0))


def _add_row(cells: Bytes, starts: Floats, row: Hypothesis, is_vowel: Flags) -> tuple[Bytes, Floats]:
    network = _side(cells, starts)
    phonemes = on_the_same_clock(network, _side(row.cells[None, :], row.times[:, 0].copy()))
    partners = without_chance_pairs(network, phonemes, align(network, phonemes, is_vowel))
    row_starts = phonemes.times
    is_new = partners == UNALIGNED
    places = _places_of_new_bins(partners, starts, row_starts)[is_new]
    bins = np.empty(len(partners), np.int64)
    bins[is_new] = places + np.arange(len(places))
    bins[~is_new] = partners[~is_new] + np.searchsorted(places, partners[~is_new], side="right")

    cells = np.vstack([np.insert(cells, places, 0, axis=1), np.zeros(cells.shape[1] + len(places), np.uint8)])
    cells[-1, bins] = row.cells
    starts = np.insert(starts, places, np.nan)
    starts[bins] = np.where(np.isnan(starts[bins]), row_starts, starts[bins])
    return cells, starts


def _places_of_new_bins(partners: Ints, starts: Floats, row_starts: Floats) -> Ints:
    """An unaligned run stays whole, and goes before or after the unaligned bins beside it, by time."""
    is_new = partners == UNALIGNED
    before = np.maximum.accumulate(partners) + 1
    after = np.minimum.accumulate(np.where(is_new, len(starts), partners)[::-1])[::-1]
    run_start = np.maximum.accumulate(np.where(is_new, 0, np.arange(len(partners)) + 1))
    is_later = row_starts[run_start.clip(max=len(partners) - 1)] > starts[before.clip(max=len(starts) - 1)]
    return np.where(is_later, after, before)


def _weigh(cells: Bytes, rows: Sequence[Hypothesis]) -> Floats:
    """Trust a recogniser less the more often it is outvoted, so that a weak one does no harm."""
    best_paths = [index for index, row in enumerate(rows) if row.rank == 0]
    weights = np.ones(len(best_paths))
    if len(best_paths) > 2:
        phonemes = cells[best_paths] & PHONEME_MASK
        is_seconded = np.array([(phonemes == row).sum(axis=0) > 1 for row in phonemes])
        for _ in range(2):
            support = np.array([weights @ (phonemes == row) for row in phonemes])
            # It takes two to outvote: else the heavier of two equals would win every tie and pull away.
            outvoted = (support < (support * is_seconded).max(axis=0)).sum(axis=1)
            # The constants keep a short recording, or two near-identical recognisers, from ruling.
            weights = 1 / (0.04 + (outvoted + 5) / (phonemes.shape[1] + 100))
    by_name = {rows[index].recognizer: weight for index, weight in zip(best_paths, weights, strict=True)}
    heaviest = max(by_name.values(), default=1.0)
    return np.array([by_name.get(row.recognizer, heaviest) / heaviest for row in rows])
