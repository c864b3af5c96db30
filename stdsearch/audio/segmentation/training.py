"""Trains the sound models on scenes mixed from clean recordings."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from stdsearch.audio.finding import find_media
from stdsearch.audio.media import read_media
from stdsearch.audio.segmentation.decoding import SOUNDS
from stdsearch.audio.segmentation.features import features_of
from stdsearch.audio.segmentation.measures import TICK_SECONDS, measure
from stdsearch.audio.segmentation.model import Network, SoundModel
from stdsearch.audio.segmentation.scenes import Mixer, Scene
from stdsearch.audio.segmentation.streaming import with_margins
from stdsearch.audio.sound import RATE, Samples, Sound
from stdsearch.audio.spectra import Frames
from stdsearch.errors import InputError, StdsearchError
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Report
from stdsearch.support.arrays import Ints

_MALE, _FEMALE = SOUNDS.index(Sound.MALE), SOUNDS.index(Sound.FEMALE)
_CLIP_SECONDS, _MOST_HOURS = 120, 10
_STRIDE = 2  # Neighbouring ticks are nearly alike.


@dataclass(frozen=True, slots=True)
class Examples:
    """A row for each tick: its `Features`, and its place in SOUNDS."""

    sound: Frames
    voice: Frames
    voicing: Frames
    labels: Ints


def train_sounds(
    sources: Mapping[Sound, Sequence[Path]],
    hours: float,
    progress: Callable[[float], None] = lambda hours: None,
) -> SoundModel:
    """`sources` are files or folders of each sound. `progress` gets the hours of each mixed scene."""
    if not find_spec("sklearn"):
        raise StdsearchError("Training needs the train extra: pip install 'stdsearch[audio,train]'")
    clips = {sound: _clips(paths) for sound, paths in sources.items() if paths}
    programmes, voices = (Mixer(clips, np.random.default_rng(seed)) for seed in range(2))
    return SoundModel(
        _sound_network(_examples(programmes.programme, hours * 0.6, progress)),
        _voice_network(_examples(voices.voices, hours * 0.4, progress)),
    )


def _clips(paths: Sequence[Path]) -> list[Samples]:
    clips, length = [], 0
    for path in paths:
        if not (found := find_media([path])):
            raise InputError(printable(path), "holds no audio")
        for media in found:
            if isinstance(media, Report):
                raise StdsearchError(media.failures[0].message)
            clips.append(_beginning(media.path))
            if (length := length + len(clips[-1])) > _MOST_HOURS * 3600 * RATE:
                raise InputError(printable(path), f"over {_MOST_HOURS} hours of one sound; give less")
    return clips


def _beginning(path: Path) -> Samples:
    pieces = (piece for piece, _ in with_margins(read_media(path), _CLIP_SECONDS * RATE, 0))
    clip = next(pieces, None)
    if clip is None or len(clip) < RATE // 4 or not clip.any():
        raise InputError(printable(path), "is silent, or shorter than a quarter of a second")
    return clip


def _examples(mix: Callable[[], Scene], hours: float, progress: Callable[[float], None]) -> Examples:
    rows, labels = [], []
    while hours > 0:
        scene = mix()
        pieces = list(features_of(measure([scene.samples])))
        columns = zip(*((piece.sound, piece.voice, piece.voicing) for piece in pieces), strict=True)
        rows.append([np.concatenate(column)[::_STRIDE].copy() for column in columns])
        labels.append(scene.labels[::_STRIDE])
        hours -= (length := len(scene.labels) * TICK_SECONDS / 3600)
        progress(length)
    sound, voice, voicing = map(np.concatenate, zip(*rows, strict=True))
    return Examples(sound, voice, voicing, np.concatenate(labels))


def _sound_network(examples: Examples) -> Network:
    return _network(examples.sound, examples.labels.clip(max=_MALE), (64, 32))


def _voice_network(examples: Examples) -> Network:
    is_voiced = (examples.labels >= _MALE) & (examples.voicing > 0.3)
    return _network(examples.voice[is_voiced], examples.labels[is_voiced] == _FEMALE, (128,))


def _network(inputs: Frames, targets: np.ndarray, hidden: tuple[int, ...]) -> Network:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    classifier = MLPClassifier(
        hidden, alpha=0.1, batch_size=min(512, len(inputs)), max_iter=12, random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        classifier.fit((inputs - mean) / spread, targets)
    weights, biases = list(classifier.coefs_), list(classifier.intercepts_)
    # The first layer takes over the scaling.
    weights[0] = weights[0] / spread[:, None]
    biases[0] = biases[0] - mean @ weights[0]
    return Network(tuple(np.vstack(layer).astype(np.float32) for layer in zip(weights, biases, strict=True)))
