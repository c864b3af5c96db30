"""Spellings of one name that the dictionary happens to say differently: Monro and Monroe."""

import re
from collections.abc import Iterator

from stdsearch.phonetics.english import dictionary
from stdsearch.phonetics.english.phonemes import VOWELS, decode
from stdsearch.phonetics.english.variants import MOST_VARIANTS, distinct
from stdsearch.phonetics.language import Sounds

_RARE = -4.5  # log10 unigram probability
_WEAK = frozenset({"AH", "IH"})


def with_twins(word: str, ways: list[Sounds]) -> list[Sounds]:
    """A rare word's ways, then those of its near spellings that differ only in how weak one vowel is."""
    word = word.lower()
    if not (re.fullmatch("[a-z]{4,20}", word) and ways) or dictionary.commonness(word) > _RARE:
        return ways
    others = (way for twin in _near_spellings(word) for way in dictionary.lookup(twin))
    return distinct([*ways, *(way for way in others if _is_reduction(way, ways[0]))])[:MOST_VARIANTS]


def _near_spellings(word: str) -> Iterator[str]:
    yield word[:-1] if word.endswith("e") else f"{word}e"
    for run in re.finditer(r"(?<=.)([^aeiouy])\1?", word):
        yield word[: run.start()] + run[1] * (3 - len(run[0])) + word[run.end() :]
    if last := re.search("[aeiouy](?=[^aeiouy]+$)", word):
        yield from (word[: last.start()] + vowel + word[last.end() :] for vowel in "aeiouy")


def _is_reduction(one: Sounds, other: Sounds) -> bool:
    if len(one) != len(other) or sum(name in VOWELS for name in decode(one)) < 2:
        return False
    changes = [set(pair) for pair in zip(decode(one), decode(other), strict=True) if pair[0] != pair[1]]
    return len(changes) == 1 and changes[0] <= VOWELS and not changes[0].isdisjoint(_WEAK)
