"""Puts each returned document's hits under `spoken`."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from stdsearch.questions.documents import DocumentId, Selection
from stdsearch.search.hits import Hit
from stdsearch.service.dsl.parsing import Json
from stdsearch.stores.followed import Followed


@dataclass(frozen=True, slots=True)
class Shown:
    """One search's hits. `of_buckets` come from clauses in aggregations, and show only there.

    `readable` has, for each followed field, the indices in which the caller can read it.
    """

    followed: Followed
    readable: Mapping[str, Set[str]]
    of_query: Sequence[Selection]
    of_buckets: Sequence[Selection]

    @property
    def size(self) -> int:
        return sum(len(it.scores) for it in (*self.of_query, *self.of_buckets))

    def add_to(self, response: Json) -> None:
        self._add([*_listed_in(response)], self.of_query)
        self._add([*_in_buckets(response.get("aggregations"))], [*self.of_query, *self.of_buckets])

    def _add(self, returned: list[Json], selections: Sequence[Selection]) -> None:
        # A nested object has the id of its parent, whose hits need not lie in it.
        named = [it for it in returned if "_id" in it and "_index" in it and "_nested" not in it]
        documents = [DocumentId(it["_index"], it["_id"]) for it in named]
        found = [selection.hits(documents) for selection in selections]
        for item, document in zip(named, documents, strict=True):
            hits = {hit.id: hit for own in found for hit in own.get(document, ())}
            said = sorted(hits.values(), key=lambda hit: (hit.position or (), hit.term))
            item["spoken"] = [self._json(hit, document.index_name) for hit in said]

    def _json(self, hit: Hit, index: str) -> Json:
        """Never the hit's id, which counts the letters of earlier documents, nor the recording's fields."""
        followed = self.followed
        times = followed.start, followed.end
        sources = {"recording": [followed.id], "start": times, "end": times, "speaker": [followed.speaker]}
        return {
            key: value
            for key, value in hit.to_json().items()
            if key not in ("id", "metadata")
            and all(index in self.readable[name] for name in sources.get(key, ()) if name)
        }


def _listed_in(holder: Any) -> Iterator[Json]:
    """The documents of a response, of `top_hits` or of `inner_hits`."""
    hits = holder.get("hits") if isinstance(holder, dict) else None
    listed = hits.get("hits") if isinstance(hits, dict) else None
    for item in listed if isinstance(listed, list) else ():
        yield item
        for inner in item.get("inner_hits", {}).values():
            yield from _listed_in(inner)


def _in_buckets(value: Any) -> Iterator[Json]:
    if listed := [*_listed_in(value)]:
        yield from listed
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _in_buckets(inner)
