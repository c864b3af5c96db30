"""Viterbi training of phoneme models from a flat start, with no labels but the words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.audio.clusters.features import is_loud
from stdsearch.audio.clusters.graph import FINAL, NONE, START, GraphBuilder
from stdsearch.audio.clusters.mixtures import Mixture, powers_of
from stdsearch.audio.clusters.phones import SILENCE, STATES, PhoneModels, units_of
from stdsearch.audio.clusters.viterbi import Hmms, best_route
from stdsearch.audio.spectra import Frames
from stdsearch.errors import StdsearchError
from stdsearch.phonetics.language import Language, Sounds
from stdsearch.support.arrays import Ints

DEFAULT_GAUSSIANS = 16
_FIRST_ROUNDS, _ROUNDS_A_SIZE, _UPDATES = 6, 2, 3
_BEAM = 400.0
_PRIOR_FRAMES = 10  # Of its state as a whole, which keeps a Gaussian with few frames of its own broad.


@dataclass(frozen=True, slots=True, eq=False)
class Utterance:
    features: Frames
    words: Sequence[Sounds]


def schedule(gaussians: int) -> list[int]:
    """How many Gaussians a state has in each round."""
    sizes = [min(2**power, gaussians) for power in range(1, (gaussians - 1).bit_length() + 1)]
    return [1] * _FIRST_ROUNDS + [size for size in sizes for _ in range(_ROUNDS_A_SIZE)]


def train_phones(
    utterances: Sequence[Utterance],
    language: Language,
    gaussians: int = DEFAULT_GAUSSIANS,
    progress: Callable[[], None] = lambda: None,
) -> PhoneModels:
    """`progress` is called after each round of the `schedule`."""
    models = None
    for size in schedule(gaussians):
        aligned = _alignments(utterances, models) if models else map(_evenly, utterances)
        usable = [
            (it.features, states) for it, states in zip(utterances, aligned, strict=True) if len(states)
        ]
        if not usable:
            raise StdsearchError("No transcript fits its recording. Check that they belong together.")
        features, states = map(np.concatenate, zip(*usable, strict=True))
        models = _estimate(features, states, language, models, size)
        progress()
    assert models
    return models


def _alignments(utterances: Sequence[Utterance], models: PhoneModels) -> list[Ints]:
    # Every state is a unit of its own here, so that the route tells them apart.
    hmms = Hmms.of(models.mixtures, np.arange(len(models.stays))[:, None], models.stays[:, None])
    return [_aligned(it, models, hmms) for it in utterances]


def _aligned(utterance: Utterance, models: PhoneModels, hmms: Hmms) -> Ints:
    """Each frame's state, with pauses allowed between words. Empty if the words do not fit the sound."""
    graph, junction = GraphBuilder(), START
    for word in [*utterance.words, b""]:
        pause, own = (models.states_of(units).ravel() for units in ([SILENCE], units_of(word)))
        silent, chain = graph.add(pause, pause), np.append(junction, graph.add(own, own))
        chain = np.append(chain, graph.add(NONE) if word else FINAL)
        graph.connect([junction, *silent], [*silent, junction])
        graph.connect(chain[:-1], chain[1:])
        junction = chain[-1]
    route = best_route(graph.build(), hmms, powers_of(utterance.features), _BEAM)
    states, starts, ends = np.array(route.steps if route.score > -np.inf else [], np.int64).reshape(-1, 3).T
    return states.repeat(ends - starts)


def _evenly(utterance: Utterance) -> Ints:
    """The loud frames are shared out among the words' states, and the quiet ones among the silence's."""
    units = np.array(units_of(b"".join(utterance.words)))
    own = (units[:, None] * STATES + np.arange(STATES)).ravel()
    loud = is_loud(utterance.features)
    shares = (np.cumsum(loud) - 1) * len(own) // loud.sum()
    return np.where(loud, own[shares], SILENCE * STATES + np.arange(len(loud)) // 4 % STATES)


def _estimate(
    features: Frames, states: Ints, language: Language, earlier: PhoneModels | None, size: int
) -> PhoneModels:
    count = STATES * (len(language.phonemes) + 1)
    frames = np.bincount(states, minlength=count).astype(float)
    visits = np.bincount(states[np.diff(states, append=-1) != 0], minlength=count)
    overall = Mixture(np.ones(1), features.mean(0, float)[None], features.var(0, float)[None] + 1e-3)
    mixtures, edges = [], np.cumsum(frames, dtype=int)[:-1]
    for state, rows in enumerate(np.split(np.argsort(states, kind="stable"), edges)):
        powers = powers_of(features[rows])
        mixture = whole = _updated(overall, powers, overall)
        if earlier and size > 1:
            mixture = earlier.mixtures[state].split(size)
            for _ in range(_UPDATES):
                mixture = _updated(mixture, powers, whole)
        mixtures.append(mixture)
    weights, means, variances = map(np.stack, zip(*mixtures, strict=True))
    return PhoneModels(language, weights, means, variances, (frames - visits + 1) / (frames + 2), frames + 1)


def _updated(mixture: Mixture, powers: Frames, prior: Mixture) -> Mixture:
    """One round of expectation and maximisation. The prior is a single Gaussian."""
    fitted = Mixture.of(mixture.shares(powers).T @ powers + _PRIOR_FRAMES * prior.sums)
    return fitted._replace(variances=np.maximum(fitted.variances, prior.variances / 100))
