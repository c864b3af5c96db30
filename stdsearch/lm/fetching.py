"""Getting what a URL holds, within limits of time and size."""

import io
import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.message import Message
from functools import partial
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from stdsearch.errors import InputError
from stdsearch.formats.files import unpacks_beyond

if TYPE_CHECKING:
    from requests import Response, Session

SECONDS = 30.0
MAX_BYTES = 32 * 2**20
_URL = re.compile(r"([a-z][a-z\d+.-]+)://", re.IGNORECASE)
_SECRETS = re.compile(r"(?<=://)[^/]*@|[?#].*")


class Validators(NamedTuple):
    """With these, a server can answer that nothing has changed."""

    etag: str | None = None
    modified: str | None = None


@dataclass(frozen=True, slots=True)
class Download:
    content: bytes
    media_type: str
    charset: str | None
    validators: Validators


def is_url(source: object) -> bool:
    return isinstance(source, str) and bool(_URL.match(source))


def shown(url: str) -> str:
    """Without the password and the query, where keys are kept."""
    return _SECRETS.sub("", url)


def fetch(
    url: str, known: Validators | None = None, *, seconds: float = SECONDS, max_bytes: int = MAX_BYTES
) -> Download | None:
    """None if it is as it was when it gave `known`."""
    import requests

    name, deadline, known = shown(url), time.monotonic() + seconds, known or Validators()
    if not url.lower().startswith(("http://", "https://")):
        raise InputError(name, "only http and https addresses can be fetched")
    headers = {"User-Agent": "stdsearch", "If-None-Match": known.etag, "If-Modified-Since": known.modified}
    try:
        with (
            _session_until(deadline) as session,
            session.get(
                url,
                headers={header: value for header, value in headers.items() if value},
                timeout=seconds,
                stream=True,
                hooks={"response": _drop_redirect_body},
            ) as response,
        ):
            if response.status_code == HTTPStatus.NOT_MODIFIED and any(known):
                return None
            if response.status_code != HTTPStatus.OK:
                raise InputError(name, f"the server answered {response.status_code} {response.reason}")
            content = io.BytesIO()
            for block in response.iter_content(2**16):
                content.write(block)
                if content.tell() > max_bytes:
                    break
    except (requests.Timeout, TimeoutError):
        raise InputError(name, f"no complete answer within {seconds:g} seconds") from None
    except requests.exceptions.InvalidSchema:
        raise InputError(name, "redirects to an address that is neither http nor https") from None
    except (OSError, ValueError) as error:
        raise InputError(name, f"cannot be fetched ({_cause(error)})") from None
    if unpacks_beyond(content.getvalue(), max_bytes):
        raise InputError(name, f"larger than {max_bytes / 2**20:g} MiB; download it as a file")
    kind = Message()
    kind["Content-Type"] = response.headers.get("Content-Type", "")
    validators = Validators(response.headers.get("ETag"), response.headers.get("Last-Modified"))
    return Download(content.getvalue(), kind.get_content_type(), kind.get_content_charset(), validators)


@contextmanager
def _session_until(deadline: float) -> Iterator["Session"]:
    """Hangs up at the deadline, be it in a handshake, the headers, a redirect or the body.

    A timeout starts again with every byte, so a server that trickles would outlast it.
    """
    from requests import Session
    from requests.adapters import HTTPAdapter

    lines: list[socket.socket] = []

    def hang_up() -> None:
        for line in lines:
            with suppress(OSError):  # The answer has just ended.
                line.shutdown(socket.SHUT_RDWR)

    def connect(connection: Any) -> socket.socket:
        connection.timeout = max(deadline - time.monotonic(), 0.001)
        line: socket.socket = type(connection)._new_conn(connection)
        lines.append(line.dup())  # TLS takes the original over.
        if time.monotonic() >= deadline:
            hang_up()
        return line

    class Adapter(HTTPAdapter):
        def get_connection_with_tls_context(self, *arguments: Any, **named: Any) -> Any:
            pool: Any = super().get_connection_with_tls_context(*arguments, **named)

            def watched(**settings: Any) -> Any:
                connection = type(pool).ConnectionCls(**settings)
                connection._new_conn = partial(connect, connection)
                return connection

            pool.ConnectionCls = watched
            return pool

    timer = threading.Timer(deadline - time.monotonic(), hang_up)
    timer.start()
    try:
        with Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, Adapter())
            yield session
    finally:
        timer.cancel()
        timer.join()
        for line in lines:
            line.close()
        if time.monotonic() >= deadline:
            raise TimeoutError


def _drop_redirect_body(response: "Response", **_: object) -> None:
    """Or requests would read it whole, whatever its size."""
    if response.is_redirect:
        response.close()


def _cause(error: BaseException) -> str:
    """The libraries' own messages are long, and repeat the address with its secrets."""
    if isinstance(error, ValueError) and not isinstance(error.__context__, OSError):
        return "not a valid address"
    while inner := error.__cause__ or error.__context__:
        error = inner
    if "IncompleteRead" in repr(error):
        return "the answer was cut short"
    return getattr(error, "strerror", None) or str(error)
