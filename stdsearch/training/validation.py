"""Chooses the SVM's setting and the threshold by cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from stdsearch.errors import UsageError
from stdsearch.evaluation.measures import Judged, measure
from stdsearch.rerank.features import FEATURES, columns_of
from stdsearch.rerank.reranker import Reranker, probability
from stdsearch.rerank.svm import Svm
from stdsearch.support.arrays import Floats, Ints
from stdsearch.training.examples import Trial, stable_hash
from stdsearch.training.fitting import Examples, Setting, calibrated, fit_svm

GRID = [Setting(gamma, penalty) for gamma, penalty in product((0.15, 0.5), (0.05, 0.3))]
FOLDS = 4
FEWEST_OF_A_KIND = 40
_MOST_ABSENT_MATCHED = 0.07
_FEWEST_TERMS = 100  # Fewer listed terms than this would set the threshold by chance.


@dataclass(frozen=True, slots=True)
class Folds:
    """The trials' examples, with each one's fold by term and by recording."""

    trials: Sequence[Trial]
    examples: Examples
    by_term: Ints
    by_recording: Ints

    @classmethod
    def of(cls, trials: Sequence[Trial], reads: Sequence[str]) -> "Folds":
        is_right = np.concatenate([np.zeros(0, bool), *(trial.is_right for trial in trials)])
        if min(is_right.sum(), (~is_right).sum()) < FEWEST_OF_A_KIND:
            raise UsageError(
                f"The references give {is_right.sum()} right and {(~is_right).sum()} wrong detections, and "
                f"training needs {FEWEST_OF_A_KIND} of each. Give an hour of references or more."
            )
        sizes = [len(trial.is_right) for trial in trials]
        features = np.vstack([trial.features for trial in trials])[:, columns_of(tuple(reads))]
        weights = np.repeat([trial.weight for trial in trials], sizes)
        terms = np.repeat([stable_hash(trial.lesson.term.text) for trial in trials], sizes)
        _, recordings = np.unique(np.concatenate([trial.recordings for trial in trials]), return_inverse=True)
        return cls(trials, Examples(features, is_right, weights), terms % FOLDS, recordings % FOLDS)

    def loss(self, setting: Setting, base: Svm | None) -> float:
        """The log loss on terms and in recordings that were both unseen."""
        total = 0.0
        for fold in range(FOLDS):
            is_new_term, is_new_recording = self.by_term == fold, self.by_recording == fold
            seen = self.examples.only(~is_new_term & ~is_new_recording)
            unseen = self.examples.only(is_new_term & is_new_recording)
            if 0 < seen.is_right.sum() < len(seen.is_right):
                log_odds = fit_svm(seen, setting, base).log_odds(unseen.features)
                losses = np.logaddexp(0, np.where(unseen.is_right, -log_odds, log_odds))
                total += float(unseen.weights @ losses)
        return total

    def held_out(self, setting: Setting, base: Svm | None = None) -> Floats:
        """Each example's log-odds from a model that never saw its term."""
        log_odds = np.zeros(len(self.by_term))
        for fold in range(FOLDS):
            svm = fit_svm(self.examples.only(self.by_term != fold), setting, base)
            log_odds[self.by_term == fold] = svm.log_odds(self.examples.features[self.by_term == fold])
        return log_odds

    def judged(self, log_odds: Floats, threshold: float) -> list[Judged]:
        """The whole-archive trials: of the listed terms alone, if there are enough."""
        scores = np.split(probability(log_odds), np.cumsum([len(trial.is_right) for trial in self.trials]))
        whole = [pair for pair in zip(self.trials, scores, strict=False) if not pair[0].is_narrowed]
        given = [(trial, own) for trial, own in whole if trial.lesson.is_given]
        is_enough = len({trial.lesson.term for trial, _ in given}) >= _FEWEST_TERMS
        return [trial.judged(own, threshold) for trial, own in (given if is_enough else whole)]


def fit_reranker(trials: Sequence[Trial], segments: int, base: Reranker | None) -> Reranker:
    reads, start = (base.reads, base.svm) if base else (FEATURES, None)
    folds = Folds.of(trials, reads)
    grid = [
        setting for setting in GRID if not base or setting.gamma == GRID[0].gamma
    ]  # A base has its kernel.
    setting = min(grid, key=lambda setting: folds.loss(setting, start))
    svm, log_odds = calibrated(
        fit_svm(folds.examples, setting, start), folds.held_out(setting, start), folds.examples
    )
    return Reranker(svm, reads, _threshold(folds, log_odds), segments)


def _threshold(folds: Folds, log_odds: Floats) -> float:
    """Where F is highest, smoothed over its neighbours, among those that leave absent terms alone."""
    thresholds = np.linspace(0.1, 0.8, 29)
    measures = [measure(folds.judged(log_odds, threshold)) for threshold in thresholds]
    smoothed = np.convolve(np.pad([it.f for it in measures], 2, "edge"), np.ones(5) / 5, "valid")
    excess = np.array([max((it.absent_matched or 0) - _MOST_ABSENT_MATCHED, 0) for it in measures])
    return float(thresholds[np.argmax(smoothed - excess)])
