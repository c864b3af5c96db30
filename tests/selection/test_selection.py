from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.matching.verification import verify
from stdsearch.models import shipped_model
from stdsearch.network.building import build_segments
from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.segment import Track
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from stdsearch.selection.arcs import with_arcs
from stdsearch.selection.compacting import arcs_in, build_compact_segments, compacted, slotted
from stdsearch.selection.crf import Crf
from stdsearch.selection.evidence import NAMES, evidence
from stdsearch.selection.slots import Slots
from stdsearch.training.corpus import Corpus
from stdsearch.training.selecting import fit_crf
from stdsearch.training.unknown_words import label, vocabulary_of
from stdsearch.transcript import Kind, Recording, Term
from tests.network.speech import batch_of, misheard, network_of, recording, speech, timed, transcript

ENGLISH, MODEL = language_for("en"), shipped_model("en")


def saying(text):
    return timed(f"the next question comes from {text} at the bank".split())


def detect(text, segments):
    return verify(Query.of(Term(text), ENGLISH, Lexicon()), batch_of(segments), MODEL.costs)


@given(st.integers(1, 5), st.integers(0, 999))
def test_scores_agree_with_summing_over_every_labelling(length, seed):
    generator = np.random.default_rng(seed)
    crf, features = (
        Crf(generator.normal(size=(4, 3)), generator.normal(size=(3, 3))),
        generator.normal(size=(length, 4)),
    )
    paths = np.array(list(product(range(3), repeat=length)))
    potentials = features @ crf.states
    weights = np.exp(
        [
            potentials[range(length), path].sum() + sum(crf.transitions[step] for step in pairwise(path))
            for path in paths
        ]
    )
    assert crf.scores(features) == pytest.approx(weights @ (paths > 0) / weights.sum())


def test_crf_learns_from_a_real_valued_feature():
    generator = np.random.default_rng(0)
    labels = np.tile([0, 0, 1, 2, 0, 0, 0, 0], 50)
    features = np.zeros((len(labels), len(NAMES)))
    features[:, 0], features[:, 1] = 1, generator.normal(labels > 0, 0.1)
    assert np.array_equal(fit_crf([(features, labels)]).scores(features) > 0.5, labels > 0)


def test_disputed_name_scores_highest():
    slots = Slots.of(network_of(a=saying("Pokliski"), b=saying("poke Lewinsky"), c=saying("Pokerwinski")))
    scores = MODEL.selector.scores(slots, ENGLISH, np.zeros(3, bool))
    assert "".join(slots.words(0)[scores.argmax()]).lower().startswith("pok")


def test_words_that_no_recognizer_wrote_are_labelled_unknown():
    heard = recording(a=saying("Marcus middle Meyer"), b=saying("Marcus Mitter Meyer"))
    said = transcript("reference", saying("Marcus Mittermaier"))
    corpus = Corpus(ENGLISH, Lexicon(), [heard], [said], [])
    (labelled,) = label(corpus, vocabulary_of(corpus))
    words = labelled.slots.words(0)
    assert [(words[slot], it) for slot, it in enumerate(labelled.labels) if it] == [
        (("middle",), 1),
        (("Meyer",), 2),
    ]


@given(st.integers(0, 999), st.sampled_from([0, 0.5]))
def test_dropping_arcs_keeps_every_word_and_leaves_no_bin_empty(seed, kept_share):
    said = speech(60, seed)
    slots = Slots.of(network_of(**{name: misheard(said, seed + ord(name), 0.2) for name in "abc"}))
    is_kept = np.random.default_rng(seed).random(slots.support.shape) < kept_share
    network, _ = with_arcs(slots, is_kept)
    assert network.cells.any(axis=0).all()
    assert (network.cells >= WORD_START).sum(axis=1).tolist() == [len(row.texts) for row in network.rows]
    assert len(network.times) == len(network.speakers) == network.cells.shape[1]


def test_term_whose_arcs_were_dropped_is_still_found_as_written():
    slots = Slots.of(network_of(a=saying("Nordics"), b=saying("Nordics"), c=saying("New Rex")))
    nothing = np.zeros(slots.support.shape, bool)
    (segment,) = compacted(Track("talk", None, "en"), slots, nothing, ~nothing[0])
    assert arcs_in(segment) == segment.cells.shape[1]
    assert detect("New Rex", [segment]).is_written.sum() == 1


def test_syllable_segment_has_fewer_arcs_and_a_comparable_cost():
    (phonemes,) = build_segments(recording(a=saying("Constellio")), ENGLISH, Lexicon())
    syllables = replace(phonemes, by_syllable=True)
    assert 2 * arcs_in(syllables) < arcs_in(phonemes)
    costs = [detect("Constellium", [it]).table["cost"][0] for it in (phonemes, syllables)]
    assert costs[0] != costs[1] == pytest.approx(costs[0], abs=0.1)


def window_and_zebra(kind, zebra="zebra"):
    return transcript("a", saying("window")), replace(transcript("b", saying(zebra)), kind=kind)


def evidence_of(*heard):
    """For the slot after "comes from"."""
    [(_, slots, is_subword)] = slotted(Recording("talk", heard), ENGLISH, Lexicon())
    return dict(zip(NAMES, evidence(slots, ENGLISH, is_subword)[5], strict=True))


def test_subword_recogniser_does_not_make_words_look_more_common():
    word, syllable = window_and_zebra(Kind.SYLLABLE)
    assert evidence_of(word, syllable)["mean_rarity"] == pytest.approx(evidence_of(word)["mean_rarity"])


@pytest.mark.parametrize(("written", "posterior"), [("zebra", 0), ("zee- bruh-", 0.5)])
def test_syllables_of_a_word_syllable_recogniser_count_as_subwords(written, posterior):
    found = evidence_of(*window_and_zebra(Kind.WORD_SYLLABLE, written))
    assert found["subword_posterior"] == pytest.approx(posterior)
    assert found["word_entropy"] == pytest.approx(found["mixed_entropy"] * (1 - posterior))


def test_fragment_arcs_stay_beside_those_of_words():
    talk, selector = Recording("talk", window_and_zebra(Kind.FRAGMENT)), MODEL.selector
    (segment,) = build_compact_segments(talk, ENGLISH, Lexicon(), replace(selector, unknown_from=1.1))
    assert np.array_equal(segment.cells, build_segments(talk, ENGLISH, Lexicon())[0].cells)


@pytest.mark.parametrize("kind", [Kind.SYLLABLE, Kind.WORD_SYLLABLE])
@pytest.mark.parametrize(("unknown_from", "kept"), [(0, "zebra"), (1.1, "window")])
def test_subword_arcs_stay_in_unknown_regions_and_word_arcs_elsewhere(unknown_from, kept, kind):
    heard = window_and_zebra(kind)
    selector = replace(MODEL.selector, unknown_from=unknown_from)
    (segment,) = build_compact_segments(Recording("talk", heard), ENGLISH, Lexicon(), selector)
    (expected,) = build_segments(recording(a=saying(kept)), ENGLISH, Lexicon())
    assert all(np.array_equal(row, expected.cells[0] & PHONEME_MASK) for row in segment.cells & PHONEME_MASK)
