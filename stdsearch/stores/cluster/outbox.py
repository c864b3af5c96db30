"""The `Outbox` protocol over documents in the index of the lists."""

import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict

from stdsearch.stores.cluster.client import Action, Cluster, Json
from stdsearch.stores.cluster.notes import Note, write_visibly
from stdsearch.stores.cluster.queries import any_of
from stdsearch.stores.cluster.refusals import MissingError
from stdsearch.stores.outbox import Turn
from stdsearch.stores.watches import Detection

_PAGE = 2000


class ClusterOutbox:
    def __init__(self, cluster: Cluster, alias: str) -> None:
        self._cluster, self._alias = cluster, alias

    def add(self, detections: Sequence[Detection]) -> None:
        actions = [Action("index", {"_id": f"owed-{it.id}"}, _document(it)) for it in detections]
        write_visibly(self._cluster, self._alias, actions)

    def first(self, name: str, count: int) -> list[Detection]:
        hits = self._search(query=_queue(name), size=count, sort=["_seq_no"])["hits"]
        return [Detection(**json.loads(hit["_source"]["detection"])) for hit in hits]

    def count(self, name: str) -> int:
        return self._search(query=_queue(name), size=0, track_total_hits=True)["total"]["value"]

    def remove(self, ids: Collection[str]) -> None:
        write_visibly(self._cluster, self._alias, [Action("delete", {"_id": f"owed-{it}"}) for it in ids])

    def clear(self, name: str) -> None:
        self._drop(_queue(name))
        with suppress(MissingError):
            write_visibly(self._cluster, self._alias, [Action("delete", {"_id": f"turn-{name}"})])

    def forget(self, recordings: Collection[str]) -> None:
        if recordings:
            self._drop({"bool": {"filter": [{"prefix": {"kind": "owed-"}}, any_of("recording", recordings)]}})

    def turn(self, name: str) -> Turn:
        return Turn(**self._turn(name).fields)

    def swap_turn(self, name: str, old: Turn, new: Turn) -> bool:
        note = self._turn(name)
        return Turn(**note.fields) == old and note.replace(asdict(new))

    def _turn(self, name: str) -> Note:
        return Note.read(self._cluster, self._alias, f"turn-{name}")

    def _drop(self, query: Json) -> None:
        while hits := self._search(query=query, size=_PAGE, _source=False)["hits"]:
            write_visibly(self._cluster, self._alias, [Action("delete", {"_id": it["_id"]}) for it in hits])

    def _search(self, **body: object) -> Json:
        return self._cluster.search(self._alias, body, ignore_unavailable="true")["hits"]


def _queue(name: str) -> Json:
    return {"term": {"kind": f"owed-{name}"}}


def _document(detection: Detection) -> Json:
    owed = json.dumps(detection.to_json())
    return {"kind": f"owed-{detection.list}", "recording": detection.recording, "detection": owed}
