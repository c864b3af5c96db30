"""The `Store` protocol over a stock OpenSearch cluster."""

import json
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import chain, groupby, islice
from operator import itemgetter

from stdsearch.errors import StoreError
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.stores.address import DRAFT_SUFFIX, ClusterAddress
from stdsearch.stores.cluster import drafts, indices
from stdsearch.stores.cluster.client import Cluster, ExistsError, Json, MissingError
from stdsearch.stores.cluster.documents import Manifest, Snapshot, key_of, payload_of
from stdsearch.stores.cluster.queries import (
    FENCED,
    PAYLOADS,
    WRITTEN_SCORE,
    candidate_query,
    depth_for,
    filtered,
    with_fences,
)
from stdsearch.stores.cluster.watches import ClusterWatches
from stdsearch.stores.cluster.writing import Writer, fetch
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Entry, Settings, Status, Stored, Update
from stdsearch.stores.watches import Watches
from stdsearch.support.retrying import WRITE_PATIENCE
from stdsearch.transcript import Metadata

_MOST_HITS = 10_000
_PAGE = 4000
_SPARE_HITS = 16  # Room for fences.
_REMEMBER = 1.0  # seconds: the index's own refresh interval
_BARE_HITS = "timed_out,_shards.failed,hits.hits.fields,hits.hits._score"


