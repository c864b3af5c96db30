"""Writes documents and their scores as a query that any cluster takes: no script, and few clauses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from stdsearch.indexing.batches import pages
from stdsearch.questions.documents import DocumentId
from stdsearch.service.dsl.parsing import Json

_MOST_TERMS = 65_536  # The default `index.max_terms_count`.
_BASE, _DIGITS = 32, 3
_STEPS = _BASE**_DIGITS - 1


def query_for(scores: Mapping[DocumentId, float], *, is_scored: bool) -> Json:
    by_index: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for document, score in scores.items():
        by_index[document.index_name][document.id] = score if is_scored else 1.0
    # A shard drops the other indices' parts before it counts clauses.
    parts = [
        {"bool": {"filter": {"term": {"_index": name}}, "must": {"bool": {"should": [*_groups(own)]}}}}
        for name, own in sorted(by_index.items())
    ]
    return {"bool": {"should": parts}} if parts else {"match_none": {}}


def _groups(scores: Mapping[str, float]) -> Iterator[Json]:
    """One for each score. Where those are many, a document is in one for each digit, and they add up."""
    is_exact = len({*scores.values()}) <= _BASE * _DIGITS
    groups = defaultdict(list)
    for id in sorted(scores):
        for part in [scores[id]] if is_exact else _digits(scores[id]):
            groups[part].append(id)
    for part, ids in sorted(groups.items()):
        for page in pages(ids, _MOST_TERMS):
            yield {"constant_score": {"filter": {"terms": {"_id": page}}, "boost": part}}


def _digits(score: float) -> list[float]:
    steps = round(score * _STEPS)
    values = (steps // _BASE**place % _BASE * _BASE**place for place in range(_DIGITS))
    return [value / _STEPS for value in values if value] or [0.0]
