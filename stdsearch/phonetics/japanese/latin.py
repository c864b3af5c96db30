"""Latin words that the analyser does not know, as a Japanese speaker says them."""

import re
import string
import unicodedata
from functools import lru_cache

from stdsearch.phonetics.japanese.libraries import guess_loanword, open_jtalk

_NAMES = (
    "エー ビー シー ディー イー エフ ジー エイチ アイ ジェー ケー エル エム "
    "エヌ オー ピー キュー アール エス ティー ユー ブイ ダブリュー エックス ワイ ゼット"
)
_LETTER_NAMES = dict(zip(string.ascii_lowercase, _NAMES.split(), strict=True))
_PARTS = re.compile("[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_VOWEL = re.compile("[aeiouy]", re.IGNORECASE)
LONGEST_ACRONYM = 4
_LONGEST_WORD = 24


def letter_names(word: str) -> str:
    """The word spelled out. Spaces keep the イー of E from lengthening the letter before it."""
    return " ".join(_LETTER_NAMES.get(letter, "") for letter in word.lower())


@lru_cache(maxsize=1 << 14)
def as_word(word: str) -> str:
    """The letters said as one word, if they can be."""
    if len(word) < 2 or len(word) > _LONGEST_WORD or not _VOWEL.search(word):
        return letter_names(word)
    return _listed(word.lower(), word.title()) or guess_loanword(word.lower()) or letter_names(word)


@lru_cache(maxsize=1 << 14)
def usual_reading(text: str) -> str:
    """Kana for letters of either width: "OpenAI" is a word and then an acronym."""
    word = unicodedata.normalize("NFKC", text)
    if word.isupper() and len(word) <= LONGEST_ACRONYM:
        return _listed(word) or letter_names(word)
    if listed := _listed(word, word.title(), word.lower(), word.upper()):
        return listed
    parts = _PARTS.findall(word)
    return " ".join(map(usual_reading, parts)) if len(parts) > 1 else as_word("".join(parts))


def _listed(*spellings: str) -> str:
    """The dictionary's reading of the first spelling that it has. It tells letter cases apart."""
    for spelling in spellings:
        entries = open_jtalk().run_mecab(spelling)
        if len(entries) == 1 and len(fields := entries[0].split(",")) > 9:
            return str(fields[9])
    return ""
