"""CMU Sphinx's trigram model of general English, scored exactly as pocketsphinx scores it.

It is a trie from each n-gram's last word back to its first. Logarithms are to the base 1.0001.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

import numpy as np

from stdsearch.phonetics.english.shipped import load, load_text
from stdsearch.support.arrays import Ints

LOG_UNIT = math.log10(1.0001)


class Branches:
    """The n-grams of one order, grouped by the shorter n-gram that they end with."""

    def __init__(self, name: str) -> None:
        self._starts = _running_total(load(f"{name}-counts", "<u4"))
        # An n-gram's first word is the sum of the gaps from the start of its group.
        self._sums = _running_total(load(f"{name}-gaps", "<u4"))

    def find(self, ending: int, word: int) -> int | None:
        start, end = self._starts[ending], self._starts[ending + 1] + 1
        wanted = self._sums[start] + word
        place = bisect_left(self._sums, wanted, start + 1, end)
        return place - 1 if place < end and self._sums[place] == wanted else None

    def listed(self) -> tuple[Ints, Ints]:
        """Each n-gram's first word, and the number of its ending."""
        starts, sums = np.asarray(self._starts), np.asarray(self._sums)
        endings = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return sums[1:] - sums[starts[endings]], endings


class Quantized:
    """A number for each n-gram, as a place in a table."""

    def __init__(self, name: str) -> None:
        self.table, self.codes = load(f"{name}-table", "<f4"), load(f"{name}-codes", "<u2")

    def __getitem__(self, place: int) -> np.float32:
        return self.table[self.codes[place]]


class Trigrams:
    def __init__(self) -> None:
        self.numbers = {word: number for number, word in enumerate(vocabulary())}
        self.logs, self.backoffs = load("logs", "<f4"), load("backoffs", "<f4")
        self.bigrams, self.trigrams = Branches("bigram"), Branches("trigram")
        self.bigram_logs, self.bigram_backoffs = Quantized("bigram-log"), Quantized("bigram-backoff")
        self.trigram_logs = Quantized("trigram-log")

    def log10(self, latest: Sequence[str]) -> float:
        """The probability of the first word after the others, which run backwards from it."""
        word, previous, earlier = (*map(self.numbers.get, latest[:3]), None, None)[:3]
        if word is None:
            return -math.inf
        # Sums are in single precision and then cut to integers, since the reranker was fitted to those.
        return int(self._log(word, previous, earlier)) * LOG_UNIT

    def _log(self, word: int, previous: int | None, earlier: int | None) -> np.float32:
        if previous is None:
            return self.logs[word]
        bigram = self.bigrams.find(word, previous)
        log = self.logs[word] + self.backoffs[previous] if bigram is None else self.bigram_logs[bigram]
        if earlier is None:
            return log
        if bigram is not None and (trigram := self.trigrams.find(bigram, earlier)) is not None:
            return self.trigram_logs[trigram]
        history = self.bigrams.find(previous, earlier)
        return log if history is None else log + self.bigram_backoffs[history]


@cache
def vocabulary() -> list[str]:
    """The commonest word first."""
    return load_text("words").decode().split("\n")


@cache
def general_english() -> Trigrams:
    return Trigrams()


def _running_total(numbers: Ints) -> memoryview:
    """From zero. A memoryview gives single items several times faster than an array."""
    totals = np.zeros(len(numbers) + 1, np.int64)
    totals[1:] = numbers
    return np.cumsum(totals, out=totals).data
