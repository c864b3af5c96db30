"""The `chunks` of Hugging Face's speech recognition pipeline, which insanely-fast-whisper also saves."""

from collections.abc import Iterator
from dataclasses import replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.pieces import Piece, are_words, segment_words
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import pair, with_ends, words_of

_WINDOW = 30.0  # seconds that Whisper hears at once
_LEAST_STEP_BACK = 5.0  # seconds; overlapping chunks go back less


def _is_own(reply: Json) -> bool:
    if reply.has("text") and reply["chunks"].value == []:
        return reply.mapping().keys() <= {"text", "chunks", "speakers"}
    return any(it.has("text") and isinstance(it["timestamp"].value, list) for it in reply["chunks"].objects())


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    reply = only(messages)
    # `speakers` repeats the chunks, but may stop before the last of them.
    speakers = {pair(it["timestamp"]): it["speaker"].label() for it in reply["speakers"].objects()}
    pieces = []
    for chunk in reply["chunks"]:
        span = pair(chunk["timestamp"])
        pieces.append(
            Piece(chunk["text"].text(), *span, None, chunk["speaker"].label() or speakers.get(span), chunk)
        )
    pieces = with_ends(_on_one_clock(document, [piece for piece in pieces if piece.text]))
    words = segment_words(document, pieces, reply["text"]) if pieces else words_of(document, reply["text"])
    yield Phrase(words, None, reply["chunks"].first()["language"].label(), not are_words(pieces))


def _on_one_clock(document: Document, pieces: list[Piece]) -> list[Piece]:
    """Some versions of the pipeline count from 0 again in each of Whisper's windows."""
    if any((piece.start or 0.0) > _WINDOW for piece in pieces):
        return pieces
    offset = last_start = last_end = 0.0
    moved = []
    for piece in pieces:
        if piece.start is None:
            moved.append(piece)
            continue
        if piece.start < last_start - _LEAST_STEP_BACK or piece.start == 0 < last_end - _LEAST_STEP_BACK:
            document.repaired(
                "the times start again from 0; laid them end to end, so they may be early", piece.place
            )
            offset += last_end
        last_start, last_end = piece.start, piece.end or piece.start
        moved.append(replace(piece, start=piece.start + offset, end=piece.end and piece.end + offset))
    return moved


FORMAT = vendor("Hugging Face chunks", _is_own, _phrases)
