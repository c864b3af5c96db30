"""whisper.cpp's JSON: segments (-oj), or segments with their tokens (-ojf)."""

import re
from collections.abc import Iterator
from dataclasses import replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import aligned_places
from stdsearch.formats.pieces import Piece, cuts, extend, joined_words
from stdsearch.formats.tokens import tokens
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import times
from stdsearch.transcript import Word

_SPECIAL = re.compile(r"\[_\w+\]|<\|\w+\|>")
_CLOCKS_APART = 0.5  # seconds; tokens stray less than this from their segment
_LONGEST_ALIGNED = 20_000


def _is_own(reply: Json) -> bool:
    segments = reply["transcription"]
    return reply.has("transcription", "systeminfo") or any(it.has("offsets") for it in segments.objects())


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    reply = only(messages)
    language = "en" if reply["params"]["translate"].value is True else reply["result"]["language"].label()
    wholes = []
    for segment in reply["transcription"]:
        speaker = segment["speaker"].label()
        whole = _piece(segment, None if speaker == "?" else speaker)
        # A mark such as (音楽) is no longer one when it is in pieces.
        if len(whole.text) <= 2 or tokens(document, whole.text, segment):
            wholes.append(whole)
    # With --max-len, a word may go on in the next segment.
    words: list[Word] = []
    pieces: list[Piece] = []
    rough, opens_cut = 0, False
    for whole, is_cut in zip(wholes, cuts(wholes), strict=True):
        found = _tokens(whole.place, whole)
        if found or not whole.is_phrase:
            opens_cut = opens_cut if pieces else is_cut
            pieces += found or [whole]
        else:
            extend(words, joined_words(document, pieces), is_cut=opens_cut)
            spread = whole.words(document)
            extend(words, spread, is_cut=is_cut)
            pieces, rough = [], rough + len(spread)
    extend(words, joined_words(document, pieces), is_cut=opens_cut)
    yield Phrase(words, language=language, is_rough=rough > len(words) / 2)


def _piece(item: Json, speaker: str | None) -> Piece:
    span = times(item["offsets"], "from", "to", 1000)
    return Piece(item["text"].text(), *span, item["p"].number(), speaker, item)


def _tokens(segment: Json, whole: Piece) -> list[Piece]:
    """A segment's tokens, if they are timed."""
    pieces = [_piece(token, whole.speaker) for token in segment["tokens"]]
    pieces = [piece for piece in pieces if not _SPECIAL.fullmatch(piece.text)]
    spelled = "".join(piece.text for piece in pieces)
    if not spelled or any(piece.start is None or piece.start < 0 for piece in pieces):
        return []
    pieces = _on_the_recordings_clock(pieces, segment, whole)
    if spelled == whole.text:
        return pieces
    if max(len(spelled), len(whole.text)) > _LONGEST_ALIGNED:
        return []
    # A character cut between tokens was lost or became U+FFFD, but the segment's text has it whole.
    owners = [index for index, piece in enumerate(pieces) for _ in piece.text]
    texts = [""] * len(pieces)
    for place, character in zip(aligned_places(spelled, whole.text), whole.text, strict=True):
        texts[owners[place]] += character
    return [replace(piece, text=text) for piece, text in zip(pieces, texts, strict=True)]


def _on_the_recordings_clock(pieces: list[Piece], segment: Json, whole: Piece) -> list[Piece]:
    """With --vad, segments are timed in the recording, but tokens in the sound without its silences."""
    first, last = pieces[0].start or 0.0, pieces[-1].end or 0.0
    if whole.start is None or whole.end is None:
        return pieces
    if not (first < whole.start - _CLOCKS_APART and last < whole.end - _CLOCKS_APART):
        return pieces
    # The tokens that open and close a segment, where it has them, mark its edges.
    marks = [_piece(token, None) for token in segment["tokens"]]
    if marks[0].start is not None and first - 2 < marks[0].start < first:
        first = marks[0].start
    last = max(last, marks[-1].end or 0.0)
    # What is left over is silence taken from inside the segment, at places that the file does not give.
    start, length = whole.start, whole.end - whole.start
    rate = length / (last - first) if last > first and abs(length - (last - first)) > 1 else 1.0

    def moved(time: float | None) -> float | None:
        return None if time is None else round(start + (time - first) * rate, 3)

    return [replace(piece, start=moved(piece.start), end=moved(piece.end)) for piece in pieces]


FORMAT = vendor("whisper.cpp", _is_own, _phrases)
