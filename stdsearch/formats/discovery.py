"""Finding each recording's files in the recognisers' folders."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats.files import is_symbol_table, printable
from stdsearch.formats.reading import EXTENSIONS

# In order of preference: small files that browsers play come first.
MEDIA_EXTENSIONS = (
    *(".mp3", ".m4a", ".opus", ".ogg", ".oga", ".aac", ".flac", ".wav", ".mp4", ".webm", ".m4v"),
    *(".mov", ".mkv", ".avi", ".mpg", ".mpeg", ".wma", ".wmv", ".aif", ".aiff", ".amr", ".sph"),
)
# Whole names only: "license-renewal-call.txt" is a recording.
_PAPERWORK = re.compile(
    r"(read_?me|licen[cs]e|copying|notice|changelog|requirements|(md5|sha\d+)sums)"
    r"([._-](en|ja|jp|mit|apache))?(\.txt)?",
    re.IGNORECASE,
)
# Kaldi numbers its archives by job: lat.1.gz, lat.2.gz.
_KALDI_JOB = re.compile(r"(.+\.)?(lat|sau)\.\d+")
# yt-dlp and players put a language before the extension: talk.en.vtt, talk.en-orig.vtt, talk.ja-en.vtt.
_LANGUAGE_TAG = re.compile(r"(?P<base>.+)\.(?P<language>[a-z]{2}|eng|jpn)(?P<rest>-[\w-]+)?")
# Tags that surely mark the same speech. "call.en-part1" and "call.en-part2" do not.
_SAME_SPEECH = re.compile(
    r"en(-(US|GB|CA|AU|IN|IE|NZ))?(-en(-[A-Z]{2})?|-orig)?|ja(-JP)?(-ja|-orig)?|..-orig"
)
_SYSTEM_FOLDERS = {"__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information", "lost+found"}


@dataclass(frozen=True)
class Source:
    """One recogniser's output: a file or a folder."""

    recognizer: str
    path: Path

    @classmethod
    def parse(cls, typed: str | Path) -> "Source":
        """Read `[NAME=]PATH`. The name defaults to the folder's."""
        name, location = "", str(typed)
        if isinstance(typed, str) and "=" in typed and not os.path.lexists(typed):
            name, _, location = typed.partition("=")
        try:
            # The shell leaves the tilde of NAME=~/out alone.
            path = Path(location) if os.path.lexists(location) else Path(location).expanduser()
            if not location:
                raise InputError(printable(typed) or '""', "no path was given; write NAME=PATH or PATH")
            path.stat()
            folder = path if path.is_dir() else path.parent
            # A link keeps the name that the user gave it; only "." and ".." need resolving.
            default = folder.resolve().name if folder.name in ("", "..") else folder.name
        except (FileNotFoundError, RuntimeError):
            raise InputError(printable(location), "no such file or folder") from None
        except OSError as error:
            raise InputError(printable(location), f"cannot be read ({error.strerror})") from error
        return cls(_normal(name.strip() or default or "root"), path)


@dataclass(frozen=True)
class RecordingFiles:
    """A recording's files by recogniser. Several paths for one are siblings, like a.json and a.srt.

    Where files have a language in their names, `aliases` are the other names that metadata may use, and
    `tracks` are the files by each id that a store may have given them.
    """

    recording: str
    transcripts: dict[str, list[Path]]
    media: Path | None
    aliases: tuple[str, ...] = ()
    tracks: tuple["RecordingFiles", ...] = ()
    warning: str = ""


@dataclass(frozen=True, slots=True)
class _Folder:
    """A folder still to be listed, with the identities of those above it, to notice a loop."""

    recognizer: str
    path: Path
    above: frozenset[tuple[int, int]] = frozenset()


def discover(
    sources: Sequence[Source], passed_over: Callable[[Path], None] = lambda path: None
) -> Iterator[RecordingFiles]:
    """Walk all the sources in step, giving each recording once, with every recogniser's files.

    A folder that cannot be listed is given as if it were a transcript: `load` then reports it
    like any unreadable file, and the walk goes on.
    """
    level = _Level("", passed_over)
    level.add_files([source for source in sources if not source.path.is_dir()])
    folders = [_Folder(source.recognizer, source.path) for source in sources if source.path.is_dir()]
    pending = [(level, folders)]
    while pending:
        level, folders = pending.pop()
        for folder in folders:
            level.add_folder(folder)
        yield from level.recordings()
        for name, folders in sorted(level.subfolders.items(), reverse=True):
            pending.append((_Level(f"{level.prefix}{name}/", passed_over), folders))


def is_clutter(path: Path) -> bool:
    """Whether this is something that systems and editors leave behind."""
    return path.name.startswith((".", "~$")) or path.name in _SYSTEM_FOLDERS


