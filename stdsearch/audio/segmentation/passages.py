"""Cuts labelled sound into passages for the recognisers, and stretches of music."""

from collections.abc import Iterator

import numpy as np

from stdsearch.audio.segmentation.decoding import SOUNDS
from stdsearch.audio.segmentation.measures import TICK, TICK_SECONDS
from stdsearch.audio.sound import Passage, Samples, Sound, Stretch
from stdsearch.support.arrays import Flags, Ints


def _ticks(seconds: float) -> int:
    return round(seconds / TICK_SECONDS)


_LONGEST = _ticks(29.5)  # Whisper hears 30 seconds at once.
_SHORTEST_CUT = _ticks(15)
_LEAD = _ticks(0.25)
_LONG_SILENCE = _ticks(4)
_SHORTEST_MUSIC = _ticks(2)  # Less is a breath over a music bed.
_LONGEST_MUSIC = _ticks(60)
_IS_SPEECH = np.array([sound.is_speech for sound in SOUNDS])
_MUSIC = SOUNDS.index(Sound.MUSIC)


class Cutter:
    """Holds only the sound that has not been given out yet. Samples run ahead of their labels."""

    def __init__(self) -> None:
        self._first = 0
        self._samples: Samples = np.zeros(0, np.float32)
        self._labels: Ints = np.zeros(0, np.int64)
        self._music: tuple[int, int] | None = None

    def hear(self, samples: Samples) -> None:
        self._samples = np.concatenate([self._samples, samples])

    def add(self, labels: Ints) -> Iterator[Passage | Stretch]:
        self._labels = np.concatenate([self._labels, labels])
        return self._cut(is_over=False)

    def finish(self) -> Iterator[Passage | Stretch]:
        yield from self._cut(is_over=True)
        yield from self._end_music()

    def _cut(self, *, is_over: bool) -> Iterator[Passage | Stretch]:
        while (speech := np.flatnonzero(_IS_SPEECH[self._labels])).size:
            yield from self._pass_over(max(int(speech[0]) - _LEAD, 0))
            yield from self._end_music()
            if not (length := self._passage_length(is_over)):
                return
            yield self._passage(length)
        yield from self._pass_over(max(len(self._labels) - (0 if is_over else _LEAD), 0))

    def _passage_length(self, is_over: bool) -> int | None:
        """None until it can be told."""
        labels = self._labels[: _LONGEST + 1]
        is_speech = _IS_SPEECH[labels]
        pauses = [(start, stop) for start, stop in _runs(~is_speech) if start]
        for start, stop in pauses:
            is_last = is_over and stop == len(self._labels)
            has_music = np.count_nonzero(labels[start:stop] == _MUSIC) >= _SHORTEST_MUSIC
            if is_last or has_music or stop - start >= _LONG_SILENCE:
                return min(start + _LEAD, stop, _LONGEST)
        if len(labels) <= _LONGEST:
            return len(labels) if is_over else None
        if late := [(stop - start, start) for start, stop in pauses if start >= _SHORTEST_CUT]:
            length, start = max(late)
            return min(start + min(length // 2, _LEAD), _LONGEST)
        energies = np.square(self._samples[: _LONGEST * TICK]).reshape(-1, TICK).sum(axis=1)
        return _SHORTEST_CUT + int(np.convolve(energies, np.ones(3), "same")[_SHORTEST_CUT:-1].argmin())

    def _passage(self, length: int) -> Passage:
        labels = self._labels[:length]
        speech = sorted(
            (self._first + start, self._first + stop, sound)
            for number, sound in enumerate(SOUNDS)
            if sound.is_speech
            for start, stop in _runs(labels == number)
        )
        stretches = tuple(_stretch(*run) for run in speech)
        passage = Passage(_seconds(self._first), self._samples[: length * TICK].copy(), stretches)
        self._drop(length)
        return passage

    def _pass_over(self, length: int) -> Iterator[Stretch]:
        for start, stop in _runs(self._labels[:length] == _MUSIC):
            start, stop = self._first + start, self._first + stop
            if self._music and self._music[1] == start and start - self._music[0] < _LONGEST_MUSIC:
                start = self._music[0]
            else:
                yield from self._end_music()
            self._music = start, stop
        self._drop(length)

    def _end_music(self) -> Iterator[Stretch]:
        if self._music and self._music[1] - self._music[0] > _LEAD:
            yield _stretch(*self._music, Sound.MUSIC)
        self._music = None

    def _drop(self, length: int) -> None:
        self._first += length
        self._samples, self._labels = self._samples[length * TICK :], self._labels[length:]


def _runs(flags: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _seconds(tick: int) -> float:
    return round(tick * TICK_SECONDS, 3)


def _stretch(start: int, stop: int, sound: Sound) -> Stretch:
    return Stretch(_seconds(start), _seconds(stop), sound)
