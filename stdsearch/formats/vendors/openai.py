"""OpenAI's API: word times, text alone, and streams. Segments, diarized or not, are Whisper JSON."""

import math
from collections.abc import Iterator

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.pieces import Piece, joined_words, spaced
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import (
    times,
    words_of,
)
from stdsearch.transcript import Word

_MEMBERS = {"text", "task", "language", "languages", "duration", "usage", "logprobs", "words", "segments"}
_SEGMENT, _DELTA, _DONE = (f"transcript.text.{event}" for event in ("segment", "delta", "done"))


def _is_own(reply: Json) -> bool:
    if reply["type"].value in (_SEGMENT, _DELTA, _DONE):
        return True
    if reply.has("text") and reply["words"].objects():
        has_own_words = any(segment["words"].value for segment in reply["segments"].objects())
        return reply["words"].objects()[0].has("word", "start") and not has_own_words
    members = {key for key in reply.mapping() if not key.startswith(("x_", "_"))}
    return isinstance(reply["text"].value, str) and members <= _MEMBERS and not reply["segments"].value


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    segments = [message for message in messages if message["type"].value == _SEGMENT]
    for segment in segments:
        words = words_of(document, segment["text"], times(segment), None, segment["speaker"].label())
        yield Phrase(words, is_rough=True)
    replies = [message for message in messages if message["type"].value in (None, _DONE)]
    if replies and not segments:
        reply = only(replies)
        pieces = [
            Piece(item["word"].text(), *times(item), None, None, item)
            for item in reply["words"]
            if item["word"].value is not None
        ]
        words = joined_words(document, spaced(pieces, reply["text"]))
        yield Phrase(words or _untimed(document, reply), language=reply["language"].label())


def _untimed(document: Document, reply: Json) -> list[Word]:
    pieces = [
        Piece(item["token"].text(), None, None, math.exp(min(item["logprob"].number() or 0, 0)), None, item)
        for item in reply["logprobs"]
    ]
    if not pieces or "".join(piece.text for piece in pieces).strip() != reply["text"].text().strip():
        return words_of(document, reply["text"])
    return joined_words(document, pieces)


FORMAT = vendor("OpenAI", _is_own, _phrases)