class ClusterStore:
    def __init__(self, address: ClusterAddress, connection: Connection, *, create: bool = True) -> None:
        self._address = address
        self.address, self._name = self._address.shown, self._address.name
        self._cluster = Cluster(self._address.url, connection)
        self._settings: tuple[float, Settings] | None = None
        self._languages: tuple[float, dict[str, int]] | None = None
        self._is_switching = False
        self._watches = ClusterWatches(self._cluster, self._name, self._address.options, self.entries)
        self.watches: Watches = self._watches
        try:
            indices.read_settings(self._cluster, self._name, self.address, patience=0)
        except MissingError:
            if DRAFT_SUFFIX.search(self._name):
                raise StoreError(f"The rebuild that {self.address} belonged to is over.") from None
            if not create:
                raise StoreError(
                    f"There is no store at {self.address}. Make one with `stdsearch index`."
                ) from None
            with suppress(ExistsError):
                first = f"{self._name}-stdsearch-1"
                indices.create_generation(self._cluster, first, Lexicon(), self._address.options, self._name)

    def settings(self) -> Settings:
        known = self._settings
        if not known or time.monotonic() > known[0]:
            settings = indices.read_settings(self._cluster, self._name, self.address)
            known = self._settings = time.monotonic() + _REMEMBER, settings
        return known[1]

    def save_lexicon(self, lexicon: Lexicon) -> None:
        self._cluster.request("PUT", f"/{self._name}/_mapping", {"_meta": indices.meta(lexicon)})
        self._settings = None

    def languages(self) -> dict[str, int]:
        known = self._languages
        if not known or time.monotonic() > known[0]:
            sizes = {"terms": {"field": "language"}, "aggs": {"segments": {"sum": {"field": "segments"}}}}
            buckets = self._summary(languages=sizes)["languages"]["buckets"]
            counts = {bucket["key"]: round(bucket["segments"]["value"]) for bucket in buckets}
            known = self._languages = time.monotonic() + _REMEMBER, dict(sorted(counts.items()))
        return known[1]

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        replies = fetch(self._cluster, self._name, map(key_of, recordings), _source_includes="entry")
        found = [Entry.from_json(reply["_source"]["entry"]) for reply in replies if reply.get("_source")]
        return {entry.id: entry for entry in found}

    def metadata(self, recordings: Collection[str]) -> dict[str, Metadata]:
        keys = [key_of(recording) for recording in recordings]
        pages = (keys[first : first + _MOST_HITS] for first in range(0, len(keys), _MOST_HITS))
        hits = chain.from_iterable(self._top({"ids": {"values": page}}, len(page)) for page in pages)
        payloads = [json.loads(payload_of(hit)) for hit in hits]
        return {payload["id"]: payload["metadata"] for payload in payloads if payload["id"] is not None}

    def read(self, recordings: Collection[str]) -> dict[str, Stored]:
        manifests = map(Manifest.from_reply, fetch(self._cluster, self._name, map(key_of, recordings)))
        return {manifest.stored.entry.id: manifest.stored for manifest in manifests if manifest.stored}

    def catalog(self, filters: Filters) -> Iterator[Entry]:
        body = {
            "query": filtered(filters, kind="recording"),
            "_source": ["entry"],
            "sort": ["recording"],
            "size": 500,
        }
        while hits := self._cluster.search(self._name, body)["hits"]["hits"]:
            yield from (Entry.from_json(hit["_source"]["entry"]) for hit in hits)
            body["search_after"] = hits[-1]["sort"]

    def write(self, updates: Sequence[Update], settings: Settings) -> set[str]:
        try:
            return Writer(self._cluster, settings.generation).write(updates)
        except MissingError:  # The store was rebuilt meanwhile.
            self._settings = None
            return {update.stored.entry.id for update in updates}

    def delete(self, recordings: Collection[str]) -> int:
        # Detections first: once a recording is gone, no filter would lead a second attempt to them.
        self._watches.forget(recordings)
        try:
            removed = Writer(self._cluster, self._generation()).delete(recordings)
        except MissingError:  # The store was rebuilt meanwhile.
            removed = Writer(self._cluster, self._generation()).delete(recordings)
        self._watches.record([], recordings=recordings)  # Any that were written in between.
        return removed

    def purge(self, *, rewrite: bool = False) -> None:
        drafts.drop_previous(self._cluster, self._generation())

    def publish(self) -> None:
        self._refresh()
        body = {"query": FENCED, "_source": False, "size": 500}
        left = [hit["_id"] for hit in self._cluster.search(self._name, body)["hits"]["hits"]]
        if left and not self._is_switching:
            with suppress(MissingError):
                Writer(self._cluster, self._generation()).tidy(left)
            self._refresh()
        self._languages = None

    def candidates(self, query: Query, filters: Filters, count: int) -> SegmentBatch:
        request = candidate_query(query, filters)
        size = wanted = self._depth(query, count)
        while size <= _MOST_HITS:
            if (batch := _batch_of(self._top(request, size), size, wanted)) is not None:
                return batch
            size *= 2
        with closing(
            self._cluster.scroll(self._name, {"query": request, "size": _PAGE, **PAYLOADS})
        ) as pages:
            found = islice(Snapshot().visible(chain.from_iterable(pages)), wanted)
            return SegmentBatch.decode([blob for _, blob in found])

    def candidates_of_many(
        self, queries: Sequence[Query], filters: Filters, count: int
    ) -> list[SegmentBatch]:
        size = self._depth(queries[0], count)
        batches: list[SegmentBatch | None] = [None] * len(queries)
        if len(queries) > 1 and size <= _MOST_HITS:
            bodies = [_top_request(candidate_query(query, filters), size) for query in queries]
            replies = self._cluster.search_many(self._name, bodies, _BARE_HITS)
            batches = [_batch_of(_hits_in(reply), size, size) if reply else None for reply in replies]
        return [
            self.candidates(query, filters, count) if batch is None else batch
            for query, batch in zip(queries, batches, strict=True)
        ]

    def segments(self, language: str, filters: Filters) -> Iterator[SegmentBatch]:
        request = with_fences(filtered(filters, kind="segment", language=language))
        body = {"query": request, "sort": [{"fenced": "desc"}, "recording"], "size": _PAGE, **PAYLOADS}
        waiting: list[bytes] = []
        with closing(self._cluster.scroll(self._name, body)) as pages:
            for _, recording in groupby(Snapshot().visible(chain.from_iterable(pages)), key=itemgetter(0)):
                waiting += (blob for _, blob in recording)
                if len(waiting) >= _PAGE:
                    yield SegmentBatch.decode(waiting)
                    waiting = []
        yield SegmentBatch.decode(waiting)

    def draft(self) -> str | None:
        if name := drafts.neighbour(self._generation(), 1):
            with suppress(MissingError):
                indices.read_settings(self._cluster, name, self.address)
                return self._address.of(indices.draft_alias(name))
        return None

    def begin_draft(self, lexicon: Lexicon) -> str:
        draft = drafts.begin(self._cluster, self._address, self._generation(), lexicon)
        return self._address.of(indices.draft_alias(draft))

    @contextmanager
    def replaced_by_draft(self) -> Iterator[None]:
        self._is_switching = True
        try:
            with drafts.switching(self._cluster, self._name, self._generation()):
                self._settings = None
                yield
        finally:
            self._is_switching, self._settings = False, None

    def status(self) -> Status:
        summary = self._summary(
            languages={"terms": {"field": "language"}},
            recognizers={"terms": {"field": "recognizers", "size": 1000}},
            **{name: {"sum": {"field": name}} for name in ("seconds", "segments", "arcs")},
        )
        languages = _counts(summary["languages"])
        return Status(
            recordings=sum(languages.values()),
            hours=summary["seconds"]["value"] / 3600,
            segments=round(summary["segments"]["value"]),
            arcs=round(summary["arcs"]["value"]),
            bytes=self._cluster.request("GET", f"/{self._name}/_stats/store")["_all"]["primaries"]["store"][
                "size_in_bytes"
            ],
            languages=languages,
            recognizers=_counts(summary["recognizers"]),
        )

    def close(self) -> None:
        self._cluster.close()

    def _generation(self) -> str:
        self._settings = None
        return self.settings().generation

    def _refresh(self) -> None:
        self._cluster.request("POST", f"/{self._name}/_refresh", patience=WRITE_PATIENCE)

    def _depth(self, query: Query, count: int) -> int:
        return max(count + _SPARE_HITS, depth_for(self.languages().get(query.language.code, 0)))

    def _top(self, query: Json, size: int) -> list[Json]:
        return _hits_in(self._cluster.search(self._name, _top_request(query, size), filter_path=_BARE_HITS))

    def _summary(self, **aggregations: Json) -> Json:
        body = {"query": filtered(Filters(), kind="recording"), "size": 0, "aggs": aggregations}
        return self._cluster.search(self._name, body)["aggregations"]


def _top_request(query: Json, size: int) -> Json:
    # Counting makes Lucene score every posting in bulk. That beats its attempts to skip some, because
    # no token outweighs the others by enough.
    return {"query": query, "size": size, "track_total_hits": True, **PAYLOADS}


def _hits_in(reply: Json) -> list[Json]:
    return reply.get("hits", {}).get("hits", [])


def _batch_of(hits: list[Json], size: int, wanted: int) -> SegmentBatch | None:
    """None if fences and hidden segments took too many of the `size` places."""
    visible = [blob for _, blob in Snapshot().visible(hits)]
    if len(visible) < wanted - _SPARE_HITS and len(hits) == size:
        return None
    batch = SegmentBatch.decode(visible[:wanted])
    batch.may_be_written[sum(hit["_score"] >= WRITTEN_SCORE for hit in hits) :] = False
    return batch


def _counts(aggregation: Json) -> dict[str, int]:
    return {bucket["key"]: bucket["doc_count"] for bucket in aggregation["buckets"]}
