"""Reads the documents of a user's index, whatever its mapping makes of their fields. It never writes."""

import json
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from stdsearch.errors import StoreError, UsageError
from stdsearch.stores.address import ClusterAddress
from stdsearch.stores.connection import Connection

Json: TypeAlias = dict[str, Any]
Handle: TypeAlias = tuple[str, Any]
"""A field and a value that find a recording's documents. None finds those that have none indexed."""

_CONTAINERS = {"object", "nested", "flat_object", "flattened", "passthrough"}
_OF_A_STORE = re.compile(r"-stdsearch-\d+$|\.stdsearch-")
_DATES = {"date", "date_nanos"}
_NUMBERS = {"long", "integer", "short", "byte", "double"}


@dataclass(frozen=True, slots=True)
class Found:
    """A document. Its shard gives every write the next `sequence` number. `changed` is 0 if unknown."""

    index: str
    id: str
    recording: str
    handle: Handle
    sequence: int
    changed: int
    values: Mapping[str, Any]

    def value(self, name: str | None) -> Any:
        return self.values.get(name or "")


class SourceIndex:
    """`named` are the fields to read, among them `id` and `date`. The mapping may lack the `optional`."""

    def __init__(
        self,
        address: ClusterAddress,
        connection: Connection | None,
        named: Sequence[str],
        *,
        id: str | None,
        date: str | None,
        changed: str | None,
        optional: Collection[str | None],
    ) -> None:
        from stdsearch.stores.cluster.client import Cluster

        self.address, self.changed, self._optional = address, changed, optional
        self._cluster = Cluster(address.url, connection or Connection.from_environment())
        self._named, self._id, self._date = named, None if id == "_id" else id, date

    def check(self) -> None:
        """That the index and its fields exist, since a misspelled one would index nothing in silence."""
        self._order  # noqa: B018
        if self.changed and not self._known[self.changed].keys() <= _DATES | _NUMBERS:
            raise UsageError(f'"{self.changed}" in {self.address.shown} is neither a date nor a number.')

    def on_shard(self, number: int) -> Json:
        """The parameters for that shard of each index. Always one copy, as others may lag."""
        return {"preference": f"_shards:{number}|{self._cluster.dialect.same_copy}"}

    def search(self, body: Json, **parameters: Any) -> Json:
        return self._cluster.search(self.address.name, body, **parameters)

    def documents(
        self, query: Json | None = None, *, whole: bool = True, **parameters: Any
    ) -> Iterator[Found]:
        """From one snapshot, those of a recording together. Unless `whole`, only their ids are read."""
        named = self._named if whole else [self._id] if self._id else []
        request = self._request(named) | {"query": query or {"match_all": {}}, "size": 200 if whole else 2000}
        with closing(self._cluster.scroll(self.address.name, request, **parameters)) as pages:
            for page in pages:
                yield from (self._found(document, named) for document in _encodable(page))

    def close(self) -> None:
        self._cluster.close()

    @cached_property
    def _known(self) -> Json:
        from stdsearch.stores.cluster.refusals import MissingError

        shown = self.address.shown
        try:
            reply = self._cluster.request(
                "GET", f"/{self.address.name}/_field_caps", fields="*", allow_no_indices="false"
            )
        except MissingError:
            raise StoreError(f"There is no index at {shown}. Check its name.") from None
        # Following one's own segments would never end.
        if "*" in self.address.name and (own := [*filter(_OF_A_STORE.search, reply["indices"])]):
            raise UsageError(f"{shown} also covers {own[0]}, which belongs to a store. Narrow the pattern.")
        known = {name: {} for name in self._optional if name} | reply["fields"]
        if missing := [name for name in (*self._named, self.changed) if name and name not in known]:
            self.search({"size": 0})  # An index whose shards are away shows no fields.
            offered = sorted(name for name in known if name[0] != "_" and not name.endswith(".keyword"))
            raise UsageError(
                f'{shown} has no field "{missing[0]}". It has: {", ".join(offered[:30]) or "none"}.'
            )
        return known

    @cached_property
    def _order(self) -> str | None:
        """The field that has the recording's id in a form that can be sorted."""
        known = self._known
        if not self._id:
            return None
        below = [
            name for name in sorted(known) if self._origin(name) == self._id and "keyword" in known[name]
        ]
        for name in (f"{self._id}.keyword", self._id, *below):
            if name in known and all(kind["aggregatable"] for kind in known[name].values()):
                return name
        raise UsageError(
            f'"{self._id}" in {self.address.shown} cannot be sorted. Name a keyword or number as the id.'
        )

    def _request(self, named: Sequence[str]) -> Json:
        order, known = self._order, self._known
        # An index that has just been rolled over may not have the field yet.
        sort: list[Any] = [{order: {"unmapped_type": min(known[order])}} if order else "_doc"]
        if self.changed:  # As a sort value, it is a number whatever its format and other uses.
            kind = "date" if known[self.changed].keys() & _DATES else "double"
            sort.append(
                {self.changed: {"mode": "max", "missing": 0, "unmapped_type": kind, "numeric_type": kind}}
            )
        # For what `_source` has under another name, or not at all.
        others = {name for name in named if name[0] != "_" and name not in (order, self._date)}
        fields: list[Any] = sorted(name for name in others if not known[name].keys() & _CONTAINERS)
        if self._date and self._date in named and known[self._date].keys() & _DATES:
            # Only the cluster knows the format that its mapping gives these dates.
            fields.append({"field": self._date, "format": "strict_date_optional_time"})
        return {
            "_source": [*map(self._origin, named)] or False,
            "sort": sort,
            "fields": fields,
            "docvalue_fields": [order] if order else [],
            "seq_no_primary_term": True,
        }

    def _found(self, document: Json, named: Sequence[str]) -> Found:
        fields, values = document.get("fields", {}), {}
        for name in named:
            values[name] = _below(document.get("_source"), self._origin(name))
            if name == self._date and name in fields:
                values[name] = fields[name][0]
            elif values[name] is None and (found := fields.get(name)):
                values[name] = found[0] if len(found) == 1 else found
        given, own = values.get(self._id or ""), document["_id"]
        recording = (
            " ".join(unicodedata.normalize("NFC", own if given is None else str(given)).split()) or own
        )
        order = self._order or ""
        handle = ("_id", own) if given is None else (order, fields.get(order, [None])[0])
        changed = max(math.floor(document["sort"][1]), 0) if self.changed else 0
        return Found(document["_index"], own, recording, handle, document.get("_seq_no", 0), changed, values)

    def _origin(self, name: str) -> str:
        """Where in `_source` a field comes from: a multi-field, whatever it is called, from its parent."""
        parent = name.rpartition(".")[0]
        return parent if parent in self._known and not self._known[parent].keys() & _CONTAINERS else name


def having(handles: Iterable[Handle]) -> Json:
    """The query for the documents that have any of these."""
    values, clauses = defaultdict(list), list[Json]()
    for name, value in set(handles):
        if value is None:
            clauses.append({"bool": {"must_not": {"exists": {"field": name}}}})
        else:
            values[name].append(value)
    return {"bool": {"should": [*clauses, *({"terms": {name: some}} for name, some in values.items())]}}


def _encodable(documents: list[Json]) -> list[Json]:
    """JSON can hold half of a surrogate pair, which no store can."""
    return json.loads(json.dumps(documents, ensure_ascii=False).encode(errors="replace"))


def _below(value: Any, path: str) -> Any:
    """A key may itself hold dots, and a list of objects gives a list of values."""
    if isinstance(value, list):
        return [found for item in value if (found := _below(item, path)) is not None] or None
    if not isinstance(value, dict):
        return None
    if path in value:
        return value[path]
    inner = (_below(value[key], path[len(key) + 1 :]) for key in value if path.startswith(f"{key}."))
    return next((found for found in inner if found is not None), None)
