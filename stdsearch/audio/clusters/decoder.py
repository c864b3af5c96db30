"""The two steps: find the unknown words with clusters, then hear their phonemes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from stdsearch.audio.clusters.graph import Graph, GraphBuilder
from stdsearch.audio.clusters.loops import Loop
from stdsearch.audio.clusters.mixtures import powers_of
from stdsearch.audio.clusters.partitions import Partition, nuclei, with_clusters
from stdsearch.audio.clusters.phones import STATES, PhoneModels, units_of
from stdsearch.audio.clusters.viterbi import best_route
from stdsearch.audio.clusters.vocabulary import FIRST_CLUSTER, FIRST_WORD, PAUSE, REGION, Vocabulary
from stdsearch.audio.spectra import Frames
from stdsearch.phonetics.language import Sounds

MOST_SYLLABLES = 12
"""A longer region is no single word, and its phonemes are not held to a count."""


@dataclass(frozen=True, slots=True)
class Weights:
    """An unknown word scores w2 * (its clusters' likelihood + w1 * log P(4-gram)), by equation 0.1.

    `lw` weighs the words' bigrams and `phonemes` step 2's trigrams, and `penalty` is paid for each word.
    Logarithms are natural.
    """

    w1: float = 5.0
    w2: float = 1.0
    lw: float = 8.0
    penalty: float = 10.0
    beam: float = 100.0
    phonemes: float = 5.0


_BY_NAME = {"syllable": Weights(3, 0.995), "one": Weights(7, 0.94), "phonemes": Weights(5, 1.005)}
_BY_SIZE = {
    1: _BY_NAME["one"],
    3: Weights(7, 0.96),
    5: Weights(7, 0.97),
    9: Weights(7, 0.98),
    11: Weights(5, 0.99),
}


def weights_for(scheme: str) -> Weights:
    """As tuned on AN4. Coarser clusters fit the sound less well, and a lower w2 makes up for that."""
    if scheme in _BY_NAME:
        return _BY_NAME[scheme]
    size = int(scheme.partition("-")[2])
    return _BY_SIZE[min(_BY_SIZE, key=lambda it: abs(it - size))]


@dataclass(frozen=True, slots=True)
class Heard:
    """A word between two frames. An unknown one has no `word`, but `clusters`, and after step 2 `sounds`."""

    start: int
    end: int
    word: str | None = None
    sounds: Sounds = b""
    clusters: tuple[int, ...] = ()


class Decoder:
    """`nouns` show what unknown words sound like. Without `clusters`, every word is taken for a known one."""

    def __init__(
        self,
        models: PhoneModels,
        vocabulary: Vocabulary,
        nouns: Sequence[Sounds],
        clusters: Partition,
        weights: Weights,
    ) -> None:
        self._models, self._entries, self._weights = models, vocabulary.entries, weights
        self._nouns, self._clusters = [units_of(it) for it in nouns], clusters
        self._hmms = with_clusters(models, clusters, weights.w2)
        graph = GraphBuilder()
        ends = vocabulary.add_to(graph, weights.lw, weights.penalty)
        if clusters:
            cluster_of = {unit: number for number, units in enumerate(clusters) for unit in units}
            loop = Loop.learnt(([cluster_of[it] for it in noun] for noun in self._nouns), len(clusters), 4)
            loop.add_to(graph, ends, len(models.stays) // STATES, FIRST_CLUSTER, weights.w2 * weights.w1)
        self._graph = graph.build()
        self._phoneme_graph = cache(self._counting)

    def decode(self, features: Frames) -> list[Heard]:
        return [it if it.word else self.spelled(it, features) for it in self.detect(features)]

    def detect(self, features: Frames) -> list[Heard]:
        """Step 1."""
        heard, begun = [], 0
        clusters: list[int] = []
        route = best_route(self._graph, self._hmms, powers_of(features), self._weights.beam)
        for label, _, end in route.steps:
            if label >= FIRST_WORD:
                heard.append(Heard(begun, end, *self._entries[label - FIRST_WORD]))
            elif label == REGION:
                heard.append(Heard(begun, end, clusters=tuple(clusters)))
            elif label != PAUSE:
                clusters.append(label - FIRST_CLUSTER)
                continue
            begun, clusters = end, []
        return heard

    def spelled(self, region: Heard, features: Frames) -> Heard:
        """Step 2. The sounds have no syllable marks."""
        least, most = self.syllables(region)
        graph = self._phoneme_graph((least, most) if most <= MOST_SYLLABLES else None)
        for beam in (self._weights.beam, np.inf):  # The beam may drop every path with the right count.
            route = best_route(graph, self._hmms, powers_of(features[region.start : region.end]), beam)
            if route.score > -np.inf:
                break
        return replace(region, sounds=bytes(step.label for step in route.steps))

    def syllables(self, region: Heard) -> tuple[int, int]:
        """The least and the most. They differ where a cluster holds both vowels and consonants."""
        counted = nuclei(self._models.language)
        marks = [counted[np.array(self._clusters[it]) - 1] for it in region.clusters]
        return sum(bool(it.all()) for it in marks), sum(bool(it.any()) for it in marks)

    def _counting(self, syllables: tuple[int, int] | None) -> Graph:
        counted = nuclei(self._models.language) * bool(syllables)
        return self._phonemes.counting(counted, *(syllables or (0, 0)), 1, self._weights.phonemes)

    @cached_property
    def _phonemes(self) -> Loop:
        words = ([unit - 1 for unit in noun] for noun in self._nouns)
        return Loop.learnt(words, len(self._models.language.phonemes), 3)
