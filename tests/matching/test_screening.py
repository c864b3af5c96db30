"""The screen against the exact DP, which has a plain twin of its own."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch import Term
from stdsearch.matching.dp import match
from stdsearch.matching.screening import least_costs
from stdsearch.matching.verification import CEILING, verify, verify_screened
from stdsearch.models import shipped_model
from stdsearch.network.arcs import arcs_of
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from tests.network.speech import PHONEMES, VOCABULARY, batch_of, misheard, segments_of, small_segments, timed

ENGLISH, COSTS = language_for("en"), shipped_model("en").costs
SOUNDS = st.lists(st.sampled_from(PHONEMES), min_size=1, max_size=6).map(bytes)


def exact_least(query, batch):
    least = np.full(len(batch), CEILING)
    for sounds in query.variants:
        found = match(sounds, arcs_of(batch), COSTS, ceiling=CEILING)
        np.minimum.at(least, found.segments, found.costs)
    return least


def drawn(recognizers):
    texts = random.Random(1).choices([*VOCABULARY, "lichtenstine", "nor decks", "Nordic"], k=900)
    words = timed(" ".join(texts).split())
    return batch_of(segments_of(**{f"r{it}": misheard(words, it) for it in range(recognizers)}))


def query_for(text):
    return Query.of(Term(text), ENGLISH, Lexicon())


@given(st.lists(small_segments(), min_size=1, max_size=3), st.lists(SOUNDS, min_size=1, max_size=3))
def test_no_place_costs_less_than_the_screen_says(segments, variants):
    query, batch = Query("term", ENGLISH, tuple(variants)), batch_of(segments)
    assert (least_costs([query], batch, COSTS)[0] <= exact_least(query, batch)).all()


@pytest.mark.parametrize("recognizers", [1, 3])
def test_screen_is_close_to_the_dp_for_more_terms_than_it_has_lanes(recognizers):
    batch, queries = drawn(recognizers), [query_for(f"{it}ster") for it in VOCABULARY]
    shortfall = np.array([exact_least(it, batch) for it in queries]) - least_costs(queries, batch, COSTS)
    assert sum(len(it.variants) for it in queries) > 64
    assert shortfall.min() >= 0
    assert shortfall.mean() < 0.02


@pytest.mark.parametrize("recognizers", [1, 3])
@pytest.mark.parametrize("term", ["Liechtenstein", "Nordex"])
@pytest.mark.parametrize("faint", [False, True])
def test_places_within_reach_are_those_of_the_whole_dp_with_or_without_faint_ones(recognizers, term, faint):
    batch, query = drawn(recognizers), query_for(term)
    (least,) = least_costs([query], batch, COSTS)
    whole = verify(query, batch, COSTS).table
    screened = verify_screened(query, batch, least, COSTS, 0.3, faint=faint).table
    assert whole[whole["cost"] <= 0.3].tolist() == screened[screened["cost"] <= 0.3].tolist() != []
    assert faint or screened["cost"].max() <= 0.3


def test_faint_places_hold_the_best_of_the_dp():
    batch, query = drawn(1), query_for("Basking")
    (least,) = least_costs([query], batch, COSTS)
    near, faint = (verify_screened(query, batch, least, COSTS, 0.1, faint=it).table for it in (False, True))
    assert not len(near)
    assert faint["cost"][0] == verify(query, batch, COSTS).table["cost"][0]
