"""Everything that the SVM is told about a detection."""

from typing import NamedTuple

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places
from stdsearch.rerank.competitors import Competition, competition
from stdsearch.rerank.crowd import Crowd, crowd
from stdsearch.rerank.fits import Variants, fit_rows
from stdsearch.rerank.sounds import Agreement, Edits, agreement, edits_made
from stdsearch.rerank.words import Wording, wording
from stdsearch.support.arrays import Flags, Floats

_RUNNERS_UP = 16


class Basics(NamedTuple):
    """All (D,). `evidence` is the number of phonemes that match, less twice the cost of the others."""

    phonemes: Floats
    total_cost: Floats
    evidence: Floats
    written: Floats
    is_written: Floats
    is_inside_word: Floats


GROUPS = (Basics, Competition, Agreement, Edits, Wording, Crowd)
FEATURES = tuple(name for group in GROUPS for name in group._fields)


def shortlist(detections: Places) -> Flags:
    """The detections worth describing: those written, those close by sound, and the best of the rest."""
    table = detections.table
    is_close = table["cost"] <= np.clip(0.025 * (len(detections.query.variants[0]) - 3), 0.08, 0.3)
    is_sure = is_close | (table["row"] >= 0)
    return is_sure | (np.cumsum(~is_sure) <= _RUNNERS_UP)


def features(detections: Places, costs: Costs) -> Floats:
    """(D, F), in the order of FEATURES, for at least one detection of a term that has a pronunciation."""
    variants = Variants.of(detections.query)
    fits = fit_rows(detections, variants, costs.edits)
    words, heard = wording(detections, fits)
    return np.column_stack(
        [
            *_basics(detections, variants),
            *competition(detections, variants, costs),
            *agreement(detections, fits),
            *edits_made(detections, variants, fits, costs.edits),
            *words,
            *crowd(detections, heard),
        ]
    )


def _basics(detections: Places, variants: Variants) -> Basics:
    table = detections.table
    lengths = variants.lengths[table["variant"]]
    return Basics(
        phonemes=np.log(lengths),
        total_cost=np.sqrt(table["cost"] * lengths),
        evidence=np.sqrt((lengths * (1 - 2 * table["cost"])).clip(0, 30)),
        written=table["written"],
        is_written=(table["row"] >= 0).astype(float),
        is_inside_word=((table["row"] >= 0) & ~table["whole"]).astype(float),
    )
