"""From detections to calibrated probabilities and decisions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stdsearch.matching.verification import Places
from stdsearch.rerank.features import FEATURES, columns_of, features
from stdsearch.rerank.rates import doubt, segments_at
from stdsearch.rerank.survey import Survey
from stdsearch.rerank.svm import Svm
from stdsearch.support.arrays import Flags, Floats

FLOOR = 0.001
"""Places that miss the shortlist score below this, in the order of their costs."""
_SIZE_EXPONENT = 0.5
_SMALLEST_RATIO = 0.1
_SAME_SOUND = 0.02
_BEYOND_CHANCE = 10  # phonemes


@dataclass(frozen=True, slots=True)
class Reranker:
    """`svm` reads the features named in `reads`, and was fitted on an archive of `segments` segments."""

    svm: Svm
    reads: tuple[str, ...]
    threshold: float
    segments: int

    def judge(self, places: Places, survey: Survey, segments: int) -> tuple[Floats, Flags]:
        """Score the places of a term that has a pronunciation, in an archive of `segments` segments."""
        table = places.table
        scores = FLOOR * (1 - table["cost"]).clip(0, 1)
        if (chosen := survey.shortlist(places) & ~places.is_certain).any():
            doubtful = places.only(chosen)
            log_odds = self._log_odds(doubtful, survey, self._size_seen(segments))
            scores[chosen] = probability(log_odds + self._prior(doubtful, segments))
        scores = np.maximum(scores, self.threshold * _sounds_the_same(places))
        scores[places.is_certain] = 1
        return scores, (scores >= self.threshold) | places.is_written

    def judge_unspoken(self, places: Places) -> tuple[Floats, Flags]:
        """For a term that has no pronunciation, and so is found only where it is written."""
        scores = np.where(places.table["whole"], 1 - places.table["cost"], self.threshold)
        return scores, (scores >= self.threshold) | places.is_written

    def _log_odds(self, detections: Places, survey: Survey, segments: int) -> Floats:
        """A term that had to be taught is not spelled as it sounds, so its respelling is judged too."""
        query, columns = detections.query, columns_of(self.reads)
        texts = [query.text]
        if query.is_taught:
            texts.append(query.language.spell_out(query.variants[0]).replace("-", ""))
        spelled = (replace(detections, query=replace(query, text=text)) for text in texts)
        return np.max(
            [self.svm.log_odds(features(it, survey, segments)[:, columns]) for it in spelled], axis=0
        )

    def _size_seen(self, segments: int) -> int:
        """The nearest within the sizes that training saw. Beyond them, the SVM would only guess."""
        if "exposure" not in self.reads:
            return self.segments
        column, kernel = self.reads.index("exposure"), self.svm.kernel
        largest = segments_at(kernel.support[:, column].max() * kernel.scales[column] + kernel.means[column])
        return max(min(segments, largest), self.segments)

    def _prior(self, places: Places, segments: int) -> Floats:
        """Chance resemblances are rare in an archive smaller than any that training saw.

        A model of format 1 learned nothing of size, and counts on the same square root in a larger one.
        """
        ratio = np.clip(segments / self.segments, _SMALLEST_RATIO, 1 if "exposure" in self.reads else None)
        return -_SIZE_EXPONENT * np.log(ratio) * doubt(places)

    def to_json(self) -> dict[str, Any]:
        settings = {"reads": self.reads, "threshold": round(self.threshold, 4), "segments": self.segments}
        return settings | self.svm.to_json()

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Reranker":
        svm, reads = Svm.from_json(stored), tuple(stored["reads"])
        if not set(reads) <= set(FEATURES) or len(reads) != len(svm.slopes):
            raise ValueError("the features are unknown")
        return cls(svm, reads, float(stored["threshold"]), max(int(stored["segments"]), 1))


def _sounds_the_same(detections: Places) -> Flags:
    """Whatever the spelling: a lexicon or a recogniser's own reading can part it wholly from the sound."""
    query, table = detections.query, detections.table
    is_telling = np.array([len(sounds) >= _BEYOND_CHANCE for sounds in query.variants])
    is_telling[0] |= query.is_taught
    return (table["cost"] <= _SAME_SOUND) & is_telling[table["variant"]]


def probability(log_odds: Floats) -> Floats:
    return FLOOR + (1 - FLOOR) / (1 + np.exp(-log_odds.clip(-30, 30)))
