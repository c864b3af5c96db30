"""Answers a request that holds spoken clauses, and the later requests for its results."""

import asyncio
import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from aiohttp import web
from cachetools import TTLCache

from stdsearch.errors import NotAllowedError, StdsearchError, StoreError, UnavailableError
from stdsearch.service.dsl.parsing import ILLEGAL_ARGUMENT, Json, RefusalError
from stdsearch.service.gateway.bodies import dumps, loads, may_hold_clause
from stdsearch.service.gateway.clauses import Role, nodes_in, parsed
from stdsearch.service.gateway.finding import Finder
from stdsearch.service.gateway.rewriting import Rewriter
from stdsearch.service.gateway.routes import Route
from stdsearch.service.gateway.showing import Shown
from stdsearch.service.gateway.upstream import ClusterRefusalError, Reply, Upstream, headers_of

_NOTHING = b'{"size":0,"query":{"match_none":{}}}'
_REMEMBERED_SECONDS = 3600
_REMEMBERED_DOCUMENTS = 2_000_000
_LEAST_WEIGHT = 200
_CREDENTIALS = (
    "authorization",
    "cookie",
    "es-security-runas-user",
    "opendistro_security_impersonate_as",
    "x-proxy-user",
    "x-proxy-roles",
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Search:
    """A body with spoken clauses at `nodes`. It is on that `line` of the request, and that in `order`."""

    order: int
    line: int
    header: Json
    body: Json
    nodes: Sequence[tuple[Json, Role]]


def searches_in(route: Route, data: bytes) -> tuple[list[bytes], list[Search]]:
    """The request's lines, of which only an `_msearch` has several, and those that need rewriting."""
    lines = data.split(b"\n") if route.is_multiple else [data]
    # OpenSearch passes over one empty line at the start.
    first = 1 + (not lines[0] and len(lines) % 2 == 0) if route.is_multiple else 0
    searches = []
    for order, line in enumerate(range(first, len(lines), 2)):
        body = loads(lines[line]) if may_hold_clause(lines[line]) else None
        header = loads(lines[line - 1].strip() or b"{}") if route.is_multiple else {}
        if isinstance(body, dict) and isinstance(header, dict) and (nodes := nodes_in(body)):
            searches.append(Search(order, line, header, body, nodes))
    return lines, searches


def refusal_for(error: StdsearchError) -> RefusalError:
    match error:
        case RefusalError():
            return error
        case StoreError():
            _log.error("%s", error)  # It names the store's address, which is the operator's business.
            status = 503 if isinstance(error, UnavailableError) else 500
            return RefusalError("The gateway cannot use its store. Its log says why.", "exception", status)
        case NotAllowedError():
            return RefusalError(str(error), "security_exception", 403)
    return RefusalError(str(error), ILLEGAL_ARGUMENT)


class Searches:
    def __init__(self, upstream: Upstream, finder: Finder) -> None:
        self._upstream, self._finder = upstream, finder
        self._remembered = TTLCache[tuple[bytes, str], Shown](
            _REMEMBERED_DOCUMENTS,
            _REMEMBERED_SECONDS,
            getsizeof=lambda shown: min(shown.size + _LEAST_WEIGHT, _REMEMBERED_DOCUMENTS),
        )

    async def answer(
        self, request: web.BaseRequest, route: Route, lines: list[bytes], searches: Sequence[Search]
    ) -> web.Response:
        await self._admit(request, route, lines, searches[0])
        followed = await self._finder.followed()
        if not followed or followed.cluster != self._upstream.address:
            reason = "The store no longer follows this gateway's cluster. Restart the gateway."
            raise RefusalError(reason, "exception", 503)
        rewriter = Rewriter(self._upstream, self._finder, followed, headers_of(request))
        outcomes: dict[int, Shown | Json] = {}
        for search in searches:
            try:
                clauses = [parsed(*it) for it in search.nodes]
                target = route.target(request.query, search.body, search.header)
                outcomes[search.order] = await rewriter.rewrite(clauses, target)
                lines[search.line] = await asyncio.to_thread(dumps, search.body)
            except (StdsearchError, ClusterRefusalError) as error:
                if not route.is_multiple or "filter_path" in request.query:  # That may shift the answers.
                    raise
                outcomes[search.order], lines[search.line] = _failure(error), _NOTHING
        reply = await self._send(request, b"\n".join(lines))
        reply.headers.extend(("Warning", f'299 stdsearch "{it}"') for it in sorted(rewriter.warnings))
        count = (len(lines) - 1) // 2 if route.is_multiple else None
        return await self._completed(request, reply, outcomes, count)

    async def resume(self, request: web.BaseRequest, id: str, data: bytes) -> web.Response | None:
        """None unless this caller began that scroll or asynchronous search here, with a spoken clause."""
        body = loads(data) if self._remembered else None
        given = body.get("scroll_id") if isinstance(body, dict) else None
        key = _caller(request), str(given or id or request.query.get("scroll_id"))
        if not (shown := self._remembered.get(key)):
            return None
        return await self._completed(request, await self._send(request, data), {0: shown}, None)

    async def _admit(self, request: web.BaseRequest, route: Route, lines: list[bytes], first: Search) -> None:
        """These routes take permissions of their own, which a search for nothing puts to the test."""
        path, indices = request.rel_url.raw_path, request.query.get("index")
        if route.is_multiple:
            target, body = path, b"\n".join([lines[first.line - 1] or b"{}", _NOTHING, b""])
        elif route.is_asynchronous:
            options = {"wait_for_completion_timeout": "30s"} | ({"index": indices} if indices else {})
            target, body = f"{path}?{urlencode(options)}", _NOTHING
        else:
            return
        reply = await self._upstream.ask(request.method, target, headers_of(request), body)
        if reply.status in (401, 403, 405):
            raise ClusterRefusalError(reply)

    async def _send(self, request: web.BaseRequest, body: bytes) -> Reply:
        return await self._upstream.ask(request.method, request.raw_path, headers_of(request), body)

    async def _completed(
        self, request: web.BaseRequest, reply: Reply, outcomes: dict[int, Shown | Json], count: int | None
    ) -> web.Response:
        """`count` is the number of searches in an `_msearch`."""
        answer = await asyncio.to_thread(loads, reply.body) if reply.status < 300 else None
        failures = [it for it in outcomes.values() if not isinstance(it, Shown)]
        if isinstance(answer, dict):
            await asyncio.to_thread(_fill, answer, outcomes, count)
            id = answer.get("_scroll_id") or answer.get("id")
            if isinstance(id, str) and isinstance(shown := outcomes.get(0), Shown):
                self._remembered[_caller(request), id] = shown
            pretty = request.query.get("pretty", "false") != "false"
            reply = replace(reply, body=await asyncio.to_thread(dumps, answer, pretty=pretty))
        elif failures and reply.status < 300:  # In YAML or CBOR, it would pass for a search without hits.
            return web.json_response(failures[0], status=failures[0]["status"])
        response = reply.response()
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            response.enable_compression(web.ContentCoding.gzip)
        return response


def _fill(answer: Json, outcomes: dict[int, Shown | Json], count: int | None) -> None:
    responses: list[Any] = [answer.get("response", answer)] if count is None else answer.get("responses", [])
    if count is not None and len(responses) != count:  # A `filter_path` has left some out.
        if all(isinstance(it, Shown) for it in outcomes.values()):
            return
        raise RefusalError(
            "The [_msearch] must have a header and a body for each search, and end in a newline"
        )
    for order, outcome in outcomes.items():
        if isinstance(outcome, Shown):
            outcome.add_to(responses[order])
        else:
            responses[order] = outcome


def _failure(error: StdsearchError | ClusterRefusalError) -> Json:
    if isinstance(error, StdsearchError):
        return refusal_for(error).to_json()
    given = loads(error.reply.body)
    if not (isinstance(given, dict) and "error" in given):
        raise error
    return {"error": given["error"], "status": error.reply.status}


def _caller(request: web.BaseRequest) -> bytes:
    return hashlib.sha256(dumps([request.headers.getall(name, ()) for name in _CREDENTIALS])).digest()
