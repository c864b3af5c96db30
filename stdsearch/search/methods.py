"""The ways to find and score a term in candidate segments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from stdsearch.matching.costs import Costs
from stdsearch.matching.screening import least_costs
from stdsearch.matching.verification import Places, is_long, long_enough, verify, verify_screened
from stdsearch.network.arcs import Unit
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics import language_for
from stdsearch.phonetics.acoustic import acoustic_edits
from stdsearch.query.spoken import Query
from stdsearch.rerank.reranker import FLOOR, Reranker
from stdsearch.rerank.rulings import Rulings
from stdsearch.rerank.survey import Survey
from stdsearch.search.detector import Detector, Opening, Unsurveyed
from stdsearch.search.options import Method, Options
from stdsearch.search.posterior import PosteriorDetector
from stdsearch.search.trigram import TrigramDetector
from stdsearch.support.arrays import Flags, Floats


class Scoring(Protocol):
    """What a search needs of a model."""

    @property
    def language(self) -> str: ...

    @property
    def costs(self) -> Costs: ...

    @property
    def reranker(self) -> Reranker: ...


@dataclass(frozen=True, slots=True)
class NetworkDetector(Unsurveyed):
    """The score is 1 - E / N (Kanda, Itoyama and Okuno 2014, equation 1)."""

    costs: Costs
    unit: Unit = Unit.PHONEME

    def detect(self, query: Query, batch: SegmentBatch) -> Places:
        return verify(query, batch, self.costs, self.unit)

    def judge(self, detections: Places) -> tuple[Floats, Flags]:
        table = detections.table
        costs = table["cost"] if self.costs.is_unit else table["cost"] + 0.03 * ~table["whole"]
        # Chance resemblances thin out as terms get longer, so a longer one may differ more.
        length = len(detections.query.variants[0]) if detections.query.variants else 0
        allowed = np.clip(0.02 * (length - 4), 0.035, 0.24)
        return (1 - costs).clip(0, 1), (costs <= allowed) | detections.is_written


@dataclass(frozen=True, slots=True)
class RerankedDetector:
    """The network method's detections, scored by the SVM. `segments` is the size of the archive.

    Places beyond the survey's reach are never matches, and are looked for only if it `shows_faint` ones.
    """

    model: Scoring
    segments: int
    shows_faint: bool

    def begin(self, query: Query, first: SegmentBatch) -> Opening:
        reranker, survey = self.model.reranker, Survey.of(query, first, self.model.costs)
        judge = partial(reranker.judge, survey=survey, segments=self.segments)
        rulings = Rulings(judge if query.variants else reranker.judge_unspoken, reranker.threshold, survey)
        screen = None if self.shows_faint or is_long(query) else self.model.costs
        opening = Opening(survey.places, rulings, survey.reach, screen)
        return replace(opening, first=self.go_on([opening], first)[0]) if self.shows_faint else opening

    def go_on(self, begun: Sequence[Opening], batch: SegmentBatch) -> list[Places]:
        costs, queries = self.model.costs, [it.first.query for it in begun]
        shared = iter(least_costs([it for it in queries if not is_long(it)], batch, costs))
        joined = next((long_enough(it, batch) for it in queries if is_long(it)), batch)
        own = iter(least_costs([*filter(is_long, queries)], joined, costs))
        found = []
        for query, opening in zip(queries, begun, strict=True):
            segments, least = (joined, next(own)) if is_long(query) else (batch, next(shared))
            found.append(
                verify_screened(query, segments, least, costs, opening.reach, faint=self.shows_faint)
            )
        return found


def detector_for(options: Options, model: Scoring, segments: int) -> Detector:
    if options.min_posterior is not None:
        return PosteriorDetector(options.min_posterior)
    if options.method == Method.RERANKED:
        lowest = options.min_score if options.min_score is not None else float(not options.all)
        return RerankedDetector(model, segments, shows_faint=lowest < FLOOR)
    costs = Costs.unit() if options.unit_costs else model.costs
    if options.method == Method.TRIGRAM:
        if options.distances is not None:
            costs = replace(costs, edits=acoustic_edits(options.distances, language_for(model.language)))
        return TrigramDetector(costs)
    return NetworkDetector(costs, Unit.SYLLABLE if options.syllables else Unit.PHONEME)
