"""Vosk: the results that a recogniser prints one after another, an array of them, or vosk-transcriber's."""

import math
from collections.abc import Iterator

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import (
    times,
    weighed,
    with_readings,
    words_of,
)
from stdsearch.transcript import Word

# Vosk writes "today" and its particle as two words, so as one they are the greeting.
_READINGS = {"今日は": ["コンニチワ"]}


def _is_own(result: Json) -> bool:
    members = result.mapping().keys()
    return (
        members in ({"partial"}, {"partial", "partial_result"}, {"text"})
        or (result.has("text") and any(item.has("word") for item in result["result"].objects()))
        or (members == {"alternatives"} and any(it.has("text") for it in result["alternatives"].objects()))
    )


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    for result in messages:
        paths = list(result["alternatives"]) or [result]
        # The confidence of a whole path is a log likelihood.
        scores = [path["confidence"].number() or 0.0 for path in paths]
        top = max(scores)
        weights = [math.exp(score - top) for score in scores]
        yield Phrase(weighed([_with_greetings(_path(document, path)) for path in paths], weights))


def _path(document: Document, path: Json) -> list[Word]:
    if not path["result"].value:
        return words_of(document, path["text"])
    return [
        word
        for it in path["result"]
        for word in words_of(document, it["word"], times(it), it["conf"].number())
    ]


def _with_greetings(words: list[Word]) -> list[Word]:
    return [read for word in words for read in with_readings([word], _READINGS.get(word.text, []))]


def _is_transcribers(reply: Json) -> bool:
    return reply.has("schemaVersion", "monologues") or any(
        it.has("terms") for it in reply["monologues"].objects()
    )


def _monologues(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    for monologue in only(messages)["monologues"]:
        speaker = monologue["speaker"].field("name", "id").label()
        speaker = None if speaker == "unknown" else speaker
        words = [
            word
            for term in monologue["terms"]
            for word in words_of(document, term["text"], times(term), term["confidence"].number(), speaker)
        ]
        yield Phrase(_with_greetings(words))


FORMAT = vendor("Vosk", _is_own, _phrases)
TRANSCRIBER_FORMAT = vendor("vosk-transcriber", _is_transcribers, _monologues)
