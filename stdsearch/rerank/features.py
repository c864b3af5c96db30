"""Everything that the SVM is told about a detection."""

from functools import cache
from typing import NamedTuple

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.rerank.competitors import Competition, competition
from stdsearch.rerank.crowd import Crowd, crowd
from stdsearch.rerank.fits import Variants, fit_rows
from stdsearch.rerank.rates import Rates, rates
from stdsearch.rerank.sounds import Agreement, Edits, agreement, edits_made
from stdsearch.rerank.survey import Survey
from stdsearch.rerank.words import Wording, letters_of, wording, words_heard
from stdsearch.support.arrays import Floats, Ints


class Basics(NamedTuple):
    """All (D,). `evidence` is the number of phonemes that match, less twice the cost of the others."""

    phonemes: Floats
    total_cost: Floats
    evidence: Floats
    written: Floats
    is_written: Floats
    is_inside_word: Floats


GROUPS = (Basics, Competition, Agreement, Edits, Wording, Crowd, Rates)
FEATURES = tuple(name for group in GROUPS for name in group._fields)


@cache
def columns_of(names: tuple[str, ...]) -> Ints:
    return np.array([*map(FEATURES.index, names)])


def features(detections: Places, survey: Survey, segments: int) -> Floats:
    """(D, F), in the order of FEATURES, for at least one detection of a term that has a pronunciation."""
    variants, costs = Variants.of(detections.query), survey.costs
    fits = fit_rows(detections, variants, costs.edits)
    runs = words_heard(detections, fits)
    others = crowd(detections, letters_of(runs), survey.others)
    return np.array(
        [
            *_basics(detections, variants),
            *competition(detections, variants, costs),
            *agreement(detections, fits),
            *edits_made(detections, variants, fits, costs.edits),
            *wording(detections, fits),
            *others,
            *rates(detections, runs, others, segments),
        ]
    ).T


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
