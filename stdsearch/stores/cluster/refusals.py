"""What a cluster's error means: whether it can heal, and what to tell the user."""

import json
import re
from collections.abc import Iterator
from typing import Any

from stdsearch.errors import StoreError, UnavailableError

_PASSING_STATUSES = {408, 429, 502, 503, 504}
# For errors with status 500, or with none, as in a multi-get.
_PASSING_TYPES = re.compile(
    "node_closed|already_closed|no_shard_available|node_not_connected|node_disconnected|connect_transport"
    "|unavailable_shards|shard_not_found|illegal_index_shard_state|rejected_execution|circuit_breaking"
    "|not_discovered|timeout"
)
_POINT_IN_TIME = "indices:data/read/point_in_time/"


class MissingError(StoreError):
    """The index, alias or scroll that was asked for is not there."""


class ExistsError(StoreError):
    """The index to be made is already there."""


class ForbiddenError(StoreError):
    """The user lacks a permission."""


class WriteBlockError(StoreError):
    """An index has `index.blocks.write` set."""

    @classmethod
    def on(cls, index: str, cluster: str) -> "WriteBlockError":
        return cls(
            f"Writes to {index} at {cluster} are blocked by its setting index.blocks.write. An operator "
            "or a policy may have set that, and Amazon OpenSearch Service does when a disk is nearly full. "
            "Remove the cause, and then the block."
        )


def explain(cluster: str, status: int | None, error: dict[str, Any] | str) -> StoreError:
    """Goes by the errors' types where it can, since their reasons may quote the user's text."""
    text, types = json.dumps(error), set(_types(error))
    reason = (error.get("root_cause") or [error])[0].get("reason") if isinstance(error, dict) else error
    answer = ": ".join(str(part) for part in (status, reason) if part)
    blocks = text if "cluster_block_exception" in types else ""
    if "flood-stage" in blocks or (status != 400 and "No space left" in text):
        return StoreError(
            f"The disk of the cluster at {cluster} is full. Free some space and run this again."
        )
    if blocked := re.search(r"index \[([^\]]+)\] blocked by: \[FORBIDDEN/8/", blocks):
        return WriteBlockError.on(blocked[1], cluster)
    if "security_exception" in types and (needed := _permission_in(text)):
        return ForbiddenError(
            f"The cluster at {cluster} denies this user a permission. Grant {needed}. "
            "docs/guides/use-opensearch.md lists all that stdsearch needs."
        )
    has_passing_cause = status in (None, 500) and any(map(_PASSING_TYPES.search, types))
    if status in _PASSING_STATUSES or has_passing_cause or "SERVICE_UNAVAILABLE/" in blocks:
        return UnavailableError(f"The cluster at {cluster} is busy or restarting ({answer}). Try again.")
    if status == 401:
        return StoreError(
            f"The cluster at {cluster} refused the credentials. Check STDSEARCH_USER and STDSEARCH_PASSWORD, "
            "or STDSEARCH_CLUSTER_API_KEY."
        )
    message = f"The cluster at {cluster} refused a request ({answer})."
    if status == 404 or "index_not_found_exception" in types:
        return MissingError(message)
    return ExistsError(message) if "resource_already_exists_exception" in types else StoreError(message)


def _permission_in(denial: str) -> str | None:
    """OpenSearch names an action, and Elasticsearch the privileges that allow it."""
    if privileges := re.search(r"granted by the (\w+) privileges \[([^\]]+)\]", denial):
        return f"one of the {privileges[1]} privileges {privileges[2].replace(',', ', ')}"
    action = re.search(r"(?:no permissions for|action) \[([^\]]+)\]", denial)
    if action and action[1].startswith(_POINT_IN_TIME):
        return f"{_POINT_IN_TIME}create and {_POINT_IN_TIME}delete"
    return action[1] if action else None


def _types(error: Any) -> Iterator[str]:
    """Of an error and all its causes."""
    if isinstance(error, dict):
        yield str(error.get("type"))
        error = list(error.values())
    if isinstance(error, list):
        for part in error:
            yield from _types(part)
