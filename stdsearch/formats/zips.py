"""The parts of an Office file, unpacked within limits."""

import io
import zipfile
import zlib
from collections.abc import Callable

from stdsearch.errors import InputError
from stdsearch.formats.files import NotATranscriptError

ZIP = b"PK\x03\x04"
_MOST_MEMBERS = 10_000


def unzip(content: bytes, file: str, wanted: Callable[[str], object], limit: int) -> dict[str, bytes]:
    """The members with `wanted` names, which together may hold `limit` bytes."""
    if content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise NotATranscriptError(file, f"a zip archive of more than {_MOST_MEMBERS:,} files; unpack it")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [it for it in archive.infolist() if wanted(it.filename)]
            if sum(it.file_size for it in members) > limit:
                raise InputError(file, f"unpacks to more than {limit >> 20} MiB; save it as text or CSV")
            # Office uses no other method, and the others unpack without a bound.
            if any(it.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for it in members):
                raise InputError(file, "compressed in a way that Office does not use; save it again")
            return {it.filename: _unpacked(archive, it) for it in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError) as error:
        raise InputError(file, f"the Office file is damaged or cut short ({error})") from error


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        # Without a size, a member that understates its own is inflated whole before it is cut.
        return stream.read(member.file_size)
