"""Small documents that several processes read and change."""

from collections.abc import Sequence
from dataclasses import dataclass

from stdsearch.stores.cluster.client import Action, Cluster, Json
from stdsearch.stores.cluster.documents import version_in
from stdsearch.stores.cluster.refusals import MissingError
from stdsearch.support.retrying import WRITE_PATIENCE


@dataclass(frozen=True, slots=True)
class Note:
    """A document as it was read. One that is missing has no `fields` and no `version`."""

    cluster: Cluster
    alias: str
    key: str
    fields: Json
    version: Json

    @classmethod
    def read(cls, cluster: Cluster, alias: str, key: str) -> "Note":
        try:
            (reply,) = cluster.get_many(alias, [{"_id": key}])
        except MissingError:
            reply = {"found": False}
        if not reply["found"]:
            return cls(cluster, alias, key, {}, {})
        return cls(cluster, alias, key, reply["_source"]["note"], version_in(reply))

    def replace(self, fields: Json) -> bool:
        """Unless someone has changed it since it was read. Says whether it was replaced."""
        save = Action(
            "index" if self.version else "create", {"_id": self.key, **self.version}, {"note": fields}
        )
        return self.cluster.bulk(self.alias, [save])[0]["status"] != 409


def write_visibly(cluster: Cluster, alias: str, actions: Sequence[Action]) -> list[Json]:
    """Searches see the writes on return."""
    if results := cluster.bulk(alias, actions):
        refresh(cluster, alias)
    return results


def refresh(cluster: Cluster, alias: str) -> None:
    cluster.request("POST", f"/{alias}/_refresh", patience=WRITE_PATIENCE)
