"""Indexes one batch. This is all that a worker does, here or on another machine."""

import random
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from stdsearch.errors import InputError, LanguageError, UnavailableError
from stdsearch.indexing.batches import Copy, Input
from stdsearch.indexing.changes import Change, read_changes
from stdsearch.indexing.locating import with_documents_located
from stdsearch.indexing.report import Failure, Report
from stdsearch.network.building import build_by_stretch, build_segments
from stdsearch.network.segment import Segment
from stdsearch.phonetics import PROFILES, language_for
from stdsearch.phonetics.detection import detect_language
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.selection.compacting import arcs_in, build_compact_segments
from stdsearch.selection.selector import Selector
from stdsearch.stores.embedded.windows import windows_of
from stdsearch.stores.packing import pack
from stdsearch.stores.protocol import Entry, Origin, Readable, Stored, Update, new_revision
from stdsearch.stores.settings import Settings
from stdsearch.support.compression import decompress
from stdsearch.support.retrying import WRITE_PATIENCE, retrying
from stdsearch.transcript import Recording, Transcript, Word

MAX_RECOGNIZERS = 10
MAX_NAME_LENGTH = 1000
MAX_LABEL_LENGTH = 8000  # A keyword in Lucene holds 32,766 bytes.
_ATTEMPTS = 30
_SEGMENTS_PER_WRITE = 5000


class Writer(Protocol):
    """Writes to a store, and does whatever else must follow."""

    def write(self, updates: Sequence[Update], settings: Settings, before: Mapping[str, Stored]) -> set[str]:
        """As `Writable.write`. `before` has what the updates replace."""

    def catch_up(self, recordings: Collection[str]) -> None:
        """Finish what a writer that died left undone."""


@dataclass(frozen=True, slots=True)
class Indexer:
    """`selector_for` a language serves the inputs that bring no selector of their own."""

    store: Readable
    writer: Writer
    selector_for: Callable[[Settings, str], Selector]

    def index(self, batch: Sequence[Input]) -> Report:
        """Harmless to repeat. Where another writer changes a recording first, this builds on their result."""
        changes, report = read_changes(batch)
        names = set(changes)
        for attempt in range(_ATTEMPTS):
            outcome, changes = retrying(partial(self._apply, changes), WRITE_PATIENCE)
            report += outcome
            if not changes:
                if report.unchanged:  # Perhaps because an attempt died after writing them.
                    retrying(partial(self.writer.catch_up, names), WRITE_PATIENCE)
                return report
            time.sleep(random.uniform(0, 0.05 * attempt))
        raise UnavailableError(f'Other writers keep changing "{next(iter(changes))}". Try again.')

    def _apply(self, changes: dict[str, Change]) -> tuple[Report, dict[str, Change]]:
        """What was done, and the changes that met a conflict."""
        settings, current = self.store.settings(), self.store.read(changes)
        changes = {name: it for name, it in changes.items() if not it.is_void(name, settings.followed)}
        selector_for = partial(self.selector_for, settings)
        report = Report()
        conflicts: set[str] = set()
        waiting: list[tuple[Update, Report]] = []
        for number, (name, change) in enumerate(changes.items(), 1):
            update, outcome = _prepare(name, change, current.get(name), settings.lexicon, selector_for)
            if update:
                waiting.append((update, outcome))
            else:
                report += outcome
            if waiting and (
                number == len(changes) or sum(len(u.segments) for u, _ in waiting) >= _SEGMENTS_PER_WRITE
            ):
                conflicts |= self.writer.write([update for update, _ in waiting], settings, current)
                report = sum(
                    (done for update, done in waiting if update.stored.entry.id not in conflicts), report
                )
                waiting = []
        return report, {name: changes[name] for name in conflicts}


def warm_up() -> None:
    """Compile the kernels that indexing needs, and load the dictionaries."""
    for code, profile in PROFILES.items():
        words = tuple(Word(word, 0.0, 1.0) for word in f"{profile.sample} stdsearch 1".split()) * 100
        transcripts = tuple(Transcript("", name, words) for name in "ab")
        for segment in build_segments(Recording("", transcripts), language_for(code), Lexicon())[:1]:
            windows_of(segment.cells)


