"""The `Watches` protocol over two indices beside the store's. The first list that is saved makes them.

A finding is written only after its edition and its list's version are live, and neither ever comes back.
So a document that was seen first, and then proved not to match them, can be deleted without a lock.
A recording or a list is deleted before its detections, and reads pass over those that a killed process left.
"""

import json
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict

from stdsearch.query.filters import metadata_labels
from stdsearch.stores.cluster.client import Action, Cluster, Json
from stdsearch.stores.cluster.documents import version_in
from stdsearch.stores.cluster.indices import create_index, shipped_mapping
from stdsearch.stores.cluster.queries import any_of
from stdsearch.stores.cluster.refusals import ExistsError, MissingError
from stdsearch.stores.protocol import Entry
from stdsearch.stores.watches import DETECTION_FIELDS, Detection, Finding, Pending, Watchlist
from stdsearch.support.retrying import WRITE_PATIENCE

MOST_LISTS = 10_000
_PAGE = 2000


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
        self._sweep(
            {"bool": {"should": [scope, _not(self._listed())]}}
        )  # Before, so that old and new never show together.
        if findings:
            self._write(self._detections, [Action("index", {"_id": it.id}, _document(it)) for it in findings])
            self._sweep(scope)  # And after, in case these were overtaken meanwhile.

    @contextmanager
    def forgetting(self, recordings: Collection[str]) -> Iterator[None]:
        """Around their deletion. The marks lead whoever comes next to what is left, if this dies."""
        if self.lists():
            entries = self._entries(recordings).values()
            self.mark([Pending(entry.id, f"without-{entry.revision}", entry.edition) for entry in entries])
        marks = self.pending(recordings)
        yield
        self.record([], recordings=recordings)
        self.unmark(marks)

    def purge(self) -> None:
        """Finish the deletions that were killed."""
        marks = self._marks_of_deleted()
        self.record([], recordings={mark.recording for mark in marks})
        self.unmark(marks)

    def detections(self, name: str | None) -> Generator[Detection, None, None]:
        query = self._live() if name is None else self._live({"term": {"list": name}})
        for page in self._pages(query, True, [{"timestamp": "desc"}, "id"]):
            yield from (Detection(*(hit["_source"][field] for field in DETECTION_FIELDS)) for hit in page)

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
        return [Pending(source["recording"], source["edition"], source["replaces"]) for source in found]

    def mark(self, pending: Collection[Pending]) -> None:
        marks = [Action("index", {"_id": it.edition}, {"kind": "pending", **asdict(it)}) for it in pending]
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

    def _notes(self, kind: str, *clauses: Json) -> list[Json]:
        body = {"query": {"bool": {"filter": [{"term": {"kind": kind}}, *clauses]}}, "size": MOST_LISTS}
        reply = self._cluster.search(self._lists, body, ignore_unavailable="true")
        return [hit["_source"] for hit in reply["hits"]["hits"]]

    def _pages(self, query: Json, fields: list[str] | bool, order: list[object]) -> Iterator[list[Json]]:
        body = {"query": query, "_source": fields, "sort": order, "size": _PAGE}
        search = self._cluster.search
        while hits := search(self._detections, body, ignore_unavailable="true")["hits"]["hits"]:
            yield hits
            if len(hits) < _PAGE:
                return
            body["search_after"] = hits[-1]["sort"]

    def _sweep(self, query: Json) -> None:
        for page in self._pages(query, ["list", "version", "recording", "edition"], ["id"]):
            sources = {hit["_id"]: hit["_source"] for hit in page}
            versions = {watchlist.name: watchlist.version for watchlist in self.lists()}
            entries = self._entries({source["recording"] for source in sources.values()})
            editions = {name: entry.edition for name, entry in entries.items()}
            outdated = (
                key
                for key, source in sources.items()
                if source["version"] != versions.get(source["list"])
                or source["edition"] != editions.get(source["recording"])
            )
            self._write(self._detections, _deletions(outdated))

    def _write(self, alias: str, actions: Sequence[Action]) -> list[Json]:
        if results := self._cluster.bulk(alias, actions):
            self._cluster.request("POST", f"/{alias}/_refresh", patience=WRITE_PATIENCE)
        return results


def _not(query: Json) -> Json:
    return {"bool": {"must_not": query}}


def _of(recordings: Collection[str]) -> Json:
    return any_of("recording", recordings)


def _deletions(keys: Iterable[str]) -> list[Action]:
    return [Action("delete", {"_id": key}) for key in keys]


def _document(finding: Finding) -> Json:
    return finding.detection.to_json() | {
        "labels": metadata_labels(finding.detection.metadata),
        "id": finding.id,
        "edition": finding.edition,
        "version": finding.version,
    }
