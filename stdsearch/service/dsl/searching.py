"""A search request, and its answer in OpenSearch's shape."""

import math
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stdsearch.archive import Archive
from stdsearch.service.dsl.clauses import parse_query
from stdsearch.service.dsl.display import Highlight, Source
from stdsearch.service.dsl.finding import WINDOW, Document, Found, Wanted
from stdsearch.service.dsl.parsing import (
    ILLEGAL_ARGUMENT,
    Json,
    RefusalError,
    count,
    flag,
    is_flag,
    listed,
    object_of,
    only_item,
)

_SHARDS = {"total": 1, "successful": 1, "skipped": 0, "failed": 0}
_HIGHLIGHTS = 5
_SCALARS = ("size", "from", "min_score", "track_total_hits")
PARAMETERS = (*_SCALARS, "_source", "_source_includes", "_source_excludes")


@dataclass(frozen=True, slots=True)
class Search:
    """The page leaves out the `first` so many of the documents."""

    wanted: Wanted
    first: int
    has_total: bool
    source: Source | None
    highlight: Highlight

    @classmethod
    def parse(cls, body: Any, parameters: Mapping[str, str]) -> "Search":
        """The query string's `parameters` win over the body."""
        keys = object_of(
            body, "_search", ("query", *_SCALARS, "_source", "highlight", "sort", "search_after")
        )
        keys = keys | {name: parameters[name] for name in _SCALARS if name in parameters}
        first = count(keys.get("from", 0), "from")
        stop = first + count(keys.get("size", 10), "size")
        if stop > WINDOW:
            raise RefusalError(
                f"Result window is too large, from + size must be less than or equal to: [{WINDOW}] "
                f"but was [{stop}]. Page with [search_after].",
                ILLEGAL_ARGUMENT,
            )
        _check_sort(keys.get("sort", []))
        after = _after(keys["search_after"]) if keys.get("search_after") is not None else None
        if after and first:
            raise RefusalError("[from] must be 0 when [search_after] is used", ILLEGAL_ARGUMENT)
        counted = _counted(keys.get("track_total_hits", WINDOW))
        spoken, filters = parse_query(keys.get("query", {"match_all": {}}))
        return cls(
            Wanted(spoken, filters, stop, counted or 0, _min_score(keys.get("min_score", 0)), after),
            first,
            has_total=counted is not None,
            source=Source.parse(_source_in(parameters, keys.get("_source", True))),
            highlight=Highlight.parse(keys.get("highlight", {})),
        )

    def answer(self, archive: Archive, name: str) -> Json:
        began = time.perf_counter()
        found, counted = self.wanted.find(archive), self.wanted.counted
        page = found.documents[self.first :]
        relation = "gte" if found.is_cut or found.total > counted else "eq"
        return {
            "took": round(1000 * (time.perf_counter() - began)),
            "timed_out": False,
            "_shards": _SHARDS,
            "hits": {
                **(
                    {"total": {"value": min(found.total, counted), "relation": relation}}
                    if self.has_total
                    else {}
                ),
                "max_score": max(it.score for it in found.documents) if page else None,
                "hits": [self._shown(name, it) for it in page],
            },
            **_warnings(found),
        }

    def _shown(self, name: str, document: Document) -> Json:
        shown: Json = {"_index": name, "_id": document.id, "_score": document.score}
        if self.source is not None:
            shown["_source"] = self.source.of(document.source)
        contexts = [*map(self.highlight.of, document.hits[:_HIGHLIGHTS])]
        return shown | {"highlight": {"context": contexts}, "sort": [document.score, document.cursor]}


def count_of(body: Any, parameters: Mapping[str, str], archive: Archive) -> Json:
    """The answer to `_count`."""
    spoken, filters = parse_query(object_of(body, "_count", ("query",)).get("query", {"match_all": {}}))
    found = Wanted(spoken, filters, 0, sys.maxsize, _min_score(parameters.get("min_score", 0))).find(archive)
    return {"count": found.total, "_shards": _SHARDS, **_warnings(found)}


def _warnings(found: Found) -> Json:
    return {"warnings": found.warnings} if found.warnings else {}


def _check_sort(value: Any) -> None:
    """Clients name an order when they page. There is one, and its ties are settled already."""
    keys = [(it, None) if isinstance(it, str) else only_item(it, "sort") for it in listed(value)]
    by_score = [("_score", way) for way in (None, "desc", {"order": "desc"})]
    if keys and (
        keys[0] not in by_score or any(key not in ("_id", "_doc", "_shard_doc") for key, _ in keys[1:])
    ):
        raise RefusalError("[sort] supports only [_score], descending")


def _after(value: Any) -> tuple[float, str]:
    match value:
        case [int() | float() as score, str() as cursor]:
            return score, cursor
    raise RefusalError("[search_after] takes the [sort] of the last hit, unchanged", ILLEGAL_ARGUMENT)


def _min_score(value: Any) -> float:
    with suppress(ValueError):
        if math.isfinite(score := float(str(value))):
            return score
    raise RefusalError("[min_score] must be a number", ILLEGAL_ARGUMENT)


def _counted(value: Any) -> int | None:
    if is_flag(value):
        return sys.maxsize if flag(value, "track_total_hits") else None
    return count(value, "track_total_hits")


def _source_in(parameters: Mapping[str, str], in_body: Any) -> Any:
    lists = {
        key: parameters[f"_source_{key}"].split(",")
        for key in ("includes", "excludes")
        if f"_source_{key}" in parameters
    }
    if "_source" not in parameters:
        return lists or in_body
    if lists:
        raise RefusalError("[_source] cannot be combined with [_source_includes] or [_source_excludes]")
    value = parameters["_source"]
    return value if is_flag(value) else value.split(",")
