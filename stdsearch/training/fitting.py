"""Fits the classifier.

The SVM's support vectors are a fixed sample of the hard examples (the reduced SVM of Lee and Mangasarian,
2001), so that neither training nor a search slows down as examples are added.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

from stdsearch.rerank.classifier import Classifier
from stdsearch.rerank.svm import Kernel, Svm
from stdsearch.rerank.trees import Trees
from stdsearch.support.arrays import Flags, Floats
from stdsearch.training.boosting import fit_trees

SUPPORT_VECTORS = 300
_LINEAR_SHARE = 0.2


class Examples(NamedTuple):
    """`features` (D, F), `is_right` (D,) and `weights` (D,)."""

    features: Floats
    is_right: Flags
    weights: Floats

    def only(self, chosen: Flags) -> "Examples":
        return Examples(self.features[chosen], self.is_right[chosen], self.weights[chosen])


@dataclass(frozen=True, slots=True)
class Setting:
    """`gamma` is per feature, and `penalty` is the SVM's C."""

    gamma: float
    penalty: float
    has_trees: bool = True


def fit_classifier(examples: Examples, setting: Setting, base: Classifier | None = None) -> Classifier:
    """With `base`, learn a correction to it: a few hours of references cannot replace what it knows."""
    if base:
        return _corrected(base, examples, setting)
    svm, hard = _fit_svm(examples, setting)
    if not setting.has_trees:
        return Classifier(svm, Trees.none())
    trees, start = fit_trees(*hard)
    return Classifier(svm, trees).rescaled(0.5, 0.5 * start)


def _fit_svm(examples: Examples, setting: Setting) -> tuple[Svm, Examples]:
    """With the sample of the examples that it learned from."""
    features = examples.features
    kernel = Kernel(features.mean(axis=0), features.std(axis=0).clip(0.02), features[:0], 0.0)
    generator = np.random.default_rng(0)
    kept, weights, errors = _hard_ones(examples._replace(features=kernel.scaled(features)), generator)
    hard = examples._replace(weights=weights).only(kept)
    examples = hard._replace(features=kernel.scaled(hard.features))
    linear = _logistic(examples, 0.05)
    odds = errors[kept] * examples.weights.clip(0, 2) + 1e-9
    chosen = generator.choice(len(odds), min(SUPPORT_VECTORS, len(odds)), replace=False, p=odds / odds.sum())
    support = examples.features[chosen].round(2)
    kernel = replace(kernel, support=support, gamma=setting.gamma / features.shape[1])
    curved = _margin(kernel, examples, setting.penalty)
    # The SVM alone ranks the doubtful detections worse than a plain line does, so the two are averaged.
    both = Svm(kernel, curved.weights, curved.slopes + linear.coef_[0], curved.bias + linear.intercept_[0])
    return both.rescaled(0.5, 0), hard


def calibration(held_out: Floats, examples: Examples) -> tuple[float, float]:
    """Platt's slope and bias, by log-odds that the examples got from models that had not seen them."""
    line = _logistic(examples._replace(features=held_out[:, None]), 100)
    return line.coef_[0, 0], line.intercept_[0]


def _corrected(base: Classifier, examples: Examples, setting: Setting) -> Classifier:
    kernel = base.svm.kernel
    scaled = kernel.scaled(examples.features)
    whitening = _whitening(kernel)
    # On so large a scale the base's own opinion is hardly penalised.
    opinion = 10 * base.log_odds(examples.features)[:, None]
    columns = np.hstack([kernel.similarities(scaled) @ whitening, _LINEAR_SHARE * scaled, opinion])
    fitted = _logistic(examples._replace(features=columns), setting.penalty)
    weights, slopes, (trust,) = np.split(fitted.coef_[0], [len(whitening), columns.shape[1] - 1])
    kept = base.rescaled(10 * trust, fitted.intercept_[0])
    weights, slopes = kept.svm.weights + whitening @ weights, kept.svm.slopes + _LINEAR_SHARE * slopes
    return replace(kept, svm=replace(kept.svm, weights=weights, slopes=slopes))


def _margin(kernel: Kernel, scaled: Examples, penalty: float) -> Svm:
    """The SVM proper, with its margin brought to the scale of log-odds."""
    whitening = _whitening(kernel)
    columns = np.hstack([kernel.similarities(scaled.features) @ whitening, _LINEAR_SHARE * scaled.features])
    fitted = LinearSVC(C=penalty, dual=False, tol=1e-3).fit(columns, scaled.is_right, scaled.weights)
    weights, slopes = np.split(fitted.coef_[0], [len(whitening)])
    svm = Svm(kernel, whitening @ weights, _LINEAR_SHARE * slopes, fitted.intercept_[0])
    return svm.rescaled(*calibration(fitted.decision_function(columns), scaled))


def _whitening(kernel: Kernel) -> Floats:
    """Maps similarities to coordinates in which a linear SVM is the kernel SVM (Nyström's method)."""
    values, vectors = np.linalg.eigh(kernel.similarities(kernel.support))
    return vectors / np.sqrt(values.clip(1e-4))


def _hard_ones(examples: Examples, generator: np.random.Generator) -> tuple[Flags, Floats, Floats]:
    """Which to keep, with new weights and a plain line's errors for all.

    Most examples are plainly right or wrong. A few of them, weighted up, stand for the rest.
    """
    errors = np.abs(examples.is_right - _logistic(examples, 0.05).predict_proba(examples.features)[:, 1])
    chance = ((15 * errors + 0.03) * (3 * examples.weights + 0.1).clip(0, 1)).clip(2000 / len(errors), None)
    return generator.random(len(errors)) < chance, examples.weights / chance.clip(0, 1), errors


def _logistic(examples: Examples, penalty: float) -> LogisticRegression:
    return LogisticRegression(C=penalty, solver="newton-cholesky").fit(*examples)
