"""What is kept of speech, and whether two lots of it are one speaker's."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from stdsearch.audio.spectra import Frames
from stdsearch.support.arrays import Floats, Ints

CEPSTRA = 20
PITCHES = 24
Statistics: TypeAlias = Floats
"""(..., SIZE) sums over frames, so that pooling speech is adding. These are its columns."""
SECONDS, COUNT = 0, 1
_SUMS = slice(2, 2 + CEPSTRA)
_SQUARES = slice(_SUMS.stop, _SUMS.stop + CEPSTRA**2)
_PITCH = slice(_SQUARES.stop, _SQUARES.stop + PITCHES)
SIZE = _PITCH.stop

# A second of speech cannot fill a covariance, so each borrows this many frames from a pooled one.
BORROWED = 60
BORROWED_TO_SCORE = 1500
# Keeps a steady tone, or the empty bands of a telephone, from making a covariance singular.
RIDGE = 0.02 * np.eye(CEPSTRA)
# Covariances follow what is said, and the music beneath it, more than means do.
COVARIANCE_WEIGHT = 0.3
PITCH_WEIGHT = 1.0
PARAMETERS = CEPSTRA + CEPSTRA * (CEPSTRA + 1) // 2 + PITCHES - 1


@dataclass(frozen=True, slots=True)
class Criterion:
    """`alpha` weighs the penalty. However long the speech, it counts as fewer than `frames` frames."""

    alpha: float
    frames: float


def gathered(seconds: float, cepstra: Frames, pitches: Frames) -> Statistics:
    """`cepstra` is (frames, CEPSTRA), and `pitches` (frames, PITCHES) holds each frame's share of a bin."""
    values = cepstra.astype(np.float64)
    squares = (values.T @ values).ravel()
    return np.concatenate([[seconds, len(values)], values.sum(axis=0), squares, pitches.sum(axis=0)])


def pooled(parts: Statistics, labels: Ints, count: int) -> Statistics:
    """The sum of the parts for each label below `count`."""
    return (labels == np.arange(count)[:, None]) @ parts


def delta_bic(x: Statistics, y: Statistics, criterion: Criterion, prior: Floats | float = 0) -> Floats:
    """Negative where x and y are one speaker: Kobayashi et al. (NHK), equation 1. Arguments broadcast.

    The equation's likelihood ratio is taken apart into what the means and the covariances contribute,
    and that of the pitch histograms is added. No speaker is exactly a Gaussian, so the ratio grows with
    the frames while the penalty hardly does, and anyone who talked for long enough would be split.
    So the frames are discounted, and the penalty is that of `criterion.frames`.
    `prior` is the log odds that they are one speaker, from anything but their sound.
    """
    (nx, mean_x, spread_x), (ny, mean_y, spread_y) = _gaussian(x), _gaussian(y)
    n = nx + ny
    within = _mixed(spread_x, nx, spread_y, ny)
    spread_x, spread_y = _mixed(spread_x, nx, within, BORROWED), _mixed(spread_y, ny, within, BORROWED)
    within = _mixed(spread_x, nx, spread_y, ny)
    apart = (mean_x - mean_y) * (np.sqrt(nx * ny) / n)[..., None]
    volume = _log_determinant(within)
    means = n * (_log_determinant(within + apart[..., None] * apart[..., None, :]) - volume)
    covariances = n * volume - nx * _log_determinant(spread_x) - ny * _log_determinant(spread_y)
    pitches = _entropy(x[..., _PITCH] + y[..., _PITCH]) - _entropy(x[..., _PITCH]) - _entropy(y[..., _PITCH])
    ratio = (means + COVARIANCE_WEIGHT * covariances) / 2 + PITCH_WEIGHT * pitches
    discount = 1 / (1 + nx * ny / n / criterion.frames)
    return discount * (ratio - prior) - criterion.alpha * PARAMETERS / 2 * np.log(criterion.frames)


def log_likelihoods(parts: Statistics, speakers: Statistics) -> Floats:
    """(parts, speakers), but for a constant for each part."""
    n, means, spreads = _gaussian(speakers)
    spreads = _mixed(spreads, n, np.average(spreads, axis=0, weights=n), BORROWED_TO_SCORE)
    precisions = np.linalg.inv(spreads)
    pitches = speakers[:, _PITCH] + 1
    weights = np.zeros_like(speakers)
    weights[:, _SUMS] = np.einsum("sij,sj->si", precisions, means)
    weights[:, COUNT] = -((weights[:, _SUMS] * means).sum(axis=1) + _log_determinant(spreads)) / 2
    weights[:, _SQUARES] = -precisions.reshape(len(speakers), -1) / 2
    weights[:, _PITCH] = PITCH_WEIGHT * np.log(pitches / pitches.sum(axis=1, keepdims=True))
    return parts @ weights.T


def is_possible(statistics: Statistics) -> bool:
    """Whether some speech could have these statistics."""
    if statistics.shape != (SIZE,) or not (np.abs(statistics) < 1e15).all():
        return False
    amounts = np.append(statistics[[SECONDS, COUNT]], statistics[_PITCH])
    return bool(amounts.min() >= 0 and np.linalg.eigvalsh(_gaussian(statistics)[2]).min() > 0)


def _gaussian(statistics: Statistics) -> tuple[Floats, Floats, Floats]:
    n = np.maximum(statistics[..., COUNT], 1e-3)
    means = statistics[..., _SUMS] / n[..., None]
    squares = (statistics[..., _SQUARES] / n[..., None]).reshape(*n.shape, CEPSTRA, CEPSTRA)
    return n, means, squares - means[..., None] * means[..., None, :] + RIDGE


def _mixed(a: Floats, weight_a: Floats, b: Floats, weight_b: Floats | float) -> Floats:
    return b + (weight_a / (weight_a + weight_b))[..., None, None] * (a - b)


def _log_determinant(matrices: Floats) -> Floats:
    return 2 * np.log(np.linalg.cholesky(matrices).diagonal(axis1=-2, axis2=-1)).sum(axis=-1)


def _entropy(counts: Floats) -> Floats:
    """Of all the frames counted, not of one."""
    shares = counts / (counts.sum(axis=-1, keepdims=True) + 1e-9)
    return -(counts * np.log(shares.clip(1e-9))).sum(axis=-1)
