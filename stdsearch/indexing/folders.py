"""Inputs from files and folders."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats import RecordingFiles, Source, TranscriptFile, discover, load, read_transcripts
from stdsearch.formats.discovery import is_clutter
from stdsearch.formats.files import printable
from stdsearch.formats.metadata import file_stem
from stdsearch.indexing.batches import Input, pages
from stdsearch.indexing.naming import match_rows
from stdsearch.indexing.report import MAX_NAMED, Failure, Report
from stdsearch.stores.protocol import Store
from stdsearch.transcript import Metadata


def gather(
    sources: Sequence[Source],
    metadata: Mapping[str, Metadata],
    store: Store,
    only: Collection[str] | None = None,
    others: Iterable[Input | Report] = (),
) -> Iterator[Input | Report]:
    """Read the sources' files one recording at a time. What cannot be read comes as a report.

    `others` are inputs from elsewhere. They come first, and get their share of the metadata.
    """
    strays: list[Path] = []
    rows, warnings = match_rows(metadata, _recordings(sources, store), store) if metadata else ({}, [])
    if warnings:
        yield Report(warnings=tuple(warnings))
    unused = set(metadata if only is None else ())
    for item in others:
        if isinstance(item, Input) and item.name in metadata:
            unused.discard(item.name)
            yield replace(item, metadata={item.name: {**item.metadata[item.name], **metadata[item.name]}})
        else:
            yield item
    for found in _recordings(sources, store, strays.append):
        if only is not None and found.recording not in only:
            strays.clear()
            continue
        files, failures = _load(found, sources)
        if strays or failures or found.warning:
            notes = (found.warning,) if found.warning else ()
            yield _passed_over(strays) + Report(
                inputs=int(not files), failures=tuple(failures), warnings=notes
            )
            strays.clear()
        if files:
            fields = _fields_for(found, files, metadata)
            unused -= fields.keys()
            if row := rows.get(found.recording):
                fields[found.recording] = {**fields.get(found.recording, {}), **metadata[row]}
                unused.discard(row)
            yield Input(found.recording, files, fields)
    yield _passed_over(strays)
    yield from _fields_alone(sorted(unused), metadata, store)


def _recordings(
    sources: Sequence[Source], store: Store, passed_over: Callable[[Path], None] = lambda path: None
) -> Iterator[RecordingFiles]:
    """What the sources hold, under the ids that the store already has for it."""
    for found in discover(sources, passed_over):
        names = [track.recording for track in found.tracks]
        entries = store.entries(names) if names else {}
        stored = [name for name in names if name in entries]
        if len(stored) < 2:
            yield replace(found, recording=stored[0]) if stored else found
            continue
        warning = f'"{stored[0]}" and "{stored[1]}" are the same speech. Delete one to have it counted once.'
        for track in found.tracks:
            if track.recording in stored and track.transcripts:
                yield replace(track, warning=warning)
                warning = ""


def _passed_over(paths: Sequence[Path]) -> Report:
    names = (printable(path) for path in paths if not is_clutter(path))
    return Report(passed_over=len(paths), passed_over_files=tuple(islice(names, MAX_NAMED)))


def _load(found: RecordingFiles, sources: Sequence[Source]) -> tuple[list[TranscriptFile], list[Failure]]:
    files, failures = [], []
    for recognizer, paths in found.transcripts.items():
        for path in paths:
            roots = (it.path for it in sources if it.recognizer == recognizer and it.path in path.parents)
            try:
                file = load(path, recognizer, found.recording, next(roots, None))
                files.append(replace(file, folder=_digest(path.parent)))
            except InputError as error:
                failures.append(Failure(found.recording, str(error)))
    return files, failures


def _digest(folder: Path) -> str:
    return hashlib.sha256(bytes(folder.resolve())).hexdigest()[:8]


def _fields_for(
    found: RecordingFiles, files: Sequence[TranscriptFile], metadata: Mapping[str, Metadata]
) -> dict[str, Metadata]:
    names = {found.recording}
    if metadata and found.recording not in metadata:  # The files may name their own recordings.
        for file in files:
            with suppress(InputError):  # Reported when the file is indexed.
                names.update(transcript.recording for transcript in read_transcripts(file))
    fields = {name: metadata[name] for name in names if name in metadata}
    if found.media:
        fields[found.recording] = {"media": str(found.media.resolve()), **fields.get(found.recording, {})}
    return fields


def _fields_alone(
    names: Sequence[str], metadata: Mapping[str, Metadata], store: Store
) -> Iterator[Input | Report]:
    unknown = []
    for page in pages(names, 1000):
        stems = {name: file_stem(name) for name in page}
        entries = store.entries(list({*page, *stems.values()}))
        for name, stem in stems.items():
            recording = name if name in entries or stem in metadata else stem
            if recording in entries:
                yield Input(recording, (), {recording: metadata[name]})
            else:
                unknown.append(name)
    if unknown:
        warning = f'Metadata for {len(unknown)} unknown recording(s), such as "{unknown[0]}", was not used.'
        yield Report(warnings=(warning,))
