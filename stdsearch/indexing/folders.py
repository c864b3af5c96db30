"""Inputs from files and folders."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stdsearch.errors import InputError
from stdsearch.formats import RecordingFiles, Source, TranscriptFile, discover, load, read_transcripts
from stdsearch.indexing.batches import Input, pages
from stdsearch.indexing.report import Failure, Report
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
    unused = set(metadata if only is None else ())
    for item in others:
        if isinstance(item, Input) and item.name in metadata:
            unused.discard(item.name)
            yield replace(item, metadata={item.name: {**item.metadata[item.name], **metadata[item.name]}})
        else:
            yield item
    for found in discover(sources, strays.append):
        if only is not None and found.recording not in only:
            strays.clear()
            continue
        files, failures = _load(found, sources)
        if strays or failures:
            yield Report(passed_over=len(strays), inputs=int(not files), failures=tuple(failures))
            strays.clear()
        if files:
            fields = _fields_for(found, files, metadata)
            unused -= fields.keys()
            yield Input(found.recording, files, fields)
    yield Report(passed_over=len(strays))
    yield from _fields_alone({name: metadata[name] for name in sorted(unused)}, store)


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


def _fields_alone(metadata: Mapping[str, Metadata], store: Store) -> Iterator[Input | Report]:
    unknown = []
    for page in pages(metadata, 1000):
        entries = store.entries(page)
        yield from (Input(name, (), {name: metadata[name]}) for name in page if name in entries)
        unknown += [name for name in page if name not in entries]
    if unknown:
        warning = f'Metadata for {len(unknown)} unknown recording(s), such as "{unknown[0]}", was not used.'
        yield Report(warnings=(warning,))
