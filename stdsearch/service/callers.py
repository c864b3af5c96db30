"""Who is asking, and the archive as they may see it."""

import asyncio
import base64
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, cast

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from stdsearch.archive import Archive
from stdsearch.archive.tenant import Closed, Tenant
from stdsearch.errors import StoreError
from stdsearch.service.lanes import Lane
from stdsearch.service.settings import Settings
from stdsearch.stores.keys import Key, digest_of

_CHALLENGE = {"WWW-Authenticate": 'Basic realm="stdsearch", charset="UTF-8"'}
_PROMPT_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Caller:
    archive: Archive | Closed
    read_only: bool

    @property
    def is_bound(self) -> bool:
        return isinstance(self.archive, Closed)


NOBODY = Caller(Closed(), read_only=True)


_caller: ContextVar[Caller] = ContextVar("caller")  # No default: work that has lost its request gets nothing.
caller = _caller.get


@contextmanager
def acting_for(who: Caller) -> Iterator[None]:
    token = _caller.set(who)
    try:
        yield
    finally:
        _caller.reset(token)


class _CallersArchive:
    def __getattr__(self, name: str) -> Any:
        return getattr(caller().archive, name)


CALLERS_ARCHIVE = cast(Archive, _CallersArchive())
"""The only archive that routes are given. In each request it is the part that the key reaches."""


class Doorkeeper:
    """Reads the store's keys for every request, so that a change holds at once."""

    def __init__(self, archive: Archive, settings: Settings, lane: Lane) -> None:
        self._archive, self._settings, self._lane = archive, settings, lane
        self._last_read: Sequence[Key] | None = None
        with suppress(StoreError):
            self._read()

    async def identify(self, headers: Headers, *, needs_store: bool) -> Caller:
        settings, given = self._settings, list(_secrets_in(headers))
        if settings.api_key and any(secrets.compare_digest(it, settings.api_key.encode()) for it in given):
            return Caller(self._archive, settings.read_only)
        keys = await (self._lane.run(self._read) if needs_store else self._latest())
        if not (keys or settings.api_key or settings.needs_key):
            return Caller(self._archive, settings.read_only)
        digests = set(map(digest_of, given))
        for key in keys:
            if key.digest in digests and not key.revoked_at:
                archive = Tenant(self._archive, key.where) if key.where else self._archive
                return Caller(archive, settings.read_only or key.read_only)
        message = "Give the API key as a Bearer token, in X-API-Key, or as the password."
        raise HTTPException(401, message, _CHALLENGE)

    async def _latest(self) -> Sequence[Key]:
        """The page and the metrics hold nothing of the store, and are wanted most while it is down."""
        if self._last_read is None:
            return await self._lane.run(self._read)
        with suppress(StoreError, HTTPException, TimeoutError):
            return await asyncio.wait_for(self._lane.run(self._read), _PROMPT_SECONDS)
        return self._last_read

    def _read(self) -> Sequence[Key]:
        keys = self._last_read = list(self._archive.keys)
        return keys


def _secrets_in(headers: Headers) -> Iterator[bytes]:
    yield headers.get("x-api-key", "").encode("latin-1")
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        yield credentials.strip().encode("latin-1")
    elif scheme.lower() == "basic":
        with suppress(ValueError):
            yield base64.b64decode(credentials).partition(b":")[2]
