"""Features in, log-odds out."""

from dataclasses import dataclass
from typing import Any

from stdsearch.rerank.svm import Svm
from stdsearch.rerank.trees import Trees
from stdsearch.support.arrays import Floats


@dataclass(frozen=True, slots=True)
class Classifier:
    """The sum of an SVM and of the trees beside it. A model of format 1 has no trees."""

    svm: Svm
    trees: Trees

    def log_odds(self, features: Floats) -> Floats:
        return self.svm.log_odds(features) + self.trees.log_odds(features)

    def rescaled(self, slope: float, bias: float) -> "Classifier":
        return Classifier(self.svm.rescaled(slope, bias), self.trees.times(slope))

    def to_json(self) -> dict[str, Any]:
        return self.svm.to_json() | {"trees": self.trees.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Classifier":
        svm = Svm.from_json(stored)
        return cls(
            svm, Trees.from_json(stored["trees"], len(svm.slopes)) if "trees" in stored else Trees.none()
        )
