"""Labelled detections: what the reranker learns from."""

import random
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stdsearch.archive import Archive
from stdsearch.evaluation.measures import Judged, pair_up
from stdsearch.evaluation.truth import Occurrence
from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places, verify
from stdsearch.phonetics.language import Language
from stdsearch.query.spoken import Query
from stdsearch.rerank.features import FEATURES, features
from stdsearch.rerank.survey import Survey
from stdsearch.support.arrays import Flags, Floats, Ints
from stdsearch.transcript import Term

_NARROWED_SHARE = 0.3


@dataclass(frozen=True, slots=True)
class Lesson:
    """A term to train on, and where it was said. `is_given` where the user listed it."""

    term: Term
    truth: Sequence[Occurrence]
    is_given: bool


@dataclass(frozen=True, slots=True)
class Trial:
    """One search's D detections: `features` (D, F), and `is_right`, `is_written` and `recordings` (D,).

    `recordings` holds hashes. A trial that `is_narrowed` saw only one recording, or one segment.
    """

    lesson: Lesson
    features: Floats
    is_right: Flags
    is_written: Flags
    recordings: Ints
    is_narrowed: bool = False

    @property
    def weight(self) -> float:
        """Measures average over terms, so a frequent term's detections each count for less."""
        return (2 if self.lesson.is_given else 1) / max(len(self.lesson.truth), 1)

    def judged(self, scores: Floats, threshold: float) -> Judged:
        return Judged(scores, (scores >= threshold) | self.is_written, self.is_right, len(self.lesson.truth))


def run_trials(
    archive: Archive, lessons: Sequence[Lesson], language: Language, costs: Costs
) -> Iterator[Trial]:
    lexicon, generator = archive.lexicon(), random.Random(0)
    for lesson in lessons:
        query = Query.of(lesson.term, language, lexicon)
        if not query.variants:
            continue
        found = Survey.of(verify(query, archive.candidates(query), costs), costs).places
        places = [_place(found, index) for index in range(len(found))]
        labels = {
            "is_right": np.array([taken is not None for taken in pair_up(places, lesson.truth)], bool),
            "is_written": found.is_written,
            "recordings": np.array([stable_hash(place.recording) for place in places], np.int64),
        }
        yield _trial(lesson, found, labels, costs, np.ones(len(found), bool), is_narrowed=False)
        if len(found) and generator.random() < _NARROWED_SHARE:
            # In a small archive a detection has few rivals, and the SVM must not take that for merit.
            groups = generator.choice([labels["recordings"], found.table["segment"]])
            near = groups == groups[generator.randrange(min(len(found), 8))]
            yield _trial(lesson, found, labels, costs, near, is_narrowed=True)


def stable_hash(text: str) -> int:
    return zlib.crc32(text.encode())


def _trial(
    lesson: Lesson,
    found: Places,
    labels: Mapping[str, np.ndarray],
    costs: Costs,
    kept: Flags,
    *,
    is_narrowed: bool,
) -> Trial:
    survey = Survey(found.only(kept), np.inf, costs)
    described = features(survey.places, survey) if kept.any() else np.zeros((0, len(FEATURES)))
    return Trial(
        lesson, described, **{name: it[kept] for name, it in labels.items()}, is_narrowed=is_narrowed
    )


def _place(found: Places, index: int) -> Occurrence:
    record = found.table[index]
    segment = found.batch[int(record["segment"])]
    start, end = segment.seconds(record["first"], record["stop"])
    return Occurrence(segment.track.recording, start or 0.0, end or 0.0)
