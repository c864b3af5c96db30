"""The query bodies."""

from collections.abc import Collection

from stdsearch.phonetics.spelling import spelling_key
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.stores.cluster.client import Json
from stdsearch.stores.cluster.tokens import query_tokens

PAYLOADS = {"stored_fields": "_none_", "docvalue_fields": ["payload"]}
FENCED = {"term": {"fenced": True}}

# Every change that a search can see rewrites one of these documents, under a new sequence number.
_DESCRIBING = {"bool": {"should": [{"terms": {"kind": ["recording", "settings"]}}, FENCED]}}
_VERSIONS = {"terms": {"field": "_index"}, "aggs": {"numbers": {"stats": {"field": "_seq_no"}}}}
STATE = {"query": _DESCRIBING, "size": 0, "aggs": {"versions": _VERSIONS}}
"""A node answers this from its request cache until the index changes."""

STATE_AND_SIZES = STATE | {
    "aggs": {
        "versions": _VERSIONS,
        "languages": {
            "terms": {"field": "language", "size": 10_000},
            "aggs": {"segments": {"sum": {"field": "segments"}}},
        },
    },
}

# A recording's documents share a shard, so their numbers there settle every tie.
_BY_PLACE = ["recording", "_doc"]
_MOST_TERMS = 65_536
_LEAST_DEPTH, _MOST_DEPTH = 300, 2000  # On training data, 250 lose more than 0.01 of MAP.
_SEGMENTS_PER_CANDIDATE = 300


def depth_for(segments: int) -> int:
    """The fewest candidates to fetch. Those that outrank a match by chance grow with the archive."""
    return min(max(segments // _SEGMENTS_PER_CANDIDATE, _LEAST_DEPTH), _MOST_DEPTH)


def filtered(filters: Filters, **terms: str) -> Json:
    """The documents that pass the filters and have these field values."""
    return {
        "bool": {"filter": [*({"term": {name: value}} for name, value in terms.items()), *_clauses(filters)]}
    }


def written(query: Query) -> Json:
    field = f"{query.language.code}_written"
    if query.is_prefix:
        *whole, last = spelling_key(query.text).split()
        return {"bool": {"filter": [*({"term": {field: it}} for it in whole), {"prefix": {field: last}}]}}
    return {"bool": {"should": [{"match_phrase": {field: spelling_key(text)}} for text in query.spellings]}}


def in_order(query: Json) -> Json:
    """A request for payloads, recording by recording."""
    return {"query": query, "sort": _BY_PLACE, "track_total_hits": False, **PAYLOADS}


def nearest(query: Query) -> Json:
    """A request for the segments where the term is not written, by idf times closeness."""
    tokens = [
        {"match": {field: {"query": text, "boost": weight}}} for field, text, weight in query_tokens(query)
    ]
    either: Json = {
        "should": tokens or {"match_none": {}},
        "must_not": written(query),
        "minimum_should_match": 1,
    }
    # Counting makes Lucene score every posting in bulk. That beats its attempts to skip some, because
    # no token outweighs the others by enough.
    return {"query": {"bool": either}, "sort": ["_score", *_BY_PLACE], "track_total_hits": True, **PAYLOADS}


def any_of(field: str, values: Collection[str]) -> Json:
    """However many there are: one `terms` query holds only so many."""
    listed = list(values)
    parts = [listed[first : first + _MOST_TERMS] for first in range(0, len(listed) or 1, _MOST_TERMS)]
    return {"bool": {"should": [{"terms": {field: part}} for part in parts]}}


def _clauses(filters: Filters) -> list[Json]:
    lists = [
        ("recording", filters.recordings),
        ("speakers", filters.speakers),
        *(("labels", group) for group in filters.labels),
    ]
    clauses = [any_of(name, values) for name, values in lists if values is not None]
    period = {
        name: value for name, value in (("gte", filters.since), ("lte", filters.until)) if value is not None
    }
    if period:
        clauses.append({"range": {"date": period}})
    if filters.excluded:
        clauses.append({"bool": {"must_not": [filtered(part) for part in filters.excluded]}})
    return clauses
