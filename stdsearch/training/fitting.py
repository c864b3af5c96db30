"""Fits the SVM.

Its support vectors are a fixed sample of the hard examples (the reduced SVM of Lee and Mangasarian, 2001),
so that neither training nor a search slows down as examples are added.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

from stdsearch.rerank.svm import Kernel, Svm
from stdsearch.support.arrays import Flags, Floats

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


def fit_svm(examples: Examples, setting: Setting, base: Svm | None = None) -> Svm:
    """With `base`, learn a correction to it: a few hours of references cannot replace what it knows."""
    if base:
        return _corrected(base, examples, setting)
    features = examples.features
    kernel = Kernel(features.mean(axis=0), features.std(axis=0).clip(0.02), features[:0], 0.0)
    examples = examples._replace(features=kernel.scaled(features))
    generator = np.random.default_rng(0)
    examples, errors = _without_easy_ones(examples, generator)
    linear = _logistic(examples, 0.05)
    odds = errors * examples.weights.clip(0, 2) + 1e-9
    chosen = generator.choice(len(odds), min(SUPPORT_VECTORS, len(odds)), replace=False, p=odds / odds.sum())
    support = examples.features[chosen].round(2)
    kernel = replace(kernel, support=support, gamma=setting.gamma / features.shape[1])
    curved = _margin(kernel, examples, setting.penalty)
    # The SVM alone ranks the doubtful detections worse than a plain line does, so the two are averaged.
    return Svm(
        kernel,
        curved.weights / 2,
        (curved.slopes + linear.coef_[0]) / 2,
        (curved.bias + linear.intercept_[0]) / 2,
    )


def calibrated(svm: Svm, held_out: Floats, examples: Examples) -> tuple[Svm, Floats]:
    """Platt's scaling, by log-odds that the examples got from models that had not seen them."""
    line = _logistic(examples._replace(features=held_out[:, None]), 100)
    slope, bias = line.coef_[0, 0], line.intercept_[0]
    scaled = Svm(svm.kernel, svm.weights * slope, svm.slopes * slope, svm.bias * slope + bias)
    return scaled, held_out * slope + bias


def _corrected(base: Svm, examples: Examples, setting: Setting) -> Svm:
    kernel = base.kernel
    scaled = kernel.scaled(examples.features)
    whitening = _whitening(kernel)
    # On so large a scale the base's own opinion is hardly penalised.
    opinion = 10 * base.log_odds(examples.features)[:, None]
    columns = np.hstack([kernel.similarities(scaled) @ whitening, _LINEAR_SHARE * scaled, opinion])
    fitted = _logistic(examples._replace(features=columns), setting.penalty)
    weights, slopes, (trust,) = np.split(fitted.coef_[0], [len(whitening), columns.shape[1] - 1])
    return Svm(
        kernel,
        whitening @ weights + 10 * trust * base.weights,
        _LINEAR_SHARE * slopes + 10 * trust * base.slopes,
        fitted.intercept_[0] + 10 * trust * base.bias,
    )


def _margin(kernel: Kernel, scaled: Examples, penalty: float) -> Svm:
    """The SVM proper, with its margin brought to the scale of log-odds."""
    whitening = _whitening(kernel)
    columns = np.hstack([kernel.similarities(scaled.features) @ whitening, _LINEAR_SHARE * scaled.features])
    fitted = LinearSVC(C=penalty, dual=False, tol=1e-3).fit(columns, scaled.is_right, scaled.weights)
    weights, slopes = np.split(fitted.coef_[0], [len(whitening)])
    svm = Svm(kernel, whitening @ weights, _LINEAR_SHARE * slopes, fitted.intercept_[0])
    return calibrated(svm, fitted.decision_function(columns), scaled)[0]


def _whitening(kernel: Kernel) -> Floats:
    """Maps similarities to coordinates in which a linear SVM is the kernel SVM (Nyström's method)."""
    values, vectors = np.linalg.eigh(kernel.similarities(kernel.support))
    return vectors / np.sqrt(values.clip(1e-4))


def _without_easy_ones(examples: Examples, generator: np.random.Generator) -> tuple[Examples, Floats]:
    """Most examples are plainly right or wrong. A few of them, weighted up, stand for the rest."""
    errors = np.abs(examples.is_right - _logistic(examples, 0.05).predict_proba(examples.features)[:, 1])
    chance = ((15 * errors + 0.03) * (3 * examples.weights + 0.1).clip(0, 1)).clip(2000 / len(errors), None)
    kept = generator.random(len(errors)) < chance
    return examples._replace(weights=examples.weights / chance.clip(0, 1)).only(kept), errors[kept]


def _logistic(examples: Examples, penalty: float) -> LogisticRegression:
    return LogisticRegression(C=penalty, solver="newton-cholesky").fit(*examples)
