"""Learns from marks. A place that nobody marked teaches nothing: it may be right or wrong."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from stdsearch.archive import Archive
from stdsearch.errors import UsageError
from stdsearch.evaluation.measures import Measures, measure
from stdsearch.evaluation.truth import Occurrence
from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import Places
from stdsearch.models import shipped_model
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.spelling import wording_key
from stdsearch.query.spoken import Query
from stdsearch.rerank.features import columns_of, features
from stdsearch.rerank.reranker import Reranker, probability
from stdsearch.rerank.survey import Survey
from stdsearch.search.marked import MarkedWordings, verdict_on_hit
from stdsearch.stores.marks import Mark
from stdsearch.training.examples import Lesson, Trial, stable_hash
from stdsearch.training.trainer import Training
from stdsearch.transcript import Term

_FEWEST_TERMS = 20  # Validation holds whole terms out.


def train_on_marks(archive: Archive, *, language: str | None = None, hold_out: float = 0.25) -> Training:
    """Correct the shipped model by the store's marks alone. What is held out is a share of the terms."""
    try:
        from stdsearch.training.validation import FEWEST_OF_A_KIND, fit_reranker
    except ModuleNotFoundError:
        raise UsageError("Training needs its extra: pip install 'stdsearch[train]'") from None
    codes = archive.languages()
    if len(codes) != 1 if language is None else language not in codes:
        raise UsageError(f"The store is in {' and '.join(codes) or 'no language'}. Choose with --language.")
    shipped = shipped_model(language or codes[0])
    trials = marked_trials(archive, language_for(shipped.language), shipped.costs)
    trials.sort(key=lambda trial: stable_hash(trial.lesson.term.text))
    count = int(np.ceil(hold_out * len(trials)))
    held_out, seen = trials[:count], trials[count:]
    right = sum(int(trial.is_right.sum()) for trial in seen)
    wrong = sum(len(trial.is_right) for trial in seen) - right
    if min(right, wrong) < FEWEST_OF_A_KIND or len(seen) < _FEWEST_TERMS:
        raise UsageError(
            f"The marks that are not held out settle {right} right and {wrong} wrong places of {len(seen)} "
            f"terms. Training needs {FEWEST_OF_A_KIND} of each, and {_FEWEST_TERMS} terms. Mark more, or "
            "add references."
        )
    segments = _size(archive, shipped.language)
    model = replace(shipped, reranker=fit_reranker(seen, segments, shipped.reranker))
    if not any(trial.is_right.any() for trial in held_out):
        return Training(model, [], None, None)
    before, after = (_measured(held_out, it.reranker) for it in (shipped, model))
    return Training(model, sorted(trial.lesson.term.text for trial in held_out), before, after)


def marked_trials(
    archive: Archive, language: Language, costs: Costs, unseen: Collection[str] = ()
) -> list[Trial]:
    """Each marked term's search as it would be without marks, but for the `unseen` recordings."""
    lexicon, by_term = archive.lexicon(), dict[str, list[Mark]]()
    for mark in archive.marks:
        by_term.setdefault(wording_key(mark.term), []).append(mark)
    segments = _size(archive, language.code)
    trials: list[Trial] = []
    for marks in by_term.values():
        query = Query.of(Term(marks[0].term), language, lexicon)
        if query.variants:
            survey = Survey.of(query, archive.candidates(query), costs)
            trials += filter(None, [_trial(survey, marks, unseen, segments)])
    return trials


def _size(archive: Archive, language: str) -> int:
    return max(sum(it.segments for it in archive.recordings() if it.language == language), 1)


def _trial(survey: Survey, marks: Sequence[Mark], unseen: Collection[str], segments: int) -> Trial | None:
    places = survey.places
    names = [places.batch.recording_of(number) for number in places.table["segment"].tolist()]
    verdicts = _verdicts(places, marks)
    chosen = np.array(
        [it is not None and name not in unseen for it, name in zip(verdicts, names, strict=True)], bool
    )
    chosen &= ~places.is_certain  # No model is asked about those.
    if not chosen.any():
        return None
    indices = np.flatnonzero(chosen).tolist()
    # Only their number is used.
    truth = [Occurrence(names[index], 0.0, 0.0) for index in indices if verdicts[index]]
    return Trial(
        Lesson(Term(places.query.text), truth, is_given=True),
        features(places.only(chosen), survey, segments),
        is_right=np.array([verdicts[index] for index in indices], bool),
        is_written=places.is_written[chosen],
        recordings=np.array([stable_hash(names[index]) for index in indices], np.int64),
    )


def _verdicts(places: Places, marks: Sequence[Mark]) -> list[bool | None]:
    wordings = MarkedWordings(marks)
    on_hits = (verdict_on_hit(marks, places, index) for index in range(len(places)))
    return [wordings.verdict(places, index) if own is None else own for index, own in enumerate(on_hits)]


def _measured(trials: Sequence[Trial], reranker: Reranker) -> Measures:
    columns = columns_of(reranker.reads)
    scores = (probability(reranker.svm.log_odds(trial.features[:, columns])) for trial in trials)
    return measure([it.judged(own, reranker.threshold) for it, own in zip(trials, scores, strict=True)])
