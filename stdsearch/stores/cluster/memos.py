"""A generation's memos: a document each, beside the recordings, so that a snapshot has both as they were."""

from collections.abc import Mapping

from stdsearch.stores.cluster.client import Action, Cluster
from stdsearch.stores.cluster.documents import key_of
from stdsearch.stores.cluster.indices import write_alias
from stdsearch.stores.cluster.refusals import MissingError
from stdsearch.stores.cluster.writing import fetch


def read_memo(cluster: Cluster, index: str, key: str) -> str | None:
    (reply,) = fetch(cluster, index, [_id(key)])
    return reply["_source"]["entry"] if reply["found"] else None


def write_memos(cluster: Cluster, generation: str, memos: Mapping[str, str | None]) -> None:
    actions = []
    for key, text in memos.items():
        target = {"_id": _id(key), "routing": _id(key)}
        document = None if text is None else {"kind": "memo", "entry": text}
        actions.append(Action("index" if document else "delete", target, document))
    try:
        cluster.bulk(write_alias(generation), actions)
    except MissingError:
        raise MissingError("The store was rebuilt meanwhile. Run this again.") from None


def _id(key: str) -> str:
    return f"memo-{key_of(key)}"
