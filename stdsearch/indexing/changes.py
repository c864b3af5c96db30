"""What a batch of files adds to each recording, and the recording that results."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from stdsearch.errors import InputError
from stdsearch.formats import NotATranscriptError, TranscriptFile, read_transcripts, richest
from stdsearch.indexing.batches import Copy, Input, fingerprint
from stdsearch.indexing.report import Failure, Report
from stdsearch.provenance import excerpts_in, overlaid
from stdsearch.selection.selector import Selector
from stdsearch.stores.followed import Followed
from stdsearch.stores.protocol import Origin, Stored
from stdsearch.transcript import Kind, Recording, Transcript

_Part = tuple[Origin, Transcript]


@dataclass(slots=True)
class Change:
    """New transcripts and fields for one recording."""

    parts: list[_Part] = field(default_factory=list)
    metadata: dict[str, object] = field(default_factory=dict)
    language: str | None = None
    copy: Copy | None = None
    compact: bool | None = None
    kinds: dict[str, Kind] = field(default_factory=dict)
    selectors: Mapping[str, Selector] = field(default_factory=dict)
    turn: int | None = None

    @classmethod
    def copying(cls, copy: Copy) -> "Change":
        recording = copy.stored.recording()
        parts = list(zip(copy.stored.entry.origins, recording.transcripts, strict=True))
        return cls(parts, dict(recording.metadata), recording.language, copy)

    def is_void(self, name: str, followed: Followed | None) -> bool:
        """A follower's, once another has taken over or the recording has been deleted on purpose."""
        if self.turn is None:
            return False
        return not followed or followed.turn != self.turn or (name in followed.deleted and bool(self.parts))

    def is_compact(self, stored: Stored | None) -> bool:
        """A recording stays compact when others' transcripts join it, and so does a copy."""
        was_compact = stored is not None and stored.entry.compact
        if not self.copy:
            return was_compact if self.compact is None else self.compact
        source = self.copy.stored.entry
        joins = stored and not self.copy.overwrites and {*stored.entry.recognizers} - {*source.recognizers}
        return source.compact or (was_compact and bool(joins))

    def applied_to(self, name: str, stored: Stored | None) -> tuple[Recording, list[Origin], list[str]]:
        """The new recording, its transcripts' origins, and warnings.

        A file replaces all that it gave before, and whatever its recogniser has for the same channels.
        One without words replaces nothing: it is more likely a failed export than a correction.
        But an index always has the last word on what it gave.
        """
        stored = None if self.copy and self.copy.overwrites else stored
        old = stored.recording() if stored else Recording(name, ())
        kept = list(zip(stored.entry.origins if stored else (), old.transcripts, strict=True))
        indices = {} if self.copy else excerpts_in(self.metadata)
        choices = [origin for origin, _ in kept]
        kept = [part for part in kept if part[0].recognizer not in indices]
        emptied = {t.recognizer for _, t in kept if t.words} - {
            t.recognizer for _, t in self.parts if t.words
        }
        fresh = [part for part in self.parts if part[0].recognizer not in emptied]
        warnings = [
            f'{origin.recognizer}/{origin.file} has no words, so "{name}" keeps those that it had.'
            for origin, _ in self.parts
            if origin.recognizer in emptied
        ]
        warnings += _namesakes(name, kept, fresh) if not self.copy else []
        files = {(origin.recognizer, origin.file) for origin, _ in fresh}
        parts: dict[tuple[str, str], _Part] = {}
        for origin, transcript in [
            *(part for part in kept if (part[0].recognizer, part[0].file) not in files),
            *fresh,
        ]:
            key = transcript.recognizer, transcript.channel or ""
            if key in parts:
                warnings.append(
                    f'Recording "{name}": {origin.recognizer}/{origin.file} replaces what '
                    f"{parts[key][0].file} gave. To keep both, give each a recogniser name with NAME=PATH."
                )
            parts[key] = origin, transcript
        chosen = {
            it.recognizer: Kind(it.kind) for it in (*choices, *(it for it, _ in fresh)) if it.kind
        } | self.kinds
        ordered = [_of_kind(parts[key], chosen.get(key[0])) for key in sorted(parts)]
        transcripts = tuple(transcript for _, transcript in ordered)
        recording = Recording(
            name, transcripts, overlaid(old.metadata, self.metadata), self.language or old.language
        )
        return recording, [origin for origin, _ in ordered], warnings


def _namesakes(name: str, kept: Sequence[_Part], fresh: Sequence[_Part]) -> list[str]:
    """A warning for each file that puts other words in the place of one from elsewhere."""
    said = {(origin.recognizer, origin.file, it.channel): _texts(it) for origin, it in fresh}
    folders = {(origin.recognizer, origin.file): origin.folder for origin, _ in fresh}
    replaced = {
        (origin.recognizer, origin.file)
        for origin, old in kept
        if folders.get((origin.recognizer, origin.file), origin.folder) != origin.folder
        and said.get((origin.recognizer, origin.file, old.channel)) != _texts(old)
    }
    return [
        f'Recording "{name}": {recognizer}/{file} replaces another transcript of that name, which came from '
        "elsewhere. To keep both, index a folder that holds both, or name the recognisers with NAME=PATH."
        for recognizer, file in sorted(replaced)
    ]


def _texts(transcript: Transcript) -> list[str]:
    return [word.text for word in transcript.words]


def _of_kind(part: _Part, kind: Kind | None) -> _Part:
    origin, transcript = part
    return (replace(origin, kind=kind), replace(transcript, kind=kind)) if kind else part


def read_changes(batch: Sequence[Input]) -> tuple[dict[str, Change], Report]:
    changes: defaultdict[str, Change] = defaultdict(Change)
    report = Report(inputs=len(batch))
    for item in batch:
        if item.copy:
            changes[item.name] = replace(Change.copying(item.copy), selectors=item.selectors)
        for name, fields in item.metadata.items():
            changes[name].metadata = overlaid(changes[name].metadata, fields)
            changes[name].selectors, changes[name].turn = item.selectors, item.turn
        for recognizer, files in item.by_recognizer().items():
            transcripts, notes = _read_richest(item.name, files)
            report += notes
            is_own = not notes.failures and all(
                transcript.recording == item.name for transcript in transcripts
            )
            origin = Origin(
                recognizer, item.name, fingerprint(files) if is_own else None, folder=files[0].folder
            )
            for transcript in transcripts:
                change = changes[transcript.recording]
                change.parts.append((origin, transcript))
                change.language, change.compact = item.language, item.compact
                change.selectors = item.selectors
                change.kinds.update(item.kinds)
    return changes, report


def _read_richest(name: str, siblings: Sequence[TranscriptFile]) -> tuple[list[Transcript], Report]:
    readings, failures = [], []
    warnings: list[str] = []
    strays = 0
    for file in siblings:
        try:
            readings.append(read_transcripts(file, warnings.append))
        except NotATranscriptError as error:
            strays += 1
            warnings.append(f"{error} (passed over)")
        except InputError as error:
            failures.append(Failure(name, str(error)))
    report = Report(passed_over=strays, failures=tuple(failures), warnings=tuple(warnings))
    # Weighing a reading walks all its words, which one without a rival can be spared.
    return readings[0] if len(readings) == 1 else richest(readings), report
