"""Back-off n-gram models as sorted arrays, and their Witten-Bell estimate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stdsearch.support.arrays import Floats, Ints

BEGIN, END, UNKNOWN = MARKS = ("<s>", "</s>", "<unk>")
NEVER = -99.0
"""ARPA's logarithm of zero."""
BREAK = -1


@dataclass(frozen=True, slots=True, eq=False)
class Text:
    """`stream` holds places in `tokens`, with BREAK after each sentence."""

    tokens: Sequence[str]
    stream: Ints

    @classmethod
    def of(cls, sentences: Iterable[Iterable[str]]) -> "Text":
        places: dict[str | None, int] = {None: BREAK}
        stream = np.fromiter(
            (places.setdefault(it, len(places) - 1) for sentence in sentences for it in (*sentence, None)),
            np.int64,
        )
        return cls([token for token in places if token is not None], stream)


@dataclass(frozen=True, slots=True, eq=False)
class Level:
    """The n-grams of one length, with log10 probabilities and back-off weights.

    A key is its history's place in the level below, times the number of tokens, plus its last token.
    """

    keys: Ints
    logs: Floats
    backoffs: Floats


@dataclass(frozen=True, eq=False)
class NGrams:
    """`tokens` are sorted, and so are each level's keys. The first level holds every token."""

    tokens: tuple[str, ...]
    levels: tuple[Level, ...]

    @cached_property
    def places(self) -> dict[str, int]:
        return {token: place for place, token in enumerate(self.tokens)}

    def grams(self, length: int) -> Ints:
        """(N, length): the tokens of one level's n-grams."""
        histories, last = np.divmod(self.levels[length - 1].keys, len(self.tokens))
        return np.column_stack([self.grams(length - 1)[histories], last]) if length > 1 else last[:, None]

    def find(self, grams: Ints) -> Ints:
        """Each row's place in its level, or -1. A token of -1 is one that the model lacks."""
        found = grams[:, 0]
        for level, last in zip(self.levels[1:], grams.T[1:], strict=False):
            if not len(level.keys):
                return np.full(len(grams), -1)
            keys = found * len(self.tokens) + last
            places = np.searchsorted(level.keys, keys).clip(max=len(level.keys) - 1)
            found = np.where((level.keys[places] == keys) & (last >= 0), places, -1)
        return found

    def log_probabilities(self, grams: Ints) -> Floats:
        """Of each row's last token after the others, backing off where need be."""
        grams = grams[:, -len(self.levels) :]
        length, found = grams.shape[1], self.find(grams)
        logs, is_listed = np.full(len(grams), NEVER), found >= 0
        logs[is_listed] = self.levels[length - 1].logs[found[is_listed]]
        if length > 1:
            rest = grams[~is_listed]
            backoffs = np.append(self.levels[length - 2].backoffs, 0)[self.find(rest[:, :-1])]
            logs[~is_listed] = backoffs + self.log_probabilities(rest[:, 1:])
        return logs


def witten_bell(text: Text, order: int = 3) -> NGrams:
    """Interpolated (Witten and Bell, 1991, method C). What the unigrams hold back goes to UNKNOWN."""
    tokens = tuple(sorted({*text.tokens, *MARKS}))
    stream = _with_marks(text, tokens)
    is_predicted = stream != tokens.index(BEGIN)
    counts = np.bincount(stream[is_predicted], minlength=len(tokens)).astype(float)
    counts[tokens.index(UNKNOWN)] += np.count_nonzero(counts)
    probabilities = counts / counts.sum()
    levels = [Level(np.arange(len(tokens)), _log(probabilities), np.zeros(len(tokens)))]
    ending = stream  # The place of the latest level's n-gram that ends at each position.
    for _ in range(1, order):
        ends = np.flatnonzero(is_predicted & (np.roll(ending, 1) >= 0))
        keys, firsts, places, counts = np.unique(
            ending[ends - 1] * len(tokens) + stream[ends], True, True, True
        )
        histories, size = keys // len(tokens), len(probabilities)
        types = np.bincount(histories, minlength=size)
        totals = np.bincount(histories, counts, size) + types
        levels[-1].backoffs[types > 0] = np.log10(types[types > 0] / totals[types > 0])
        shorter = probabilities[ending[ends[firsts]]]
        probabilities = (counts + types[histories] * shorter) / totals[histories]
        levels.append(Level(keys, _log(probabilities), np.zeros(len(keys))))
        ending = np.full(len(stream), -1)
        ending[ends] = places
    return NGrams(tokens, tuple(levels))


def _with_marks(text: Text, tokens: Sequence[str]) -> Ints:
    """The text in places of `tokens`, with each sentence between BEGIN and END."""
    places = {token: place for place, token in enumerate(tokens)}
    stream = np.array([places[token] for token in (*text.tokens, END)])[text.stream]
    starts = np.flatnonzero(np.roll(text.stream, 1) == BREAK)
    return np.insert(stream, starts, places[BEGIN])


def _log(probabilities: Floats) -> Floats:
    return np.log10(probabilities.clip(10**NEVER))
