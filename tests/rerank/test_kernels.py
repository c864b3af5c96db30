"""The feature kernels against slow and obvious twins."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import PLACE, Places
from stdsearch.models import shipped_model
from stdsearch.network.hypothesis import WORD_START
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START
from stdsearch.query.spoken import Query
from stdsearch.rerank.competitors import COST_WIDTH, competition
from stdsearch.rerank.fits import Variants, fit_rows
from stdsearch.rerank.sounds import agreement, edits_made, paired
from tests.matching.plain import plain_distance
from tests.network.speech import PHONEMES, batch_of, plain_votes, small_segments

EDITS = np.random.default_rng(0).uniform(0.3, 1.3, (64, 64)) * (1 - np.eye(64))
phonemes = st.lists(st.sampled_from(PHONEMES), min_size=1, max_size=5).map(tuple)


def edit_cost(said, heard):
    return plain_distance(said, heard, EDITS) * max(len(said), len(heard))


@st.composite
def cases(draw):
    segment = draw(small_segments())
    first, stop = draw(st.sampled_from(list(combinations(range(segment.cells.shape[1] + 1), 2))))
    variants = draw(st.lists(phonemes, min_size=1, max_size=2))
    table = np.zeros(1, PLACE)
    table["first"], table["stop"] = first, stop
    query = Query("term", language_for("en"), tuple(map(bytes, variants)))
    return segment, range(first, stop), variants, Places(query, batch_of([segment]), table)


def words_in(cells, span):
    """The bins of each word that has one in the span."""
    bins = [place for place, cell in enumerate(cells) if cell]
    edges = [number for number, place in enumerate(bins) if cells[place] & WORD_START] + [len(bins)]
    return [bins[first:stop] for first, stop in pairwise(edges) if set(bins[first:stop]) & set(span)]


def sounds(cells, bins):
    return tuple(int(cells[place]) & PHONEME_MASK for place in bins)


def test_compiled_svm_agrees_with_matrix_algebra():
    svm = shipped_model("en").reranker.svm
    features = np.random.default_rng(0).normal(svm.kernel.means, svm.kernel.scales, (20, len(svm.slopes)))
    scaled = svm.kernel.scaled(features)
    expected = svm.kernel.similarities(scaled) @ svm.weights + scaled @ svm.slopes + svm.bias
    assert svm.log_odds(features) == pytest.approx(expected)


@given(phonemes, phonemes)
def test_pairing_is_a_cheapest_alignment(said, heard):
    pairs = paired(np.array(said, np.uint8), np.array(heard, np.uint8), EDITS)
    assert [tuple(side[side != 0]) for side in pairs.T] == [said, heard]
    assert EDITS[pairs[:, 0], pairs[:, 1]].sum() == pytest.approx(edit_cost(said, heard))


@given(cases())
def test_each_row_is_fitted_by_its_cheapest_run_of_whole_words(case):
    segment, span, variants, detections = case
    fits = fit_rows(detections, Variants.of(detections.query), EDITS)
    for row, cells in enumerate(segment.cells):
        words = words_in(cells, span)
        runs = [
            [*np.concatenate(words[first:stop])] for first, stop in combinations(range(len(words) + 1), 2)
        ]
        costs = [edit_cost(said, sounds(cells, run)) / len(said) for said, run in product(variants, runs)]
        assert fits.costs[0, row] == pytest.approx(min(costs, default=1))
        chosen = range(fits.first_words[0, row], fits.stop_words[0, row])
        assert len(chosen) == len(words_in(cells, range(fits.firsts[0, row], fits.stops[0, row])))


@given(cases())
def test_edits_add_up_to_the_cost_of_the_closest_row(case):
    _, _, variants, detections = case
    ways = Variants.of(detections.query)
    fits = fit_rows(detections, ways, EDITS)
    made, row = edits_made(detections, ways, fits, EDITS), fits.closest[0]
    said = variants[fits.variants[0, row]]
    total = fits.costs[0, row] * len(said) if fits.stops[0, row] else edit_cost(said, ())
    assert made.vowel_edits[0] ** 2 + made.consonant_edits[0] ** 2 == pytest.approx(total)
    assert max(made.first_edit[0], made.last_edit[0]) <= made.worst_stretch[0] <= total + 1e-9


@given(cases())
def test_disagreement_is_the_chance_that_two_votes_differ(case):
    segment, span, _, detections = case
    weights = segment.weights * (segment.ranks == 0) / segment.weights[segment.ranks == 0].sum()
    heard = segment.cells & PHONEME_MASK
    rows = list(product(range(len(weights)), repeat=2))
    chances = [sum(weights[a] * weights[b] for a, b in rows if heard[a, at] != heard[b, at]) for at in span]
    fits = fit_rows(detections, Variants.of(detections.query), EDITS)
    assert agreement(detections, fits).disagreement[0] == pytest.approx(np.mean(chances))


@given(cases())
def test_rival_is_the_longest_keyword_within_the_cost_width(case):
    segment, span, _, detections = case
    votes, keywords = plain_votes(segment), []
    for cells in segment.cells:
        for bins in words_in(cells, span):
            shares = [
                sum(v for phoneme, v in votes[at] if phoneme == cells[at] & PHONEME_MASK) for at in bins
            ]
            cost = np.mean([0.9 * (1 - share) ** 2 for share in shares])
            syllables = sum(bool(cells[at] & SYLLABLE_START) for at in bins)
            keywords += [(cost, bins[-1] + 1 - bins[0], syllables)] if len(bins) > 2 else []
    found = competition(detections, Variants.of(detections.query), Costs(EDITS, few_votes=0.9))
    least = min((cost for cost, *_ in keywords), default=0)
    near = [keyword for keyword in keywords if keyword[0] <= least + COST_WIDTH]
    cost, length, syllables = max(near, key=lambda keyword: keyword[1], default=(0, 0, 0))
    assert (found.least_keyword_cost[0], found.rival_cost[0]) == pytest.approx((least, cost))
    assert np.expm1([found.rival_span[0], found.rival_syllables[0]]) == pytest.approx([length, syllables])
