"""The trigram method: syllable trigrams joined by position, with no DP over the term."""

from dataclasses import dataclass, field

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.syllables import syllables_of
from stdsearch.matching.trigram_distances import Distances, Weights
from stdsearch.matching.trigrams import Chains, find_chains
from stdsearch.matching.verification import Places, long_enough, one_per_place, records, written_records
from stdsearch.network.arcs import Arcs, Unit, arcs_of
from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.search.detector import Unsurveyed
from stdsearch.support.arrays import Flags, Floats

_FEWEST_SYLLABLES = 3
_BASE_LENGTH, _GROWTH = 4, 0.1  # The threshold grows by a tenth with each further syllable (section 2.3).
_PHONEME_LEEWAY = 0.6  # Phoneme trigrams meet by chance more often than those of syllables.
_CEILING = 0.5
_LATER_VARIANT = 0.01
_NOT_WRITTEN = 0.03


@dataclass(frozen=True, slots=True)
class TrigramDetector(Unsurveyed):
    """A detection's cost is equation 1 per syllable of a trigram, divided by the threshold's growth.

    So one threshold serves terms of every length, and the scores of different terms compare.
    """

    costs: Costs
    weights: Weights = field(default_factory=Weights)

    def detect(self, query: Query, batch: SegmentBatch) -> Places:
        batch = long_enough(query, batch)
        distances = Distances(query.language, self.costs.edits, self.weights)
        collected: dict[Unit, Arcs] = {}
        parts = [written_records(query, batch, self.costs)]
        for variant, sounds in enumerate(query.variants):
            term, unit = syllables_of(sounds), Unit.SYLLABLE
            if len(term) < _FEWEST_SYLLABLES:
                term, unit = phonemes_of(sounds).astype(np.int64), Unit.PHONEME
            if unit not in collected:
                collected[unit] = arcs_of(batch, unit)
            arcs, leeway = collected[unit], _leeway(len(term), unit)
            chains = find_chains(
                distances.lattice(term, arcs),
                distances.deletions(term),
                dummies=self.weights.dummies,
                ceiling=_CEILING * leeway,
            )
            edges = self.costs.inside_word * _edges_inside_words(chains, arcs) / ((len(term) + 2) // 3)
            cost = (chains.distances + edges) / leeway + _LATER_VARIANT * bool(variant)
            bins = arcs.firsts[chains.firsts], arcs.stops[chains.stops - 1]
            parts.append(records(chains.segments, *bins, cost=cost, variant=variant, row=-1, rank=-1))
        return Places(query, batch, one_per_place(np.concatenate(parts), batch))

    def judge(self, detections: Places) -> tuple[Floats, Flags]:
        costs = detections.table["cost"] + _NOT_WRITTEN * ~detections.table["whole"]
        is_near = costs <= detections.query.language.profile.trigram_threshold
        return (1 - costs).clip(0, 1), is_near | detections.is_written


def _leeway(length: int, unit: Unit) -> float:
    """The distance by equation 1 at which a term of this many units scores 0."""
    return 3 * (1 + _GROWTH * (length - _BASE_LENGTH)) * (_PHONEME_LEEWAY if unit == Unit.PHONEME else 1)


def _edges_inside_words(chains: Chains, arcs: Arcs) -> Floats:
    """From 0 for a chain of whole words to 2 for one that both begins and ends inside a word."""
    ends_segment = chains.stops == arcs.segments[chains.segments + 1]
    closes = np.where(ends_segment, 1.0, np.append(arcs.opens, 1.0)[chains.stops])
    return 2 - arcs.opens[chains.firsts] - closes
