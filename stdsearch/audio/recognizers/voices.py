"""A male and a female model as one recogniser (after Kobayashi et al., section 2.3)."""

from collections.abc import Mapping
from itertools import groupby, pairwise

import numpy as np

from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.errors import UsageError
from stdsearch.transcript import Word

# Seconds. Less of one voice is more often a slip of the segmentation than a turn, and decodes badly.
_SHORTEST_TURN = 1.0
_REACH, _FRAME = 0.25, 0.02


class ByVoice:
    """Cuts a passage where the voice changes, and gives each part to its model."""

    def __init__(self, name: str, male: Recognizer, female: Recognizer) -> None:
        self.name, self.kind, self.languages = name, male.kind, male.languages & female.languages
        if male.kind != female.kind or not self.languages:
            raise UsageError(f"{name}@male and {name}@female must write the same units and share a language.")
        self._models = {Sound.MALE: male, Sound.FEMALE: female}

    def identify(self, passage: Passage) -> Mapping[str, float]:
        voice, part = max(_parts(passage), key=lambda it: len(it[1].samples))
        found = self._models[voice].identify(part)
        total = sum(found.get(language, 0) for language in self.languages)
        return {language: found.get(language, 0) / total for language in self.languages} if total else {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        parts = _parts(passage)
        return [word for voice, part in parts for word in self._models[voice].recognize(part, language)]


def _parts(passage: Passage) -> list[tuple[Sound, Passage]]:
    turns = _turns(passage.speech)
    cuts = [_quietest(passage, one[-1].end, other[0].start) for (_, one), (_, other) in pairwise(turns)]
    parts = []
    for (voice, turn), (start, end) in zip(turns, pairwise([passage.start, *cuts, passage.end]), strict=True):
        inside = [it for it in turn if it.end > start and it.start < end]
        speech = tuple(Stretch(max(it.start, start), min(it.end, end), voice) for it in inside)
        parts.append((voice, Passage(start, passage.between(start, end), speech or tuple(turn))))
    return parts


def _turns(speech: tuple[Stretch, ...]) -> list[tuple[Sound, list[Stretch]]]:
    turns = [(voice, list(group)) for voice, group in groupby(speech, key=lambda it: it.sound)]
    while len(turns) > 1:
        seconds, index = min((sum(it.end - it.start for it in turn), n) for n, (_, turn) in enumerate(turns))
        if seconds >= _SHORTEST_TURN:
            break
        # Voices alternate, so both its neighbours have the other one.
        around = slice(max(index - 1, 0), index + 2)
        turns[around] = [(turns[abs(index - 1)][0], [it for _, turn in turns[around] for it in turn])]
    return turns


def _quietest(passage: Passage, end: float, start: float) -> float:
    """Where a cut between two turns is least likely to split a word."""
    middle, size = (end + start) / 2, round(_FRAME * RATE)
    first = max(middle - _REACH, passage.start)
    samples = passage.between(first, middle + _REACH)
    if start - end > _REACH or len(samples) < size:
        return middle
    energies = np.square(samples[: len(samples) // size * size]).reshape(-1, size).sum(axis=1)
    return first + (int(energies.argmin()) + 0.5) * _FRAME
