"""A written sentence as the words that are said."""

import html
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from stdsearch.formats.decoding import clean
from stdsearch.phonetics.english.dictionary import lookup
from stdsearch.phonetics.english.memo import Memo
from stdsearch.phonetics.english.numerals import SCALES
from stdsearch.phonetics.english.phonemes import unmarked
from stdsearch.phonetics.english.phrases import Phrases
from stdsearch.phonetics.english.text import LONGEST_TEXT, plain, say, spoken_words
from stdsearch.phonetics.english.variants import distinct
from stdsearch.phonetics.english.words import LONGEST_WORD
from stdsearch.phonetics.language import Language, Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Word

_GUESSES, _LONGEST_ACRONYM = 2, 4
_UNSPOKEN = re.compile(
    r"""
      </?[a-z][^<>]{0,500}> | \[\d{1,3}\]
    | (?<![a-z\d.+@-]) (?: (?:[a-z]{2,8}://|www\.|mailto:) [!#-;=?-~]+
                         | [a-z\d._+-]{1,64} @ [a-z\d-]+ (?:\.[a-z\d-]+)+
                         | (?:[a-z\d-]{1,63}\.){1,5} (?:com|org|net|gov|edu|io|co|uk|jp) / [!#-;=?-~]* )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MAY_BE_UNSPOKEN = re.compile(r"[<\[/@:]|www", re.IGNORECASE)
# "R&D&copy" holds no entity, whatever browsers allow.
_ENTITY = re.compile(r"&#?\w{1,32};")
# What follows a number may change how it is said.
_WRITTEN = re.compile(rf"\S+(?:(?<=\d) (?:{'|'.join(SCALES)}|[ap]\.?m)\b\S*)?")
_HOUR_GAP = re.compile(r"(?<=\d) (?=[ap])")
_COMPOUND = re.compile(r"\W*([a-z']+(?:-[a-z']+)+)\W*")
# Alone, these are said otherwise or are no words.
_PREFIXED = re.compile(r"\b(co|de|e|pre|re)-([a-z]{3,})")
_UNSAFE = re.compile(r"(?!(?<=\d)\.\d|(?<=[a-z])['-][a-z])[\W_]")


class Entry(NamedTuple):
    """A word and one way to say it. `text` holds no space, is none of MARKS, and ends in no hyphen."""

    text: str
    sounds: Sounds


def without_markup(text: str) -> str:
    """Nobody says addresses, tags or the marks of footnotes."""
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return clean(_UNSPOKEN.sub(" ", text) if _MAY_BE_UNSPOKEN.search(text) else text)


class EnglishWording:
    """Letter case is ignored, since headlines and many corpora are all in capitals."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._phrases = Phrases(lexicon) if lexicon else None
        self._entries = Memo(self._entries_of)
        self.given: dict[str, list[Sounds]] = {}
        """The lexicon's ways to say the words that were met."""

    def __call__(self, sentence: str) -> Iterator[Entry]:
        written = _WRITTEN.findall(plain(without_markup(sentence)).lower().replace("—", " "))
        done = 0
        for start, end, ways in self._phrases.find(written) if self._phrases else ():
            for word in written[done:start]:
                yield from self._entries[word]
            yield from self._from_lexicon(written[start:end], ways)
            done = end
        for word in written[done:]:
            yield from self._entries[word]

    def _entries_of(self, written: str) -> list[Entry]:
        if len(written) > LONGEST_TEXT:
            return []
        written = _PREFIXED.sub(lambda it: it[1] + it[2] if lookup(it[1] + it[2]) else it[0], written)
        words = [it for it in spoken_words(_HOUR_GAP.sub("", written)) if len(it) <= LONGEST_WORD]
        entries = [entry for word in words for entry in self._pronounced(word)]
        # Compounds are cut into their words, unless that would change the sound.
        if (compound := _COMPOUND.fullmatch(written)) and (listed := lookup(compound[1])):
            apart = unmarked(b"".join(entry.sounds for entry in entries))
            if apart not in map(unmarked, listed) and self.given.keys().isdisjoint(words):
                return [Entry(compound[1], listed[0])]
        return entries

    def _pronounced(self, word: str) -> list[Entry]:
        for _, _, ways in self._phrases.find([word]) if self._phrases else ():
            return self._from_lexicon([word], ways)
        return [Entry(word, sounds) for sounds in _ways(word)[:1]]

    def _from_lexicon(self, written: list[str], ways: list[list[Sounds]]) -> list[Entry]:
        words = list(filter(None, map(_token, written)))
        if any(len(way) != len(words) for way in ways):  # Nothing says which sounds are which word's.
            words, ways = ["-".join(words)], [[b"".join(way)] for way in ways]
        for word, *sounds in zip(words, *ways, strict=True):
            self.given[word] = list(dict.fromkeys([*self.given.get(word, []), *sounds]))
        return [entry for entry in map(Entry, words, ways[0]) if entry.text]


class JapaneseWording:
    """Morphemes, each with the reading that it has in its sentence."""

    def __init__(self, language: Language, lexicon: Lexicon) -> None:
        self._language, self._lexicon = language, lexicon
        self._tokens = Memo(_token)
        self.given: dict[str, list[Sounds]] = {}
        """The lexicon's ways to say the words that were met."""

    def __call__(self, sentence: str) -> Iterator[Entry]:
        reading = self._language.read([Word(without_markup(sentence))], self._lexicon)
        for text, sounds in zip(reading.texts, reading.sounds, strict=True):
            token = self._tokens[text] or self._language.spell_out(sounds)
            if ways := self._lexicon.lookup(token):
                self.given[token] = list(filter(None, map(self._language.parse, ways)))
            yield Entry(token, sounds)


def english_ways(word: str) -> list[Sounds]:
    """The dictionary's pronunciations, or else the likeliest guesses, as a name and as an acronym too."""
    if listed := lookup(word):
        return listed
    cased = [word.title(), word.upper()] if len(word) <= _LONGEST_ACRONYM and word.isalpha() else []
    return distinct([*_ways(word), *(sounds for it in cased for sounds in _ways(it)[:1])])


@lru_cache(maxsize=1 << 17)
def _ways(word: str) -> list[Sounds]:
    return say(word)[:_GUESSES]


def _token(written: str) -> str:
    """Brackets and most other signs mean something in the recognisers' dictionaries."""
    return _UNSAFE.sub("", unicodedata.normalize("NFKC", written).lower().replace("’", "'"))
