"""The cluster decoder's parts, against plain versions and on scores made for the purpose."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from stdsearch.audio.clusters.decoder import Decoder, Heard, Weights
from stdsearch.audio.clusters.features import DIMENSIONS
from stdsearch.audio.clusters.graph import FINAL, NONE, START, GraphBuilder
from stdsearch.audio.clusters.loops import Loop
from stdsearch.audio.clusters.mixtures import Mixture, powers_of
from stdsearch.audio.clusters.partitions import GAUSSIANS, partition, with_clusters
from stdsearch.audio.clusters.phones import SILENCE, STATES, PhoneModels, units_of
from stdsearch.audio.clusters.viterbi import MOST_ACTIVE, Hmms, best_route
from stdsearch.audio.clusters.vocabulary import Vocabulary
from stdsearch.audio.clusters.writing import written
from stdsearch.lm.ngrams import Text, witten_bell
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.dictionary import lookup
from stdsearch.phonetics.english.phonemes import VOWELS, decode, unmarked

pytestmark = pytest.mark.slow

EN, JA = language_for("en"), language_for("ja")


def naive_best(graph, scores, stays):
    """Follows every path. Gives the best score, and that path's labels with their ends."""
    states = stays.shape[1]

    def onward(node, frame):
        own = [(graph.labels[node], frame)] if graph.labels[node] != NONE else []
        ways = [(0.0, [])] if node == FINAL and frame == len(scores) else []
        for arc in range(graph.firsts[node], graph.firsts[node + 1]):
            target = graph.targets[arc]
            score, steps = onward(target, frame) if graph.units[target] == NONE else inside(target, 0, frame)
            ways.append((score + graph.weights[arc], steps))
        score, steps = max(ways, default=(-np.inf, []))
        return score, own + steps

    def inside(node, state, frame):
        if frame == len(scores):
            return -np.inf, []
        stay, here = stays[graph.units[node], state], scores[frame, graph.units[node] * states + state]
        kept = inside(node, state, frame + 1)
        left = inside(node, state + 1, frame + 1) if state + 1 < states else onward(node, frame + 1)
        return max((here + np.log(stay) + kept[0], kept[1]), (here + np.log(1 - stay) + left[0], left[1]))

    return onward(START, 0)


@given(st.integers(0, 10**6), st.integers(1, 2), st.integers(1, 5))
def test_search_without_a_beam_finds_the_best_of_all_paths(seed, states, frames):
    random, builder = np.random.default_rng(seed), GraphBuilder()
    junctions, hmms = (
        [START, *builder.add([NONE, NONE], [NONE, 9]), FINAL],
        builder.add([0, 1, 2], [0, NONE, 2]),
    )
    for source, target in product([*junctions[:-1], *hmms], [*junctions[1:], *hmms]):
        is_backward = {source, target} <= set(junctions) and junctions.index(source) >= junctions.index(
            target
        )
        if random.random() < 0.45 and not is_backward:
            builder.connect(source, target, random.normal())
    builder.connect(START, hmms[0], -1.0)
    graph, stays = builder.build(), random.uniform(0.1, 0.9, (3, states))
    models, features = random_models(EN), random.normal(size=(frames, DIMENSIONS)).astype(np.float32)
    shared, scales = random.integers(4, size=(3, states)), random.uniform(0.9, 1.1, 3)
    each = norm.logpdf(features[:, None, None], models.means[:4], models.variances[:4] ** 0.5).sum(axis=3)
    scores = (each + np.log(models.weights[:4])).max(axis=2)[:, shared] * scales[:, None]
    score, steps = naive_best(graph, scores.reshape(frames, -1), stays)
    route = best_route(graph, Hmms.of(models.mixtures, shared, stays, scales), powers_of(features), np.inf)
    assert route.score == pytest.approx(score, abs=1e-2)
    assert score == -np.inf or [(it.label, it.end) for it in route.steps] == steps


def route_through(builder, levels, beam):
    """Unit 0 expects frames of zeros, and unit 1 frames of ones."""
    shared = [Mixture(np.ones(1), np.full((1, DIMENSIONS), it), np.ones((1, DIMENSIONS))) for it in (0, 1)]
    hmms = Hmms.of(shared, np.array([[0], [1]]), np.full((2, 1), 0.5))
    return best_route(
        builder.build(), hmms, powers_of(np.float32(levels)[:, None].repeat(DIMENSIONS, 1)), beam
    )


def test_beam_drops_a_path_that_falls_behind_before_it_wins():
    builder = GraphBuilder()
    builder.connect(START, nodes := builder.add([0, 1], [0, 1]))
    builder.connect(nodes, FINAL)
    assert [route_through(builder, [0, 1, 1], beam).steps[0].label for beam in (5.0, 50.0)] == [0, 1]


def test_best_path_survives_when_too_many_are_active():
    builder, labels = GraphBuilder(), np.arange(2 * MOST_ACTIVE)
    builder.connect(START, nodes := builder.add(0, labels), -np.abs(labels - 777) / 1e4)
    builder.connect(nodes, FINAL)
    assert route_through(builder, [0, 0, 0], 100.0).steps == [(777, 0, 3)]


@given(st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=6), min_size=2, max_size=8))
def test_loop_prices_a_word_as_its_four_gram_does(words):
    word, *seen = words
    loop = Loop.learnt(seen, 3, 4)
    model = witten_bell(Text.of(map(str, it) for it in [[0], [1], [2], *seen]), 4)
    tokens = np.array([model.places[str(it)] for it in ["<s>", *word, "</s>"]])
    expected = sum(model.log_probabilities(tokens[None, :end])[0] for end in range(2, len(tokens) + 1))
    history, total = -1, 0
    for symbol in word:
        total, history = total + loop.logs[history, symbol], loop.follows[history, symbol]
        assert loop.symbols[history] == symbol
    assert total + loop.ends[history] == pytest.approx(expected * np.log(10))


