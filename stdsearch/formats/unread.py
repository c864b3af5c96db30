"""Formats that are recognised in order to be refused: as plain text, their codes would be indexed."""

import re

from stdsearch.formats.document import Document, Format
from stdsearch.formats.files import NotATranscriptError
from stdsearch.transcript import Transcript

_TO_SRT = "convert it to SRT or WebVTT"
_IN_PRAAT = 'use "Save as text file" in Praat'
_TO_ELAN = "import it into ELAN, and save it as .eaf"
_XML = r"(?:<[?!][^>]*>\s*)*+"
_TIMECODE = r"\d\d:\d\d:\d\d[:;.]\d\d"
# How each begins, its name, and the way out.
_KNOWN = [
    (re.compile(beginning.encode("latin-1"), re.IGNORECASE), name, advice)
    for beginning, name, advice in (
        (rf"Scenarist_SCC|{_TIMECODE}\s+9[4-7][0-9a-f]{{2}} [0-9a-f]{{4}}\b", "Scenarist SCC", _TO_SRT),
        (r"File Format=MacCaption_MCC", "MacCaption MCC", _TO_SRT),
        (rf"{_XML}<SAMI\b", "SAMI", _TO_SRT),
        (r"\d{3}STL\d\d\.01", "EBU STL", _TO_SRT),
        (rf"(?:(?:\$\w+\s*=|//).*\s+)*+{_TIMECODE} *, *{_TIMECODE} *,", "Spruce STL", _TO_SRT),
        (r"\{\d+\}\{\d*\}", "MicroDVD", _TO_SRT),
        (r"\[\d+\]\[\d+\].*\s+\[\d+\]\[\d+\]", "MPL2", _TO_SRT),
        (r"\[INFORMATION\]\s+\[|\d\d:\d\d:\d\d\.\d\d,\d\d:\d\d:\d\d\.\d\d[\r\n]", "SubViewer", _TO_SRT),
        (r"\{QTtext\}", "QuickTime text", _TO_SRT),
        (r"# VobSub index file", "VobSub", "its subtitles are pictures, so run OCR on them"),
        (r"ooBinaryFile.TextGrid", "Praat's binary TextGrid", _IN_PRAAT),
        (r'"Praat chronological TextGrid', "Praat's chronological TextGrid", _IN_PRAAT),
        (rf"{_XML}<Trans[\s>]", "Transcriber TRS", _TO_ELAN),
        (rf"{_XML}<basic-transcription", "EXMARaLDA", "export it as .eaf or TextGrid"),
        (r"\{\\rtf", "RTF", "save it as .txt"),
        ("\xd0\xcf\x11\xe0", "An old or password-protected Office file", "save it as .docx, .csv or .txt"),
    )
]
_MARKS = b"\xef\xbb\xbf\xff\xfe \t\r\n"


def refuse_known(content: bytes, name: str) -> None:
    head = content[:4096].replace(b"\0", b"").lstrip(_MARKS)
    for beginning, kind, advice in _KNOWN:
        if beginning.match(head):
            raise NotATranscriptError(name, f"{kind} is not read; {advice}")


def _read(document: Document) -> list[Transcript]:
    raise NotATranscriptError(document.file.name, f"files with this extension are not read; {_TO_SRT}")


# It has extensions so that such a file in a folder is opened, and its format named.
FORMAT = Format("unread", (".scc", ".mcc", ".smi", ".sami", ".trs", ".exb"), lambda document: False, _read)
