"""references -> costs -> trials -> reranker -> before and after"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stdsearch.archive import Archive
from stdsearch.errors import UsageError
from stdsearch.evaluation.measures import Judged, Measures, measure, pair_up
from stdsearch.evaluation.truth import Occurrence
from stdsearch.matching.costs import Costs, count_confusions, learn_edits
from stdsearch.models import Model, shipped_model
from stdsearch.network.building import build_networks
from stdsearch.training.corpus import Corpus
from stdsearch.training.examples import Lesson, Trial, run_trials, stable_hash
from stdsearch.transcript import Recording, Term

DRAWN_TERMS = 1500
_REFERENCE = "\0reference"
_CONFUSIONS_OF_EQUAL_WEIGHT = 200_000
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Training:
    """The new model, and how the shipped one and it did on the `held_out` recordings, if there were any."""

    model: Model
    held_out: Sequence[str]
    before: Measures | None
    after: Measures | None


def train(
    archive: Archive,
    reference: str | Path,
    *,
    terms: Sequence[Term] = (),
    language: str | None = None,
    combinations: Sequence[Sequence[str]] = (),
    hold_out: float = 0.25,
    drawn_terms: int = DRAWN_TERMS,
    from_scratch: bool = False,
    marks: bool = False,
) -> Training:
    """Fit a model to the archive's recordings that have a transcript at `reference`.

    It learns from `terms` and from `drawn_terms` more out of the references, searched for in each of the
    `combinations` of recognisers (by default, all together). Unless `from_scratch`, it adapts the shipped
    model. With `marks`, it also learns from the store's.
    """
    try:
        from stdsearch.training.marks import marked_trials
        from stdsearch.training.selecting import fit_selector
        from stdsearch.training.validation import fit_reranker
    except ModuleNotFoundError:
        raise UsageError("Training needs its extra: pip install 'stdsearch[train]'") from None
    corpus = Corpus.of(archive, reference, terms, language)
    shuffled = sorted(corpus.recordings, key=lambda recording: stable_hash(recording.id))
    count = min(int(np.ceil(hold_out * len(shuffled))), len(shuffled) - 1)
    held_out, seen = corpus.part(shuffled[:count]), corpus.part(shuffled[count:])
    shipped = shipped_model(corpus.language.code)

    costs = fit_costs(seen, shipped.costs, from_scratch=from_scratch)
    trials, segments = collect_trials(seen, costs, combinations, drawn_terms)
    if marks:
        trials += marked_trials(archive, corpus.language, costs, {it.id for it in held_out.recordings})
    _log.info("Fitting the SVM to %s detections.", f"{sum(len(trial.is_right) for trial in trials):,}")
    reranker = fit_reranker(trials, segments, None if from_scratch else shipped.reranker)
    model = Model(shipped.language, costs, reranker, fit_selector(seen, combinations) or shipped.selector)
    if not count:
        return Training(model, [], None, None)
    _log.info("Searching the held-out recordings.")
    lessons = held_out.lessons(drawn_terms // 3)
    before, after = (_measured(held_out, lessons, it) for it in (shipped, model))
    return Training(model, sorted(it.id for it in held_out.recordings), before, after)


def fit_costs(corpus: Corpus, base: Costs, *, from_scratch: bool) -> Costs:
    """The references count as one more recogniser, so that even a single one has something to differ from."""
    _log.info("Counting confusions in %d recordings.", len(corpus.recordings))
    confusions = count_confusions(
        network
        for recording in corpus.recordings
        for _, network in build_networks(_with_references(recording, corpus), corpus.language, corpus.lexicon)
    )
    errors = confusions.sum() - np.trace(confusions)
    share = 1.0 if from_scratch else errors / (errors + _CONFUSIONS_OF_EQUAL_WEIGHT)
    return replace(base, edits=(share * learn_edits(confusions) + (1 - share) * base.edits).round(3))


def collect_trials(
    corpus: Corpus, costs: Costs, combinations: Sequence[Sequence[str]], drawn_terms: int
) -> tuple[list[Trial], int]:
    """The trials, and the size in segments of the archives that they searched."""
    known = {it.recognizer for recording in corpus.recordings for it in recording.transcripts}
    if unknown := sorted({name for names in combinations for name in names} - known):
        raise UsageError(f'There is no recogniser "{unknown[0]}". Choose from {", ".join(sorted(known))}.')
    lessons, sizes = corpus.lessons(drawn_terms), []
    trials: list[Trial] = []
    for number, names in enumerate(combinations or [sorted(known)]):
        # Further combinations take turns at the drawn terms: they add variety, not new words.
        own = [it for place, it in enumerate(lessons) if it.is_given or not number or (place + number) % 2]
        _log.info("Searching %s for %s terms.", " + ".join(names), f"{len(own):,}")
        with corpus.indexed(names) as archive:
            trials += run_trials(archive, own, corpus.language, costs, {it.id for it in corpus.crowd})
            sizes.append(archive.status().segments)
    return trials, round(float(np.mean(sizes)))


def _with_references(recording: Recording, corpus: Corpus) -> Recording:
    own = [replace(it, recognizer=_REFERENCE) for it in corpus.references if it.recording == recording.id]
    return replace(recording, transcripts=(*recording.transcripts, *own))


def _measured(corpus: Corpus, lessons: Sequence[Lesson], model: Model) -> Measures:
    judged = []
    with corpus.indexed(model=model) as archive:
        for lesson in lessons:
            hits = sorted(archive.search(lesson.term, all=True, limit=50), key=lambda hit: -hit.score)
            taken = pair_up(
                [Occurrence(it.recording, it.start or 0, it.end or 0) for it in hits], lesson.truth
            )
            scores, is_match = np.array([it.score for it in hits]), np.array([it.match for it in hits], bool)
            judged.append(Judged(scores, is_match, np.array([*map(bool, taken)], bool), len(lesson.truth)))
    return measure(judged)
