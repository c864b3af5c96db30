"""The `Watches` protocol over two indices beside the store's. The first list that is saved makes them.

A finding is written only after its edition and its list's version are live, and neither ever comes back.
So a document that was seen first, and then proved not to match them, can be deleted without a lock,
unless it has changed since. A mention that is found again is overwritten, so a poller never finds it absent.
A recording or a list is deleted before its detections, and reads pass over those that a killed process left.
"""

import json
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from stdsearch.query.filters import metadata_labels
from stdsearch.stores.cluster.client import Action, Cluster, Json
from stdsearch.stores.cluster.documents import version_in
from stdsearch.stores.cluster.indices import create_index, shipped_mapping
from stdsearch.stores.cluster.notes import refresh, write_visibly
from stdsearch.stores.cluster.numbering import UNNUMBERED, Numbering
from stdsearch.stores.cluster.outbox import ClusterOutbox
from stdsearch.stores.cluster.queries import any_of
from stdsearch.stores.cluster.refusals import ExistsError, MissingError
from stdsearch.stores.outbox import Outbox
from stdsearch.stores.protocol import Entry
from stdsearch.stores.watches import DETECTION_FIELDS, Detection, Finding, Numbered, Pending, Watchlist

MOST_LISTS = 10_000
_PAGE = 2000
_PENDING_FIELDS = ("recording", "edition", "replaces", "known")


def detections_alias(store: str) -> str:
    """With a dot, so that the archive's template does not apply."""
    return f"{store}.stdsearch-detections"


