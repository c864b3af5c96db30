"""A draft is the next generation's index. The store's alias moves to it in one step."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from stdsearch.errors import StoreError
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.stores.address import ClusterAddress
from stdsearch.stores.cluster.client import HOLD_SUFFIX, Cluster
from stdsearch.stores.cluster.indices import (
    create_generation,
    draft_alias,
    first_settings,
    write_alias,
)
from stdsearch.stores.cluster.refusals import ExistsError, MissingError, WriteBlockError
from stdsearch.support.retrying import WRITE_PATIENCE

_GRACE_SECONDS = 1.0  # For searches that began on the old index.


def neighbour(generation: str, step: int) -> str | None:
    stem, _, number = generation.rpartition("-")
    is_ours = stem.endswith("-stdsearch") and number.isdigit()
    return f"{stem}-{int(number) + step}" if is_ours and int(number) + step > 0 else None


def next_generation(generation: str) -> str:
    if (following := neighbour(generation, 1)) is None:
        raise StoreError(f"The index {generation} was renamed. Copy it to a new store with `reindex --to`.")
    return following


def begin(cluster: Cluster, address: ClusterAddress, generation: str, lexicon: Lexicon) -> str:
    """Make the draft, or keep the one that an interrupted run left, and undo whatever else that left."""
    draft = next_generation(generation)
    _refuse_if_blocked(cluster, generation)
    _lift_hold(cluster, generation)
    drop_previous(cluster, generation)
    current = cluster.index_settings(generation)
    options = {"number_of_shards": int(current["number_of_shards"])}
    if current.get("auto_expand_replicas", "false") == "false":
        options["number_of_replicas"] = int(current["number_of_replicas"])
    options |= address.options
    with suppress(MissingError):
        has_lexicon = first_settings(cluster, draft, draft).lexicon.to_json() == lexicon.to_json()
        made_with = cluster.index_settings(draft)
        if not has_lexicon or any(int(made_with[name]) != value for name, value in options.items()):
            cluster.request("DELETE", f"/{draft}")
    with suppress(ExistsError):
        create_generation(cluster, draft, lexicon, options, draft_alias(draft))
    return draft


@contextmanager
def switching(cluster: Cluster, name: str, generation: str) -> Iterator[None]:
    draft = next_generation(generation)
    _refuse_if_blocked(cluster, generation)
    try:
        _mark_hold(cluster, generation, "add")
        cluster.request("PUT", f"/{generation}/_block/write")  # This form waits for writes under way.
        yield
        if cluster.index_settings(generation).get("blocks", {}).get("write") != "true":
            raise StoreError("Another reindex began meanwhile, so this one left the store as it was.")
        moves = [
            {
                "remove": {
                    "index": generation,
                    "aliases": [name, write_alias(generation), generation + HOLD_SUFFIX],
                }
            },
            {"remove": {"index": draft, "alias": draft_alias(draft)}},
            {"add": {"index": draft, "alias": name}},
        ]
        cluster.request("POST", "/_aliases", {"actions": moves})
    except BaseException:
        # Only while the alias has not moved: writes to an index that has been replaced would be lost.
        with suppress(StoreError):
            if first_settings(cluster, name, name).generation == generation:
                _lift_hold(cluster, generation)
        raise
    drop_previous(cluster, draft)


def drop_previous(cluster: Cluster, generation: str) -> None:
    """Delete the index that `generation` replaced, if it is still there, once its searches have ended."""
    if (previous := neighbour(generation, -1)) is None:
        return
    with suppress(MissingError):
        first_settings(cluster, previous, previous)  # Never delete a stranger's.
        aliases = cluster.request("GET", f"/{previous}/_alias")[previous]["aliases"]
        if write_alias(previous) in aliases:  # It is the live one, and `generation` is only its draft.
            return
        deadline = time.monotonic() + WRITE_PATIENCE
        time.sleep(_GRACE_SECONDS)
        while _open_searches(cluster, previous) and time.monotonic() < deadline:
            time.sleep(_GRACE_SECONDS)
        cluster.request("DELETE", f"/{previous}", patience=WRITE_PATIENCE)


def _open_searches(cluster: Cluster, index: str) -> int:
    totals = cluster.request("GET", f"/{index}/_stats/search")["_all"]["total"]
    return totals.get("search", {}).get("open_contexts", 0)


def _refuse_if_blocked(cluster: Cluster, index: str) -> None:
    """A rebuild would get round someone else's block, and fill the disk that it may be guarding."""
    if cluster.write_block(index) == "theirs":
        raise WriteBlockError.on(index, cluster.name)


def _lift_hold(cluster: Cluster, index: str) -> None:
    if cluster.write_block(index) == "ours":
        cluster.request("PUT", f"/{index}/_settings", {"index.blocks.write": False})
        with suppress(MissingError):
            _mark_hold(cluster, index, "remove")


def _mark_hold(cluster: Cluster, index: str, verb: str) -> None:
    cluster.request(
        "POST", "/_aliases", {"actions": [{verb: {"index": index, "alias": index + HOLD_SUFFIX}}]}
    )
