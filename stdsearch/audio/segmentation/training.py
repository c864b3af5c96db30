"""Trains the sound models on scenes mixed from clean recordings."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.arrays import Ints
from stdsearch.audio.segmentation.decoding import SOUNDS
from stdsearch.audio.segmentation.features import features_of
from stdsearch.audio.segmentation.measures import TICK_SECONDS, measure
from stdsearch.audio.segmentation.model import Network, SoundModel
from stdsearch.audio.segmentation.scenes import Mixer
from stdsearch.audio.sound import Samples, Sound
from stdsearch.audio.spectra import Frames

_MALE, _FEMALE = SOUNDS.index(Sound.MALE), SOUNDS.index(Sound.FEMALE)
_STRIDE = 2  # Neighbouring ticks are nearly alike.


@dataclass(frozen=True, slots=True)
class Examples:
    """A row for each tick: its `Features`, and its place in SOUNDS."""

    sound: Frames
    voice: Frames
    voicing: Frames
    labels: Ints


def train_sounds(
    clips: Mapping[Sound, Sequence[Samples]],
    hours: float,
    progress: Callable[[float], None] = lambda hours: None,
) -> SoundModel:
    """The same clips give the same model. `progress` gets the length of each scene that is mixed."""
    return fit(examples_from(Mixer(clips, np.random.default_rng(0)), hours, progress))


def examples_from(mixer: Mixer, hours: float, progress: Callable[[float], None]) -> Examples:
    rows, labels = [], []
    while hours > 0:
        scene = mixer.scene()
        pieces = list(features_of(measure([scene.samples])))
        columns = zip(*((piece.sound, piece.voice, piece.voicing) for piece in pieces), strict=True)
        rows.append([np.concatenate(column)[::_STRIDE].copy() for column in columns])
        labels.append(scene.labels[::_STRIDE])
        hours -= (length := len(scene.labels) * TICK_SECONDS / 3600)
        progress(length)
    sound, voice, voicing = map(np.concatenate, zip(*rows, strict=True))
    return Examples(sound, voice, voicing, np.concatenate(labels))


def fit(examples: Examples) -> SoundModel:
    is_voiced = (examples.labels >= _MALE) & (examples.voicing > 0.3)
    return SoundModel(
        sound=_network(examples.sound, examples.labels.clip(max=_MALE), (64, 32), decay=0.1),
        voice=_network(examples.voice[is_voiced], examples.labels[is_voiced] == _FEMALE, (32,), decay=0.3),
    )


def _network(inputs: Frames, targets: np.ndarray, hidden: tuple[int, ...], decay: float) -> Network:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    classifier = MLPClassifier(
        hidden, alpha=decay, batch_size=min(512, len(inputs)), max_iter=12, random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        classifier.fit((inputs - mean) / spread, targets)
    weights, biases = list(classifier.coefs_), list(classifier.intercepts_)
    # The first layer takes over the scaling.
    weights[0] = weights[0] / spread[:, None]
    biases[0] = biases[0] - mean @ weights[0]
    return Network(tuple(np.vstack(layer).astype(np.float32) for layer in zip(weights, biases, strict=True)))
