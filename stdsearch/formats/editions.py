"""Which files are read better than they once were, so that `index` does not skip them as unchanged."""

import re

from stdsearch.formats.files import TranscriptFile

_CAPTIONS = (".srt", ".sbv", ".vtt", ".webvtt", ".tsv", ".csv")
# Text without any of these holds no name, time, note, reading, notice or piece of a word.
_NOT_ONLY_SPEECH = re.compile(
    r"[:(\[<>*&\t　：（［【《「≫＞\0]|^[ \d]|Transcri|Subtitle|Caption", re.MULTILINE
)
# Contact Lens, Mistral, whisper.cpp, and Azure's confidence that means none.
_MISREAD_JSON = re.compile(rb'"(?:ParticipantId|speaker_id|offsets)"|"confidence": ?0(?:\.0)?[,\s}]')


def reader_edition(file: TranscriptFile) -> bytes:
    """A part of the file's fingerprint. Empty where the file is read as it always was."""
    name = file.name.lower().removesuffix(".gz")
    if name.endswith(".txt"):
        try:
            return b"2" if _NOT_ONLY_SPEECH.search(file.content.decode()) else b""
        except UnicodeDecodeError:
            return b"2"
    if name.endswith(".json"):
        return b"2" if _MISREAD_JSON.search(file.content) else b""
    return b"2" if name.endswith(_CAPTIONS) else b""
