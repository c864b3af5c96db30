"""The output folder.

RECOGNIZER/ID.jsonl     a transcript, with a link to the media beside it
.speakers/ID.rttm       who spoke when; hidden, so that OUT/* is only recognisers
.transcribe/identity    tells this folder from another machine's at the same path
.transcribe/HASH/       one recording's lock, state, journals and half-written files
"""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import TextIO

from filelock import FileLock

from stdsearch.errors import InputError
from stdsearch.formats.discovery import MEDIA_EXTENSIONS

WORK_FOLDER = ".transcribe"


def prepare(out: Path) -> str:
    """Make the folder, and give its identity."""
    work = out / WORK_FOLDER
    work.mkdir(parents=True, exist_ok=True)
    with FileLock(work / "lock"):
        if not identity(out):
            (work / "identity").write_text(secrets.token_hex(16), "ascii")
    return identity(out)


def identity(out: Path) -> str:
    try:
        return (out / WORK_FOLDER / "identity").read_text("ascii", "replace")
    except OSError:
        return ""


@dataclass(frozen=True, slots=True)
class Output:
    """One recording's files. Hold its `lock` to change them."""

    out: Path
    recording: str

    def __post_init__(self) -> None:
        # Windows also parts a path at a backslash or a drive.
        parts = PureWindowsPath(self.recording).parts if os.name == "nt" else self.recording.split("/")
        is_hidden = any(not part.strip() or part.startswith(".") for part in parts)
        if is_hidden or "\0" in self.recording or Path(self.recording).anchor:
            raise InputError(
                f'"{self.recording}"', "no part of a recording's id may be empty or begin with a dot"
            )

    @property
    def work(self) -> Path:
        return self.out / WORK_FOLDER / hashlib.sha256(self.recording.encode()).hexdigest()[:32]

    @property
    def rttm(self) -> Path:
        return self.out / ".speakers" / f"{self.recording}.rttm"

    def transcript(self, recognizer: str) -> Path:
        return self.out / recognizer / f"{self.recording}.jsonl"

    def lock(self) -> FileLock:
        """The system frees it when its process dies."""
        self.work.mkdir(parents=True, exist_ok=True)
        return FileLock(self.work / "lock")

    @contextmanager
    def writing(self, path: Path) -> Iterator[TextIO]:
        """A reader, or a run after a crash, sees the old file or the new one."""
        draft = self.work / "draft"
        with draft.open("w", encoding="utf-8", newline="\n") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(path)

    def link(self, recognizer: str, media: Path) -> None:
        """Let `index` find the media, where the file system has links."""
        link, target = self.transcript(recognizer).with_suffix(media.suffix), media.resolve()
        if media.suffix.lower() in MEDIA_EXTENSIONS and os.path.realpath(link) != str(target):
            self._unlink(recognizer)
            with suppress(OSError):
                link.symlink_to(target)

    def remove(self, recognizer: str) -> None:
        self._unlink(recognizer)
        self.transcript(recognizer).unlink(missing_ok=True)

    def _unlink(self, recognizer: str) -> None:
        for extension in (*MEDIA_EXTENSIONS, *map(str.upper, MEDIA_EXTENSIONS)):
            if (link := self.transcript(recognizer).with_suffix(extension)).is_symlink():
                link.unlink()
