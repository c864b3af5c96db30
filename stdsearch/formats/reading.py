"""Telling a file's format from its content, and choosing among files that say the same."""

import re
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from stdsearch.errors import InputError
from stdsearch.formats import (
    annotations,
    ctm,
    docx,
    jsonl,
    julius,
    lattices,
    plain,
    srt,
    subtitles,
    tabular,
    unread,
    vendors,
    vtt,
    whisper,
)
from stdsearch.formats.document import Document, Format
from stdsearch.formats.files import NotATranscriptError, TranscriptFile
from stdsearch.formats.wrappers import unwrapped
from stdsearch.transcript import Transcript

# The first that matches is used. Plain text matches nearly anything, so it stays last.
FORMATS = (
    jsonl.FORMAT,
    tabular.MANIFEST,
    *vendors.FORMATS,
    whisper.FORMAT,
    *subtitles.FORMATS,
    *annotations.FORMATS,
    tabular.FORMAT,
    vtt.FORMAT,
    srt.FORMAT,
    docx.FORMAT,
    *julius.FORMATS,
    *lattices.FORMATS,
    ctm.FORMAT,
    tabular.OTHER_TABLE,
    unread.FORMAT,
    plain.FORMAT,
)
EXTENSIONS = frozenset(extension for format in FORMATS for extension in format.extensions)
# Most files with these extensions have nothing to do with speech.
_COMMON_EXTENSIONS = frozenset(
    extension for format in (*julius.FORMATS, tabular.FORMAT) for extension in format.extensions
)
_COMMENTED_JSON = re.compile(r"(?:\{\s*)?/[/*]")


class ReadFile(NamedTuple):
    document: Document
    format: Format
    transcripts: list[Transcript]


def read_transcripts(
    file: TranscriptFile, warn: Callable[[str], None] = lambda message: None
) -> list[Transcript]:
    """One transcript for each recording and channel in a file.

    `warn` gets one message for each kind of repair. Raises InputError for a damaged file, and
    its subclass NotATranscriptError for one that is something else.
    """
    read = read_file(file)
    for message in read.document.warnings():
        warn(message)
    return read.transcripts


def read_file(file: TranscriptFile) -> ReadFile:
    """The transcripts, with how they were read."""
    extension = PurePath(file.name.lower().removesuffix(".gz")).suffix
    try:
        document = Document(unwrapped(file))
        format = _format_of(document, extension)
    except InputError as error:
        is_julius = b"sentence1:" in file.content or b"<RECOGOUT" in file.content
        if extension in _COMMON_EXTENSIONS and not is_julius:
            raise NotATranscriptError(error.file, error.cause, error.place) from error
        raise
    return ReadFile(document, format, format.read(document))


def _format_of(document: Document, extension: str) -> Format:
    if not document.head:
        if extension == ".json" or extension in _COMMON_EXTENSIONS:
            raise document.error("the file is empty")
        # Recognisers do write an empty file for a silent recording.
        document.repaired("the file is empty; read as a recording without speech")
        return plain.FORMAT
    found = next((format for format in FORMATS if format.matches(document)), None)
    if found is plain.FORMAT and extension in _COMMON_EXTENSIONS:
        if plain.has_times(document):
            return found
        cause = "holds no recogniser's results; if it is a plain transcript, name it .txt"
        raise NotATranscriptError(document.file.name, cause)
    if found is None:
        kind = "this JSON" if document.values else "this"
        cause = f"{kind} is not a known kind of transcript; docs/reference/formats.md lists those"
        raise NotATranscriptError(document.file.name, cause)
    if found is not plain.FORMAT or extension in found.extensions:
        return found
    if extension == ".json" and _COMMENTED_JSON.match(document.head):
        raise NotATranscriptError(document.file.name, "JSON with comments, which no recogniser writes")
    # Text under another format's extension is a damaged file, and that reader can say where.
    if extension in (".json", *jsonl.FORMAT.extensions):
        raise document.error("not JSON; if it is a plain transcript, name it .txt")
    return next((format for format in FORMATS if extension in format.extensions), found)


def richest(candidates: Sequence[list[Transcript]]) -> list[Transcript]:
    """The most useful of several files' readings of the same speech; the first, on a tie."""
    return max(candidates, key=_richness, default=[])


def _richness(transcripts: list[Transcript]) -> tuple[bool, ...]:
    timed = [it for it in transcripts if any(word.start is not None for word in it.words)]
    words = [word for transcript in transcripts for word in transcript.words]
    return (
        bool(words),
        any(not transcript.cue_times for transcript in timed),
        bool(timed),
        any(word.confidence is not None for word in words),
        any(word.speaker for word in words),
        any(word.alternatives for word in words),
        any(word.reading for word in words),
        any(transcript.language for transcript in transcripts),
    )
