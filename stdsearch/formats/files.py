"""Getting a file's bytes: from disk, and out of gzip."""

import gzip
import io
import os
import re
import shlex
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats.limits import MAX_BYTES

_TOO_LARGE = f"larger than {MAX_BYTES // 2**20} MiB; split it into smaller files"
_HEAD = 8192
_GZIP = b"\x1f\x8b"
_MOST_LAYERS = 2  # A download of a .gz file is sometimes compressed again.
# A key, then OpenFst's magic number or Kaldi's mark of binary data.
_KALDI_BINARY = re.compile(rb"[^\s\0]{1,256} (?:(?:\0B)?(\xd6\xfd\xb2\x7e)|\0B(?!\0))")
# An arc or a sausage's bin with a number for its word.
_KALDI_NUMBERS = re.compile(rb"^[ \t]*\d+[ \t]+\d+[ \t]+\d+\s| \[ \d+ \d", re.MULTILINE)
_SYMBOLS_NAME = re.compile(r"(.+\.)?words\.txt(\.gz)?", re.IGNORECASE)
_SYMBOL = re.compile(rb"\s*\S*[ \t]+\d+\s*")


class NotATranscriptError(InputError):
    """A file is no transcript at all, as opposed to a damaged one."""


@dataclass(frozen=True, slots=True)
class Companions:
    """The content of the words.txt and frame_subsampling_factor that go with a Kaldi archive, if any."""

    symbols: bytes = b""
    subsampling: bytes = b""


@dataclass(frozen=True, slots=True)
class TranscriptFile:
    """One recogniser's file, complete in itself so that a worker needs no shared file system.

    `name` is for messages. `recording` is the id used unless the content names its own. `folder` is a
    digest of where on disk it was, if it was.
    """

    name: str
    recognizer: str
    recording: str
    content: bytes
    companions: Companions = Companions()
    folder: str = ""


def load(path: Path, recognizer: str, recording: str, root: Path | None = None) -> TranscriptFile:
    """Read a file from disk, with its companions from beside it or from a folder above, up to `root`."""
    content = read_bytes(path)
    companions = _companions(path, root) if _KALDI_NUMBERS.search(_head(content)) else Companions()
    return TranscriptFile(printable(path), recognizer, recording, content, companions)


def is_symbol_table(path: Path) -> bool:
    """Whether this is Kaldi's words.txt, and not the transcript of a recording called "words"."""
    if not _SYMBOLS_NAME.fullmatch(path.name) or not path.is_file():
        return False
    try:
        with path.open("rb") as stream:
            lines = [line for line in _head(stream.read(_HEAD)).splitlines()[:20] if line.strip()]
    except OSError:
        return False
    return 2 * sum(bool(_SYMBOL.fullmatch(line)) for line in lines) > len(lines)


def _companions(path: Path, root: Path | None) -> Companions:
    folders = [path.parent, *(it for it in path.parent.parents if root and it.is_relative_to(root))]
    pieces = path.name.split(".")
    own = [path.with_name(".".join([*pieces[:count], "words.txt"])) for count in range(len(pieces), 0, -1)]
    tables = [*own, *(folder / "words.txt" for folder in folders)]
    return Companions(
        _first_of([table for plain in tables for table in (plain, plain.with_name(f"{plain.name}.gz"))]),
        _first_of([folder / "frame_subsampling_factor" for folder in folders]),
    )


def _first_of(paths: list[Path]) -> bytes:
    for path in paths:
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where a name is too long)
            status = path.stat()
            return _read_shared(path, (status.st_ino, status.st_size, status.st_ctime_ns))
    return b""


@lru_cache(maxsize=2)
def _read_shared(path: Path, version: tuple[int, ...]) -> bytes:
    """One copy in memory, however many lattices use it."""
    return read_bytes(path)


def _head(content: bytes) -> bytes:
    """How a file begins, out of gzip and without the zero bytes of UTF-16."""
    for _ in range(_MOST_LAYERS):
        try:
            if content.startswith(_GZIP):
                content = zlib.decompressobj(31).decompress(content[:_HEAD], _HEAD)
        except zlib.error:
            return b""
    return content[:_HEAD].replace(b"\0", b"")


def printable(path: Path | str) -> str:
    """A path with any undecodable bytes escaped, so that it can be printed and stored."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def read_bytes(path: Path) -> bytes:
    name = printable(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(name, _TOO_LARGE)
        with path.open("rb") as stream:
            content = _read_bounded(stream, MAX_BYTES)
    except OSError as error:
        raise InputError(name, f"cannot be read ({error.strerror or error})") from error
    if len(content) > MAX_BYTES:  # A pipe has no size to check beforehand.
        raise InputError(name, _TOO_LARGE)
    return content


def unpack(content: bytes, name: str) -> bytes:
    """The content itself, or what it holds if it is gzip."""
    content = _out_of_gzip(content, name, MAX_BYTES)
    if len(content) > MAX_BYTES:
        raise InputError(name, _TOO_LARGE)
    _refuse_kaldi_binary(content, name)
    return content


def unpacks_beyond(content: bytes, limit: int) -> bool:
    """Whether this, or any layer of gzip in it, is more than `limit` bytes."""
    try:
        return len(_out_of_gzip(content, "", limit)) > limit
    except InputError:  # Damage, which the reader will report.
        return False


def _out_of_gzip(content: bytes, name: str, limit: int) -> bytes:
    """What the innermost layer holds, or a little more than `limit` bytes of the first that is too large."""
    layers = 0
    while content.startswith(_GZIP) and len(content) <= limit:
        if (layers := layers + 1) > _MOST_LAYERS:
            raise InputError(name, f"compressed with gzip more than {_MOST_LAYERS} times over; unpack it")
        try:
            content = _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(content)), limit)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(name, f"the gzip data is damaged or cut short ({error})") from error
    return content


def _refuse_kaldi_binary(content: bytes, name: str) -> None:
    if binary := _KALDI_BINARY.match(content):
        source = shlex.quote(
            f"ark:gunzip -c {shlex.quote(name)} |" if name.endswith(".gz") else f"ark:{name}"
        )
        command = f"lattice-copy {source} {shlex.quote('ark,t:' + name.removesuffix('.gz') + '.txt')}"
        if binary[1]:
            raise InputError(name, f"a binary Kaldi lattice archive; convert it to text with: {command}")
        # Features and alignments are kept in such archives too.
        raise NotATranscriptError(name, f"a binary Kaldi archive; if it holds lattices, run: {command}")


def _read_bounded(stream: io.BufferedIOBase, limit: int) -> bytes:
    """Everything, or a little more than the limit. One large read would reserve the whole limit."""
    content = io.BytesIO()
    while content.tell() <= limit and (block := stream.read(2**20)):
        content.write(block)
    return content.getvalue()
