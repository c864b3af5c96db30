"""ElevenLabs Scribe: one transcript, or one for each channel."""

import math
from collections.abc import Iterator
from dataclasses import replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.pieces import Piece, joined_words, spaced_as
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import times, words_of

_SPACING, _SOUND = "spacing", "audio_event"


def _is_own(reply: Json) -> bool:
    return any(_is_transcript(part) for part in (reply, *reply["transcripts"].objects()))


def _is_transcript(part: Json) -> bool:
    return part.has("language_code", "language_probability", "text", "words") or any(
        item.has("text") and item["type"].value in ("word", _SPACING, _SOUND)
        for item in part["words"].objects()
    )


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    reply = only(messages)
    for number, part in enumerate(list(reply["transcripts"]) or [reply]):
        items = [item for item in part["words"] if item["type"].value != _SPACING]
        # Japanese is timed by the character, and so are the Latin words in it.
        pieces = spaced_as([_piece(item) for item in items], part["text"].label() or "")
        for index, piece in enumerate(pieces):
            if piece.place["type"].value == _SOUND:
                document.left_out("sound notes", piece.text)
                pieces[index] = replace(piece, text=" ")
        words = joined_words(document, pieces) if items else words_of(document, part["text"])
        yield Phrase(words, str(number), part.field("languageCode").label())


def _piece(item: Json) -> Piece:
    logprob = item["logprob"].number()
    confidence = None if logprob is None else math.exp(min(logprob, 0))
    return Piece(item["text"].text(), *times(item), confidence, item.field("speakerId").label(), item)


FORMAT = vendor("ElevenLabs", _is_own, _phrases)
