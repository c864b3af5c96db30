"""Precision, recall, F and MAP, averaged over terms as in NTCIR-9 SpokenDoc."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stdsearch.evaluation.truth import Occurrence
from stdsearch.support.arrays import Flags, Floats

TOLERANCE = 1.0
"""Seconds by which a hit's midpoint may lie outside an occurrence."""


def pair_up(hits: Iterable[Occurrence], truth: Sequence[Occurrence]) -> list[Occurrence | None]:
    """For each hit, best first, the nearest occurrence that no better hit took."""
    left: dict[str, list[Occurrence]] = {}
    for occurrence in truth:
        left.setdefault(occurrence.recording, []).append(occurrence)
    taken: list[Occurrence | None] = []
    for hit in hits:
        middle = (hit.start + hit.end) / 2
        near = [it for it in left.get(hit.recording, ()) if it.is_near(hit, TOLERANCE)]
        nearest = min(near, key=lambda it: abs((it.start + it.end) / 2 - middle), default=None)
        if nearest:
            left[hit.recording].remove(nearest)
        taken.append(nearest)
    return taken


class Judged(NamedTuple):
    """One term's H hits, all (H,), and how often it was really said."""

    scores: Floats
    is_match: Flags
    is_right: Flags
    occurrences: int


class Curve(NamedTuple):
    """Precision and recall at each threshold that all terms share, from the highest down. All (T,)."""

    thresholds: Floats
    precision: Floats
    recall: Floats

    @property
    def f(self) -> Floats:
        return 2 * self.precision * self.recall / (self.precision + self.recall).clip(1e-12)


@dataclass(frozen=True, slots=True)
class Measures:
    """Over the `terms` that were said. `precision`, `recall` and `f` are at the hits' own decisions.

    `absent_matched` is the share of the terms never said that have a match, or None without such terms.
    """

    terms: int
    precision: float
    recall: float
    f: float
    best_f: float
    map: float
    absent_matched: float | None


def curve(terms: Iterable[Judged]) -> Curve:
    """A term without a hit has precision 1."""
    said = [term for term in terms if term.occurrences]
    steps = [np.zeros((3, 0))]
    for term in said:
        order = np.argsort(-term.scores, kind="stable")
        right = term.is_right[order]
        precision = np.cumsum(right) / np.arange(1, len(right) + 1)
        steps.append(np.stack([term.scores[order], np.diff(precision, prepend=1), right / term.occurrences]))
    scores, precision_steps, recall_steps = np.hstack(steps)
    order = np.argsort(-scores, kind="stable")
    is_last = np.diff(scores[order], append=-np.inf) < 0
    precision, recall = (np.cumsum(it[order])[is_last] / len(said) for it in (precision_steps, recall_steps))
    return Curve(scores[order][is_last], 1 + precision, recall)


def measure(terms: Sequence[Judged]) -> Measures:
    said = [term for term in terms if term.occurrences]
    absent = [term.is_match.any() for term in terms if not term.occurrences]
    precision = _mean([term.is_right[term.is_match].mean() if term.is_match.any() else 1 for term in said])
    recall = _mean([term.is_right[term.is_match].sum() / term.occurrences for term in said])
    return Measures(
        terms=len(said),
        precision=precision,
        recall=recall,
        f=2 * precision * recall / (precision + recall) if precision + recall else 0.0,
        best_f=float(curve(said).f.max(initial=0)),
        map=_mean([_average_precision(term) for term in said]),
        absent_matched=_mean(absent) if absent else None,
    )


def _average_precision(term: Judged) -> float:
    right = term.is_right[np.argsort(-term.scores, kind="stable")]
    return float((np.cumsum(right) / np.arange(1, len(right) + 1))[right].sum() / term.occurrences)


def _mean(values: Sequence[object]) -> float:
    return float(np.mean(np.array(values, float))) if values else 0.0
