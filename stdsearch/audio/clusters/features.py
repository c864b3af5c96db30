"""What the phoneme models see of a sound."""

import numpy as np
from scipy.ndimage import correlate1d

from stdsearch.audio.sound import Samples
from stdsearch.audio.spectra import Frames, cepstra, log_mels
from stdsearch.support.arrays import Flags

_CEPSTRA = 13
DIMENSIONS = 3 * _CEPSTRA
_SLOPE = np.array([-2, -1, 0, 1, 2], np.float32) / 10
_DEPTH = 18  # Below the loudest band, in nats. Quieter detail tells the room, not the phoneme.


def features_of(samples: Samples) -> Frames:
    """Mel cepstra with their first and second slopes. The sound must be a frame long at least."""
    mels = log_mels(np.diff(samples, prepend=samples[:1]) + 0.03 * samples, 26, 120, 6800)
    plain = cepstra(np.logaddexp(mels, mels.max() - _DEPTH), _CEPSTRA)
    # The mean of the speech alone, so that the length of the pauses does not matter.
    plain -= plain[is_loud(plain)].mean(axis=0)
    slopes = correlate1d(plain, _SLOPE, axis=0, mode="nearest")
    return np.hstack([plain, slopes, correlate1d(slopes, _SLOPE, axis=0, mode="nearest")]).astype(np.float32)


def is_loud(features: Frames) -> Flags:
    quiet, loud = np.percentile(features[:, 0], [2, 98])
    return features[:, 0] >= quiet + 0.35 * (loud - quiet)
