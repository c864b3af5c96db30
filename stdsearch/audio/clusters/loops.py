"""Loops in which any unit may follow any other, at the price that an n-gram sets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.audio.clusters.graph import FINAL, START, Graph, GraphBuilder
from stdsearch.lm.ngrams import BEGIN, END, NEVER, Text, witten_bell
from stdsearch.support.arrays import Floats, Ints


@dataclass(frozen=True, slots=True, eq=False)
class Loop:
    """An n-gram of K symbols as H histories, each of which ends in one of `symbols` (H,).

    `follows` (H + 1, K) is the history after each symbol, and `logs` that symbol's natural log probability;
    their last row is the word's beginning. `ends` (H,) are the log probabilities of the word's end.
    """

    symbols: Ints
    follows: Ints
    logs: Floats
    ends: Floats

    @classmethod
    def learnt(cls, words: Iterable[Sequence[int]], size: int, order: int) -> "Loop":
        """From words spelled in symbols below `size`. Each is a word too, so that none is impossible."""
        every = [[symbol] for symbol in range(size)]
        model = witten_bell(Text.of(map(str, word) for word in (*every, *words)), order)
        tokens = np.array([model.places[str(symbol)] for symbol in range(size)])
        symbol_of = np.full(len(model.tokens), -1)
        symbol_of[tokens] = np.arange(size)
        # Shorter histories are padded on the left with a token that the model lacks.
        grams = [model.grams(length) for length in range(1, order)]
        histories = np.vstack(
            [np.pad(it, ((0, 0), (order - 1 - it.shape[1], 0)), constant_values=-1) for it in grams]
        )
        is_state = symbol_of[histories[:, -1]] >= 0
        numbers = np.cumsum(is_state) - 1
        histories = np.vstack([histories[is_state], histories[model.places[BEGIN]]])
        longer = np.column_stack([histories.repeat(size, axis=0), np.tile(tokens, len(histories))])
        follows, offset = np.zeros(len(longer), np.int64), 0
        for length, level in enumerate(grams, 1):
            found = model.find(longer[:, -length:])
            follows, offset = np.where(found >= 0, numbers[offset + found], follows), offset + len(level)
        ending = np.column_stack([histories[:-1], np.full(len(histories) - 1, model.places[END])])
        return cls(
            symbol_of[histories[:-1, -1]],
            follows.reshape(-1, size),
            natural(model.log_probabilities(longer)).reshape(-1, size),
            natural(model.log_probabilities(ending)),
        )

    def add_to(
        self, graph: GraphBuilder, ends: tuple[int, int], unit: int, label: int, weight: float
    ) -> None:
        """Between two junctions. Symbol 0 is `unit` and reports `label`; the others count on from there."""
        nodes = graph.add(self.symbols + unit, self.symbols + label)
        graph.connect(np.append(nodes, ends[0])[:, None], nodes[self.follows], weight * self.logs)
        graph.connect(nodes, ends[1], weight * self.ends)

    def counting(self, counted: Ints, least: int, most: int, unit: int, weight: float) -> Graph:
        """Only the words that hold from `least` to `most` of the symbols that `counted` (K,) marks with 1.

        There is a copy of the loop for each count so far. Nodes report their units.
        """
        graph = GraphBuilder()
        units = np.tile(self.symbols + unit, (most + 1, 1))
        nodes = graph.add(units, units)
        for count, layer in enumerate(nodes):
            weights = np.where(count + counted <= most, weight * self.logs, -np.inf)
            targets = nodes[(count + counted).clip(max=most), self.follows]
            graph.connect(layer[:, None], targets[:-1], weights[:-1])
            if not count:
                graph.connect(START, targets[-1], weights[-1])
        graph.connect(nodes[least:], FINAL, weight * self.ends)
        return graph.build()


def natural(logs: Floats) -> Floats:
    """From ARPA's base of ten."""
    return np.where(logs > NEVER, logs * np.log(10), -np.inf)
