"""Text as pronounced words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stdsearch.arrays import Ints
from stdsearch.lm.ngrams import BREAK
from stdsearch.phonetics.english.dictionary import lookup
from stdsearch.phonetics.language import Language, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Word


class Entry(NamedTuple):
    """A word and one way to say it. `text` holds no space, is none of MARKS, and ends in no hyphen."""

    text: str
    sounds: Sounds


@dataclass(frozen=True, slots=True, eq=False)
class Corpus:
    """`stream` holds places in `entries`, with BREAK after each sentence."""

    language: Language
    entries: list[Entry]
    stream: Ints

    @classmethod
    def of(cls, sentences: Iterable[str], language: Language, lexicon: Lexicon | None = None) -> "Corpus":
        places: dict[Entry, int] = {}
        stream = []
        for sentence in sentences:
            reading = language.read([Word(it) for it in sentence.split()], lexicon or Lexicon())
            texts = ("".join(it.split()).lower().strip('.,;:!?"()-。、') for it in reading.texts)
            if entries := [it for it in map(Entry, texts, reading.sounds) if it.text]:
                stream += [*(places.setdefault(it, len(places)) for it in entries), BREAK]
        return cls(language, list(places), np.array(stream, np.int64))

    def other_ways(self, word: str) -> list[Sounds]:
        """English text does not show which pronunciation was meant, so the dictionary's are all kept."""
        return lookup(word) if self.language.code == "en" else []
