"""What every request must pass before a route sees it."""

import ipaddress
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stdsearch.errors import StoreError
from stdsearch.service.callers import NOBODY, Caller, Doorkeeper, acting_for
from stdsearch.service.refusals import answer, is_native
from stdsearch.service.settings import Settings

_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_QUERIES = ("/_search", "/_count", "/_msearch")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")
_WITH_STORE = ("/api/", "/media/")
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; "
    "font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Guard:
    """Checks the host, the key, the right to write and the size of the body. Adds protective headers."""

    def __init__(self, app: ASGIApp, settings: Settings, doorkeeper: Doorkeeper) -> None:
        self._app, self._settings, self._doorkeeper = app, settings, doorkeeper
        self._hosts = {"localhost", *(_host_name(name) or name for name in settings.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request, path = Request(scope, receive), scope["path"]
        try:
            self._check_host(request.headers.get("host", ""))
            who = await self._identify(request.headers, path)
            if request.method not in _SAFE_METHODS:
                self._check_write(request, path, who)
            body = await self._body(request, path)
        except (HTTPException, StoreError) as error:
            await (await answer(request, error))(scope, receive, send_protected)
            return
        except ClientDisconnect:
            return
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        with acting_for(who):
            await self._app(scope, replay, send_protected)

    async def _identify(self, headers: Headers, path: str) -> Caller:
        if path == "/health":
            return NOBODY
        needs_store = path.startswith(_WITH_STORE) or not is_native(path)
        return await self._doorkeeper.identify(headers, needs_store=needs_store)

    def _check_host(self, header: str) -> None:
        """Another site can point its own name at this machine, but it cannot own an IP address's origin."""
        name = _host_name(header)
        if "*" in self._hosts or name in self._hosts:
            return
        try:
            ipaddress.ip_address(name)
        except ValueError:
            message = f'This service does not answer to "{header[:100]}". Start it with --allow-host NAME.'
            raise HTTPException(403, message) from None

    def _check_write(self, request: Request, path: str, who: Caller) -> None:
        if _is_cross_site(request.headers):
            raise HTTPException(403, "A page of another site may not send this request.")
        is_query = request.method == "POST" and not is_native(path) and path.rstrip("/").endswith(_QUERIES)
        if who.read_only and not is_query:
            raise HTTPException(403, f"This {'service' if self._settings.read_only else 'key'} is read-only.")

    async def _body(self, request: Request, path: str) -> bytes:
        is_transcript = request.method == "PUT" and path.startswith("/api/recordings/")
        limit = self._settings.max_transcript_bytes if is_transcript else self._settings.max_body_bytes
        too_large = HTTPException(413, f"The body is larger than {limit:,} bytes.")
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > limit:
            raise too_large
        body = bytearray()
        async for chunk in request.stream():  # A chunked body declares no length.
            body += chunk
            if len(body) > limit:
                raise too_large
        return bytes(body)


def _host_name(header: str) -> str:
    found = _HOST.fullmatch(header.lower())
    return (found[1] or found[2]).removesuffix(".") if found else ""


def _is_cross_site(headers: Headers) -> bool:
    """Browsers send one of these headers with every write. Other clients have no ambient credentials."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2].lower() != headers.get("host", "").lower()