class ClusterWatches:
    def __init__(
        self,
        cluster: Cluster,
        store: str,
        options: dict[str, int],
        entries: Callable[[Collection[str]], dict[str, Entry]],
    ) -> None:
        self._cluster, self._options, self._entries = cluster, options, entries
        self._lists, self._detections = f"{store}.stdsearch-watchlists", detections_alias(store)
        self._numbering = Numbering(cluster, self._lists, self._detections)
        self._outbox = ClusterOutbox(cluster, self._lists)
        self.outbox: Outbox = self._outbox
        self._is_mapped = False

    def lists(self) -> list[Watchlist]:
        found = (Watchlist.from_json(source["definition"]) for source in self._notes("list"))
        return sorted(found, key=lambda watchlist: watchlist.name)

    def save(self, watchlist: Watchlist, *, replaces: str | None = None) -> bool:
        target = {"_id": f"list-{watchlist.name}"}
        if replaces is None:
            self._create(self._detections, "detections.json")
            self._create(self._lists, "watchlists.json")
        else:
            (old,) = self._cluster.get_many(self._lists, [target])
            if not old["found"] or Watchlist.from_json(old["_source"]["definition"]).version != replaces:
                return False
            target |= version_in(old)
        document = {"kind": "list", "definition": watchlist.to_json()}
        (result,) = self._write(self._lists, [Action("index", target, document)])
        return result["status"] != 409

    def remove(self, name: str) -> None:
        with suppress(MissingError):
            self._write(self._lists, _deletions([f"list-{name}"]))
            self.record([], name=name)

    def record(
        self, findings: Sequence[Finding], *, recordings: Collection[str] = (), name: str | None = None
    ) -> None:
        scope = _of(recordings) if name is None else {"term": {"list": name}}
        documents = [*map(_document, findings)]
        # Before, so that old and new never show together.
        self._sweep({"bool": {"should": [scope, _not(self._listed())]}}, {it["id"] for it in documents})
        if documents:
            self._extend_mapping()
            for first in range(0, len(documents), _PAGE):
                self._put(documents[first : first + _PAGE])
            refresh(self._cluster, self._detections)
            self._sweep(scope)  # And after, in case these were overtaken meanwhile.
            self._numbering.number_all()

    @contextmanager
    def forgetting(self, recordings: Collection[str]) -> Iterator[None]:
        """Around their deletion. The marks lead whoever comes next to what is left, if this dies."""
        if self.lists():
            entries = self._entries(recordings).values()
            self.mark([Pending(entry.id, f"without-{entry.revision}", entry.edition) for entry in entries])
        marks = self.pending(recordings)
        yield
        self.record([], recordings=recordings)
        self._outbox.forget(recordings)
        self.unmark(marks)

    def purge(self) -> None:
        """Finish the deletions that were killed."""
        marks = self._marks_of_deleted()
        self.record([], recordings={mark.recording for mark in marks})
        self._outbox.forget({mark.recording for mark in marks})
        self.unmark(marks)

    def detections(
        self, name: str | None, recordings: Collection[str] | None = None
    ) -> Generator[Detection, None, None]:
        query = self._live(*_named(name), *([] if recordings is None else [_of(recordings)]))
        for page in self._pages(query, True, [{"timestamp": "desc"}, "id"]):
            yield from (_detection(hit["_source"]) for hit in page)

    def last_number(self) -> int:
        return self._numbering.last()

    def following(self, name: str | None, after: tuple[int, str], last: int, count: int) -> list[Numbered]:
        numbered = {"range": {"number": {"gte": after[0], "lte": last}}}
        earliest = [] if after[0] else [_not({"exists": {"field": "number"}})]
        body = {
            "query": self._live(*_named(name), {"bool": {"should": [numbered, *earliest]}}),
            "sort": [{"number": {"missing": 0, "unmapped_type": "long"}}, "id"],
            "search_after": after,
            "size": count,
        }
        hits = self._cluster.search(self._detections, body, ignore_unavailable="true")["hits"]["hits"]
        return [Numbered(hit["sort"][0], _detection(hit["_source"])) for hit in hits]

    def counts(self) -> dict[str, int]:
        body = {
            "query": self._live(),
            "size": 0,
            "aggs": {"lists": {"terms": {"field": "list", "size": MOST_LISTS}}},
        }
        reply = self._cluster.search(self._detections, body, ignore_unavailable="true")
        buckets = reply.get("aggregations", {}).get("lists", {}).get("buckets", [])
        return {bucket["key"]: bucket["doc_count"] for bucket in buckets}

    def pending(self, recordings: Collection[str] | None) -> list[Pending]:
        found = self._notes("pending", *([] if recordings is None else [_of(recordings)]))
        return [Pending.from_row(*(source.get(field) for field in _PENDING_FIELDS)) for source in found]

    def mark(self, pending: Collection[Pending]) -> None:
        marks = [Action("index", {"_id": it.edition}, _note_of(it)) for it in pending]
        self._write(self._lists, marks)

    def unmark(self, pending: Collection[Pending]) -> None:
        self._write(self._lists, _deletions(item.edition for item in pending))

    def _marks_of_deleted(self) -> list[Pending]:
        marks = [mark for mark in self.pending(None) if mark.replaces is not None]
        stored = self._entries({mark.recording for mark in marks})
        return [mark for mark in marks if mark.recording not in stored]

    def _listed(self) -> Json:
        return any_of("list", [watchlist.name for watchlist in self.lists()])

    def _live(self, *clauses: Json) -> Json:
        deleted = _of({mark.recording for mark in self._marks_of_deleted()})
        return {"bool": {"filter": [self._listed(), _not(deleted), *clauses]}}

    def _create(self, alias: str, mapping: str) -> None:
        body = json.loads(shipped_mapping(mapping).read_text())["template"] | {"aliases": {alias: {}}}
        if (replicas := self._options.get("number_of_replicas")) is not None:
            body["settings"]["index"] |= {"auto_expand_replicas": "false", "number_of_replicas": replicas}
        with suppress(ExistsError):
            create_index(self._cluster, f"{alias}-1", body)

    def _notes(self, kind: str, *clauses: Json) -> list[Any]:
        body = {"query": {"bool": {"filter": [{"term": {"kind": kind}}, *clauses]}}, "size": MOST_LISTS}
        reply = self._cluster.search(self._lists, body, ignore_unavailable="true")
        return [hit["_source"] for hit in reply["hits"]["hits"]]

    def _pages(self, query: Json, fields: list[str] | bool, order: list[object]) -> Iterator[list[Json]]:
        body = {"query": query, "_source": fields, "sort": order, "size": _PAGE, "seq_no_primary_term": True}
        search = self._cluster.search
        while hits := search(self._detections, body, ignore_unavailable="true")["hits"]["hits"]:
            yield hits
            if len(hits) < _PAGE:
                return
            body["search_after"] = hits[-1]["sort"]

    def _extend_mapping(self) -> None:
        """The index may be older than some of its fields, and is strict."""
        if not self._is_mapped:
            known = json.loads(shipped_mapping("detections.json").read_text())["template"]["mappings"]
            added = {field: known["properties"][field] for field in ("detected_at", "number")}
            reply = self._cluster.request("GET", f"/{self._detections}/_mapping")
            if any(added.keys() - it["mappings"]["properties"].keys() for it in reply.values()):
                self._cluster.request("PUT", f"/{self._detections}/_mapping", {"properties": added})
            self._is_mapped = True

    def _put(self, documents: Sequence[Json]) -> None:
        while documents:
            keys = [{"_id": it["id"]} for it in documents]
            stored = self._cluster.get_many(self._detections, keys, _source_includes="number,detected_at")
            holds = self._holding(documents)  # After that read, so that no newer finding is overwritten.
            live = [(new, old) for new, old in zip(documents, stored, strict=True) if holds(new)]
            results = self._cluster.bulk(self._detections, [_overwriting(*pair) for pair in live])
            documents = [new for (new, _), it in zip(live, results, strict=True) if it["status"] == 409]

    def _sweep(self, query: Json, spared: Collection[str] = ()) -> None:
        for page in self._pages(query, ["list", "version", "recording", "edition"], ["id"]):
            holds = self._holding([hit["_source"] for hit in page])
            outdated = (hit for hit in page if hit["_id"] not in spared and not holds(hit["_source"]))
            self._write(
                self._detections, [Action("delete", {"_id": it["_id"], **version_in(it)}) for it in outdated]
            )

    def _holding(self, documents: Sequence[Json]) -> Callable[[Json], bool]:
        """Tells which of them have the version and the edition that are live now."""
        versions = {watchlist.name: watchlist.version for watchlist in self.lists()}
        entries = self._entries({it["recording"] for it in documents})
        editions = {name: entry.edition for name, entry in entries.items()}
        return lambda it: (
            (it["version"], it["edition"]) == (versions.get(it["list"]), editions.get(it["recording"]))
        )

    def _write(self, alias: str, actions: Sequence[Action]) -> list[Json]:
        return write_visibly(self._cluster, alias, actions)


def _named(name: str | None) -> list[Json]:
    return [] if name is None else [{"term": {"list": name}}]


def _not(query: Json) -> Json:
    return {"bool": {"must_not": query}}


def _of(recordings: Collection[str]) -> Json:
    return any_of("recording", recordings)


def _deletions(keys: Iterable[str]) -> list[Action]:
    return [Action("delete", {"_id": key}) for key in keys]


def _note_of(mark: Pending) -> Json:
    return {"kind": "pending", **dict(zip(_PENDING_FIELDS, mark.to_row(), strict=True))}


def _detection(source: Json) -> Detection:
    return Detection(**{field: source[field] for field in DETECTION_FIELDS if field in source})


def _overwriting(document: Json, old: Json) -> Action:
    if not old["found"]:
        return Action("create", {"_id": old["_id"]}, document)
    return Action("index", {"_id": old["_id"], **version_in(old)}, document | old["_source"])


def _document(finding: Finding) -> Json:
    return finding.detection.to_json() | {
        "labels": metadata_labels(finding.detection.metadata),
        "number": UNNUMBERED,
        "edition": finding.edition,
        "version": finding.version,
    }
