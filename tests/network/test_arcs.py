import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.matching.syllables import syllable_distance, syllables_of
from stdsearch.network.arcs import Unit, arcs_of
from stdsearch.phonetics.language import SYLLABLE_START
from tests.matching.plain import packed, plain_bins, plain_distance
from tests.network.speech import PHONEMES, batch_of, segment_from, small_segments

syllables = st.lists(st.sampled_from(PHONEMES), max_size=10).map(tuple)


@given(st.lists(small_segments(), max_size=3), st.sampled_from(Unit))
def test_arcs_agree_with_a_plain_reading(segments, unit):
    arcs = arcs_of(batch_of(segments), unit)
    expected = [plain_bins(segment, unit == Unit.SYLLABLE) for segment in segments]
    assert np.diff(arcs.segments).tolist() == list(map(len, expected))
    for n, bin_ in enumerate(bin_ for bins in expected for bin_ in bins):
        own = slice(arcs.bins[n], arcs.bins[n + 1])
        assert arcs.symbols[own].tolist() == list(map(packed, bin_.arcs))
        assert arcs.votes[own] == pytest.approx(list(bin_.arcs.values()))
        assert (arcs.empty[n], arcs.opens[n], arcs.firsts[n], arcs.stops[n]) == pytest.approx(bin_[1:])


@given(syllables, syllables, st.integers(0, 99))
def test_syllable_distance_agrees_with_plain_recursion(said, heard, seed):
    edits = np.random.default_rng(seed).uniform(0.1, 1.3, (64, 64)) * (1 - np.eye(64))
    assert syllable_distance(packed(said), packed(heard), edits) == pytest.approx(
        plain_distance(said, heard, edits)
    )


@given(st.lists(st.lists(st.sampled_from(PHONEMES), min_size=1, max_size=25), min_size=1, max_size=4))
def test_term_and_segment_divide_the_same_sounds_into_the_same_syllables(parts):
    sounds = bytes(cell for first, *rest in parts for cell in (first | SYLLABLE_START, *rest))
    arcs = arcs_of(batch_of([segment_from([list(sounds)])]), Unit.SYLLABLE)
    assert arcs.symbols.tolist() == syllables_of(sounds).tolist()
