"""Adds a transcript or fields that came over HTTP."""

import json
import unicodedata
from typing import Any

from stdsearch.archive import Archive
from stdsearch.arguments import metadata_from
from stdsearch.errors import InputError, StdsearchError, UsageError
from stdsearch.formats import TranscriptFile, read_transcripts
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Report
from stdsearch.phonetics import language_for
from stdsearch.transcript import DOCUMENTS, Metadata

MAX_METADATA_BYTES = 64 * 2**10
_MAX_BRACKETS = 200


def add_transcript(archive: Archive, file: TranscriptFile, language: str | None, fields: Metadata) -> Report:
    """Index one file as the recording that it is meant for, and as no other."""
    code = None if language in (None, "", "auto") else language_for(str(language)).code
    for name in (file.recording, file.recognizer):
        if not name.strip() or any(unicodedata.category(character) == "Cc" for character in name):
            raise UsageError("An id or a recogniser's name cannot be blank or hold control characters.")
    transcripts = read_transcripts(file)
    if not transcripts:
        raise InputError(file.name, "holds no transcript")
    if others := sorted({transcript.recording for transcript in transcripts} - {file.recording}):
        cause = f'holds recording "{others[0]}", not only "{file.recording}"; send each under its own id'
        raise InputError(file.name, cause)
    return _index(archive, Input(file.recording, [file], {file.recording: fields}, code))


def set_fields(archive: Archive, recording: str, fields: Metadata) -> Report:
    return _index(archive, Input(recording, [], {recording: fields}))


def parse_fields(text: str | bytes) -> Metadata:
    """A JSON object that every store can hold and every response can carry."""
    try:
        fields: Any = json.loads(text)
        encoded = json.dumps(fields, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError) as error:
        raise UsageError(f"The metadata is not valid JSON ({error}).") from None
    if not isinstance(fields, dict):
        raise UsageError('The metadata must be a JSON object, such as {"date": "2024-03-05"}.')
    if len(encoded) > MAX_METADATA_BYTES or encoded.count(b"[") + encoded.count(b"{") > _MAX_BRACKETS:
        raise UsageError(f"Metadata can have {MAX_METADATA_BYTES:,} bytes and {_MAX_BRACKETS} brackets.")
    if DOCUMENTS in fields:
        raise UsageError(f'The field "{DOCUMENTS}" is reserved.')
    return metadata_from({"": fields})[""]


def _index(archive: Archive, item: Input) -> Report:
    report = archive.index_batch([item])
    if report.failures:
        raise StdsearchError(report.failures[0].message)
    archive.publish()
    return report
