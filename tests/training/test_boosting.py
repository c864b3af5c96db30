import numpy as np
import pytest

from stdsearch.rerank.trees import Trees
from stdsearch.training.boosting import booster, fit_trees


def test_stored_trees_answer_as_scikit_learn_does():
    generator = np.random.default_rng(0)
    features, weights = generator.integers(0, 9, (600, 5)) / 4, generator.random(600)
    is_right = features[:, 0] * features[:, 3] + generator.random(600) > 1.5
    trees, start = fit_trees(features, is_right, weights)
    stored = Trees.from_json(trees.to_json(), width=5)
    expected = booster().fit(features, is_right, weights).decision_function(features)
    assert start + stored.log_odds(features) == pytest.approx(expected, abs=0.01)
    assert np.ptp(expected) > 5


def test_no_trees_add_nothing():
    assert Trees.none().log_odds(np.ones((2, 3))).tolist() == [0, 0]
