"""Which files are read better than they once were, so that `index` does not skip them as unchanged."""

import re

from stdsearch.formats.files import TranscriptFile

_CAPTIONS = (".srt", ".sbv", ".vtt", ".webvtt")
# Text without any of these holds no name, time, note, reading, notice or piece of a word.
_NOT_ONLY_SPEECH = re.compile(r"[:(\[<>*：（［【《「≫＞\0]|^ |Transcri|Subtitle|Caption", re.MULTILINE)


def reader_edition(file: TranscriptFile) -> bytes:
    """A part of the file's fingerprint. Empty where the file is read as it always was."""
    name = file.name.lower().removesuffix(".gz")
    if name.endswith(".txt"):
        try:
            return b"2" if _NOT_ONLY_SPEECH.search(file.content.decode()) else b""
        except UnicodeDecodeError:
            return b"2"
    return b"2" if name.endswith(_CAPTIONS) else b""
