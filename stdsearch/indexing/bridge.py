"""Inputs from an OpenSearch or Elasticsearch index that already holds transcripts as text."""

import io
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from stdsearch.errors import InputError
from stdsearch.formats import TranscriptFile, parse_date, write_jsonl
from stdsearch.formats.document import Document
from stdsearch.formats.tokens import tokens
from stdsearch.formats.words import spread
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Failure, Report
from stdsearch.indexing.source_index import Found, SourceIndex
from stdsearch.provenance import Excerpt, SourceDocument
from stdsearch.stores.address import ClusterAddress
from stdsearch.stores.connection import Connection
from stdsearch.transcript import DOCUMENTS, Transcript, Word

_SECONDS_PER_LETTER = 0.07  # For a document with a start and no end.


@dataclass(frozen=True, slots=True)
class IndexSource:
    """An index, alias or pattern at `http(s)://host:port/index`, and its fields. Dots reach into objects.

    Documents with the same `id` are one recording, ordered by `start`; without `id`, each document is a
    recording. `start` and `end` count `time_unit` seconds from the recording's beginning. `date` and the
    `keep` fields become metadata. `name` is the recogniser's, the index's by default.
    """

    url: str = field(repr=False)
    text: str
    id: str | None = None
    start: str | None = None
    end: str | None = None
    time_unit: float = 1.0
    speaker: str | None = None
    date: str | None = None
    keep: Sequence[str] = ()
    name: str | None = None

    @property
    def address(self) -> ClusterAddress:
        return ClusterAddress.parse(self.url, of_source=True)

    @property
    def recognizer(self) -> str:
        return self.name or self.address.name

    def open(
        self, connection: Connection | None, changed: str | None = None, optional: Collection[str | None] = ()
    ) -> SourceIndex:
        fields = (self.text, self.id, self.start, self.end, self.speaker, self.date, *self.keep)
        named, date = [name for name in fields if name], self._date_field
        optional = {*optional} - {self.text, self.id, changed}
        return SourceIndex(
            self.address, connection, named, id=self.id, date=date, changed=changed, optional=optional
        )

    def gather(
        self, connection: Connection | None, only: Collection[str] | None = None
    ) -> Iterator[Input | Report]:
        with closing(self.open(connection)) as index:
            for _, neighbours in groupby(index.documents(), lambda document: document.handle):
                # Different ids sort as one under a normalizer, or when they are too long for their field.
                for recording, documents in by_recording(neighbours).items():
                    if only is None or recording in only:
                        yield from self.inputs(recording, documents)

    def inputs(self, recording: str, documents: Sequence[Found]) -> Iterator[Input | Report]:
        """The recording that these documents make, if they hold any text, and what is wrong with them."""
        place = f'{self.address.shown}, recording "{recording}"'
        if all(document.value(self.text) is None for document in documents):
            yield Report(inputs=1, warnings=(f'{place}: there is no "{self.text}" (passed over)',))
            return
        try:
            ordered = self._in_order(recording, documents)
            if len(ordered) < len(documents):
                yield Report(warnings=(f"{place}: a document is in several indices, so its newest is used",))
            yield self._input(recording, ordered)
        except ValueError as error:
            yield Report(inputs=1, failures=(Failure(recording, f"{self.address.shown}, {error}"),))

    @property
    def _date_field(self) -> str | None:
        """A kept field called "date" is the recording's date too, so filters must be able to read it."""
        return self.date or ("date" if "date" in self.keep else None)

    def _in_order(self, recording: str, documents: Sequence[Found]) -> list[tuple[float | None, Found]]:
        """With their starts. A document that is written again after a rollover takes its own place."""
        by_age = sorted(documents, key=lambda it: (it.changed, _natural(it.index)))
        newest = {(self._seconds(it, self.start), it.id): it for it in by_age}
        if len({start is None for start, _ in newest}) > 1:
            raise ValueError(f'recording "{recording}": its {len(newest)} documents need a start time each')

        def place(pair: tuple[float | None, Found]) -> tuple[Any, ...]:
            start, document = pair
            date = self._date(document) if start is None else None
            return start or 0, parse_date(date).timestamp() if date else 0, _natural(document.id)

        return sorted(((start, document) for (start, _), document in newest.items()), key=place)

    def _input(self, recording: str, ordered: Sequence[tuple[float | None, Found]]) -> Input:
        own = [self._fields(document) for _, document in ordered]
        # The earliest document that has a field gives it to the recording.
        fields = {name: value for some in reversed(own) for name, value in some.items()}
        limits = [start for start, _ in ordered[1:]] + [None]
        words: list[Word] = []
        listed = []
        for (start, document), limit, its in zip(ordered, limits, own, strict=True):
            if said := self._words(document, start, limit):
                its = {"date": fields.get("date"), **its}
                differing = {name: its.get(name) for name in fields if its.get(name) != fields[name]}
                listed.append([*SourceDocument(start, document.index, document.id, len(said), differing)])
                words += said
        recognizer, text = self.recognizer, io.StringIO()
        write_jsonl([Transcript(recording, recognizer, tuple(words), cue_times=True)], text)
        name = f"{self.address.shown}/{recording}.jsonl"
        file = TranscriptFile(name, recognizer, recording, text.getvalue().encode())
        excerpt = Excerpt(fields=sorted(fields), documents=listed)
        return Input(recording, [file], {recording: fields | {DOCUMENTS: {recognizer: excerpt}}})

    def _fields(self, document: Found) -> dict[str, Any]:
        values = {name: document.value(name) for name in self.keep} | {"date": self._date(document)}
        return {name: value for name, value in values.items() if value is not None}

    def _words(self, document: Found, start: float | None, limit: float | None) -> list[Word]:
        text, speaker = document.value(self.text) or "", document.value(self.speaker)
        parts = text if isinstance(text, list) else [text]
        if not all(isinstance(part, str) for part in parts):
            raise ValueError(f'document {document.id}: "{self.text}" is not text')
        text, span = " ".join(parts), None
        if start is not None:
            guess = min(start + _SECONDS_PER_LETTER * len(text), math.inf if limit is None else limit)
            span = start, max(self._seconds(document, self.end) or guess, start)
        try:
            source = Document(TranscriptFile(document.id, "", "", b""))
            # Without those that the file's reader would drop, since a document is placed by its count.
            pieces = [it for it in tokens(source, text) if it.isalnum() or tokens(source, it)]
        except InputError as error:
            raise ValueError(f"document {error}") from None
        return spread(pieces, span, speaker=None if speaker is None else str(speaker))

    def _seconds(self, document: Found, name: str | None) -> float | None:
        value = document.value(name)
        try:
            seconds = None if value is None else float(value) * self.time_unit
        except (TypeError, ValueError):
            seconds = math.nan
        if seconds is not None and not 0 <= seconds < math.inf:
            raise ValueError(f'document {document.id}: {name} "{value}" is not a time within the recording')
        return seconds

    def _date(self, document: Found) -> str | None:
        value = document.value(self._date_field)
        try:
            if isinstance(value, int | float):
                return datetime.fromtimestamp(value / 1000, UTC).isoformat()
            return None if value is None else parse_date(str(value)).isoformat()
        except (ValueError, OverflowError, OSError) as error:
            raise ValueError(f"document {document.id}: {self._date_field}: {error}") from None


def by_recording(documents: Iterable[Found]) -> dict[str, list[Found]]:
    recordings = defaultdict(list)
    for document in documents:
        recordings[document.recording].append(document)
    return recordings


def _natural(name: str) -> tuple[str, str]:
    """Puts "turn-9" before "turn-10"."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name
