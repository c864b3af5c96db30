"""What every language offers, and how its sounds are written down."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.profile import Profile
from stdsearch.transcript import Word

Sounds: TypeAlias = bytes
"""One byte a phoneme: 1 + its index in `Language.phonemes`, plus SYLLABLE_START on a syllable's first."""

PHONEME_MASK = 0x3F
SYLLABLE_START = 0x40
UNFLAGGED = bytes(value & PHONEME_MASK for value in range(256))
"""The table by which `bytes.translate` clears the flags."""


@dataclass(frozen=True, slots=True)
class Reading:
    """A transcript as N pronounced tokens: words in English, morphemes in Japanese.

    Every token has at least one phoneme. Text without a sound, such as punctuation, joins the token
    before it (or the first), so that `Language.separator.join(texts)` shows all that was written.
    `begins` and `ends` (N,) place the tokens among the source words: 2.5 is half-way through the third.
    """

    texts: list[str]
    sounds: list[Sounds]
    begins: NDArray[np.float64]
    ends: NDArray[np.float64]


class Heard(NamedTuple):
    """Whole tokens as one recogniser wrote them, with up to four on either side."""

    before: tuple[str, ...]
    words: tuple[str, ...]
    after: tuple[str, ...]


class Relation(Enum):
    """What the writing alone tells of some words and a term."""

    SAME = auto()
    """The same spoken words, in whatever notation."""
    OTHER = auto()
    """Something else: another number, a longer word that holds the term, or its negation."""
    OPEN = auto()
    """The writing does not settle it."""


class Language(Hashable, Protocol):
    """Turns one language's text into sounds."""

    profile: Profile
    code: str
    separator: str
    phonemes: tuple[str, ...]
    """At most 62. Stores hold their numbers, so the order is part of the stored format."""
    vowels: frozenset[str]

    def read(self, words: Sequence[Word], lexicon: Lexicon) -> Reading:
        """Pronounce a transcript. A word's own reading comes first, then the lexicon's. Never fails."""

    def pronounce(self, text: str, lexicon: Lexicon) -> list[Sounds]:
        """The ways to say a term, likeliest first; none if this language cannot say it."""

    def notations(self, text: str) -> list[str]:
        """Other ways in which a recogniser may write the same spoken words, likeliest first."""

    def relation(self, text: str, heard: Heard) -> Relation:
        """Of a term to words that were found by its sound or its spelling."""

    def parse(self, pronunciation: str) -> Sounds | None:
        """Read a pronunciation that a user wrote; None if it is not in this language's notation."""

    def spell_out(self, sounds: Sounds) -> str:
        """Write sounds for people, in the notation that `parse` reads."""

    def syllabify(self, phonemes: bytes) -> Sounds:
        """Mark the syllables in a run of phonemes that is no known word."""

    def commonness(self, word: str) -> float:
        """About the log10 probability of a word in lower case, down to -9 for an unknown one."""

    def surprise(self, words: Sequence[str], history: Sequence[str] = ()) -> float:
        """About the negative log10 probability of some words in lower case, after those of `history`."""

    def knows(self, word: str) -> bool:
        """Whether the dictionary has this word."""

    def word_class(self, word: str) -> str:
        """One of "name", "noun" and "other"."""
