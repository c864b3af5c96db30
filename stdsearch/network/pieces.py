"""A transcript cut finer than its words, which in Japanese may be whole captions."""

import re
from dataclasses import dataclass, replace

import numpy as np

from stdsearch.support.arrays import Floats
from stdsearch.transcript import Transcript, Word


@dataclass(frozen=True, slots=True)
class Pieces:
    """A transcript in N pieces of one script each. `owners` has the word of each, and where in it."""

    transcript: Transcript
    owners: list[tuple[int, int, int]]
    texts: list[str]

    @classmethod
    def of(cls, transcript: Transcript, pattern: re.Pattern[str]) -> "Pieces":
        words = transcript.words
        owners = [
            (number, *span)
            for number, word in enumerate(words)
            for span in ([] if word.reading else [it.span() for it in pattern.finditer(word.text)])
            or [(0, len(word.text))]
        ]
        return cls(transcript, owners, [words[number].text[start:end] for number, start, end in owners])

    def word(self, first: int, last: int) -> Word:
        """Some pieces of one word, with their share of its time."""
        (number, start, _), (_, _, end) = self.owners[first], self.owners[last]
        word = self.transcript.words[number]
        if (text := word.text[start:end].strip()) == word.text.strip():
            return word
        if word.start is not None and word.end is not None:
            step = (word.end - word.start) / len(word.text)
            word = replace(word, start=word.start + start * step, end=word.start + end * step)
        return replace(word, text=text, alternatives=())

    def times(self) -> Floats:
        words = (self.word(place, place) for place in range(len(self.texts)))
        return np.array([(word.start, word.end) for word in words], float).mean(axis=1)
