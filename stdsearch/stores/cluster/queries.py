"""The query bodies."""

from stdsearch.phonetics.spelling import spelling_key
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.stores.cluster.client import Json
from stdsearch.stores.cluster.tokens import query_tokens

PAYLOADS = {"stored_fields": "_none_", "docvalue_fields": ["payload"]}
FENCED = {"term": {"fenced": True}}

# Far above any sum of token scores, on every version.
WRITTEN_SCORE, _FENCE_SCORE = 1e5, 1e9

_LEAST_DEPTH, _MOST_DEPTH = 200, 2000
_SEGMENTS_PER_CANDIDATE = 300


def depth_for(segments: int) -> int:
    """The fewest candidates to fetch. Those that outrank a match by chance grow with the archive."""
    return min(max(segments // _SEGMENTS_PER_CANDIDATE, _LEAST_DEPTH), _MOST_DEPTH)


def filtered(filters: Filters, **terms: str) -> Json:
    """The documents that pass the filters and have these field values."""
    return {
        "bool": {"filter": [*({"term": {name: value}} for name, value in terms.items()), *_clauses(filters)]}
    }


def candidate_query(query: Query, filters: Filters) -> Json:
    """Fences, then segments where the term is written, then the rest by idf times closeness."""
    written = {"match_phrase": {f"{query.language.code}_written": spelling_key(query.text)}}
    tokens = [
        {"match": {field: {"query": text, "boost": weight}}} for field, text, weight in query_tokens(query)
    ]
    should = [_constant(written, WRITTEN_SCORE), *tokens]
    if filters:
        should = [{"bool": {"should": should, "minimum_should_match": 1, "filter": _clauses(filters)}}]
    return with_fences(*should)


def with_fences(*clauses: Json) -> Json:
    return {"bool": {"should": [_constant(FENCED, _FENCE_SCORE), *clauses]}}


def _constant(clause: Json, score: float) -> Json:
    return {"constant_score": {"filter": clause, "boost": score}}


def _clauses(filters: Filters) -> list[Json]:
    lists = [
        ("recording", filters.recordings),
        ("speakers", filters.speakers),
        *(("labels", group) for group in filters.labels),
    ]
    clauses: list[Json] = [{"terms": {name: list(values)}} for name, values in lists if values is not None]
    period = {
        name: value for name, value in (("gte", filters.since), ("lte", filters.until)) if value is not None
    }
    if period:
        clauses.append({"range": {"date": period}})
    if filters.excluded:
        clauses.append({"bool": {"must_not": [filtered(part) for part in filters.excluded]}})
    return clauses
