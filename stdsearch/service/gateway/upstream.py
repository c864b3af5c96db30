"""Requests to the one configured cluster, always with the caller's headers and never with a password."""

import logging
import ssl
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import aiohttp
from aiohttp import web
from multidict import CIMultiDict, MultiMapping
from yarl import URL

from stdsearch.errors import UsageError
from stdsearch.service.dsl.parsing import RefusalError

Headers: TypeAlias = CIMultiDict[str]

_CONNECT_SECONDS = 10
_HOP_BY_HOP = {
    "connection",
    "expect",
    "host",
    "keep-alive",
    "proxy-authenticate",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
}
_OF_A_BODY = ("Content-Length", "Content-Encoding")
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Reply:
    """A whole answer of the cluster, not compressed."""

    status: int
    headers: Headers
    body: bytes

    def response(self) -> web.Response:
        return web.Response(status=self.status, headers=self.headers, body=self.body)


class ClusterRefusalError(Exception):
    """The caller gets this `reply` as the cluster gave it."""

    def __init__(self, reply: Reply) -> None:
        super().__init__(reply.status)
        self.reply = reply


def trust_in(ca_file: str | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise UsageError(f"The CA file {ca_file} cannot be used ({error.strerror}).") from None


def headers_of(request: web.BaseRequest) -> Headers:
    """As they go on. The caller's address is added, so that nobody passes for the gateway's own machine."""
    headers = _end_to_end(request.headers)
    headers["X-Forwarded-For"] = ", ".join([*headers.getall("X-Forwarded-For", ()), request.remote or ""])
    return headers


class Upstream:
    def __init__(self, address: str, trust: ssl.SSLContext) -> None:
        self.address, self._base = address, URL(address)
        self.prefix = self._base.raw_path.rstrip("/")
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=trust, limit=0),
            cookie_jar=aiohttp.DummyCookieJar(),  # One caller's session must not become the next one's.
            auto_decompress=False,
            skip_auto_headers=("Accept", "Accept-Encoding", "Content-Type", "User-Agent"),
            timeout=aiohttp.ClientTimeout(sock_connect=_CONNECT_SECONDS),
            max_field_size=1 << 16,
        )

    async def relay(
        self, request: web.BaseRequest, body: bytes | AsyncIterator[bytes] | None
    ) -> web.StreamResponse:
        """Both ways as the bytes come."""
        async with self._open(request.method, request.raw_path, headers_of(request), body) as answer:
            response = web.StreamResponse(status=answer.status, headers=_end_to_end(answer.headers))
            try:
                await response.prepare(request)
                async for chunk in answer.content.iter_any():
                    await response.write(chunk)
                await response.write_eof()
            except (aiohttp.ClientError, OSError):
                if request.transport:  # An orderly end would pass half an answer off as whole.
                    request.transport.abort()
            return response

    async def ask(self, method: str, target: str, headers: Mapping[str, str], body: bytes) -> Reply:
        """With a body of our own, and for an answer that we read."""
        sent = _without(CIMultiDict(headers), *_OF_A_BODY, "Accept-Encoding")
        async with self._open(method, target, sent, body or None) as answer:
            received = _without(_end_to_end(answer.headers), "Content-Length")
            return Reply(answer.status, received, await answer.read())

    async def close(self) -> None:
        await self._session.close()

    @asynccontextmanager
    async def _open(
        self, method: str, target: str, headers: Headers, body: Any
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        # Built from parts, so that no path can name another host.
        path, _, query = target.partition("?")
        url = URL.build(
            scheme=self._base.scheme,
            authority=self._base.raw_authority,
            path=self.prefix + path,
            query_string=query,
            encoded=True,
        )
        try:
            async with self._session.request(
                method, url, headers=headers, data=body, allow_redirects=False
            ) as answer:
                yield answer
        except (aiohttp.ClientError, TimeoutError) as error:
            # Only a failure to connect is sure not to quote the request.
            cause = error if isinstance(error, aiohttp.ClientConnectorError) else type(error).__name__
            _log.error("No answer from %s (%s).", self.address, cause)
            raise RefusalError("The gateway got no answer from its cluster.", "exception", 502) from None


def _end_to_end(headers: MultiMapping[str]) -> Headers:
    named = {it.strip().lower() for value in headers.getall("Connection", ()) for it in value.split(",")}
    dropped = _HOP_BY_HOP | named
    return CIMultiDict((name, value) for name, value in headers.items() if name.lower() not in dropped)


def _without(headers: Headers, *names: str) -> Headers:
    for name in names:
        headers.popall(name, None)
    return headers
