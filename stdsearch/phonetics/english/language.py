"""English as a `Language`."""

import re
from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from stdsearch.phonetics.english import dictionary
from stdsearch.phonetics.english.memo import Memo
from stdsearch.phonetics.english.notations import notations
from stdsearch.phonetics.english.numerals import SCALES
from stdsearch.phonetics.english.phonemes import PHONEMES, VOWELS, syllabify
from stdsearch.phonetics.english.phrases import Phrases, share_out
from stdsearch.phonetics.english.relations import relation
from stdsearch.phonetics.english.respelling import parse_words, respell
from stdsearch.phonetics.english.text import plain, say, say_large_sum
from stdsearch.phonetics.english.twins import with_twins
from stdsearch.phonetics.english.variants import MOST_VARIANTS, distinct, in_sequence
from stdsearch.phonetics.language import Heard, Reading, Relation, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.profiles.english import PROFILE
from stdsearch.transcript import Word

_JAPANESE = re.compile("[\u3005-\u3007\u3041-\u30fa\u3400-\u9fff\U00020000-\U0003ffff]")


class English:
    """American English in ARPAbet, without stress. Data loads on first use; threads may share one."""

    profile = PROFILE
    code: str = PROFILE.code
    separator: str = " "
    phonemes: tuple[str, ...] = PHONEMES
    vowels: frozenset[str] = VOWELS

    def __init__(self) -> None:
        self._said = Memo(lambda text: b"".join(say(text)[:1]))
        self._parsed = Memo(lambda pronunciation: b"".join(parse_words(pronunciation)))
        self._phrases: WeakKeyDictionary[Lexicon, Phrases] = WeakKeyDictionary()

    def read(self, words: Sequence[Word], lexicon: Lexicon) -> Reading:
        """Pronounce a transcript. A word's own reading comes first, then the lexicon's. Never fails."""
        texts = [word.text for word in words]
        sounds = list(map(self._said.__getitem__, texts))
        scales = self._scales
        for place in [place for place, said in enumerate(sounds) if said in scales]:
            if place and (pair := say_large_sum(texts[place - 1], texts[place])):
                sounds[place - 1], sounds[place] = pair[0][0], pair[1][0]
        if lexicon:
            for start, end, ways in self._phrases_of(lexicon).find(texts):
                sounds[start:end] = share_out(ways[0], sounds[start:end])
        for place, reading in [(place, word.reading) for place, word in enumerate(words) if word.reading]:
            sounds[place] = self._parsed[reading] or sounds[place]
        return _tokens(texts, sounds)

    def pronounce(self, text: str, lexicon: Lexicon) -> list[Sounds]:
        """The ways to say a term, likeliest first; none for Japanese text."""
        texts = text.split()
        parts = [with_twins(word, say(word)) for word in texts]
        for place in range(1, len(texts)):
            if pair := say_large_sum(texts[place - 1], texts[place]):
                parts[place - 1], parts[place] = pair
        usual = [] if _JAPANESE.search(plain(text)) else in_sequence(parts)
        matches = list(self._phrases_of(lexicon).find(texts)) if lexicon else []
        for start, end, ways in reversed(matches):
            parts[start:end] = [[b"".join(words) for words in ways]]
            del texts[start:end]
        if not matches or _JAPANESE.search(plain("".join(texts))):
            return usual
        # Transcripts indexed before the lexicon was written hold the usual reading.
        return distinct(in_sequence(parts)[: MOST_VARIANTS - 1] + usual)[:MOST_VARIANTS]

    def notations(self, text: str) -> list[str]:
        return list(notations(text))

    def relation(self, text: str, heard: Heard) -> Relation:
        return relation(text, heard)

    def parse(self, pronunciation: str) -> Sounds | None:
        """Read a respelling, sound-alike words or ARPAbet; None for anything else."""
        return self._parsed[pronunciation] or None

    def spell_out(self, sounds: Sounds) -> str:
        """A respelling that `parse` reads back to the same phonemes."""
        return respell(sounds)

    def syllabify(self, phonemes: bytes) -> Sounds:
        return syllabify(phonemes)

    @staticmethod
    def commonness(word: str) -> float:
        """The log10 probability of a lower-cased word in general English; -9 if it is unknown."""
        return dictionary.commonness(word)

    @staticmethod
    def surprise(words: Sequence[str], history: Sequence[str] = ()) -> float:
        """By the trigrams of general English."""
        return dictionary.surprise(words, history)

    @staticmethod
    def knows(word: str) -> bool:
        """Whether the dictionary has this word, in any letter case and with or without accents."""
        return bool(dictionary.lookup(plain(word).lower()))

    @staticmethod
    def word_class(word: str) -> str:
        """A guess from frequency alone: function words are the commonest, and names the rarest."""
        commonness = dictionary.commonness(plain(word).lower().strip(".,;:!?"))
        return "other" if commonness > -3.3 else "noun" if commonness > -5.3 else "name"

    @cached_property
    def _scales(self) -> frozenset[Sounds]:
        """Looking for the sound of "million" finds it however it is capitalised or punctuated."""
        return frozenset(self._said[scale] for scale in SCALES)

    def _phrases_of(self, lexicon: Lexicon) -> Phrases:
        if (phrases := self._phrases.get(lexicon)) is None:
            phrases = self._phrases[lexicon] = Phrases(lexicon)
        return phrases


def _tokens(texts: list[str], sounds: list[Sounds]) -> Reading:
    """Join each silent word to the token before it, or to the first."""
    if all(sounds):
        begins = np.arange(len(sounds), dtype=np.float64)
        return Reading(texts, sounds, begins, begins + 1)
    places = [place for place, said in enumerate(sounds) if said]
    starts, ends = [0, *places[1:]], [*places[1:], len(texts)]
    shown = [
        texts[start] if end - start == 1 else " ".join(filter(None, texts[start:end]))
        for start, end in zip(starts, ends, strict=True)
        if places
    ]
    begins = np.array(places, dtype=np.float64)
    return Reading(shown, list(filter(None, sounds)), begins, begins + 1)
