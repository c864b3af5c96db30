"""Reads and writes JSON so that all that the gateway leaves alone keeps its meaning."""

import json
import re
import secrets
import zlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from aiohttp import web

from stdsearch.service.dsl.bodies import without_repeats

LARGEST_SEARCH = 16 << 20
# Also a key with an escaped letter.
_CLAUSE = re.compile(rb"spoken_(?:term|query)|\\u00[5-7]")
_ANY_HEADER = 32 + zlib.MAX_WBITS


@dataclass(frozen=True, slots=True)
class Digits:
    """A fraction as it was written. A float would round a long one."""

    text: str


def loads(data: bytes) -> Any:
    """None for what is not plain JSON. The cluster has its own words for that."""
    try:
        return json.loads(data, parse_float=Digits, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError):
        return None


def dumps(value: Any, *, pretty: bool = False) -> bytes:
    mark = secrets.token_hex(8)  # The encoder cannot write bare text, so the quotes come off afterwards.
    text = json.dumps(
        value,
        ensure_ascii=False,
        indent=2 if pretty else None,
        separators=(",", " : " if pretty else ":"),
        default=lambda digits: f"<{mark}{digits.text}{mark}>",
    )
    return text.replace(f'"<{mark}', "").replace(f'{mark}>"', "").encode(errors="backslashreplace")


def may_hold_clause(data: bytes) -> bool:
    return bool(_CLAUSE.search(data))


async def held(request: web.BaseRequest) -> bytes | AsyncIterator[bytes]:
    """A search's body, or a stream of it if it is too large to look into."""
    start = bytearray()

    async def whole() -> AsyncIterator[bytes]:
        yield bytes(start)
        async for rest in request.content.iter_any():
            yield rest

    while chunk := await request.content.readany():
        start += chunk
        if len(start) > LARGEST_SEARCH:
            return whole()
    return bytes(start)


def decoded(data: bytes, encoding: str) -> bytes:
    """Empty if it is damaged, too large or in an unknown encoding."""
    if encoding.lower() in ("", "identity"):
        return data
    stream = zlib.decompressobj(_ANY_HEADER)
    try:
        plain = stream.decompress(data, LARGEST_SEARCH)
    except zlib.error:
        return b""
    return plain if stream.eof and not stream.unused_data else b""
