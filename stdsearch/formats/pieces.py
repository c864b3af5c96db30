"""Making whole words of the tokens that recognisers time: " en", "orm", "ous"."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import UNSPACED
from stdsearch.formats.words import make_words
from stdsearch.transcript import Word

_WORD_EDGE = re.compile(rf"[\s\u3001-\u303f！？]|{UNSPACED.pattern}")
_INSIDE_A_WORD = ("", ",", ".", ":", "'", "’", "-")
_CUT = re.compile(r"[A-Za-z]\n['’-]?[a-z]|\d\n[,.]?\d|\d[,.]\n\d")
_LONGEST_GAP = 20  # characters of punctuation and space between two words
_LONGEST_JAPANESE_TOKEN = 6


@dataclass(frozen=True, slots=True)
class Piece:
    """A token or a segment as it was written, with its leading space and its times unchecked."""

    text: str
    start: float | None
    end: float | None
    confidence: float | None
    speaker: str | None
    place: Json

    @property
    def is_phrase(self) -> bool:
        text = self.text.strip()
        return len(text.split()) > 1 or (len(text) > _LONGEST_JAPANESE_TOKEN and bool(UNSPACED.search(text)))

    def words(self, document: Document) -> list[Word]:
        return make_words(
            document,
            self.text,
            self.start,
            self.end,
            self.place,
            confidence=self.confidence,
            speaker=self.speaker,
        )


def whole_words(pieces: Iterable[Piece]) -> list[Piece]:
    """Join each piece that no space opens to the one before: " 3", ".", "5". Japanese stays in pieces."""
    groups: list[list[Piece]] = []
    for piece in pieces:
        if not piece.text:
            continue
        if groups and not _WORD_EDGE.search(groups[-1][-1].text[-1] + piece.text[0]):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [_joined(group) for group in groups]


def _joined(group: Sequence[Piece]) -> Piece:
    if len(group) == 1:
        return group[0]
    # A comma is timed across the pause that follows it.
    spoken = [piece for piece in group if piece.text.strip(' ,.?!;:"')] or group
    return replace(
        group[0],
        text="".join(piece.text for piece in group),
        start=next((piece.start for piece in spoken if piece.start is not None), None),
        end=max((piece.end for piece in spoken if piece.end is not None), default=None),
        confidence=min((piece.confidence for piece in spoken if piece.confidence is not None), default=None),
    )


def joined_words(document: Document, pieces: Iterable[Piece]) -> list[Word]:
    return [word for piece in whole_words(pieces) for word in piece.words(document)]


def spaced(pieces: Sequence[Piece], text: Json) -> list[Piece]:
    """Tokens or words, with a space wherever a word begins. Where they were stripped, the `text` tells."""
    pieces = [replace(it, text=it.text.replace("▁", " ")) if "▁" in it.text else it for it in pieces]
    has_text = isinstance(text.value, str)
    # Without a text to say otherwise, even a space before the first shows that none were stripped.
    if any(it.text[:1].isspace() for it in pieces[has_text:]) or any(it.text[-1:] == " " for it in pieces):
        return pieces
    return spaced_as(pieces, text.text() if has_text else "")


def spaced_as(pieces: Sequence[Piece], text: str) -> list[Piece]:
    """Join only what the text writes as one word: "40", "000" by "40,000". Past a mismatch, nothing."""
    text, cursor = text.lower(), 0
    found = []
    for piece in pieces:
        written = piece.text.strip()
        key = written.lower()
        at = text.find(key, cursor, cursor + _LONGEST_GAP + len(key))
        gap = text[cursor:at]
        if at < 0 or any(map(str.isalnum, gap)):
            text, gap = "", " "
        cursor = at + len(key)
        found.append(replace(piece, text=(gap if gap in _INSIDE_A_WORD else " ") + written))
    return found


def are_words(pieces: Sequence[Piece]) -> bool:
    """Whether segments are really words or tokens, each with times of its own."""
    return sum(piece.is_phrase for piece in pieces) <= len(pieces) / 10


def cuts(segments: Sequence[Piece]) -> list[bool]:
    """For each segment, whether it opens with the rest of a word, as a limit on their length makes it."""
    if sum(segment.text.startswith(" ") for segment in segments) < len(segments) / 2:
        return [False] * len(segments)
    return [
        index > 0
        and segments[index - 1].speaker == segment.speaker
        and bool(_CUT.search(f"{segments[index - 1].text[-2:]}\n{segment.text[:2]}"))
        for index, segment in enumerate(segments)
    ]


def extend(words: list[Word], more: Sequence[Word], *, is_cut: bool) -> None:
    """Add a segment's words, the first of which may be the rest of the last word."""
    if is_cut and words and more:
        last, rest = words[-1], more[0]
        end = None if last.end is None else max(last.end, rest.end or 0.0)
        words[-1] = replace(last, text=last.text + rest.text, end=end)
        more = more[1:]
    words += more


def segment_words(document: Document, segments: Sequence[Piece], text: Json) -> list[Word]:
    """The words of segments that may be anything from tokens to sentences."""
    if not any(segment.is_phrase for segment in segments):
        return joined_words(document, spaced(segments, text))
    words: list[Word] = []
    for segment, is_cut in zip(segments, cuts(segments), strict=True):
        extend(words, segment.words(document), is_cut=is_cut)
    return words
