"""Cuts a job into batches that carry their own input, so that any process on any machine can index them."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias, TypeVar

from stdsearch.formats import TranscriptFile
from stdsearch.formats.editions import reader_edition
from stdsearch.indexing.report import Report
from stdsearch.provenance import overlaid
from stdsearch.selection.selector import Selector
from stdsearch.stores.protocol import Entry, Store, Stored
from stdsearch.transcript import Kind, Metadata

BATCH_BYTES = 1 << 20
BATCH_INPUTS = 100


_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Copy:
    """A recording from another store. It joins what the target has by that id, unless it `overwrites` it."""

    stored: Stored
    overwrites: bool


@dataclass(frozen=True, slots=True)
class Input:
    """The files that go by one name, from every recogniser, and the fields of the recordings in them.

    `language` overrides detection. An input with neither files nor a `copy` only changes fields.
    Without `compact`, or a recogniser's place in `kinds`, a recording stays as it was in that respect.
    `selectors`, by language, take the place of the shipped ones. A follower's input has its `turn`.
    """

    name: str
    files: Sequence[TranscriptFile]
    metadata: Mapping[str, Metadata] = field(default_factory=dict)
    language: str | None = None
    copy: Copy | None = None
    compact: bool | None = None
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    selectors: Mapping[str, Selector] = field(default_factory=dict)
    turn: int | None = None

    @property
    def size(self) -> int:
        """About how many bytes it would take as files."""
        return (
            8 * len(self.copy.stored.transcripts)
            if self.copy
            else sum(len(file.content) for file in self.files)
        )

    def by_recognizer(self) -> dict[str, list[TranscriptFile]]:
        names = dict.fromkeys(file.recognizer for file in self.files)
        return {name: [file for file in self.files if file.recognizer == name] for name in names}

    def is_stored_as(self, entry: Entry) -> bool:
        """Whether indexing this would change nothing."""
        if self.copy:
            return entry.copied_from == self.copy.stored.entry.revision
        known = {(origin.recognizer, origin.fingerprint) for origin in entry.origins}
        return (
            all((name, fingerprint(files)) in known for name, files in self.by_recognizer().items())
            and overlaid(entry.metadata, self.metadata.get(self.name, {})) == entry.metadata
            and (self.language is None or (entry.language_was_chosen and entry.language == self.language))
            and self.compact in (None, entry.compact)
            and all(self.kinds.get(it.recognizer, it.kind) == it.kind for it in entry.origins)
        )


Work: TypeAlias = Iterable[list[Input] | Report]
"""Batches to index, among reports of what needed no indexing."""
Runner: TypeAlias = Callable[[Work, str], Iterator[Report]]
"""Does the work on the store at an address, and reports as it goes."""


def fingerprint(files: Sequence[TranscriptFile]) -> str:
    return hashlib.sha256(b"".join(sorted(map(_digest, files)))).hexdigest()[:32]


def _digest(file: TranscriptFile) -> bytes:
    companions = filter(None, (file.companions.symbols, file.companions.subsampling))
    contents = b"".join(hashlib.sha256(content).digest() for content in (file.content, *companions))
    return contents + reader_edition(file)


def in_batches(items: Iterable[Input | Report], store: Store) -> Iterator[list[Input] | Report]:
    """Group the inputs, leaving out those that the store already holds."""
    batch: list[Input] = []
    size = 0
    tables: set[bytes] = set()
    for item in items:
        if isinstance(item, Report):
            yield item
            continue
        batch.append(item)
        size += item.size
        # A symbol table travels once a batch. The first is free, or a large one would make batches of one.
        for table in {file.companions.symbols for file in item.files} - tables - {b""}:
            size += len(table) if tables else 0
            tables.add(table)
        if size >= BATCH_BYTES or len(batch) >= BATCH_INPUTS:
            yield from _what_is_left(batch, store)
            batch, size, tables = [], 0, set()
    yield from _what_is_left(batch, store)


def _what_is_left(batch: list[Input], store: Store) -> Iterator[list[Input] | Report]:
    entries = store.entries([item.name for item in batch])
    left = [item for item in batch if item.name not in entries or not item.is_stored_as(entries[item.name])]
    if done := len(batch) - len(left):
        yield Report(unchanged=done, inputs=done)
    if left:
        yield left


def pages(items: Iterable[_Item], size: int) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while page := list(islice(remaining, size)):
        yield page
