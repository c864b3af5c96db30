"""Turns ranges into the labels that they admit. Users' fields have no mapping to order them by."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace

from stdsearch.query.filters import Filters, metadata_labels
from stdsearch.query.ranges import Range
from stdsearch.stores.cluster.client import Json
from stdsearch.stores.cluster.documents import payload_of
from stdsearch.stores.cluster.queries import PAYLOADS

_PAGE = 5000


class Labels:
    """Reads each field's values once, from the manifests that `search` sees."""

    def __init__(self, search: Callable[[Json], Json]) -> None:
        self._search = search
        self._known: dict[str, set[str]] = {}

    def in_place_of_ranges(self, filters: Filters) -> Filters:
        labels = (*filters.labels, *map(self._admitted, filters.ranges))
        excluded = tuple(map(self.in_place_of_ranges, filters.excluded))
        return replace(filters, labels=labels, ranges=(), excluded=excluded)

    def _admitted(self, span: Range) -> tuple[str, ...]:
        if span.prefix not in self._known:
            self._known[span.prefix] = set(self._beginning_with(span.prefix))
        return tuple(filter(span.admits, self._known[span.prefix]))

    def _beginning_with(self, prefix: str) -> Iterator[str]:
        query = {"bool": {"filter": [{"term": {"kind": "recording"}}, {"prefix": {"labels": prefix}}]}}
        body: Json = {"query": query, "sort": ["recording"], "size": _PAGE, **PAYLOADS}
        while True:
            hits = self._search(body).get("hits", {}).get("hits", [])
            for hit in hits:
                labels = metadata_labels(json.loads(payload_of(hit))["metadata"])
                yield from (label for label in labels if label.startswith(prefix))
            if len(hits) < _PAGE:
                return
            body = body | {"search_after": hits[-1]["sort"]}
