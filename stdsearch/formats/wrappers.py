"""Getting at the text of files that are not plain text throughout."""

from dataclasses import replace

from stdsearch.formats import docx, tabular, unread
from stdsearch.formats.annotations import chat
from stdsearch.formats.files import TranscriptFile, unpack
from stdsearch.formats.zips import ZIP


def unwrapped(file: TranscriptFile) -> TranscriptFile:
    """The file with content that can be decoded. A format known not to be read is refused by name."""
    content = unpack(file.content, file.name)
    unread.refuse_known(content, file.name)
    if content.startswith(ZIP):
        text_of = tabular.sheet_text if b"xl/workbook" in content else docx.transcript_text
        content = text_of(content, file.name).encode()
    return replace(file, content=chat.without_bullet_marks(content))
