"""Finds what has changed in an index without reading it.

A shard gives every write the next sequence number, and a document has that of its last write. So a range of
numbers holds the same documents, unchanged, exactly if their count and the sum of their numbers are the
same. That shows deletions too, and owes nothing to anyone's clock. An index that was made anew counts from 0
again, which is what the latest time of change in each range is for.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from stdsearch.indexing.source_index import Found, Handle, Json, SourceIndex, having

PAGE_WIDTH, CELL_WIDTH = 2048, 64
_BUCKETS_AT_ONCE = 5000
_MOST_SHARDS = 1024


class Page(NamedTuple):
    """`PAGE_WIDTH` sequence numbers of one shard, from `first` on."""

    index_name: str
    shard: int
    first: int

    @classmethod
    def of(cls, document: Found, shard: int) -> "Page":
        return cls(document.index, shard, document.sequence - document.sequence % PAGE_WIDTH)


class Row(NamedTuple):
    """What a checkpoint keeps of a document."""

    recording: str
    handle: Handle
    changed: int

    @classmethod
    def of(cls, document: Found) -> "Row":
        return cls(document.recording, document.handle, document.changed)


Rows = dict[int, Row]
"""By sequence number."""


class Tally(NamedTuple):
    documents: int
    sequence_sum: int
    latest: int

    @classmethod
    def of(cls, rows: Rows) -> "Tally":
        return cls(len(rows), sum(rows), max(row.changed for row in rows.values()))


class Survey:
    """The `tallies` of an index's pages, and the means to look closer."""

    def __init__(self, index: SourceIndex) -> None:
        self._index = index
        self.tallies: dict[Page, Tally] = {}
        self._shards: list[int] = []
        unseen = self._count_shards()
        for shard in range(_MOST_SHARDS):  # An alias with routing leaves some numbers out.
            if unseen <= 0:
                break
            if count := self._count_shards(**index.on_shard(shard)):
                unseen -= count
                self._shards.append(shard)
                self.tallies |= self._tallied(shard, {"match_all": {}}, PAGE_WIDTH)

    def differences(self, page: Page, known: Rows) -> tuple[Rows, Rows]:
        """The known rows that have gone from a page, and those that are new in it."""
        if page not in self.tallies:
            return known, {}
        ranges = [range(page.first, page.first + PAGE_WIDTH)]
        if known:
            cells = self._tallied(page.shard, _within(page, ranges), CELL_WIDTH)
            actual, expected = {cell.first: tally for cell, tally in cells.items()}, _cell_tallies(known)
            firsts = (first for first in {*actual, *expected} if actual.get(first) != expected.get(first))
            ranges = [range(first, first + CELL_WIDTH) for first in firsts]
        if not ranges:
            return {}, {}
        found = self._index.documents(_within(page, ranges), whole=False, **self._index.on_shard(page.shard))
        listed = {document.sequence: Row.of(document) for document in found}
        looked_at = {number: known[number] for numbers in ranges for number in numbers if number in known}
        return _not_in(looked_at, listed), _not_in(listed, known)

    def read(self, handles: Collection[Handle]) -> Iterator[tuple[Page, Found]]:
        for shard in self._shards:
            for document in self._index.documents(having(handles), **self._index.on_shard(shard)):
                yield Page.of(document, shard), document

    def _count_shards(self, **parameters: str) -> int:
        return self._index.search({"size": 0, "track_total_hits": False}, **parameters)["_shards"]["total"]

    def _tallied(self, shard: int, query: Json, width: int) -> dict[Page, Tally]:
        sources = [
            {"index": {"terms": {"field": "_index"}}},
            {"first": {"histogram": {"field": "_seq_no", "interval": width}}},
        ]
        metrics: Json = {"sum": {"sum": {"field": "_seq_no"}}}
        if self._index.changed:
            metrics["latest"] = {"max": {"field": self._index.changed}}
        paging: Json = {"sources": sources, "size": _BUCKETS_AT_ONCE}
        tallies = {}
        while True:
            body = {"query": query, "size": 0, "aggs": {"pages": {"composite": paging, "aggs": metrics}}}
            found = self._index.search(body, **self._index.on_shard(shard))["aggregations"]["pages"]
            for bucket in found["buckets"]:
                latest = max(math.floor(bucket.get("latest", {}).get("value") or 0), 0)
                page = Page(bucket["key"]["index"], shard, round(bucket["key"]["first"]))
                tallies[page] = Tally(bucket["doc_count"], round(bucket["sum"]["value"]), latest)
            if len(found["buckets"]) < _BUCKETS_AT_ONCE:
                return tallies
            paging["after"] = found["after_key"]


def _within(page: Page, ranges: Iterable[range]) -> Json:
    either = [{"range": {"_seq_no": {"gte": it.start, "lt": it.stop}}} for it in ranges]
    return {"bool": {"filter": [{"term": {"_index": page.index_name}}, {"bool": {"should": either}}]}}


def _cell_tallies(rows: Rows) -> dict[int, Tally]:
    cells: dict[int, Rows] = {}
    for number, row in rows.items():
        cells.setdefault(number - number % CELL_WIDTH, {})[number] = row
    return {first: Tally.of(own) for first, own in cells.items()}


def _not_in(rows: Rows, others: Rows) -> Rows:
    return {number: row for number, row in rows.items() if others.get(number) != row}
