"""Tells the requests that may hold a spoken clause, or continue one, from all the others."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote

from stdsearch.service.dsl.parsing import listed
from stdsearch.service.gateway.access import Target

_SEARCH = re.compile(
    r"(?:/(?P<indices>[^/]*))?/(?P<kind>_search|_count|_msearch|_async_search)/?"
    r"|/(?:_plugins|_opendistro)/_asynchronous_search/?"
)
_SEQUEL = re.compile(
    r"/(?:_search/scroll|_async_search|(?:_plugins|_opendistro)/_asynchronous_search)(?:/(?P<id>[^/]+))?/?"
)
_OF_INDICES = ("ignore_unavailable", "allow_no_indices", "expand_wildcards", "ignore_throttled")


@dataclass(frozen=True, slots=True)
class Route:
    """`indices` are those of the path, as written there."""

    indices: str
    is_multiple: bool
    is_asynchronous: bool

    def target(self, parameters: Mapping[str, str], body: Any, header: Mapping[str, Any]) -> Target:
        """`header` is the line before a search of an `_msearch`."""
        given = {**parameters, **header}
        options = tuple((name, _parameter(given[name])) for name in _OF_INDICES if name in given)
        own = header.get("index") or header.get("indices") or (not self.indices and parameters.get("index"))
        moment = body["pit"].get("id") if isinstance(body.get("pit"), dict) else None
        if isinstance(moment, str):
            return Target("", (), moment)
        return Target(quote(_parameter(own), safe="*,", errors="replace") if own else self.indices, options)


def search_at(method: str, path: str) -> Route | None:
    if method not in ("GET", "POST") or not (found := _SEARCH.fullmatch(path)):
        return None
    kind = found["kind"] or "_async_search"
    return Route(found["indices"] or "", kind == "_msearch", kind == "_async_search")


def sequel_at(method: str, path: str) -> str | None:
    """For the next page of a scroll or the result of an asynchronous search: the path's id, or ""."""
    found = _SEQUEL.fullmatch(path) if method in ("GET", "POST") else None
    return unquote(found["id"] or "") if found else None


def _parameter(value: Any) -> str:
    return ",".join(str(it).lower() if isinstance(it, bool) else str(it) for it in listed(value))
