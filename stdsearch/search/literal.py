"""Finds a term only as it is written, or the words that begin with it."""

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places, long_enough, one_per_place, written_records
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics.spelling import fold
from stdsearch.query.spoken import Query
from stdsearch.search.detector import Unsurveyed
from stdsearch.search.heard import words_heard
from stdsearch.support.arrays import Flags, Floats

_SPOKEN_SYMBOLS = frozenset("#$%&+@¥€£")


class LiteralDetector(Unsurveyed):
    def detect(self, query: Query, batch: SegmentBatch) -> Places:
        batch = long_enough(query, batch)
        return Places(query, batch, one_per_place(written_records(query, batch, Costs.unit()), batch))

    def judge(self, detections: Places) -> tuple[Floats, Flags]:
        is_match = detections.is_written.copy()
        # Spellings leave symbols out, and "C" is not "C++".
        if symbols := _SPOKEN_SYMBOLS & set(fold(detections.query.text)):
            for index in range(len(detections)):
                words, span = words_heard(detections, index)
                is_match[index] &= symbols <= set(fold("".join(words[span.start : span.stop])))
        return is_match.astype(np.float64), is_match