class _Level:
    """What the sources hold at one relative path."""

    def __init__(self, prefix: str, passed_over: Callable[[Path], None]) -> None:
        self.prefix = prefix
        self.subfolders: dict[str, list[_Folder]] = defaultdict(list)
        self._passed_over = passed_over
        self._transcripts: dict[str, dict[str, list[Path]]] = defaultdict(dict)
        self._media: dict[str, list[Path]] = defaultdict(list)
        self._media_beside_files: dict[str, list[Path]] = defaultdict(list)

    def add_files(self, sources: Sequence[Source]) -> None:
        for source in sources:
            if is_symbol_table(source.path):
                self._passed_over(source.path)
            else:
                self._add_transcript(_split(source.path)[0], source.recognizer, source.path)
        for parent in dict.fromkeys(source.path.parent for source in sources):
            try:
                _add_media(self._media_beside_files, parent.iterdir())
            except OSError:
                continue  # The file itself may be readable, and media is optional.

    def add_folder(self, folder: _Folder) -> None:
        try:
            status = folder.path.stat()
            if (identity := (status.st_dev, status.st_ino)) in folder.above:
                return
            with os.scandir(folder.path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError:
            self._add_transcript(".", folder.recognizer, folder.path)
            return
        for entry in entries:
            path = folder.path / entry.name
            stem, extension = _split(path)
            if is_clutter(path) or is_symbol_table(path):
                self._passed_over(path)
            elif (kind := _kind(entry)) == "folder":
                below = _Folder(folder.recognizer, path, folder.above | {identity})
                self.subfolders[_normal(entry.name)].append(below)
            elif kind == "file" and extension in EXTENSIONS and not _PAPERWORK.fullmatch(entry.name):
                self._add_transcript(stem, folder.recognizer, path)
            elif kind == "file" and path.suffix.lower() in MEDIA_EXTENSIONS:
                _add_media(self._media, [path])
            else:
                self._passed_over(path)

    def recordings(self) -> Iterator[RecordingFiles]:
        used: set[Path] = set()
        groups: dict[str, list[str]] = defaultdict(list)
        originals: dict[str, set[str]] = defaultdict(set)
        for stem in sorted(self._transcripts):
            tag = _LANGUAGE_TAG.fullmatch(stem)
            is_track = (
                tag and _SAME_SPEECH.fullmatch(stem[tag.start("language") :]) and not self._media_of(stem)
            )
            groups[f"{tag['base']}.{tag['language']}" if tag and is_track else stem].append(stem)
            if tag and stem.endswith("-orig"):
                originals[tag["base"]].add(tag["language"])
        for name, stems in groups.items():
            tag = _LANGUAGE_TAG.fullmatch(name)
            media = self._media_of(name) or (self._media_of(tag["base"]) if tag else [])
            used.update(media)
            best = min(media, key=lambda path: MEDIA_EXTENSIONS.index(path.suffix.lower()), default=None)
            found = self._joined(name, stems, best, tag["base"]) if tag else self._files(name, best)
            if tag and (spoken := originals.get(tag["base"])) and tag["language"] not in spoken:
                cause = f"is a translation (the original is in {min(spoken)}); its words were not said"
                found = replace(found, warning=f'"{found.recording}" {cause}.')
            yield found
        for path in sorted({path for paths in self._media.values() for path in paths} - used):
            self._passed_over(path)

    def _media_of(self, stem: str) -> list[Path]:
        return self._media.get(stem) or self._media_beside_files.get(stem, [])

    def _files(self, stem: str, media: Path | None, *aliases: str) -> RecordingFiles:
        names = tuple(self.prefix + alias for alias in aliases)
        return RecordingFiles(self.prefix + stem, self._transcripts.get(stem, {}), media, names)

    def _joined(self, name: str, stems: list[str], media: Path | None, base: str) -> RecordingFiles:
        """One recording of all the tracks in a language, under the first one's id."""
        if stems == [name]:
            return self._files(name, media, base)
        ids = list(dict.fromkeys([*stems, name]))
        transcripts: dict[str, list[Path]] = {}
        for stem in stems:
            for recognizer, paths in self._transcripts[stem].items():
                transcripts.setdefault(recognizer, []).extend(paths)
        tracks = tuple(self._files(stem, media, base) for stem in ids)
        return replace(self._files(stems[0], media, base, *ids), transcripts=transcripts, tracks=tracks)

    def _add_transcript(self, stem: str, recognizer: str, path: Path) -> None:
        siblings = self._transcripts[stem].setdefault(recognizer, [])
        for other in siblings:
            if other.name == path.name and stem != ".":
                if os.path.realpath(other) == os.path.realpath(path):
                    return
                # Taking them for siblings would silently drop one.
                raise InputError(
                    printable(path),
                    f'has the same recogniser ("{recognizer}") and recording id as {printable(other)}; '
                    "name the recognisers with NAME=PATH, or index a folder that holds both",
                )
        siblings.append(path)


def _kind(entry: os.DirEntry[str]) -> str:
    """A broken link counts as a file, so that it is reported. Opening a pipe would hang."""
    try:
        if entry.is_dir():
            return "folder"
        if entry.is_symlink():
            entry.stat()
        return "file" if entry.is_file() else "special"
    except OSError:
        return "file"


def _add_media(media: dict[str, list[Path]], paths: Iterable[Path]) -> None:
    for path in paths:
        if path.suffix.lower() in MEDIA_EXTENSIONS:
            # Some tools write a.wav.srt for a.wav.
            media[_normal(path.stem)].append(path)
            media[_normal(path.name)].append(path)


def _split(path: Path) -> tuple[str, str]:
    """A file's stem and its lower-case extension, both without .gz."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    if job := _KALDI_JOB.fullmatch(path.name):
        return _normal(path.name), f".{job[2]}"
    return _normal(path.stem), path.suffix.lower()


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", printable(name))
