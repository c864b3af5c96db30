"""Asks the cluster what a caller may read. No answer is kept, so a change of rights counts at once."""

import asyncio
import json
from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from urllib.parse import urlencode

from stdsearch.indexing.batches import pages
from stdsearch.questions.documents import DocumentId
from stdsearch.service.dsl.parsing import Json, RefusalError
from stdsearch.service.gateway.bodies import dumps
from stdsearch.service.gateway.upstream import ClusterRefusalError, Headers, Upstream

_PAGE = 10_000  # The default `index.max_result_window`.
_SMALL_PAGE = 100
_SAMPLES, _TRIED = 10, 3
_MATCHED_LETTERS, _LONGEST_TERM = 80, 8000
_BY_INDEX = {"terms": {"field": "_index", "size": 10_000}}


@dataclass(frozen=True, slots=True)
class Target:
    """What a search runs over: `indices` as in a path, with their `options`, or a point in time."""

    indices: str
    options: tuple[tuple[str, str], ...] = ()
    point_in_time: str | None = None


class Access:
    """For one caller and one target."""

    def __init__(self, upstream: Upstream, headers: Headers, target: Target) -> None:
        self._upstream, self._target, self._headers = upstream, target, headers.copy()
        self._headers.update({"Accept": "application/json", "Content-Type": "application/json"})

    async def indices_showing(self, field: str) -> set[str]:
        """Those in which the caller can read a field.

        A hidden field does not exist for them. A masked one does, but cannot be searched, so a few values
        must also find their own documents.
        """
        sample = {"top_hits": {"size": _SAMPLES, "_source": False, "fields": [field]}}
        found = await self._search(
            {"exists": {"field": field}},
            may_quote=True,
            terminate_after=_SAMPLES,
            aggs={"indices": _BY_INDEX | {"aggs": {"sample": sample}}},
        )
        shown, trials = set(), []
        for bucket in _buckets(found):
            hits = bucket["sample"]["hits"]["hits"]
            values = [(hit["_id"], it) for hit in hits for it in hit.get("fields", {}).get(field, ())]
            if texts := [(id, value) for id, value in values if isinstance(value, str)]:
                longest = sorted(texts, key=lambda pair: len(pair[1]))[-_TRIED:]
                trials.append(_finding(bucket["key"], field, longest))
            elif values:  # Only text can be masked.
                shown.add(bucket["key"])
        if trials:
            found = await self._search(
                {"bool": {"should": trials}}, terminate_after=1, aggs={"indices": _BY_INDEX}
            )
            shown |= {bucket["key"] for bucket in _buckets(found)}
        return shown

    async def readable(self, documents: Iterable[DocumentId], indices: Set[str]) -> set[DocumentId]:
        """Those of the documents that lie in these indices and that the caller's searches find."""
        by_index = await asyncio.to_thread(_by_index, documents, indices)
        found: set[DocumentId] = set()
        for page in pages((it for own in by_index.values() for it in own), _PAGE):
            found.update(await self._found_among(page))
        return found

    async def _found_among(self, page: list[DocumentId]) -> Iterable[DocumentId]:
        by_index = _by_index(page, {it.index_name for it in page})
        query = {"bool": {"should": [_within(name, [it.id for it in own]) for name, own in by_index.items()]}}
        if len(page) > _SMALL_PAGE:  # Counting is far cheaper than listing, and mostly settles it.
            count = (await self._search(query, track_total_hits=True))["hits"]["total"]["value"]
            if count in (0, len(page)):
                return page if count else ()
        hits = (await self._search(query, size=len(page), _source=False))["hits"]["hits"]
        listed = {DocumentId(hit["_index"], hit["_id"]) for hit in hits}
        return [it for it in page if it in listed]

    async def _search(self, query: Json, *, may_quote: bool = False, **more: object) -> Json:
        """Unless the caller `may_quote` it, they never see the cluster's error, which could name ids."""
        target = self._target
        body = {"size": 0, "track_total_hits": False, "query": {"bool": {"filter": query}}, **more}
        if target.point_in_time is not None:
            body["pit"] = {"id": target.point_in_time}
        options = urlencode([*target.options, ("allow_partial_search_results", "false")])
        path = f"/{target.indices}/_search" if target.indices else "/_search"
        reply = await self._upstream.ask("POST", f"{path}?{options}", self._headers, dumps(body))
        if reply.status != 200:
            raise ClusterRefusalError(reply) if may_quote else _unchecked(reply.status)
        found = json.loads(reply.body)
        if found.get("timed_out") or found["_shards"]["successful"] < found["_shards"]["total"]:
            raise _unchecked(503)
        return found


def _unchecked(status: int) -> RefusalError:
    reason = (
        f"The cluster did not say what you may read (status {status}), so the spoken clause is not answered. "
        f"Its indices must be whole, index the transcripts' fields, and give {_PAGE:,} results at once."
    )
    return RefusalError(reason, "exception", status if status >= 400 else 502)


def _buckets(found: Json) -> list[Json]:
    """A target without indices has no aggregations at all."""
    return found.get("aggregations", {}).get("indices", {}).get("buckets", [])


def _by_index(documents: Iterable[DocumentId], indices: Set[str]) -> dict[str, list[DocumentId]]:
    by_index = defaultdict(list)
    for document in documents:
        if document.index_name in indices:
            by_index[document.index_name].append(document)
    return by_index


def _within(index: str, ids: list[str], *more: Json) -> Json:
    return {"bool": {"filter": [{"term": {"_index": index}}, {"terms": {"_id": ids}}, *more]}}


def _finding(index: str, field: str, samples: list[tuple[str, str]]) -> Json:
    """By their first words in a text field, or by the whole value in a keyword."""
    if not any(letter.isalnum() for _, it in samples for letter in it):  # Then any word must do, at a cost.
        return {"bool": {"filter": [{"term": {"_index": index}}, {"wildcard": {field: "?*"}}]}}
    words = [{"match": {field: {"query": it[:_MATCHED_LETTERS], "lenient": True}}} for _, it in samples]
    whole = [{"term": {field: it}} for _, it in samples if _MATCHED_LETTERS < len(it) <= _LONGEST_TERM]
    return _within(index, [id for id, _ in samples], {"bool": {"should": [*words, *whole]}})
