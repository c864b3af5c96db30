from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.matching.costs import Costs
from stdsearch.matching.dp import match
from stdsearch.network.arcs import Unit, arcs_of
from stdsearch.phonetics.language import SYLLABLE_START
from tests.matching.plain import plain_bins, plain_distance, published_distance
from tests.network.speech import PHONEMES, batch_of, segment_from, small_segments

ROUNDING = 0.004  # The kernel counts in whole steps.


@st.composite
def terms(draw):
    """A unit, and a term as a tuple of phonemes for each such unit."""
    unit = draw(st.sampled_from(Unit))
    part = st.lists(st.sampled_from(PHONEMES), min_size=1, max_size=1 if unit == Unit.PHONEME else 3)
    return unit, draw(st.lists(part.map(tuple), min_size=1, max_size=5))


@st.composite
def learned_costs(draw):
    edits = np.random.default_rng(draw(st.integers(0, 99))).uniform(0.15, 1.3, (64, 64)) * (1 - np.eye(64))
    penalty = st.sampled_from([0.0, 0.3, 0.9])
    return Costs(edits, few_votes=draw(penalty), few_empty_votes=draw(penalty), inside_word=draw(penalty))


def matches_of(term, segments, costs, unit, ceiling=9.0):
    sounds = bytes(cell for first, *rest in term for cell in (first | SYLLABLE_START, *rest))
    return match(sounds, arcs_of(batch_of(segments), unit), costs, ceiling=ceiling, unit=unit)


def span_costs(term, bins, costs):
    """The cost per unit of the whole term against each run of bins, by its first and stop phoneme bins."""
    distance = cache(lambda said, heard: plain_distance(said, heard, costs.edits))
    edges = [costs.inside_word * (1 - bin_.opens) for bin_ in bins] + [0]

    def hearing(said, bin_):
        ways = [
            distance(said, heard) + costs.few_votes * (1 - vote) ** 2 for heard, vote in bin_.arcs.items()
        ]
        if bin_.empty and not said:
            ways.append(costs.few_empty_votes * (1 - bin_.empty) ** 2)
        return min(ways, default=np.inf)

    @cache
    def cost(done, first, stop):
        rest = done < len(term)
        ways = [distance(term[done], ()) + cost(done + 1, first, stop)] if rest else []
        if first < stop:
            # A match begins with the term, not with an insertion.
            ways.append(hearing((), bins[first]) + cost(done, first + 1, stop) if done else np.inf)
            ways += [hearing(term[done], bins[first]) + cost(done + 1, first + 1, stop)] if rest else []
        return min(ways, default=0)

    return {
        (bins[first].first, bins[stop - 1].stop): (edges[first] + cost(0, first, stop) + edges[stop])
        / len(term)
        for stop in range(1, len(bins) + 1)
        for first in range(stop)
    }


@given(terms(), st.lists(small_segments(voted=False), min_size=1, max_size=3))
def test_unit_costs_give_the_published_distance(unit_and_term, segments):
    unit, term = unit_and_term
    found = matches_of(term, segments, Costs.unit(), unit)
    for index, segment in enumerate(segments):
        bins = plain_bins(segment, unit == Unit.SYLLABLE)
        expected = published_distance(term, [{*b.arcs, *([None] if b.empty else [])} for b in bins])
        assert found.costs[found.segments == index].min(initial=1) == pytest.approx(expected / len(term))


@given(terms(), st.lists(small_segments(), min_size=1, max_size=2), learned_costs())
def test_each_match_costs_what_its_span_does_and_the_cheapest_is_found(unit_and_term, segments, costs):
    unit, term = unit_and_term
    found = matches_of(term, segments, costs, unit)
    spans = [span_costs(term, plain_bins(segment, unit == Unit.SYLLABLE), costs) for segment in segments]
    for index, first, stop, cost in zip(*found, strict=True):
        assert cost == pytest.approx(spans[index][first, stop], abs=ROUNDING)
    # Deleting the whole term matches no bins, and is not reported.
    deleted = np.mean([plain_distance(part, (), costs.edits) for part in term])
    for index, own in enumerate(spans):
        cheapest = found.costs[found.segments == index].min(initial=deleted)
        assert cheapest == pytest.approx(min(deleted, *own.values()), abs=ROUNDING)


@given(terms(), small_segments(), learned_costs(), st.sampled_from([0.21, 0.52]))
def test_ceiling_removes_the_dearer_matches_and_no_others(unit_and_term, segment, costs, ceiling):
    unit, term = unit_and_term
    every, kept = (matches_of(term, [segment], costs, unit, limit) for limit in (9.0, ceiling))
    assert (kept.costs <= ceiling + ROUNDING).all()
    assert set(every.firsts[every.costs < ceiling - ROUNDING]) <= set(kept.firsts)


def test_every_occurrence_comes_with_its_span():
    segment = segment_from([[9, 1, 2, 3, 1, 2, 3, 9, 1, 0, 2, 3], [9, 1, 2, 3, 1, 7, 3, 9, 1, 8, 2, 3]])
    found = matches_of([(1,), (2,), (3,)], [segment], Costs.unit(), Unit.PHONEME, ceiling=0.0)
    assert list(zip(found.firsts, found.stops, strict=True)) == [(1, 4), (4, 7), (8, 12)]
