"""Mixes clean recordings into scenes whose every tick has a known sound."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from stdsearch.audio.segmentation import synthesis
from stdsearch.audio.segmentation.decoding import SOUNDS
from stdsearch.audio.segmentation.measures import TICK
from stdsearch.audio.segmentation.synthesis import at_level
from stdsearch.audio.sound import RATE, Samples, Sound
from stdsearch.support.arrays import Flags, Ints

_SCENE_TICKS = 1200
_BRIDGED_TICKS = 9  # As in NIST's references, a pause under 0.3 s is part of the speech.


@dataclass(frozen=True, slots=True)
class Scene:
    """`labels` holds each tick's place in SOUNDS."""

    samples: Samples
    labels: Ints


class Mixer:
    """`clips` are clean recordings of each sound. Those of silence, which is noise, may be missing."""

    def __init__(self, clips: Mapping[Sound, Sequence[Samples]], random: Generator) -> None:
        self._clips, self._random = clips, random
        self._ends = {sound: np.cumsum([len(clip) for clip in own]) for sound, own in clips.items()}

    def programme(self) -> Scene:
        kinds = (self._speech, self._speech_over_music, self._music_alone, self._song, self._pause)
        return self._scene(kinds, [0.36, 0.18, 0.16, 0.12, 0.18])

    def voices(self) -> Scene:
        """Among them high men and low women, who must be told by more than their pitch."""
        kinds = (self._speech, self._speech_over_music, partial(self._speech, is_unusual=True))
        return self._scene(kinds, [0.5, 0.1, 0.4])

    def _scene(self, kinds: Sequence[Callable[[], Scene]], shares: Sequence[float]) -> Scene:
        random = self._random
        items: list[Scene] = []
        while sum(len(item.labels) for item in items) < _SCENE_TICKS:
            items.append(kinds[random.choice(len(kinds), p=shares)]())
        samples = np.concatenate([item.samples * 10 ** random.normal(0, 0.3) for item in items])
        if random.random() < 0.8:
            samples = samples + at_level(self._noise(len(samples)), -random.uniform(5, 50))
        top = random.choice([3600, 5500, RATE], p=[0.2, 0.1, 0.7])
        samples = at_level(synthesis.equalized(samples, random, 4, top), -random.uniform(14, 56))
        return Scene(samples.clip(-1, 1), np.concatenate([item.labels for item in items]))

    def _speech(self, *, is_unusual: bool = False) -> Scene:
        random = self._random
        voice = self._voice()
        samples = np.concatenate([self._spoken(voice) for _ in range(random.integers(1, 3))])
        if is_unusual:
            twentieths = random.integers(22, 34) if voice is Sound.MALE else random.integers(14, 20)
            samples = synthesis.repitched(samples, int(twentieths))
            samples = samples[: len(samples) // TICK * TICK]
        is_speech = speech_ticks(samples)
        if random.random() < 0.4:  # Fluent speech, and a speaker who cuts in.
            samples = samples.reshape(-1, TICK)[is_speech].ravel()
            is_speech = is_speech[is_speech]
        if random.random() < 0.5:
            samples = synthesis.in_room(samples, random, 0.9)
        labels = np.where(is_speech, SOUNDS.index(voice), SOUNDS.index(Sound.SILENCE))
        return Scene(at_level(synthesis.equalized(samples, random, 4)), labels)

    def _speech_over_music(self) -> Scene:
        speech, lead = self._speech(), int(self._random.integers(0, 60))
        samples, labels = np.pad(speech.samples, lead * TICK), np.pad(speech.labels, lead)
        labels[labels == SOUNDS.index(Sound.SILENCE)] = SOUNDS.index(Sound.MUSIC)
        return Scene(samples + at_level(self._music(len(samples)), -self._random.uniform(2, 22)), labels)

    def _music_alone(self) -> Scene:
        length = int(self._random.integers(80, 400)) * TICK
        is_solo = self._random.random() < 0.25
        return _all(Sound.MUSIC, synthesis.solo(length, self._random) if is_solo else self._music(length))

    def _song(self) -> Scene:
        random, voice = self._random, self._voice()
        lowest = random.uniform(100, 190) if voice is Sound.MALE else random.uniform(180, 330)
        singing = synthesis.sung(self._spoken(voice)[: 6 * RATE], lowest, random)
        singing = at_level(synthesis.in_room(singing, random, 1.5) if random.random() < 0.6 else singing)
        return _all(Sound.MUSIC, singing + at_level(self._music(len(singing)), random.uniform(-12, 4)))

    def _pause(self) -> Scene:
        pause = _all(Sound.SILENCE, self._noise(int(self._random.integers(5, 150)) * TICK))
        return Scene(at_level(pause.samples, -self._random.uniform(0, 80)), pause.labels)

    def _voice(self) -> Sound:
        return Sound.MALE if self._random.random() < 0.5 else Sound.FEMALE

    def _spoken(self, voice: Sound) -> Samples:
        # Played a little faster or slower, a clip passes for another speaker.
        clip = signal.resample_poly(self._excerpt(voice, 8 * RATE), self._random.integers(23, 28), 25)
        return at_level(np.pad(clip, (0, -len(clip) % TICK)))

    def _music(self, length: int) -> Samples:
        speed = int(self._random.integers(6, 14))
        clip = signal.resample_poly(self._excerpt(Sound.MUSIC, length * speed // 9 + 1), 9, speed)
        return np.resize(clip, length)

    def _noise(self, length: int) -> Samples:
        if self._clips.get(Sound.SILENCE) and self._random.random() < 0.5:
            return np.resize(self._excerpt(Sound.SILENCE, length), length)
        return synthesis.noise(length, self._random)

    def _excerpt(self, sound: Sound, length: int) -> Samples:
        ends = self._ends[sound]
        clip = self._clips[sound][int(np.searchsorted(ends, self._random.integers(ends[-1]), "right"))]
        first = self._random.integers(max(len(clip) - length, 0) + 1)
        return clip[first : first + length]


def speech_ticks(clean: Samples) -> Flags:
    """By energy, which serves where there is neither noise nor music."""
    emphasized = np.diff(clean, prepend=0) + 0.2 * clean
    decibels = 10 * np.log10(np.square(emphasized).reshape(-1, TICK).mean(axis=1) + 1e-12)
    floor, peak = np.percentile(decibels, [5, 97])
    is_loud = decibels >= min(max(floor + 9, peak - 32), peak - 10, peak)
    islands, _ = ndimage.label(is_loud)
    # Clicks and breaths never come near the loudness of a vowel.
    is_loud &= np.isin(islands, islands[decibels >= peak - 18])
    closed = ndimage.binary_closing(np.pad(is_loud, _BRIDGED_TICKS), np.ones(_BRIDGED_TICKS))
    return closed[_BRIDGED_TICKS:-_BRIDGED_TICKS]


def _all(sound: Sound, samples: Samples) -> Scene:
    ticks = len(samples) // TICK
    return Scene(at_level(samples[: ticks * TICK]), np.full(ticks, SOUNDS.index(sound)))
