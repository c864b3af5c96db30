"""The dictionary's words as a network under their bigrams."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from stdsearch.audio.clusters.graph import FINAL, NONE, START, GraphBuilder
from stdsearch.audio.clusters.loops import natural
from stdsearch.audio.clusters.phones import SILENCE, units_of
from stdsearch.lm.ngrams import BEGIN, END, UNKNOWN, NGrams
from stdsearch.phonetics.language import Sounds
from stdsearch.support.arrays import Floats, Ints

PAUSE, REGION, FIRST_CLUSTER, FIRST_WORD = 0, 1, 2, 100
"""Labels: a silence, the end of an unknown word, a cluster within it, and one of `Vocabulary.entries`."""

_SHARED = 3  # Phonemes. Few words have more in common.
_PAUSE_WEIGHT = -5.0


class Vocabulary:
    def __init__(self, model: NGrams, dictionary: Mapping[str, Sequence[Sounds]]) -> None:
        self._model = model
        self.entries = [(word, it) for word in model.tokens for it in dictionary.get(word, ())]

    def add_to(self, graph: GraphBuilder, weight: float, penalty: float) -> tuple[int, int]:
        """Returns the junctions between which an unknown word goes. It is as likely as UNKNOWN."""
        model, places = self._model, self._model.places
        words = np.array([places[word] for word, _ in self.entries], np.int64)
        firsts, lasts = self._chains(graph)
        before, after = graph.add([NONE] * len(places)), graph.add([NONE] * len(places))
        pauses, region = graph.add([SILENCE] * len(places), PAUSE), int(graph.add(NONE, REGION))
        graph.connect(before[words], firsts)
        graph.connect(before[places[END]], FINAL)
        ended, ends = np.append(words, [places[BEGIN], places[UNKNOWN]]), np.append(lasts, [START, region])
        for sources, tokens in ((ends, ended), (pauses, slice(None))):
            graph.connect(sources, after[tokens])
            graph.connect(sources, pauses[tokens], _PAUSE_WEIGHT)

        unigrams, backoff = weight * natural(model.levels[0].logs) - penalty, int(graph.add(NONE))
        graph.connect(after, backoff, weight * natural(model.levels[0].backoffs))
        marks = [places[END], places[UNKNOWN]]
        graph.connect(backoff, before[marks], unigrams[marks])
        self._tree(graph, backoff, firsts, unigrams[words])
        # Most words are said one way, and need no junction before them.
        is_alone = np.bincount(words)[words] == 1
        before[words[is_alone]] = firsts[is_alone]
        histories, followers = model.grams(2).T
        graph.connect(after[histories], before[followers], weight * natural(model.levels[1].logs) - penalty)
        return int(before[places[UNKNOWN]]), region

    def _chains(self, graph: GraphBuilder) -> tuple[Ints, Ints]:
        """The first and the last node of each entry's phonemes."""
        lengths = np.array([len(sounds) for _, sounds in self.entries], np.int64)
        lasts, labels = np.cumsum(lengths) - 1, np.full(lengths.sum(), NONE)
        labels[lasts] = FIRST_WORD + np.arange(len(lasts))
        nodes = graph.add(list(chain.from_iterable(units_of(sounds) for _, sounds in self.entries)), labels)
        graph.connect(nodes[labels == NONE], nodes[labels == NONE] + 1)
        return nodes[lasts - lengths + 1], nodes[lasts]

    def _tree(self, graph: GraphBuilder, root: int, firsts: Ints, unigrams: Floats) -> None:
        """Backing off leads to every word. A shared beginning weighs as much as its likeliest word."""
        branches: dict[tuple[int, ...], int] = {(): 0}
        best, parents = [0.0], [0]
        joints = np.zeros((len(firsts), 2), np.int64)
        for entry in np.argsort(-unigrams).tolist():
            shared = tuple(units_of(self.entries[entry][1])[:-1][:_SHARED])
            for depth in range(1, len(shared) + 1):
                if branches.setdefault(shared[:depth], len(best)) == len(best):
                    best.append(unigrams[entry])
                    parents.append(branches[shared[: depth - 1]])
            joints[entry] = branches[shared], len(shared)
        nodes = np.append(root, graph.add([branch[-1] for branch in branches if branch]))
        ahead = np.array(best).clip(-1e30)
        graph.connect(nodes[parents[1:]], nodes[1:], ahead[1:] - ahead[parents[1:]])
        graph.connect(nodes[joints[:, 0]], firsts + joints[:, 1], unigrams - ahead[joints[:, 0]])
