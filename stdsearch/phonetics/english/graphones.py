"""Letter to sound: a joint-sequence n-gram model (Bisani and Ney, 2008) and its beam search.

A graphone is one letter with the zero, one or two phonemes that it stands for.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stdsearch.errors import LanguageError
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel

MODEL_PATH = Path(__file__).with_name("graphones.npz")
FORMAT_VERSION = 1
BOUNDARY = "#"
"""The letter of graphone 0, which stands before and after every word."""
STEPS_PER_NAT = 10
"""Costs are negative log probabilities, rounded to fit a byte."""

_BEAM_SIZE = 40
_BEAM_WIDTH = 10 * STEPS_PER_NAT


@dataclass(frozen=True)
class GraphoneModel:
    """A back-off model over G graphones, as a trie of N n-grams. Words run from last letter to first.

    `graphones` (G, 3) is sorted, and holds a letter's code and two phoneme numbers, 0 for none.
    Nodes are in breadth-first order from the root. For each, (N,): `labels` is its last graphone,
    `costs` that graphone's cost, `fanouts` its number of children, and `backoffs` the cost of
    leaving it for a shorter context.
    """

    order: int
    graphones: Bytes
    labels: NDArray[np.uint16]
    fanouts: NDArray[np.uint16]
    costs: Bytes
    backoffs: Bytes

    @classmethod
    def load(cls, path: Path) -> "GraphoneModel":
        with np.load(path, allow_pickle=False) as file:
            if file["version"] != FORMAT_VERSION:
                raise LanguageError(
                    f"{path} has format {file['version']}, not {FORMAT_VERSION}. "
                    "Rebuild it: python -m stdsearch.phonetics.english.training"
                )
            arrays = [file[name] for name in ("graphones", "labels", "fanouts", "costs", "backoffs")]
            return cls(int(file["order"]), *arrays)

    def save(self, path: Path) -> None:
        np.savez_compressed(
            path,
            version=FORMAT_VERSION,
            order=self.order,
            graphones=self.graphones,
            labels=self.labels,
            fanouts=self.fanouts,
            costs=self.costs,
            backoffs=self.backoffs,
        )

    def guess(self, word: str, limit: int = 1, margin: float = 4.0) -> list[bytes]:
        """Phonemes for a lower-cased word, likeliest first, down to `margin` nats below the best."""
        spans = [self._spans[letter] for letter in word[::-1] + BOUNDARY if letter in self._spans]
        paths, costs = _search(
            np.array(spans), self.order, self._children, self.labels, self.costs, self.backoffs
        )
        # Several alignments may give the same phonemes, and their probabilities add up.
        chances: dict[bytes, float] = {}
        weights = np.exp((costs[0] - costs) / STEPS_PER_NAT).tolist()
        for row, weight in zip(self.graphones[paths[:, ::-1], 1:], weights, strict=True):
            if phonemes := row.tobytes().replace(b"\0", b""):
                chances[phonemes] = chances.get(phonemes, 0.0) + weight
        best = sorted(chances, key=chances.__getitem__, reverse=True)[:limit]
        return [phonemes for phonemes in best if chances[phonemes] >= chances[best[0]] * np.exp(-margin)]

    @cached_property
    def _children(self) -> NDArray[np.int32]:
        """Node n's children are the nodes from `_children[n]` up to `_children[n + 1]`."""
        return np.concatenate((np.ones(1, np.uint16), self.fanouts)).cumsum(dtype=np.int32)

    @cached_property
    def _spans(self) -> dict[str, tuple[int, int]]:
        """Each letter's range of graphones."""
        codes = self.graphones[:, 0].tobytes()
        return {chr(code): (codes.index(code), codes.rindex(code) + 1) for code in set(codes)}


@cache
def shipped_model() -> GraphoneModel:
    """The model trained on CMUdict."""
    return GraphoneModel.load(MODEL_PATH)


@kernel
def _first_child_from(children: NDArray[np.int32], labels: NDArray[np.uint16], node: int, label: int) -> int:
    low, high = children[node], children[node + 1]
    while low < high:
        middle = (low + high) // 2
        if labels[middle] < label:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _search(
    spans: Ints,
    order: int,
    children: NDArray[np.int32],
    labels: NDArray[np.uint16],
    costs: Bytes,
    backoffs: Bytes,
) -> tuple[Ints, Floats]:
    """The cheapest paths that take one graphone from each span, and their costs, cheapest first."""
    length = len(spans)
    paths = np.empty((length + 1, _BEAM_SIZE, length), np.int64)
    totals = np.empty((length + 1, _BEAM_SIZE))
    # For each path, the node of its last k graphones, or -1 where the model has none.
    contexts = np.empty((length + 1, _BEAM_SIZE, order), np.int64)
    totals[0, 0] = 0.0
    for k in range(order):
        contexts[0, 0, k] = k if k < 2 else -1
    parents, choices = np.empty(_BEAM_SIZE, np.int64), np.empty(_BEAM_SIZE, np.int64)
    alive = 1
    for step in range(length):
        first, last = spans[step, 0], spans[step, 1]
        prices = np.empty(last - first)
        for choice in range(last - first):
            prices[choice] = 0.0
        ranked, kept = totals[step + 1], 0
        for path in range(alive):
            for k in range(order):
                node = contexts[step, path, k]
                if node < 0:
                    break
                for choice in range(last - first):
                    prices[choice] += backoffs[node]
                child = _first_child_from(children, labels, node, first)
                while child < children[node + 1] and labels[child] < last:
                    prices[labels[child] - first] = costs[child]
                    child += 1
            for choice in range(last - first):
                total = totals[step, path] + prices[choice]
                if kept and total > ranked[0] + _BEAM_WIDTH:
                    continue
                if kept == _BEAM_SIZE and total >= ranked[kept - 1]:
                    continue
                kept = min(kept + 1, _BEAM_SIZE)
                place = kept - 1
                while place and ranked[place - 1] > total:
                    ranked[place] = ranked[place - 1]
                    parents[place], choices[place] = parents[place - 1], choices[place - 1]
                    place -= 1
                ranked[place], parents[place], choices[place] = total, path, first + choice
        alive = kept
        for path in range(alive):
            parent, label = parents[path], choices[path]
            for earlier in range(step):
                paths[step + 1, path, earlier] = paths[step, parent, earlier]
            paths[step + 1, path, step], contexts[step + 1, path, 0] = label, 0
            for k in range(1, order):
                node = contexts[step, parent, k - 1]
                contexts[step + 1, path, k] = -1
                if node >= 0:
                    child = _first_child_from(children, labels, node, label)
                    if child < children[node + 1] and labels[child] == label:
                        contexts[step + 1, path, k] = child
    return paths[length, :alive], totals[length, :alive]
