"""CMUdict and the probabilities of English words."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from stdsearch.phonetics.english.phonemes import from_arpabet
from stdsearch.phonetics.english.shipped import load, load_text
from stdsearch.phonetics.english.trigrams import LOG_UNIT, general_english, vocabulary
from stdsearch.phonetics.language import Sounds

UNKNOWN_COMMONNESS = -9.0


def lookup(word: str) -> list[Sounds]:
    """A lower-cased word's pronunciations, in the dictionary's order."""
    if not word.isascii():
        return []
    text, key = _dictionary(), word.encode()
    found = []
    start = _first_line_from(text, key)
    while start < len(text):
        end = text.index(b"\n", start)
        if _headword(text, start) != key:
            break
        found.append(from_arpabet(text[text.index(b" ", start) : end].decode()))
        start = end + 1
    return found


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
    model, latest, total = general_english(), list(history[::-1]), 0.0
    for word in words:
        latest = [word, *latest[:2]]
        total -= max(model.log10(latest), UNKNOWN_COMMONNESS)
    return total


def _first_line_from(text: bytes, key: bytes) -> int:
    # The file is sorted, and bisecting it spares every search the parsing of 135,000 lines.
    low, high = 0, len(text)
    while low < high:
        start = text.rfind(b"\n", 0, (low + high) // 2) + 1
        if _headword(text, start) < key:
            low = text.index(b"\n", start) + 1
        else:
            high = start
    return low


def _headword(text: bytes, start: int) -> bytes:
    return text[start : text.index(b" ", start)].partition(b"(")[0]


@cache
def _dictionary() -> bytes:
    return load_text("dictionary")


@cache
def _unigrams() -> dict[str, float]:
    logs = np.maximum(load("logs", "<f4") * LOG_UNIT, UNKNOWN_COMMONNESS)
    return dict(zip(vocabulary(), logs.tolist(), strict=True))
