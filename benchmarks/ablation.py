"""What each group of features adds, by cross-validation on the training collections."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.models import COMBINATIONS, all_trials, corpus_of
from stdsearch.evaluation.measures import measure
from stdsearch.models import shipped_model
from stdsearch.rerank.competitors import Competition
from stdsearch.rerank.crowd import Crowd
from stdsearch.rerank.features import FEATURES
from stdsearch.rerank.rates import Rates
from stdsearch.rerank.sounds import Agreement, Edits
from stdsearch.rerank.words import Wording
from stdsearch.training.examples import Trial
from stdsearch.training.fitting import Setting
from stdsearch.training.validation import Folds

_SETTING = Setting(gamma=0.5, penalty=0.3)


def _without(names: Sequence[str]) -> list[str]:
    return [name for name in FEATURES if name not in names or name == "cost"]


VARIANTS = {
    "Cost and length alone": ["cost", "phonemes"],
    "The paper's 16 alone": Competition._fields,
    "All": FEATURES,
    "Without competing keywords": _without(Competition._fields),
    "Without agreement": _without(Agreement._fields),
    "Without edits": _without(Edits._fields),
    "Without wording": _without(Wording._fields),
    "Without the crowd": _without(Crowd._fields),
    "Without rates": _without(Rates._fields),
}


def ablate(collections: Path, language: str) -> list[str]:
    """A table cell for each variant."""
    corpus = corpus_of(collections / f"{language}-train", language, COMBINATIONS[language])
    trials, _ = all_trials(collections, corpus, shipped_model(language).costs)
    return [_cell(trials, reads) for reads in VARIANTS.values()]


def _cell(trials: Sequence[Trial], reads: Sequence[str]) -> str:
    folds = Folds.of(trials, reads)
    log_odds, (_, is_right, weights) = folds.held_out(_SETTING), folds.examples
    loss = np.average(np.logaddexp(0, np.where(is_right, -log_odds, log_odds)), weights=weights)
    measures = measure(folds.judged(log_odds, 0.5))
    return " / ".join(
        f"{value:.{digits}f}"[1:] for value, digits in ((measures.best_f, 3), (measures.map, 3), (loss, 4))
    )


def table(english: Sequence[str], japanese: Sequence[str]) -> str:
    lines = [("Best F / MAP / log loss", "English", "Japanese"), ("---",) * 3]
    lines += zip(VARIANTS, english, japanese, strict=True)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