def build_update(
    recording: Recording,
    origins: Sequence[Origin],
    lexicon: Lexicon,
    old: Stored | None,
    copy: Copy | None,
    selector_for: Callable[[str], Selector] | None = None,
) -> Update:
    """Everything that a store holds of a recording. With a `selector_for` its language, it is compact."""
    original = copy.stored.entry if copy and (copy.overwrites or not old) else None
    settled = original.language if original else None
    language = language_for(recording.language or settled or detect_language(recording.transcripts))

    def build(stretch: Recording, spoken: Language) -> list[Segment]:
        if selector_for:
            return build_compact_segments(stretch, spoken, lexicon, selector_for(spoken.code))
        return build_segments(stretch, spoken, lexicon)

    segments = build_by_stretch(recording, language, build)
    entry = Entry(
        id=recording.id,
        revision=new_revision(),
        language=language.code,
        language_was_chosen=recording.language is not None,
        metadata=with_documents_located(recording, segments),
        origins=origins,
        speakers=sorted({speaker for segment in segments for speaker in segment.speakers}),
        seconds=max(
            (segment.seconds(0, segment.cells.shape[1])[1] or 0.0 for segment in segments), default=0.0
        ),
        segments=len(segments),
        arcs=_count_arcs(segments),
        copied_from=copy.stored.entry.revision if copy else None,
        edition=copy.stored.entry.edition if copy and copy.overwrites else new_revision(),
        indexed_at=original.indexed_at if original else round(1000 * time.time()),
        compact=selector_for is not None,
        switched=dict(Counter(it.track.language for it in segments if it.track.language != language.code)),
    )
    stored = Stored(entry, pack(recording.transcripts, entry.compact))
    return Update(stored, segments, old.entry.revision if old else None)


def _prepare(
    name: str,
    change: Change,
    stored: Stored | None,
    lexicon: Lexicon,
    selector_for: Callable[[str], Selector],
) -> tuple[Update | None, Report]:
    if not stored and not change.parts:
        return None, Report()
    recording, origins, warnings = change.applied_to(name, stored)
    compact = change.is_compact(stored)
    if (
        stored
        and not change.copy
        and stored.entry.compact == compact
        and _is_same(stored, recording, origins)
    ):
        return None, Report(unchanged=1, warnings=tuple(warnings))
    try:
        if not (change.copy and change.copy.overwrites):  # A rebuild keeps whatever the store holds.
            _check_limits(recording)
        select = (lambda code: change.selectors.get(code) or selector_for(code)) if compact else None
        update = build_update(recording, origins, lexicon, stored, change.copy, select)
    except (InputError, LanguageError) as error:
        files = (
            ", ".join(sorted({f"{origin.recognizer}/{origin.file}" for origin, _ in change.parts})) or name
        )
        cause = error.cause if isinstance(error, InputError) else error
        # A retry looks for files, and a file may hold recordings of other names.
        inputs = sorted({origin.file for origin, _ in change.parts if not change.copy}) or [name]
        return None, Report(failures=tuple(Failure(item, f"{files}: {cause}") for item in inputs))
    return update, Report(indexed=1, seconds=update.stored.entry.seconds, warnings=tuple(warnings))


def _is_same(stored: Stored, recording: Recording, origins: Sequence[Origin]) -> bool:
    entry = stored.entry
    chosen = entry.language if entry.language_was_chosen else None
    is_described_alike = (entry.origins, entry.metadata, chosen) == (
        origins,
        recording.metadata,
        recording.language,
    )
    return is_described_alike and decompress(stored.transcripts) == decompress(pack(recording.transcripts))


def _check_limits(recording: Recording) -> None:
    recognizers = {transcript.recognizer for transcript in recording.transcripts}
    if len(recognizers) > MAX_RECOGNIZERS:
        raise InputError(recording.id, f"a recording can have at most {MAX_RECOGNIZERS} recognisers")
    if len(recording.id) > MAX_NAME_LENGTH:
        raise InputError(recording.id, f"a recording's id can have at most {MAX_NAME_LENGTH} characters")
    for transcript in recording.transcripts:
        speakers = {word.speaker for word in transcript.words}
        names = {"speaker": speakers, "channel": [transcript.channel], "recogniser": [transcript.recognizer]}
        for kind, given in names.items():
            if any(len(name or "") > MAX_LABEL_LENGTH for name in given):
                raise InputError(
                    recording.id, f"a {kind}'s name can have at most {MAX_LABEL_LENGTH} characters"
                )


def _count_arcs(segments: Sequence[Segment]) -> int:
    """Overlaps count once."""
    return sum(
        arcs_in(segment, before.stop_bin - segment.first_bin if segment.first_bin else 0)
        for before, segment in zip([*segments[:1], *segments], segments, strict=False)
    )
