"""Takes each request, and passes it on untouched unless it holds a spoken clause."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from socket import socket

from aiohttp import HttpVersion11, web

from stdsearch.errors import StdsearchError
from stdsearch.service.dsl.parsing import ILLEGAL_ARGUMENT, RefusalError
from stdsearch.service.gateway.bodies import decoded, held, may_hold_clause
from stdsearch.service.gateway.finding import Finder
from stdsearch.service.gateway.routes import search_at, sequel_at
from stdsearch.service.gateway.searches import Searches, refusal_for, searches_in
from stdsearch.service.gateway.upstream import ClusterRefusalError, Upstream

_GRACE_SECONDS = 3
_LONGEST_LINE = 1 << 16


class Gateway:
    def __init__(self, upstream: Upstream, finder: Finder) -> None:
        self._upstream, self._searches = upstream, Searches(upstream, finder)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        try:
            return await self._answer(request)
        except ClusterRefusalError as error:
            return error.reply.response()
        except StdsearchError as error:
            refusal = refusal_for(error)
            return web.json_response(refusal.to_json(), status=refusal.status)

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        self._check_target(request)
        if request.version == HttpVersion11 and request.headers.get("Expect", "").lower() == "100-continue":
            await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            request.writer.output_size = 0
        path = request.rel_url.raw_path
        route, sequel = search_at(request.method, path), sequel_at(request.method, path)
        if route is None and sequel is None:
            return await self._upstream.relay(
                request, request.content.iter_any() if request.body_exists else None
            )
        body = await held(request)
        if isinstance(body, bytes):
            data = decoded(body, request.headers.get("Content-Encoding", ""))
            if route and may_hold_clause(data):
                lines, searches = await asyncio.to_thread(searches_in, route, data)
                if searches:
                    return await self._searches.answer(request, route, lines, searches)
            elif (
                sequel is not None
                and (resumed := await self._searches.resume(request, sequel, data)) is not None
            ):
                return resumed
        return await self._upstream.relay(request, body or None)

    def _check_target(self, request: web.BaseRequest) -> None:
        if request.method == "CONNECT" or not request.raw_path.startswith("/"):
            raise RefusalError("The gateway serves its own cluster only. Ask for a path.", ILLEGAL_ARGUMENT)
        # A proxy in front of the cluster would resolve these, and so leave the cluster's prefix.
        if self._upstream.prefix and ".." in request.path.replace("\\", "/").split("/"):
            raise RefusalError('A path may not hold "..".', ILLEGAL_ARGUMENT)


@asynccontextmanager
async def serving(
    finder: Finder, cluster: str, trust: ssl.SSLContext, listener: socket, tls: ssl.SSLContext | None = None
) -> AsyncIterator[None]:
    """`trust` checks the cluster's certificate, and `tls` has the gateway's own."""
    upstream = Upstream(cluster, trust)
    server = web.Server(
        Gateway(upstream, finder).handle,
        handler_cancellation=True,  # The cluster then sees its caller leave, and cancels the search.
        access_log=None,  # It would record what people search for.
        auto_decompress=False,
        max_line_size=_LONGEST_LINE,
        max_field_size=_LONGEST_LINE,
    )
    runner = web.ServerRunner(server, shutdown_timeout=_GRACE_SECONDS)
    try:
        await runner.setup()
        await web.SockSite(runner, listener, ssl_context=tls).start()
        yield
    finally:
        await runner.cleanup()
        await upstream.close()
        finder.close()
