"""The small files of a model folder."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from stdsearch.errors import InputError
from stdsearch.formats.files import printable


def dump(fields: object, path: Path) -> None:
    path.unlink(missing_ok=True)  # After a crash it may be a link to a model's file.
    path.write_text(json.dumps(fields, ensure_ascii=False), "utf-8")


@contextmanager
def understood(path: Path) -> Iterator[Any]:
    """A file's JSON. If the block cannot make sense of it, the file is damaged."""
    try:
        yield json.loads(path.read_bytes())
    except PermissionError as error:
        raise InputError(printable(path), f"cannot be read ({error.strerror})") from None
    except (FileNotFoundError, IsADirectoryError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            printable(path), "is missing or damaged. Copy the whole folder again, or rebuild it"
        ) from None


def flush(*paths: Path) -> None:
    """After a power cut, a rename may have reached the disk before the data that it stands for."""
    for path in paths:
        # Windows and some network file systems cannot flush what is open for reading.
        with suppress(PermissionError):
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.EBADF, errno.ENOTSUP):
                    raise
            finally:
                os.close(descriptor)
