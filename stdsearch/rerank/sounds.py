"""Features of what a detection sounds like."""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.network.encoding import open_segment
from stdsearch.network.transition import vowel_table
from stdsearch.network.votes import best_paths_weight
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.rerank.fits import Fits, Variants
from stdsearch.support.arrays import Bytes, Flags, Floats, Ints
from stdsearch.support.compiled import kernel

_STRETCH = 4  # phonemes: about the shortest word that tells two terms apart


class Agreement(NamedTuple):
    """The term against each recogniser alone, and the recognisers against each other. All (D,)."""

    closest_cost: Floats
    mean_cost: Floats
    closest_votes: Floats
    voices: Floats
    disagreement: Floats
    doubt: Floats
    has_confidence: Floats


class Edits(NamedTuple):
    """What turns the term into the closest recogniser's words. All (D,)."""

    vowel_edits: Floats
    consonant_edits: Floats
    lengthening: Floats
    first_edit: Floats
    last_edit: Floats
    worst_stretch: Floats
    longest_run: Floats
    sharp_cost: Floats
    missed_syllables: Floats
    deletions: Floats
    overhang: Floats
    later_variant: Floats


def agreement(detections: Places, fits: Fits) -> Agreement:
    batch, table = detections.batch, detections.table
    votes = fits.votes / fits.votes.sum(axis=1, keepdims=True).clip(1e-9)
    closest_cost = fits.costs[np.arange(len(table)), fits.closest]
    sure_votes = votes * ~np.isnan(fits.confidences)
    spans = np.column_stack([table["first"], table["stop"]])
    return Agreement(
        closest_cost=closest_cost.clip(0, 1),
        mean_cost=(fits.costs.clip(0, 1) * votes).sum(axis=1),
        closest_votes=(votes * (fits.costs <= closest_cost[:, None] + 1e-6)).sum(axis=1),
        voices=1 - (votes**2).sum(axis=1),
        disagreement=_disagreement(batch.data, batch.layout[table["segment"]], spans),
        doubt=np.nansum((1 - fits.confidences) * sure_votes, axis=1),
        has_confidence=sure_votes.sum(axis=1),
    )


def edits_made(detections: Places, variants: Variants, fits: Fits, edits: Floats) -> Edits:
    batch, table = detections.batch, detections.table
    closest = (np.arange(len(table)), fits.closest)
    firsts, stops, chosen = fits.firsts[closest], fits.stops[closest], fits.variants[closest]
    places = np.column_stack([fits.closest, firsts, stops, chosen])
    is_vowel = vowel_table(detections.query.language)
    counted = _count_edits(batch.data, batch.layout[table["segment"]], places, variants, edits, is_vowel)
    overhang = (table["first"] - firsts).clip(0) + (stops - table["stop"]).clip(0)
    return Edits._make([*counted.T, np.log1p(overhang * (stops > 0)), np.log1p(chosen)])


@kernel
def _disagreement(data: Bytes, layout: Ints, spans: Ints) -> Floats:
    """The chance that two votes, drawn in one bin of the span, go to different arcs."""
    found = np.empty(len(layout))
    for index in range(len(layout)):
        ranks, weights, cells, _, _ = open_segment(data, layout[index])
        found[index], total = 0.0, best_paths_weight(ranks, weights)
        for bin_ in range(spans[index, 0], spans[index, 1]):
            for row in range(len(ranks)):
                for other in range(row):
                    if (cells[row, bin_] ^ cells[other, bin_]) & PHONEME_MASK and not ranks[row] | ranks[
                        other
                    ]:
                        chance = 2 * (weights[row] / total) * (weights[other] / total)
                        found[index] += chance / (spans[index, 1] - spans[index, 0])
    return found


@kernel
def _count_edits(
    data: Bytes, layout: Ints, places: Ints, variants: Variants, edits: Floats, is_vowel: Flags
) -> Floats:
    counted = np.empty((len(layout), 10))
    for index in range(len(layout)):
        row, first, stop, variant = places[index, 0], places[index, 1], places[index, 2], places[index, 3]
        said = variants.phonemes[variant, : variants.lengths[variant]]
        heard = phonemes_in(open_segment(data, layout[index])[2][row, first:stop])
        pairs = paired(said, heard, edits)
        costs = np.empty(len(pairs))
        vowels = worst = total = peaks = 0.0
        run = longest = syllables = deleted = 0
        for place in range(len(pairs)):
            left, right = pairs[place, 0], pairs[place, 1]
            cost = costs[place] = edits[left, right]
            vowels += cost * ((is_vowel[left] or not left) and (is_vowel[right] or not right))
            total, peaks, stretch = total + cost, peaks + min(cost, 1.1) ** 4, 0.0
            for recent in range(max(place + 1 - _STRETCH, 0), place + 1):
                stretch += costs[recent]
            worst = max(worst, stretch)
            syllables += 1 * is_vowel[left] - 1 * is_vowel[right]
            deleted += right == 0
            run = run + 1 if left == right else 0
            longest = max(longest, run)
        own = counted[index]
        own[0], own[1] = np.sqrt(vowels), np.sqrt(max(total - vowels, 0.0))
        own[2] = min(len(heard) / len(said) - 1, 1.0)
        own[3], own[4], own[5], own[6] = costs[0], costs[-1], worst, longest / len(said)
        own[7], own[8], own[9] = np.sqrt(peaks), min(abs(syllables), 3), np.sqrt(deleted)
    return counted


@kernel
def phonemes_in(cells: Bytes) -> Bytes:
    """Without flags and empty arcs."""
    phonemes, count = np.empty(len(cells), np.uint8), 0
    for cell in cells:
        phonemes[count] = cell & PHONEME_MASK
        count += cell != 0
    return phonemes[:count]


@kernel
def paired(said: Bytes, heard: Bytes, edits: Floats) -> Bytes:
    """(P, 2): the cheapest alignment of two phoneme strings, with 0 against a phoneme that has no partner."""
    table = np.empty((len(said) + 1, len(heard) + 1))
    for row in range(len(said) + 1):
        for column in range(len(heard) + 1):
            best = np.inf if row or column else 0.0
            if row:
                best = table[row - 1, column] + edits[said[row - 1], 0]
            if column:
                best = min(best, table[row, column - 1] + edits[0, heard[column - 1]])
            if row and column:
                best = min(best, table[row - 1, column - 1] + edits[said[row - 1], heard[column - 1]])
            table[row, column] = best
    pairs = np.empty((len(said) + len(heard), 2), np.uint8)
    row, column, place = len(said), len(heard), len(pairs)
    while row or column:
        place -= 1
        here, left, right = table[row, column], said[row - 1], heard[column - 1] if column else 0
        if row and column and here == table[row - 1, column - 1] + edits[left, right]:
            pairs[place, 0], pairs[place, 1], row, column = left, right, row - 1, column - 1
        elif row and here == table[row - 1, column] + edits[left, 0]:
            pairs[place, 0], pairs[place, 1], row = left, 0, row - 1
        else:
            pairs[place, 0], pairs[place, 1], column = 0, right, column - 1
    return pairs[place:]
