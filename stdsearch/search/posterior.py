"""Keyword search in confusion networks, by posterior (Kobayashi and others, NHK's broadcast archive)."""

from dataclasses import dataclass

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places, long_enough, one_per_place, written_records
from stdsearch.network.encoding import SegmentBatch
from stdsearch.network.segment import FULL, Segment
from stdsearch.query.spoken import Query
from stdsearch.search.detector import Unsurveyed
from stdsearch.support.arrays import Flags, Floats


@dataclass(frozen=True, slots=True)
class PosteriorDetector(Unsurveyed):
    """Finds only the term itself. A phrase has its weakest word's posterior, and recognisers share a vote."""

    least: float

    def detect(self, query: Query, batch: SegmentBatch) -> Places:
        batch = long_enough(query, batch)
        table = written_records(query, batch, Costs.unit())
        table["written"] *= [_sureness(batch[int(record["segment"])], record) for record in table]
        table = one_per_place(table, batch)
        table["cost"] = 1 - table["written"]
        return Places(query, batch, table[np.argsort(table["cost"], kind="stable")])

    def judge(self, detections: Places) -> tuple[Floats, Flags]:
        posteriors = detections.table["written"]
        return posteriors, posteriors >= self.least - 0.5 / FULL  # Stores round them.


def _sureness(segment: Segment, record: np.void) -> float:
    """A word's share of the vote counts its alternatives, but its own confidence may be lower still."""
    row = int(record["row"])
    words = segment.word_range(row, record["first"], record["stop"])
    before = sum(map(len, segment.words[:row]))
    own = slice(before + words.start, before + words.stop)
    shares = segment.shares[own]
    return min(1.0, segment.confidences[own].min() / shares[shares > 0].min(initial=FULL))
