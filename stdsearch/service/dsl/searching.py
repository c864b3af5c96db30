"""A search request, and its answer in OpenSearch's shape."""

import math
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stdsearch.archive import Archive
from stdsearch.arguments import term_from
from stdsearch.query.filters import Filters
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import Method, Options
from stdsearch.service.dsl.clauses import SpokenTerm, parse_query
from stdsearch.service.dsl.display import Highlight, Source
from stdsearch.service.dsl.parsing import (
    ILLEGAL_ARGUMENT,
    Json,
    RefusalError,
    count,
    flag,
    is_flag,
    object_of,
)
from stdsearch.transcript import Term

WINDOW = 1000

_SCALARS = ("size", "from", "min_score", "track_total_hits")
PARAMETERS = (*_SCALARS, "_source", "_source_includes", "_source_excludes")


@dataclass(frozen=True, slots=True)
class Search:
    """`counted` is how many hits to count at most, or None to give no total."""

    spoken: SpokenTerm
    filters: Filters
    page: slice
    min_score: float
    counted: int | None
    source: Source | None
    highlight: Highlight

    @classmethod
    def parse(cls, body: Any, parameters: Mapping[str, str]) -> "Search":
        """The query string's `parameters` win over the body."""
        keys = object_of(body, "_search", ("query", *_SCALARS, "_source", "highlight"))
        keys = keys | {name: parameters[name] for name in _SCALARS if name in parameters}
        first = count(keys.get("from", 0), "from")
        stop = first + count(keys.get("size", 10), "size")
        if stop > WINDOW:
            raise RefusalError(
                f"Result window is too large, from + size must be less than or equal to: [{WINDOW}] "
                f"but was [{stop}]. Narrow the search with a filter.",
                ILLEGAL_ARGUMENT,
            )
        return cls(
            *parse_query(keys.get("query", {"match_all": {}})),
            page=slice(first, stop),
            min_score=_min_score(keys.get("min_score", 0)),
            counted=_counted(keys.get("track_total_hits", WINDOW)),
            source=Source.parse(_source_in(parameters, keys.get("_source", True))),
            highlight=Highlight.parse(keys.get("highlight", {})),
        )

    def answer(self, archive: Archive, name: str) -> Json:
        began = time.perf_counter()
        found = self._window(archive)
        hits = [hit for hit in found if hit.score >= self.min_score]
        # With `all`, matches come first whatever their score, so a later hit may score higher.
        is_cut = len(found) > WINDOW and (self.spoken.all or found[-1].score >= self.min_score)
        page = hits[self.page]
        total = {}
        if self.counted is not None:
            number = len(hits)
            if is_cut and self.counted > WINDOW:
                number, is_cut = self._total(archive, found), False
            relation = "gte" if is_cut or number > self.counted else "eq"
            total["total"] = {"value": min(number, self.counted), "relation": relation}
        return {
            "took": round(1000 * (time.perf_counter() - began)),
            "timed_out": False,
            "_shards": {"total": 1, "successful": 1, "skipped": 0, "failed": 0},
            "hits": {
                **total,
                "max_score": max(hit.score for hit in hits) if page else None,
                "hits": [self._document(name, hit) for hit in page],
            },
            **({"warnings": found.warnings} if found.warnings else {}),
        }

    def _window(self, archive: Archive) -> Hits:
        """Every hit that a page can show, and one more to tell whether there are others."""
        spoken = self.spoken
        return archive.search(
            spoken.term,
            pronunciation=spoken.pronunciation,
            method=spoken.method,
            all=spoken.all,
            filters=self.filters,
            limit=WINDOW + 1,
            total=(self.counted or 0) > WINDOW and self.min_score <= 0,
        )

    def _total(self, archive: Archive, window: Hits) -> int:
        if self.min_score <= 0 and window.total is not None:
            return window.total
        # The library's `min_score` also adds hits that are no matches, and this one only drops.
        spoken = self.spoken
        options = Options(Method(spoken.method), limit=None, all=spoken.all)
        term = term_from(spoken.term)
        term = Term(term.text, spoken.pronunciation or term.pronunciation)
        hits = archive.stream(term, filters=self.filters, options=options)
        return sum(hit.score >= self.min_score for hit in hits)

    def _document(self, name: str, hit: Hit) -> Json:
        document: Json = {"_index": name, "_id": f"{hit.recording}#{hit.id}", "_score": hit.score}
        if self.source is not None:
            document["_source"] = self.source.of(hit.to_json())
        return document | {"highlight": {"context": [self.highlight.of(hit)]}}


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
