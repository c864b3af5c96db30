"""A decoded file as a reader sees it, and what a reader is."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from stdsearch.errors import InputError
from stdsearch.formats.decoding import decoded
from stdsearch.formats.files import TranscriptFile, unpack
from stdsearch.formats.jsondata import Json, looks_like_json, mend_split_characters, parse_json
from stdsearch.formats.limits import MAX_LINES, MAX_PROSE_CHARACTERS
from stdsearch.transcript import Transcript, Word

Place = int | Json | None
"""A line number or a JSON value. It is put into words only if something is wrong there."""

_LANGUAGE_CODES = {"english": "en", "eng": "en", "japanese": "ja", "jpn": "ja"}
_MOST_EXAMPLES = 5


@dataclass(frozen=True, slots=True)
class Omission:
    """Text of one kind that was not read as speech: how often, and the first few different pieces."""

    kind: str
    count: int
    examples: tuple[str, ...]


class Document:
    """A file's text, with the repairs made and the text left out while reading it."""

    def __init__(self, file: TranscriptFile) -> None:
        self.file = file
        self.text, self.encoding = decoded(mend_split_characters(unpack(file.content, file.name)), file.name)
        if self.text.count("\n") > MAX_LINES:
            raise InputError(file.name, f"more than {MAX_LINES:,} lines; split it into smaller files")
        # Enough to tell the format by, however large the file is.
        self.head = self.text.lstrip()[:8192]
        self._repairs: Counter[str] = Counter()
        self._first_places: dict[str, Place] = {}
        self._left_out: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    @cached_property
    def values(self) -> list[Json]:
        """The top-level JSON values: none if this is not JSON, several if it is JSON Lines."""
        return parse_json(self.text, self.file.name) if looks_like_json(self.head) else []

    @property
    def json(self) -> Json:
        """The first top-level value, or a null."""
        return self.values[0] if self.values else Json(None, self.file.name)

    def prose_lines(self) -> Iterable[tuple[int, str]]:
        """The numbered lines of captions or plain text, whose size limit is lower."""
        if len(self.text) > MAX_PROSE_CHARACTERS:
            raise self.error(f"more than {MAX_PROSE_CHARACTERS // 2**20} MiB of text; split it by recording")
        return enumerate(self.text.split("\n"), 1)

    def error(self, cause: str, place: Place = None) -> InputError:
        return InputError(self.file.name, cause, _describe(place))

    def repaired(self, repair: str, place: Place = None) -> None:
        self._repairs[repair] += 1
        self._first_places.setdefault(repair, place)

    def warnings(self) -> list[str]:
        """One message for each kind of repair, naming the first place."""
        return [
            str(self.error(f"{repair} ({count} times)" if count > 1 else repair, self._first_places[repair]))
            for repair, count in self._repairs.items()
        ]

    def left_out(self, kind: str, text: str) -> None:
        """Note text that is not speech. `kind` is a plural, such as "speaker labels"."""
        self._left_out[kind] += 1
        examples = self._examples.setdefault(kind, [])
        if len(examples) < _MOST_EXAMPLES and (example := " ".join(text.split())[:80]) not in examples:
            examples.append(example)

    def omissions(self) -> list[Omission]:
        return [Omission(kind, count, tuple(self._examples[kind])) for kind, count in self._left_out.items()]

    def transcript(
        self,
        words: Iterable[Word],
        *,
        recording: str | None = None,
        channel: str | None = None,
        language: str | None = None,
        cue_times: bool = False,
    ) -> Transcript:
        language = language and _language_code(language)
        recording = recording or self.file.recording
        return Transcript(recording, self.file.recognizer, tuple(words), channel, language, cue_times)


@dataclass(frozen=True, slots=True)
class Format:
    """A reader. `extensions` are the files worth opening in a folder; `matches` judges the content."""

    name: str
    extensions: tuple[str, ...]
    matches: Callable[[Document], bool]
    read: Callable[[Document], list[Transcript]]


def _language_code(written: str) -> str:
    name, dash, region = unicodedata.normalize("NFKC", written).partition("-")
    return _LANGUAGE_CODES.get(name.lower(), name.lower()) + dash + region


def _describe(place: Place) -> str | None:
    if isinstance(place, Json):
        return place.place
    return None if place is None else f"line {place}"
