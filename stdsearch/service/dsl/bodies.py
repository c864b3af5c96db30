"""Reads a request's JSON, which clients may compress."""

import json
import zlib
from typing import Any

from fastapi import Request

from stdsearch.service.dsl.parsing import ILLEGAL_ARGUMENT, Json, RefusalError

LARGEST_BODY = 1 << 20


async def read_json(request: Request) -> Any:
    data = b""
    async for chunk in request.stream():
        data = _within_limit(data + chunk)
    if not data:
        return {}
    data = _decoded(data, request.headers.get("content-encoding", "identity").lower())
    try:
        body = json.loads(data, object_pairs_hook=without_repeats)
        # Python's parser lets NaN and half a surrogate pair through, and a store takes neither.
        json.dumps(body, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError) as error:
        raise RefusalError(f"The body is not valid JSON: {error}", "json_parse_exception") from None
    return body


def _decoded(data: bytes, encoding: str) -> bytes:
    if encoding == "identity":
        return data
    if encoding != "gzip":
        raise RefusalError(f"Content-Encoding [{encoding}] is not supported; use gzip", ILLEGAL_ARGUMENT, 415)
    stream = zlib.decompressobj(16 + zlib.MAX_WBITS)
    try:
        data = _within_limit(stream.decompress(data, LARGEST_BODY + 1))
    except zlib.error as error:
        raise RefusalError(f"The body is not valid gzip: {error}", "parse_exception") from None
    if not stream.eof or stream.unused_data:
        raise RefusalError("The body is not one whole gzip stream", "parse_exception")
    return data


def _within_limit(data: bytes) -> bytes:
    if len(data) > LARGEST_BODY:
        raise RefusalError(f"The body is larger than {LARGEST_BODY} bytes", ILLEGAL_ARGUMENT, 413)
    return data


def without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """The second of two equal keys would silently take the place of the first."""
    found: Json = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"Duplicate field {key!r}")
        found[key] = value
    return found
