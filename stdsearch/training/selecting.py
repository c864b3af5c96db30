"""Fits the CRF for unknown-word regions, and the choice of arcs and units."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pycrfsuite
from sklearn.linear_model import LogisticRegression

from stdsearch.network.segment import SEGMENT_BINS
from stdsearch.selection.crf import LABELS, Crf
from stdsearch.selection.evidence import NAMES, evidence
from stdsearch.selection.selector import Selector, clues
from stdsearch.support.arrays import Floats
from stdsearch.training.corpus import Corpus
from stdsearch.training.unknown_words import Labelled, label, vocabulary_of

DROPPED_SHARE = 0.2
"""Of the paths that differ from their slot's best."""
_LISTED_SHARE = 0.025
_FEWEST_REGIONS = 100
_CHAIN = 40  # slots
_log = logging.getLogger(__name__)


def fit_selector(corpus: Corpus, combinations: Sequence[Sequence[str]]) -> Selector | None:
    """None where the references hold too few unknown words.

    It learns from the smallest and the largest combination, and the largest sets the thresholds.
    """
    _log.info("Labelling unknown words.")
    vocabulary = vocabulary_of(corpus)
    groups = sorted(combinations, key=len) or [()]
    groups = groups[:1] + groups[1:][-1:]
    fullest = list(label(corpus.heard_by(groups[-1]), vocabulary))
    if sum(len(it.regions) for it in fullest) < _FEWEST_REGIONS:
        return None
    others = [it for names in groups[:-1] for it in label(corpus.heard_by(names), vocabulary)]
    described = [(evidence(it.slots, corpus.language, it.is_subword), it) for it in [*fullest, *others]]
    crf = fit_crf([(features, it.labels) for features, it in described])
    scored = [(it, crf.scores(features)) for features, it in described[: len(fullest)]]
    unknown_from = float(np.quantile(np.concatenate([scores for _, scores in scored]), 1 - _LISTED_SHARE))
    selector = Selector(crf, _helpfulness(scored), unknown_from, 0, 0)
    ranked = [(selector.worth(it.slots, scores), scores) for it, scores in scored]
    syllables = corpus.language.profile.syllable_share
    keep_from, phonemes_from = thresholds_for(fullest, ranked, DROPPED_SHARE, syllables)
    return replace(selector, keep_from=keep_from, phonemes_from=phonemes_from)


def thresholds_for(
    channels: Sequence[Labelled], ranked: Sequence[tuple[Floats, Floats]], dropped: float, syllables: float
) -> tuple[float, float]:
    """The thresholds that drop such a share of the differing paths, and of the phoneme segments.

    `ranked` has each channel's worth of arcs (R, S) and need of phonemes (S,).
    """
    worths, highest = [], []
    for channel, (worth, need) in zip(channels, ranked, strict=True):
        worths.append(worth[differing(channel)])
        _, firsts = np.unique(channel.slots.edges[:-1] // SEGMENT_BINS, return_index=True)
        highest.append(np.maximum.reduceat(need, firsts))
    keep_from = np.quantile(np.concatenate(worths), dropped) if any(map(len, worths)) else 0
    return float(keep_from), float(np.quantile(np.concatenate(highest), syllables))


def differing(labelled: Labelled) -> np.ndarray:
    """(R, S): the rows that have less support than their slot's best."""
    slots = labelled.slots
    return slots.support < slots.support[slots.best_rows, np.arange(len(slots))] - 1e-9


def fit_crf(sequences: Sequence[tuple[Floats, np.ndarray]]) -> Crf:
    """Nearly all slots are known words, so only every tenth chain without an unknown one is used."""
    trainer = pycrfsuite.Trainer(verbose=False)
    trainer.set_params(
        {
            "c2": 0.3,
            "max_iterations": 150,
            "feature.possible_states": True,
            "feature.possible_transitions": True,
        }
    )
    for features, labels in sequences:
        for number, first in enumerate(range(0, len(labels), _CHAIN)):
            own = labels[first : first + _CHAIN]
            if own.any() or number % 10 == 0:
                items = [
                    dict(zip(NAMES, row, strict=True)) for row in features[first : first + _CHAIN].tolist()
                ]
                trainer.append(items, [LABELS[it] for it in own])
    with TemporaryDirectory(prefix="stdsearch-") as folder:
        trainer.train(path := str(Path(folder, "model.crfsuite")))
        tagger = pycrfsuite.Tagger()
        with tagger.open(path):
            weights = tagger.info()
    states = [[weights.state_features.get((name, it), 0) for it in LABELS] for name in NAMES]
    transitions = [[weights.transitions.get((before, it), 0) for it in LABELS] for before in LABELS]
    return Crf(np.array(states, float), np.array(transitions, float))


def _helpfulness(scored: Sequence[tuple[Labelled, Floats]]) -> Floats:
    features = np.vstack([clues(it.slots, scores)[differing(it)] for it, scores in scored])
    helps = np.concatenate([it.helps[differing(it)] for it, _ in scored])
    if not 0 < helps.sum() < len(helps):  # One recogniser: the score alone decides.
        return np.eye(features.shape[1])[1]
    return LogisticRegression(fit_intercept=False).fit(features, helps).coef_[0]
