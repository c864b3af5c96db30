"""Text as pronounced words."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from stdsearch.lm.ngrams import BREAK
from stdsearch.lm.wording import EnglishWording, Entry, JapaneseWording, english_ways
from stdsearch.phonetics.language import Language, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.support.arrays import Ints

__all__ = ["Corpus", "Entry"]


@dataclass(frozen=True, slots=True, eq=False)
class Corpus:
    """`stream` holds places in `entries`, with BREAK after each sentence. `given` is from the lexicon."""

    language: Language
    entries: list[Entry]
    stream: Ints
    given: Mapping[str, list[Sounds]] = field(default_factory=dict)

    @classmethod
    def of(cls, sentences: Iterable[str], language: Language, lexicon: Lexicon | None = None) -> "Corpus":
        """Sentences in which nothing is said are left out."""
        lexicon = lexicon or Lexicon()
        wording = (
            EnglishWording(lexicon) if language.profile.is_spaced else JapaneseWording(language, lexicon)
        )
        places: dict[Entry, int] = {}
        stream = array("q")
        for sentence in sentences:
            if said := [places.setdefault(entry, len(places)) for entry in wording(sentence)]:
                stream.extend(said)
                stream.append(BREAK)
        return cls(language, list(places), np.array(stream, np.int64), wording.given)

    @property
    def sentence_count(self) -> int:
        return int(np.count_nonzero(self.stream == BREAK))

    @property
    def word_count(self) -> int:
        return len(self.stream) - self.sentence_count

    def other_ways(self, word: str) -> list[Sounds]:
        """English text does not show which pronunciation was meant, so the dictionary's are all kept."""
        given = self.given.get(word, [])
        if self.language.profile.decoder != "sphinx":
            return given
        return given if given and not self.language.knows(word) else [*given, *english_ways(word)]
