"""Answers that are files."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import TextIO
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

_CHUNK = 1 << 16
_LONGEST_NAME = 60
# Without the byte order mark, Excel reads a CSV file in the machine's legacy encoding.
_KINDS = {"csv": ("text/csv", "utf-8-sig"), "jsonl": ("application/x-ndjson", "utf-8")}


def download(write: Callable[[TextIO], None], name: str, kind: str = "csv") -> Response:
    """It goes through a temporary file, so that a search that fails gives an error and not half a table."""
    media_type, encoding = _KINDS[kind]
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        write(text := io.TextIOWrapper(file, encoding, newline=""))
        size = text.detach().tell()
        closing = stack.pop_all()

    def chunks() -> Iterator[bytes]:
        with closing:
            file.seek(0)
            yield from iter(lambda: file.read(_CHUNK), b"")

    headers = {"Content-Disposition": _disposition(name, kind), "Content-Length": str(size)}
    return StreamingResponse(chunks(), headers=headers, media_type=media_type)


def _disposition(name: str, kind: str) -> str:
    words = re.findall(r"\w+", name)
    plain, whole = ("-".join(it)[:_LONGEST_NAME] for it in (filter(str.isascii, words), words))
    header = f'attachment; filename="{plain}.{kind}"'
    return header if plain == whole else f"{header}; filename*=UTF-8''{quote(whole)}.{kind}"
