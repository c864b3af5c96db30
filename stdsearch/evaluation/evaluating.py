"""The whole evaluation in one call."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from stdsearch.archive import Archive
from stdsearch.arguments import Location
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.evaluation.answers import Answers, by_keyword, from_references, from_table
from stdsearch.evaluation.hitfiles import HitList, read_hits
from stdsearch.evaluation.judging import Figures, Mistake, Verdict, figures
from stdsearch.evaluation.scope import Scope
from stdsearch.evaluation.tables import read_classes
from stdsearch.evaluation.text import Writings, known_terms
from stdsearch.evaluation.timing import warn_left_out
from stdsearch.evaluation.truth import Occurrence
from stdsearch.formats import Source
from stdsearch.formats.nist import Excerpt, Keyword, read_ecf
from stdsearch.formats.terms import read_keywords
from stdsearch.search.hits import Hit
from stdsearch.transcript import Term

DEPTH = 200
"""Hits judged for each term, unless it was said more than half as often as that."""


@dataclass(frozen=True, slots=True)
class Evaluation:
    """`search` and `text` (plain text search) have figures for "all", "known" and "unknown" terms.

    A group is missing if none of its terms was said. `text` is empty without a store.
    """

    recordings: int
    seconds: float
    terms: int
    search: Mapping[str, Figures]
    text: Mapping[str, Figures]
    misses: Sequence[Mistake]
    false_alarms: Sequence[Mistake]

    def to_json(self) -> dict[str, Any]:
        def plain(groups: Mapping[str, Figures]) -> dict[str, Any]:
            return {name: asdict(it.measures) | asdict(it.value) for name, it in groups.items()}

        def listed(mistakes: Sequence[Mistake]) -> list[dict[str, Any]]:
            return [
                {
                    "term": it.term,
                    **asdict(it.place),
                    "score": it.score,
                    "heard": it.heard,
                    "written": it.written,
                }
                for it in mistakes
            ]

        return {
            "recordings": self.recordings,
            "seconds": self.seconds,
            "terms": self.terms,
            "search": plain(self.search),
            "text": plain(self.text),
            "misses": listed(self.misses),
            "false_alarms": listed(self.false_alarms),
        }


def evaluate(
    archive: Archive | None,
    terms: Location | Iterable[str | Term],
    *,
    reference: Location | None = None,
    truth: Location | None = None,
    ecf: Location | None = None,
    classes: Location | None = None,
    hits: Location | Iterable[Hit] | None = None,
    worst: int = 10,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **options: Any,
) -> Evaluation:
    """Judge searches for `terms` against `reference` transcripts or a `truth` table.

    `options`, such as `method`, go to `Archive.search`. With `hits`, those are judged instead, and no
    archive is needed. `worst` is how many misses and how many false alarms to list, one for each term.
    """
    if archive is None and hits is None:
        raise UsageError("Give a store to search, or hits to judge.")
    if hits is not None and options:
        raise UsageError(f"The hits are given, so there is no search for the {min(options)} to apply to.")
    keywords = _keywords(terms)
    excerpts = None if ecf is None else read_ecf(Path(ecf))
    stated = {} if classes is None else by_keyword(read_classes(Path(classes)), keywords)
    answers = _answers(archive, reference, truth, keywords)
    scope = _scope(archive, answers, excerpts)
    said = {keyword: list(filter(scope.holds, answers.occurrences[keyword])) for keyword in keywords}
    if not any(said.values()):
        raise StdsearchError("None of the terms is said in the recordings judged. Check the term list.")

    if archive and hits is None:
        found = _search(archive, said, scope, options, progress)
    else:
        found = _given(hits or (), keywords, scope)
    is_known = _classes(archive, keywords, stated, found)
    seconds = scope.seconds() if excerpts else _seconds(archive, answers, scope, found)
    writings = Writings(archive, scope.recordings) if archive else None

    def judge(hits_of: Callable[[Keyword], Sequence[Hit]]) -> dict[Keyword, Verdict]:
        return {it: Verdict(it.term.text, hits_of(it), said[it], scope) for it in keywords}

    verdicts = judge(found.hits.__getitem__)
    text_verdicts = judge(lambda keyword: writings.search(keyword.term.text)) if writings else {}
    misses = _worst((it.misses() for it in verdicts.values()), worst, sign=1)
    false_alarms = _worst((it.false_alarms() for it in verdicts.values()), worst, sign=-1)
    if writings:
        misses = [replace(it, written=writings.at(it.place)) for it in misses]
        false_alarms = [replace(it, written=writings.at(it.place)) for it in false_alarms]
    search, text = (_by_group(it, is_known, seconds) for it in (verdicts, text_verdicts))
    return Evaluation(len(scope.recordings), seconds, len(keywords), search, text, misses, false_alarms)


def _keywords(terms: Location | Iterable[str | Term]) -> list[Keyword]:
    if isinstance(terms, str | Path):
        keywords = read_keywords(terms)
    else:
        keywords = [Keyword.of(Term.parse(term) if isinstance(term, str) else term) for term in terms]
    if not keywords:
        raise UsageError("The term list is empty.")
    return list(dict.fromkeys(keywords))


def _answers(
    archive: Archive | None, reference: Location | None, truth: Location | None, keywords: Sequence[Keyword]
) -> Answers:
    if reference is not None and truth is None:
        return from_references(archive, Source.parse(Path(reference)), keywords)
    if truth is not None and reference is None:
        return from_table(Path(truth), keywords)
    raise UsageError("Give either reference transcripts (--reference) or a table of occurrences (--truth).")


def _scope(archive: Archive | None, answers: Answers, excerpts: Sequence[Excerpt] | None) -> Scope:
    scope = Scope(excerpts) if excerpts else Scope.whole(answers.lengths)
    if not scope.recordings & set(answers.lengths):
        raise StdsearchError(
            f'The ECF names recordings like "{min(scope.recordings)}", and the references ones like '
            f'"{min(answers.lengths)}". They have none in common.'
        )
    if not answers.omits_silence:
        warn_left_out(scope.recordings - set(answers.lengths), "in the ECF, but without a reference")
        scope = scope.only(answers.lengths)
    if archive:
        stored = set(archive.entries(scope.recordings))
        if not stored:
            example = min(scope.recordings)
            raise StdsearchError(f'None of the recordings to judge, like "{example}", is in the store.')
        warn_left_out(scope.recordings - stored, "not in the store")
        scope = scope.only(stored)
    return scope


def _search(
    archive: Archive,
    said: Mapping[Keyword, Sequence[Occurrence]],
    scope: Scope,
    options: Mapping[str, Any],
    progress: Callable[[int, int], None],
) -> HitList:
    # Otherwise hits in the other recordings would use up the limit.
    only = sorted(scope.recordings) if archive.status().recordings > len(scope.recordings) else None
    hits = {}
    for keyword, occurrences in said.items():
        depth = max(DEPTH, 2 * len(occurrences))
        settings: dict[str, Any] = {"limit": depth, "all": True, "recording": only, **options}
        hits[keyword] = archive.search(keyword.term, **settings)
        if hits[keyword].truncated:  # Every false alarm must be counted.
            settings["limit"] = None
            hits[keyword] = archive.search(keyword.term, **settings)
        progress(len(hits), len(said))
    return HitList(hits)


def _given(hits: Location | Iterable[Hit], keywords: Sequence[Keyword], scope: Scope) -> HitList:
    found = read_hits(Path(hits), keywords) if isinstance(hits, str | Path) else HitList.of(hits, keywords)
    recordings = {hit.recording for own in found.hits.values() for hit in own}
    warn_left_out(recordings - scope.recordings, "hits outside the recordings that are judged")
    return found


def _classes(
    archive: Archive | None,
    keywords: Sequence[Keyword],
    stated: Mapping[Keyword, Sequence[bool | None]],
    found: HitList,
) -> dict[Keyword, bool | None]:
    """The table comes first, then what a kwslist says of its own system, then the store."""
    is_known = {**found.is_known, **{keyword: cells[0] for keyword, cells in stated.items() if cells}}
    if archive and (rest := [keyword for keyword in keywords if keyword not in is_known]):
        known = known_terms(archive, {keyword.term.text for keyword in rest})
        is_known |= {keyword: keyword.term.text in known for keyword in rest}
    return is_known


def _seconds(archive: Archive | None, answers: Answers, scope: Scope, found: HitList) -> float:
    """Without an ECF, a recording lasts until the last thing known to be in it."""
    lengths = {name: answers.lengths[name] for name in scope.recordings}
    ends = [(hit.recording, hit.end or 0) for hits in found.hits.values() for hit in hits]
    if archive:
        ends += [(name, entry.seconds) for name, entry in archive.entries(lengths).items()]
    for name, end in ends:
        if name in lengths:
            lengths[name] = max(lengths[name], end)
    return math.fsum(lengths.values())


def _by_group(
    verdicts: Mapping[Keyword, Verdict], is_known: Mapping[Keyword, bool | None], seconds: float
) -> dict[str, Figures]:
    groups = {"all": list(verdicts.values())}
    for name, wanted in (("known", True), ("unknown", False)):
        groups[name] = [verdict for keyword, verdict in verdicts.items() if is_known.get(keyword) is wanted]
    return {
        name: figures(group, seconds)
        for name, group in groups.items()
        if any(verdict.judged.occurrences for verdict in group)
    }


def _worst(by_term: Iterable[Iterator[Mistake]], count: int, sign: int) -> list[Mistake]:
    """One for each term, so that a frequent term does not fill the list."""
    firsts = [mistake for mistakes in by_term for mistake in islice(mistakes, 1)]
    return sorted(firsts, key=lambda it: -math.inf if it.score is None else sign * it.score)[:count]
