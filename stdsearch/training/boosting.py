"""Fits the trees."""

from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from stdsearch.rerank.trees import DEPTH, LEAVES, NODES, Trees
from stdsearch.support.arrays import Flags, Floats

_TREES = 240


def fit_trees(features: Floats, is_right: Flags, weights: Floats) -> tuple[Trees, float]:
    """With the log-odds that they start from."""
    fitted = booster().fit(features, is_right, weights)
    trees = trees_in(fitted)
    return trees, float(fitted.decision_function(features[:1])[0] - trees.log_odds(features[:1])[0])


def booster() -> HistGradientBoostingClassifier:
    return HistGradientBoostingClassifier(
        learning_rate=0.08,
        max_iter=_TREES,
        max_depth=DEPTH,
        min_samples_leaf=40,
        l2_regularization=10,
        max_features=0.3,
        max_bins=32,
        early_stopping=False,
        random_state=0,
    )


def trees_in(fitted: Any) -> Trees:
    """scikit-learn has no public way to read them."""
    shape = len(fitted._predictors), NODES
    trees = Trees(np.zeros(shape, np.int64), np.zeros(shape), np.zeros((shape[0], LEAVES)))
    for number, (predictor,) in enumerate(fitted._predictors):
        theirs = [predictor.nodes[0]]
        for place in range(NODES):
            if (node := theirs[place])["is_leaf"]:  # An early leaf stands for all that would lie below it.
                theirs += [node, node]
            else:
                trees.columns[number, place], trees.limits[number, place] = (
                    node["feature_idx"],
                    node["num_threshold"],
                )
                theirs += [predictor.nodes[node["left"]], predictor.nodes[node["right"]]]
        trees.leaves[number] = [node["value"] for node in theirs[NODES:]]
    return trees
