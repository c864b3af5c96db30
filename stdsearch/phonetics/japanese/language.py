"""Japanese as a `Language`."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from stdsearch.phonetics.japanese import kana, notations, reading
from stdsearch.phonetics.japanese.overrides import Entries
from stdsearch.phonetics.japanese.variants import variants
from stdsearch.phonetics.japanese.vocabulary import profile
from stdsearch.phonetics.language import SYLLABLE_START, Heard, Reading, Relation, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.phonetics.profiles.japanese import PROFILE
from stdsearch.transcript import Word


class Japanese:
    """Japanese in OpenJTalk's phonemes and morae. Data loads on first use; threads may share one."""

    profile = PROFILE
    code: str = PROFILE.code
    separator: str = ""
    phonemes: tuple[str, ...] = kana.PHONEMES
    vowels: frozenset[str] = kana.VOWELS

    def __init__(self) -> None:
        self._entries: WeakKeyDictionary[Lexicon, Entries] = WeakKeyDictionary()

    def read(self, words: Sequence[Word], lexicon: Lexicon) -> Reading:
        """Pronounce a transcript. A word's own reading comes first, then the lexicon's. Never fails."""
        return reading.read(words, self._entries_of(lexicon))

    def pronounce(self, text: str, lexicon: Lexicon) -> list[Sounds]:
        """The ways to say a term, likeliest first; none if nothing in it has a sound."""
        return variants(text, self._entries_of(lexicon))

    def notations(self, text: str) -> list[str]:
        """Its numbers, units and kanji as they are also written, and the names that its kana spell."""
        return notations.notations(text)

    def relation(self, text: str, heard: Heard) -> Relation:
        """Whether the words are the term in any notation, or plainly something else."""
        return notations.relation(text, heard)

    def parse(self, pronunciation: str) -> Sounds | None:
        """Read kana of either kind or width; None for anything else."""
        return kana.parse(pronunciation)

    def spell_out(self, sounds: Sounds) -> str:
        """Write sounds in katakana."""
        return kana.spell_out(sounds)

    def syllabify(self, phonemes: bytes) -> Sounds:
        marked, is_open = bytearray(), False
        for number in phonemes:
            name = self.phonemes[number - 1]
            marked.append(number if is_open and name in self.vowels else number | SYLLABLE_START)
            is_open = name not in self.vowels | PROFILE.moraic_consonants
        return bytes(marked)

    @staticmethod
    def commonness(word: str) -> float:
        """Roughly the word's log10 probability: from -1.5 for particles to -9 for unknown words."""
        return profile(word).commonness

    @staticmethod
    def surprise(words: Sequence[str], history: Sequence[str] = ()) -> float:
        """Word by word: there is no model of their order."""
        return -sum(profile(word).commonness for word in words)

    @staticmethod
    def knows(word: str) -> bool:
        """Whether every morpheme of the word is in the dictionary."""
        return profile(word).is_known

    @staticmethod
    def word_class(word: str) -> str:
        """One of "name", "noun" and "other"."""
        return profile(word).word_class

    def _entries_of(self, lexicon: Lexicon) -> Entries | None:
        if not lexicon:
            return None
        if lexicon not in self._entries:
            self._entries[lexicon] = Entries(lexicon)
        return self._entries[lexicon]
