"""A network as a confusion network of words, whose bins are called slots here."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.transition import Network
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.support.arrays import Floats, Ints


@dataclass(frozen=True, slots=True)
class Slots:
    """S stretches that no row's word runs out of. Slot s has bins `edges[s]` to `edges[s + 1]`.

    `first_words` (R, S + 1) counts each row's words before an edge. The rest are (R, S): a row's
    `phonemes`, its own share of the vote, and its `support`, the mean share of the arcs that it takes.
    """

    network: Network
    edges: Ints
    first_words: Ints
    phonemes: Ints
    votes: Floats
    support: Floats

    @classmethod
    def of(cls, network: Network) -> "Slots":
        cells = network.cells
        opens, bins = cells >= WORD_START, np.arange(cells.shape[1])
        following = np.minimum.accumulate(np.where(cells != 0, bins, len(bins))[:, ::-1], axis=1)[:, ::-1]
        is_between = np.take_along_axis(
            np.pad(opens, ((0, 0), (0, 1)), constant_values=True), following, axis=1
        )
        edges = np.union1d(np.flatnonzero(is_between.all(axis=0) & opens[0]), [0, len(bins)])
        first_words = np.pad(np.cumsum(opens, axis=1), ((0, 0), (1, 0)))[:, edges]

        votes = np.array(
            [
                _votes(row.shares, row.rank, words)
                for row, words in zip(network.rows, first_words, strict=True)
            ]
        )
        votes *= network.weights[:, None]
        votes /= votes.sum(axis=0).clip(1e-9)
        heard, by_bin = cells & PHONEME_MASK, np.repeat(votes, np.diff(edges), axis=1)
        shares = np.array([((heard == row) * by_bin).sum(axis=0) for row in heard])
        support = np.add.reduceat(shares, edges[:-1], axis=1) / np.diff(edges)
        phonemes = np.add.reduceat(cells != 0, edges[:-1], axis=1, dtype=np.int64)
        return cls(network, edges, first_words.astype(np.int64), phonemes, votes, support)

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def best_rows(self) -> Ints:
        """(S,): the row with words that has the most support."""
        return np.where(self.phonemes > 0, self.support + 1e-6 * self.votes, -1).argmax(axis=0)

    def words(self, row: int) -> list[Sequence[str]]:
        """What one row wrote in each slot."""
        texts, firsts = self.network.rows[row].texts, self.first_words[row].tolist()
        return [tuple(texts[first:stop]) for first, stop in pairwise(firsts)]

    def sounds(self, row: int, first: int, stop: int) -> bytes:
        """One row's cells in some slots."""
        return self.network.cells[row, self.edges[first] : self.edges[stop]].tobytes().replace(b"\0", b"")


def _votes(shares: Floats, rank: int, first_words: Ints) -> Floats:
    """A best path that is silent votes for silence."""
    largest = np.maximum.reduceat(np.append(shares, 0), first_words)[:-1]
    return np.where(np.diff(first_words) > 0, largest, rank == 0)
