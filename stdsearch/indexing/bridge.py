"""Inputs from an OpenSearch or Elasticsearch index that already holds transcripts as text."""

import io
import json
import math
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any

from stdsearch.errors import InputError, StoreError, UsageError
from stdsearch.formats import TranscriptFile, parse_date, write_jsonl
from stdsearch.formats.document import Document
from stdsearch.formats.tokens import tokens
from stdsearch.formats.words import spread
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Failure, Report
from stdsearch.stores.address import ClusterAddress
from stdsearch.stores.connection import Connection
from stdsearch.transcript import DOCUMENTS, Transcript, Word

if TYPE_CHECKING:
    from stdsearch.stores.cluster.client import Cluster

Json = dict[str, Any]
_CONTAINERS = {"object", "nested", "flat_object", "flattened", "passthrough"}
_SECONDS_PER_LETTER = 0.07  # For a document with a start and no end.


@dataclass(frozen=True, slots=True)
class IndexSource:
    """An index at `http(s)://host:port/index`, and the names of its fields. Dots reach into objects.

    Documents with the same `id` are one recording, ordered by `start`; without `id`, each document is a
    recording. `start` and `end` count `time_unit` seconds from the recording's beginning. `date` and the
    `keep` fields become the recording's metadata. `name` is the recogniser's, the index's by default.
    """

    url: str = field(repr=False)
    text: str
    id: str | None = None
    start: str | None = None
    end: str | None = None
    time_unit: float = 1.0
    speaker: str | None = None
    date: str | None = None
    keep: Sequence[str] = ()
    name: str | None = None

    def gather(
        self, connection: Connection | None, only: Collection[str] | None = None
    ) -> Iterator[Input | Report]:
        from stdsearch.stores.cluster.client import Cluster

        address = ClusterAddress.parse(self.url)
        with closing(Cluster(address.url, connection or Connection.from_environment())) as cluster:
            known = self._known_fields(cluster, address)
            with closing(cluster.scroll(address.name, self._request(address, known))) as pages:
                documents = chain.from_iterable(map(_encodable, pages))
                yield from self._inputs(address, (self._resolved(it, known) for it in documents), only)

    def _inputs(
        self, address: ClusterAddress, found: Iterator[Json], only: Collection[str] | None
    ) -> Iterator[Input | Report]:
        for recording, documents in self._recordings(found):
            if only is not None and recording not in only:
                continue
            try:
                yield self._input(address, recording, documents)
            except ValueError as error:
                yield Report(inputs=1, failures=(Failure(recording, f"{address.shown}, {error}"),))

    @property
    def recognizer(self) -> str:

        return self.name or ClusterAddress.parse(self.url).name

    @property
    def _date_field(self) -> str | None:
        """A kept field called "date" is the recording's date too, so filters must be able to read it."""
        return self.date or ("date" if "date" in self.keep else None)

    @property
    def _named(self) -> list[str]:
        fields = (self.text, self.id, self.start, self.end, self.speaker, self.date, *self.keep)
        return [name for name in fields if name]

    def _known_fields(self, cluster: "Cluster", address: ClusterAddress) -> Json:
        """Also checks that the fields exist, since a misspelled one would index nothing in silence."""
        from stdsearch.stores.cluster.refusals import MissingError

        try:
            known = cluster.request("GET", f"/{address.name}/_field_caps", fields="*")["fields"]
        except MissingError:
            raise StoreError(f"There is no index at {address.shown}. Check its name.") from None
        if missing := [name for name in self._named if name not in known]:
            cluster.search(address.name, {"size": 0})  # An index whose shards are away shows no fields.
            offered = sorted(name for name in known if name[0] != "_" and not name.endswith(".keyword"))
            raise UsageError(
                f'{address.shown} has no field "{missing[0]}". It has: {", ".join(offered[:30]) or "none"}.'
            )
        return known

    def _request(self, address: ClusterAddress, known: Json) -> Json:
        order = self._sort_field(address, known)
        request: Json = {
            "_source": [_origin(name, known) for name in self._named],
            "sort": [order],
            "size": 200,
        }
        # For what `_source` has under another name, or not at all.
        others = [name for name in self._named if name[0] != "_" and name not in (order, self._date_field)]
        request["fields"] = sorted({name for name in others if not known[name].keys() & _CONTAINERS})
        request["docvalue_fields"] = [order] if order == self.id else []
        if known.get(self._date_field or "", {}).keys() & {"date", "date_nanos"}:
            # Only the cluster knows the format that its mapping gives these dates.
            request["fields"].append({"field": self._date_field, "format": "strict_date_optional_time"})
        return request

    def _resolved(self, document: Json, known: Json) -> Json:
        """The document with `values`: those of the named fields, as written if `_source` has them."""
        values = {}
        for name in self._named:
            values[name] = _below(document.get("_source"), _origin(name, known))
            if values[name] is None and (found := document.get("fields", {}).get(name)):
                values[name] = found[0] if len(found) == 1 else found
        return document | {"values": values}

    def _sort_field(self, address: ClusterAddress, known: Json) -> str:
        if self.id in (None, "_id"):
            return "_doc"
        below = [
            name for name in sorted(known) if _origin(name, known) == self.id and "keyword" in known[name]
        ]
        for name in (f"{self.id}.keyword", str(self.id), *below):
            if name in known and all(kind["aggregatable"] for kind in known[name].values()):
                return name
        raise UsageError(
            f'"{self.id}" in {address.shown} cannot be sorted. Name a keyword or number field as the id.'
        )

    def _recordings(self, documents: Iterator[Json]) -> Iterator[tuple[str, list[Json]]]:
        def place(document: Json) -> Any:
            return (document["_id"],) if _value(document, self.id) is None else document["sort"]

        for _, neighbours in groupby(documents, place):
            # Different ids sort as one under a normalizer, or when they are too long for their field.
            recordings = defaultdict(list)
            for document in neighbours:
                name = _value(document, self.id)
                name = document["_id"] if name is None else str(name)
                recordings[" ".join(unicodedata.normalize("NFC", name).split()) or document["_id"]].append(
                    document
                )
            yield from recordings.items()

    def _input(self, address: ClusterAddress, recording: str, documents: list[Json]) -> Input | Report:
        if all(_value(document, self.text) is None for document in documents):
            warning = f'{address.shown}, recording "{recording}": there is no "{self.text}" (passed over)'
            return Report(inputs=1, warnings=(warning,))
        starts = [self._seconds(document, self.start) for document in documents]
        if len(documents) > 1 and None in starts:
            raise ValueError(
                f'recording "{recording}": its {len(documents)} documents need a start time each'
            )
        ordered = sorted(zip(starts, documents, strict=True), key=lambda pair: (pair[0] or 0, pair[1]["_id"]))
        following = [start for start, _ in ordered[1:]] + [None]
        words = [
            word
            for (start, document), limit in zip(ordered, following, strict=True)
            for word in self._words(document, start, limit)
        ]
        recognizer, text = self.recognizer, io.StringIO()
        write_jsonl([Transcript(recording, recognizer, tuple(words), cue_times=True)], text)

        fields: Json = {}
        for _, document in reversed(ordered):  # The earliest document that has a field gives it.
            fields |= {name: value for name in self.keep if (value := _value(document, name)) is not None}
            if (date := self._date(document)) is not None:
                fields["date"] = date
        fields[DOCUMENTS] = [[start or 0, document["_index"], document["_id"]] for start, document in ordered]
        file = TranscriptFile(
            f"{address.shown}/{recording}.jsonl",
            recognizer,
            recording,
            text.getvalue().encode(),
        )
        return Input(recording, [file], {recording: fields})

    def _words(self, document: Json, start: float | None, limit: float | None) -> list[Word]:
        text, speaker = _value(document, self.text) or "", _value(document, self.speaker)
        parts = text if isinstance(text, list) else [text]
        if not all(isinstance(part, str) for part in parts):
            raise ValueError(f'document {document["_id"]}: "{self.text}" is not text')
        text, span = " ".join(parts), None
        if start is not None:
            guess = min(start + _SECONDS_PER_LETTER * len(text), math.inf if limit is None else limit)
            span = start, max(self._seconds(document, self.end) or guess, start)
        try:
            pieces = tokens(Document(TranscriptFile(document["_id"], "", "", b"")), text)
        except InputError as error:
            raise ValueError(f"document {error}") from None
        return spread(pieces, span, speaker=None if speaker is None else str(speaker))

    def _seconds(self, document: Json, name: str | None) -> float | None:
        value = _value(document, name)
        try:
            seconds = None if value is None else float(value) * self.time_unit
        except (TypeError, ValueError):
            seconds = math.nan
        if seconds is not None and not 0 <= seconds < math.inf:
            raise ValueError(
                f'document {document["_id"]}: {name} "{value}" is not a time within the recording'
            )
        return seconds

    def _date(self, document: Json) -> str | None:
        name = self._date_field
        value = document.get("fields", {}).get(name, [_value(document, name)])[0]
        try:
            if isinstance(value, int | float):
                return datetime.fromtimestamp(value / 1000, UTC).isoformat()
            return None if value is None else parse_date(str(value)).isoformat()
        except (ValueError, OverflowError, OSError) as error:
            raise ValueError(f"document {document['_id']}: {name}: {error}") from None


def _encodable(documents: list[Json]) -> list[Json]:
    """JSON can hold half of a surrogate pair, which no store can."""
    return json.loads(json.dumps(documents, ensure_ascii=False).encode(errors="replace"))


def _origin(name: str, known: Json) -> str:
    """Where in `_source` a field comes from: a multi-field, whatever it is called, from its parent."""
    parent = name.rpartition(".")[0]
    return parent if parent in known and not known[parent].keys() & _CONTAINERS else name


def _value(document: Json, name: str | None) -> Any:
    return document["values"].get(name)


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
