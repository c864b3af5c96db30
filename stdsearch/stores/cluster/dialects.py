"""Where OpenSearch and Elasticsearch differ. All else is said to both in the same words."""

from collections.abc import Mapping
from typing import Any, Protocol

_Json = dict[str, Any]

PROBE = "/_search/point_in_time"
"""A GET of this needs no permission, unlike one of `/`: OpenSearch has the route, but not for GET."""


class Dialect(Protocol):
    repeats_tokens: bool
    """Whether a token's frequency must be sent as that many copies."""
    from_primary: Mapping[str, str]
    """The parameters of a writer's reads."""
    same_copy: str
    """What follows a shard's number in a preference, so that every search reads one copy of it."""

    def archive_index(self, template: _Json) -> _Json:
        """`mappings/archive.json` as this engine takes it."""

    def opening(self, index: str) -> tuple[str, _Json]:
        """The path and parameters that open a point in time on every shard."""

    def id_in(self, opened: _Json) -> str: ...

    def closing(self, point_in_time: str) -> tuple[str, _Json]:
        """The path and body."""


class OpenSearch:
    repeats_tokens = False
    from_primary: Mapping[str, str] = {"preference": "_primary"}
    same_copy = "_primary_first"

    def archive_index(self, template: _Json) -> _Json:
        return template

    def opening(self, index: str) -> tuple[str, _Json]:
        return f"/{index}/_search/point_in_time", {"allow_partial_pit_creation": "false"}

    def id_in(self, opened: _Json) -> str:
        return opened["pit_id"]

    def closing(self, point_in_time: str) -> tuple[str, _Json]:
        return "/_search/point_in_time", {"pit_id": [point_in_time]}


class Elasticsearch:
    repeats_tokens = True  # It has no `delimited_term_freq` filter.
    # It has no such preference. A replica lags only by writes under way, and those show as conflicts.
    from_primary: Mapping[str, str] = {}
    same_copy = "stdsearch"

    def archive_index(self, template: _Json) -> _Json:
        analyzers = template["settings"].pop("analysis")["analyzer"]
        for field in template["mappings"]["properties"].values():
            if field.get("analyzer") in analyzers:
                field["analyzer"] = field.pop("search_analyzer")
        return template

    def opening(self, index: str) -> tuple[str, _Json]:
        return f"/{index}/_pit", {}

    def id_in(self, opened: _Json) -> str:
        return opened["id"]

    def closing(self, point_in_time: str) -> tuple[str, _Json]:
        return "/_pit", {"id": point_in_time}


def dialect_in(headers: Mapping[str, str], body: str) -> Dialect:
    """From the answer to `PROBE`. A proxy may drop the header by which Elasticsearch names itself."""
    is_named = "x-elastic-product" in map(str.lower, headers)
    return Elasticsearch() if is_named or "no handler found" in body else OpenSearch()
