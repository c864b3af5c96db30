"""Splitting written text into the pieces that were spoken."""

import re

from stdsearch.formats.document import Document, Place
from stdsearch.formats.limits import MAX_WORD_CHARACTERS
from stdsearch.formats.sounds import is_sentence, is_sound

_MARK = re.compile(
    r"<[^<>\s]{1,40}>|\[[^\[\]]{0,80}\]|［[^［］]{0,80}］|\{[^{}\s]{1,40}\}|\+\+\w{1,40}\+\+"
    r"|(?<!\S)(?:%[^\W\d]\w*|!SIL\b)|[(（*【](?P<note>[^()（）*【】\[<]{1,60})[)）*】]",
    re.IGNORECASE,
)
_SPOKEN = re.compile(r"[^\W_]|[&%$+=@#€£¥°％＆＋〇]")
_SENTENCE_END = re.compile("(?<=[。！？])")


def without_marks(document: Document, text: str) -> str:
    def replacement(mark: re.Match[str]) -> str:
        # Round brackets also hold real speech, so only well-known sounds are dropped from them.
        if mark["note"] and not is_sound(mark["note"]):
            return mark[0]
        is_square = mark[0][0] in "[［"
        if is_square and is_sentence(mark[0][1:-1]):
            return f" {mark[0][1:-1]} "
        document.left_out("sound notes" if mark["note"] or is_square else "marks", mark[0])
        return " "

    return text if text.isalnum() else _MARK.sub(replacement, text)


def tokens(document: Document, text: str, place: Place = None) -> list[str]:
    """Split on white space, dropping non-speech marks and bare punctuation."""
    pieces = [
        piece for piece in without_marks(document, text).split() if piece.isalnum() or _SPOKEN.search(piece)
    ]
    if len(text) <= MAX_WORD_CHARACTERS:
        return pieces
    # An hour of Japanese may come without one space.
    pieces = [
        part
        for piece in pieces
        for part in (_SENTENCE_END.split(piece) if len(piece) > MAX_WORD_CHARACTERS else (piece,))
        if part
    ]
    if any(len(piece) > MAX_WORD_CHARACTERS for piece in pieces):
        raise document.error(f"a word is longer than {MAX_WORD_CHARACTERS:,} characters", place)
    return pieces
