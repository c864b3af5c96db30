"""The stretches that are verified, against the DP over whole segments."""

import random

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from stdsearch import Recording, Term, Transcript, Word
from stdsearch.matching.spans import CLOSE, likely_spans
from stdsearch.matching.verification import verify
from stdsearch.models import shipped_model
from stdsearch.network.building import build_segments
from stdsearch.network.encoding import SegmentBatch, lay_out
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query, unflagged
from tests.network.speech import VOCABULARY

ENGLISH = language_for("en")


def drawn(recognizers, seed):
    generator = random.Random(seed)
    words = generator.choices([*VOCABULARY, "lichtenstine", "nor decks", "Nordic"], k=600)
    heard = (
        [it if generator.random() < 0.9 else generator.choice(words) for it in words]
        for _ in range(recognizers)
    )
    transcripts = (
        Transcript("a", str(number), tuple(Word(it, None, None) for it in " ".join(own).split()))
        for number, own in enumerate(heard)
    )
    return SegmentBatch(
        [*map(lay_out, build_segments(Recording("a", tuple(transcripts)), ENGLISH, Lexicon()))]
    )


def test_spans_hold_every_stretch_within_the_plain_distance():
    batch, query = drawn(1, 0), Query.of(Term("Nordex"), ENGLISH, Lexicon())
    said, spans = unflagged(query.variants[0]), likely_spans(query, batch, np.arange(len(batch))).tolist()
    close = [
        (index, first, stop)
        for index in range(len(batch))
        for heard in [unflagged(batch[index].cells[0].tobytes())]
        for stop in range(len(heard) + 1)
        for first in range(max(stop - 2 * len(said), 0), stop)
        if Levenshtein.distance(said, heard[first:stop]) <= CLOSE * len(said)
    ]
    assert close
    assert all(
        any(own == at and low <= first and stop <= high for own, low, high in spans)
        for at, first, stop in close
    )
    assert sum(high - low for _, low, high in spans) < batch.bins.sum() / 2


@pytest.mark.parametrize("recognizers", [1, 3])
@pytest.mark.parametrize("term", ["Liechtenstein", "Nordex"])
def test_close_places_are_those_of_the_whole_dp(recognizers, term):
    batch, query = drawn(recognizers, 1), Query.of(Term(term), ENGLISH, Lexicon())
    whole, likely = (
        verify(query, batch, shipped_model("en").costs, only_likely=it).table for it in (False, True)
    )
    assert whole[whole["cost"] <= 0.3].tolist() == likely[likely["cost"] <= 0.3].tolist() != []
