"""CMUdict and the probabilities of English words."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from stdsearch.phonetics.english.phonemes import from_arpabet
from stdsearch.phonetics.english.shipped import load, load_text
from stdsearch.phonetics.english.trigrams import LOG_UNIT, general_english, vocabulary
from stdsearch.phonetics.language import Sounds

UNKNOWN_COMMONNESS = -9.0
_SIGNPOST_BYTES = 4096


def lookup(word: str) -> list[Sounds]:
    """A lower-cased word's pronunciations, in the dictionary's order."""
    return [*_pronunciations(word)] if word.isascii() else []


@lru_cache(maxsize=1 << 14)
def _pronunciations(word: str) -> tuple[Sounds, ...]:
    # The file is sorted, and bisecting it spares every search the parsing of 135,000 lines.
    text, key, (heads, starts) = _dictionary(), word.encode(), _signposts()
    first, stop = starts[max(bisect_left(heads, key) - 1, 0)], starts[bisect_right(heads, key)]
    at = 0 if key == heads[0] else text.find(b"\n" + key + b" ", first, stop + len(key) + 1) + 1 or len(text)
    found = []
    while at < len(text) and _headword(text, at) == key:
        end = text.index(b"\n", at)
        found.append(from_arpabet(text[text.index(b" ", at) : end].decode()))
        at = end + 1
    return tuple(found)


def entries() -> Iterator[tuple[str, list[str]]]:
    """Every word with its phoneme names, once for each pronunciation."""
    for line in _dictionary().decode().splitlines():
        word, *names = line.split()
        yield word.partition("(")[0], names


def commonness(word: str) -> float:
    """The log10 unigram probability of a lower-cased word."""
    return _unigrams().get(word, UNKNOWN_COMMONNESS)


def surprise(words: Sequence[str], history: Sequence[str]) -> float:
    """The negative log10 trigram probability of lower-cased words."""
    latest, total = tuple(history[::-1]), 0.0
    for word in words:
        latest = (word, *latest[:2])
        total -= _log10(latest)
    return total


@lru_cache(maxsize=1 << 15)
def _log10(latest: tuple[str, ...]) -> float:
    return max(general_english().log10(latest), UNKNOWN_COMMONNESS)


@cache
def _signposts() -> tuple[list[bytes], list[int]]:
    """Some headwords with the starts of their lines, and then the end of the text."""
    text = _dictionary()
    starts = [text.rfind(b"\n", 0, near) + 1 for near in range(0, len(text), _SIGNPOST_BYTES)]
    return [_headword(text, start) for start in starts], [*starts, len(text)]


def _headword(text: bytes, start: int) -> bytes:
    return text[start : text.index(b" ", start)].partition(b"(")[0]


@cache
def _dictionary() -> bytes:
    return load_text("dictionary")


@cache
def _unigrams() -> dict[str, float]:
    logs = np.maximum(load("logs", "<f4") * LOG_UNIT, UNKNOWN_COMMONNESS)
    return dict(zip(vocabulary(), logs.tolist(), strict=True))
