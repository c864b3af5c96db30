"""Finding media in files and folders, and giving each recording its id."""

import os
import threading
import time
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from stdsearch.audio.output import WORK_FOLDER
from stdsearch.formats.discovery import MEDIA_EXTENSIONS
from stdsearch.formats.files import printable
from stdsearch.indexing.report import Failure, Report

_EXTENSIONS = {
    *MEDIA_EXTENSIONS,
    ".3gp",
    ".ac3",
    ".au",
    ".caf",
    ".flv",
    ".m2ts",
    ".m4b",
    ".mka",
    ".mp2",
    ".ogv",
    ".ts",
}
# Other folders that systems keep for themselves hold no media.
_BINS = {"__MACOSX", "@eaDir", "$RECYCLE.BIN"}
SETTLE_SECONDS = 10.0


@dataclass(frozen=True, slots=True)
class Media:
    """A file, and the id of the recording in it."""

    recording: str
    path: Path


def failed(recording: str, message: object) -> Report:
    return Report(inputs=1, failures=(Failure(recording, str(message)),))


def stamp(path: Path) -> tuple[int, int]:
    """Changes when the file does."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def find_media(paths: Iterable[Path]) -> list[Media | Report]:
    """The files given, and the media below the folders. What cannot be used comes first, as reports."""
    found: list[Media | Report] = []
    namesakes: defaultdict[str, dict[str, Media]] = defaultdict(dict)
    for path in paths:
        for item in _walk(path) if path.is_dir() else [_named(path, Path(path.name))]:
            if isinstance(item, Report):
                found.append(item)
            else:
                namesakes[item.recording].setdefault(os.path.realpath(item.path), item)
    for recording, files in namesakes.items():
        if len(files) > 1:
            names = " and ".join(printable(it.path) for it in files.values())
            found.append(failed(recording, f'{names} would both be the recording "{recording}". Rename one.'))
    return found + [media for files in namesakes.values() if len(files) == 1 for media in files.values()]


def follow_media(
    paths: Sequence[Path], stop: threading.Event, settle: float = SETTLE_SECONDS
) -> Iterator[Media | Report]:
    """Each file once it has stayed the same for `settle` seconds, and again only if it changes.

    Every look at the folders ends with an empty report, so that the caller can attend to other things.
    """
    seen: dict[Media, tuple[tuple[int, int], float]] = {}
    given: dict[Media, tuple[int, int]] = {}
    said: set[Report] = set()
    while not stop.is_set():
        found = find_media(paths)
        reports = [item for item in found if isinstance(item, Report)]
        yield from (report for report in reports if report not in said)
        said, earlier, seen = set(reports), seen, {}
        for media in (item for item in found if isinstance(item, Media)):
            try:
                now = stamp(media.path)
            except OSError:
                continue
            # This machine's clock, since a copy keeps an old file's time and a file server has its own.
            before, since = earlier.get(media, (None, 0.0))
            seen[media] = now, since if now == before else time.monotonic()
            if given.get(media) != now and now == before and time.monotonic() - since >= settle:
                if stop.is_set():
                    return
                given[media] = now
                yield media
        given = {media: state for media, state in given.items() if media in seen}
        yield Report()
        stop.wait(max(settle / 5, 0.05))


def _named(path: Path, relative: Path) -> Media:
    return Media(unicodedata.normalize("NFC", printable(relative.with_name(relative.stem).as_posix())), path)


def _walk(root: Path) -> Iterator[Media | Report]:
    errors: list[OSError] = []
    outputs: list[Path] = []
    visited: set[Path] = set()
    for name, folders, files in os.walk(root, onerror=errors.append, followlinks=True):
        folder = Path(name)
        if folder.resolve() in visited:
            folders.clear()
            continue
        visited.add(folder.resolve())
        is_output = any(output == folder or output in folder.parents for output in outputs)
        outputs += [folder] if WORK_FOLDER in folders else []
        folders[:] = sorted(it for it in folders if not it.startswith(".") and it not in _BINS)
        for path in (folder / it for it in sorted(files) if not it.startswith(".")):
            if path.suffix.lower() in _EXTENSIONS and not (is_output and _is_playback_link(path)):
                yield _named(path, path.relative_to(root))
    for error in errors:
        yield failed("", f"{printable(error.filename)}: cannot be read ({error.strerror})")


def _is_playback_link(path: Path) -> bool:
    with suppress(OSError):
        return path.is_symlink() and path.with_suffix(".jsonl").exists()
    return False
