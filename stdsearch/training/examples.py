"""Labelled detections: what the reranker learns from."""

import random
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from stdsearch.archive import Archive
from stdsearch.evaluation.measures import Judged, pair_up
from stdsearch.evaluation.truth import Occurrence
from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lettering import letters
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
    """One search's D doubtful detections: `features` (D, F), and `is_right`, `is_written`, `recordings` (D,).

    `recordings` holds hashes. `certain` says of the others, which need no SVM, whether they are right.
    A trial that `is_narrowed` saw only one recording, or one segment.
    """

    lesson: Lesson
    features: Floats
    is_right: Flags
    is_written: Flags
    recordings: Ints
    certain: Flags = field(default_factory=lambda: np.zeros(0, bool))
    is_narrowed: bool = False

    @property
    def weight(self) -> float:
        """Measures average over terms, so a frequent term's detections each count for less."""
        return (2 if self.lesson.is_given else 0.5) / max(len(self.lesson.truth), 1)

    def judged(self, scores: Floats, threshold: float) -> Judged:
        sure = np.ones(len(self.certain), bool)
        is_match = np.append(sure, (scores >= threshold) | self.is_written)
        is_right = np.append(self.certain, self.is_right)
        return Judged(np.append(sure, scores), is_match, is_right, len(self.lesson.truth))


def run_trials(
    archive: Archive, lessons: Sequence[Lesson], language: Language, costs: Costs, crowd: Collection[str] = ()
) -> Iterator[Trial]:
    """The `crowd` are recordings that were written down correctly: a term is in them only where written."""
    lexicon, generator, status = archive.lexicon(), random.Random(0), archive.status()
    for lesson in lessons:
        query = Query.of(lesson.term, language, lexicon)
        if not query.variants:
            continue
        survey = Survey.of(query, archive.candidates(query), costs)
        found, spelled = survey.places, letters(lesson.term.text)
        places = [_place(found, index) for index in range(len(found))]
        labels = _Labels(
            np.array([taken is not None for taken in pair_up(places, lesson.truth)], bool),
            np.array([stable_hash(place.recording) for place in places], np.int64),
            np.array(
                [
                    it.recording not in crowd or spelled not in heard
                    for it, heard in zip(places, survey.heard, strict=True)
                ],
                bool,
            ),
        )
        yield _trial(lesson, survey, labels, status.segments)
        if len(found) and not crowd and generator.random() < _NARROWED_SHARE:
            # In a small archive a detection has few rivals, and the SVM must not take that for merit.
            choices = [(labels.recordings, status.segments // status.recordings), (found.table["segment"], 1)]
            groups, size = generator.choice(choices)
            near = groups == groups[generator.randrange(min(len(found), 8))]
            narrowed = replace(survey, places=found.only(near)), _Labels._make(it[near] for it in labels)
            yield replace(_trial(lesson, *narrowed, size), is_narrowed=True)


def stable_hash(text: str) -> int:
    return zlib.crc32(text.encode())


class _Labels(NamedTuple):
    is_right: Flags
    recordings: Ints
    is_judged: Flags


def _trial(lesson: Lesson, survey: Survey, labels: _Labels, segments: int) -> Trial:
    found = survey.places
    kept = labels.is_judged & ~found.is_certain
    described = features(found.only(kept), survey, segments) if kept.any() else np.zeros((0, len(FEATURES)))
    certain = labels.is_right[labels.is_judged & found.is_certain]
    return Trial(
        lesson, described, labels.is_right[kept], found.is_written[kept], labels.recordings[kept], certain
    )


def _place(found: Places, index: int) -> Occurrence:
    record = found.table[index]
    segment = found.batch[int(record["segment"])]
    start, end = segment.seconds(record["first"], record["stop"])
    return Occurrence(segment.track.recording, start or 0.0, end or 0.0)
