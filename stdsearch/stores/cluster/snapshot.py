"""Searches a cluster at one point in time."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice

from stdsearch.network.encoding import SegmentBatch
from stdsearch.query.filters import Filters
from stdsearch.query.spoken import Query
from stdsearch.stores.cluster import queries as bodies
from stdsearch.stores.cluster import settings
from stdsearch.stores.cluster.client import Json, PointInTime
from stdsearch.stores.cluster.documents import key_of, payload_of, sizes_in
from stdsearch.stores.cluster.ranges import Labels
from stdsearch.stores.protocol import REVISION_LENGTH, Candidates, Entry
from stdsearch.transcript import Metadata

# Pages grow, since a search for a common word may be over after the first.
_FIRST_PAGE, _LARGEST_PAGE = 64, 4000
_LARGEST_COUNT = 2**31 - 1  # A node refuses a larger number.


class ClusterSnapshot:
    """Several threads may read one at once."""

    def __init__(self, moment: PointInTime, index: str, kept: settings.KeptSettings) -> None:
        self._moment, self._plain = moment, Labels(moment.search).in_place_of_ranges
        fences = bodies.in_order(bodies.FENCED) | {"size": _LARGEST_PAGE}
        version = {
            "query": {"ids": {"values": [settings.KEY]}},
            "_source": False,
            "seq_no_primary_term": True,
        }
        fenced, found, summary = moment.search_many([fences, version, bodies.STATE_AND_SIZES])
        # Format 1 has no settings document, and its lexicon changes without a trace in any other.
        self.state = state_in(summary) if _hits_in(found) else None
        self.settings = kept.seen_in(next(iter(_hits_in(found)), None), index)
        self.sizes: Mapping[str, int] = sizes_in(summary["aggregations"]["languages"]["buckets"])
        manifests = (json.loads(payload_of(hit)) for hit in self._hits(fences, fenced))
        self._hidden = {revision.encode() for manifest in manifests for revision in manifest["hidden"]}

    def candidates(self, queries: Sequence[Query], count: int) -> list[Candidates]:
        depth = max(count, bodies.depth_for(self.sizes.get(queries[0].language.code, 0)))
        pairs = [
            (bodies.in_order(bodies.written(it)) | {"size": count + 1}, bodies.nearest(it) | {"size": depth})
            for it in queries
        ]
        replies = iter(self._moment.search_many([*chain.from_iterable(pairs)]))
        return [
            _cursor(self._visible(written, next(replies)), count, self._visible(near, next(replies)), depth)
            for written, near in pairs
        ]

    def is_written_more_than(self, query: Query, count: int) -> bool:
        body = {"query": bodies.written(query), "size": 0, "track_total_hits": min(count + 1, _LARGEST_COUNT)}
        return self._moment.search(body)["hits"]["total"]["value"] > count

    def segments(
        self, language: str, filters: Filters, written: Query | None = None
    ) -> Iterator[SegmentBatch]:
        # A segment knows only its own speakers, and a hit's verdict must not depend on who is asked for.
        query = bodies.filtered(
            self._plain(replace(filters, speakers=None)), kind="segment", language=language
        )
        query["bool"]["filter"] += [bodies.written(written)] if written else []
        waiting: list[bytes] = []
        size = _FIRST_PAGE // 2
        found = self._visible(bodies.in_order(query) | {"size": _FIRST_PAGE})
        for _, recording in groupby(found, key=lambda payload: payload[:REVISION_LENGTH]):
            waiting += recording
            if len(waiting) >= size:
                yield _decode(waiting)
                waiting, size = [], min(2 * size, _LARGEST_PAGE)
        yield _decode(waiting)

    def entries(self, filters: Filters) -> Iterator[Entry]:
        query = bodies.filtered(self._plain(filters), kind="recording")
        body = {"query": query, "_source": ["entry"], "sort": ["recording"], "size": _FIRST_PAGE}
        return (Entry.from_json(hit["_source"]["entry"]) for hit in self._hits(body, None))

    def metadata(self, recordings: Collection[str], filters: Filters) -> dict[str, Metadata]:
        query = bodies.filtered(self._plain(replace(filters, speakers=None)), kind="recording")
        keys, found = map(key_of, recordings), {}
        while page := list(islice(keys, _LARGEST_PAGE)):
            named = {"bool": {"filter": [query, {"ids": {"values": page}}]}}
            for hit in _hits_in(self._moment.search({"query": named, "size": len(page), **bodies.PAYLOADS})):
                manifest = json.loads(payload_of(hit))
                found[manifest["id"]] = manifest["metadata"]
        return found

    def _visible(self, body: Json, reply: Json | None = None) -> Iterator[bytes]:
        payloads = map(payload_of, self._hits(body, reply))
        return (payload for payload in payloads if payload[:REVISION_LENGTH] not in self._hidden)

    def _hits(self, body: Json, reply: Json | None) -> Iterator[Json]:
        """Page after page. `reply` is the first, if that has been fetched."""
        while True:
            hits = _hits_in(reply or self._moment.search(body))
            yield from hits
            if len(hits) < body["size"]:
                return
            size = min(2 * body["size"], _LARGEST_PAGE)
            body, reply = body | {"search_after": hits[-1]["sort"], "size": size}, None


def state_in(reply: Json) -> list[Json] | None:
    """What tells this state of the store from any other, given the reply to `STATE`.

    None for several shards: each numbers its own writes, so changes on two could cancel out.
    """
    return reply["aggregations"]["versions"]["buckets"] if reply["_shards"]["total"] == 1 else None


def _cursor(written: Iterator[bytes], count: int, near: Iterator[bytes], depth: int) -> Candidates:
    some = list(islice(written, count + 1))
    first = _decode([*some[:count], *islice(near, depth)])
    first.may_be_written[len(some[:count]) :] = False
    return Candidates(first, len(some) > count, lambda more: _decode([*islice(near, more)]).flagged(False))


def _decode(payloads: Sequence[bytes]) -> SegmentBatch:
    return SegmentBatch.decode([payload[REVISION_LENGTH:] for payload in payloads])


def _hits_in(reply: Json) -> list[Json]:
    return reply.get("hits", {}).get("hits", [])