def random_models(language):
    random, states = np.random.default_rng(0), STATES * (len(language.phonemes) + 1)
    means, variances = (
        random.normal(size=(states, 2, DIMENSIONS)),
        random.uniform(1, 2, (states, 2, DIMENSIONS)),
    )
    weights, frames = random.dirichlet([1, 1], states), random.uniform(50, 100, states)
    return PhoneModels(language, weights, means, variances, np.full(states, 0.5), frames)


def test_cluster_keeps_the_mean_and_variance_of_its_phonemes_in_fewer_gaussians():
    models = random_models(EN)
    units = list(range(1, 11))
    hmms, middles = with_clusters(models, [[20], units], 1.0), models.states_of(units)[:, 1]
    assert hmms.mixtures[-2].tolist() == models.states_of([20])[0].tolist()
    assert np.diff(hmms.edges)[hmms.mixtures[-1]].tolist() == [GAUSSIANS] * STATES
    weights = (models.frames[middles, None] * models.weights[middles]).ravel()
    means, variances = (np.vstack(it[middles]) for it in (models.means, models.variances))
    pooled = Mixture(weights / weights.sum(), means, variances)
    fewer = pooled.reduced(GAUSSIANS)
    assert fewer.weights @ fewer.means == pytest.approx(pooled.weights @ means)
    assert fewer.weights @ (fewer.variances + fewer.means**2) == pytest.approx(
        pooled.weights @ (variances + means**2)
    )
    first = hmms.edges[hmms.mixtures[-1, 1]]
    assert hmms.coefficients[first : first + GAUSSIANS] == pytest.approx(fewer.coefficients, abs=1e-3)


@pytest.mark.parametrize("language", [EN, JA])
def test_every_scheme_puts_each_phoneme_in_one_cluster(language):
    count = len(language.phonemes)
    for scheme, size in {"syllable": 9, "one": 1, "acoustic-30": 30, "phonemes": count}.items():
        clusters = partition(scheme, random_models(language))
        assert len(clusters) == size and sorted(unit for it in clusters for unit in it) == [
            *range(1, count + 1)
        ]


def test_acoustic_clusters_join_the_phonemes_that_sound_alike():
    models = random_models(EN)
    vowels = [unit for unit, name in enumerate(EN.phonemes, 1) if name in VOWELS]
    models.means[models.states_of(vowels)] += 5
    assert vowels in partition("acoustic-2", models)


def said(*parts):
    """These sounds just as the models expect them, for six frames a phoneme. None is a pause."""
    units = [unit for part in parts for unit in (units_of(part) if part else [SILENCE])]
    models = random_models(EN)
    return models.means[models.states_of(units).repeat(2), 0].astype(np.float32)


def decoder_of(sentences, scheme="syllable", **weights):
    text, models = Text.of(map(str.split, sentences)), random_models(EN)
    vocabulary = Vocabulary(witten_bell(text, 2), {word: lookup(word) for word in text.tokens})
    nouns = [lookup(word)[0] for word in ("banana", "telephone", "market", "window", "secret")]
    return Decoder(models, vocabulary, nouns, partition(scheme, models), Weights(**weights))


SENTENCES = ["call to them", "call to them", "two calls", "two calls", "a caller"]
CALL, TO, CALLS, THEM, NAME = (lookup(it)[0] for it in ("call", "two", "calls", "them", "madagascar"))


def test_bigrams_choose_between_words_that_sound_the_same():
    decoder = decoder_of(SENTENCES)
    assert [it.word for it in decoder.detect(said(CALL, TO, THEM))] == ["call", "to", "them"]
    assert [it.word for it in decoder.detect(said(None, TO, None, CALLS, None))] == ["two", "calls"]
    assert [it.word for it in decoder.detect(said(THEM, lookup("a")[1], CALLS))] == ["them", "a", "calls"]


@pytest.mark.parametrize("scheme", ["syllable", "acoustic-5", "phonemes"])
def test_unknown_word_is_found_between_known_ones_and_then_spelled(scheme):
    decoder, scores = decoder_of(SENTENCES, scheme), said(CALL, None, NAME, CALLS)
    call, region, calls = decoder.detect(scores)
    assert (call.word, region.word, calls.word) == ("call", None, "calls")
    assert (region.start, region.end) == (24, 24 + 6 * len(NAME))
    assert decoder.spelled(region, scores).sounds == unmarked(NAME)


def test_second_weight_makes_unknown_words_dearer():
    assert all(it.word for it in decoder_of(SENTENCES, w2=1.5).detect(said(CALL, NAME, CALLS)))


@pytest.mark.parametrize("syllables", [1, 2, 4, 6])
def test_second_step_keeps_to_the_syllables_of_the_first(syllables):
    region = Heard(0, 6 * len(NAME), clusters=(8, 0) * syllables)
    sounds = decoder_of(SENTENCES).spelled(region, said(NAME)).sounds
    assert sum(name in VOWELS for name in decode(sounds)) == syllables


def test_unknown_japanese_word_is_written_in_kana():
    sounds = bytes(units_of(JA.parse("キャッチアンドリリース")))
    [word] = written([Heard(10, 60, sounds=sounds)], JA)
    assert (word.text, word.reading, word.start, word.end) == (*["キャッチアンドリリース"] * 2, 0.1, 0.6)
