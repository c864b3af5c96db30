"""FunASR's results: Paraformer, SenseVoice and Fun-ASR-Nano."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import UNSPACED
from stdsearch.formats.pieces import Piece, joined_words, spaced
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import pair, times, words_of
from stdsearch.transcript import Word

_TAG = re.compile(r"<\|\w+\|>")
_LANGUAGE = re.compile(r"<\|([a-z]{2}|yue)\|>")
# Paraformer times each character of unspaced text, and each other word, but no punctuation.
_UNIT = re.compile(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern})[\w'])+")
_MADE_UP_KEY = "rand_key_"


def _is_own(result: Json) -> bool:
    return (
        result.has("sentence_info")
        or (
            result.has("key", "text")
            and any(result.has(it) for it in ("timestamp", "timestamps"))
            and _has_pairs(result)
        )
        or (
            result.has("key")
            and isinstance(result["text"].value, str)
            and bool(_TAG.match(result["text"].text()))
        )
    )


def _has_pairs(result: Json) -> bool:
    return isinstance(result.either("timestamp", "timestamps").value, list)


def _matches(document: Document) -> bool:
    """A key and a text alone are also what lists of translations hold, but those have many."""
    results = document.json.objects() or document.values
    is_bare = len(results) == 1 and results[0].has() and results[0].mapping().keys() == {"key", "text"}
    return is_bare or _TIMED.matches(document)


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    keys = [result["key"].label() for result in messages]
    if len(set(keys)) < len(keys) or not all(key and not key.startswith(_MADE_UP_KEY) for key in keys):
        only(messages)
    for result, key in zip(messages, keys, strict=True):
        tag = _LANGUAGE.search(result["text"].label() or "")
        for phrase in _result(document, result):
            yield replace(phrase, language=tag[1] if tag else None, recording=key if len(keys) > 1 else None)


def _result(document: Document, result: Json) -> Iterator[Phrase]:
    sentences = list(result["sentence_info"])
    if words := _timed_words(document, result):
        yield Phrase(_with_speakers(words, sentences))
    elif sentences:
        for sentence in sentences:
            if words := _timed_words(document, sentence):
                yield Phrase(_with_speakers(words, [sentence]))
            else:
                span, speaker = times(sentence, per_second=1000), sentence["spk"].label()
                yield Phrase(words_of(document, _text(sentence), span, None, speaker), is_rough=True)
    else:
        spans = [pair(it, 1000) for it in result["timestamp"]] or [(None, None)]
        if result["timestamp"].value:
            document.repaired("the times do not pair off with the words; spread the words over them", result)
        yield Phrase(words_of(document, _text(result), (spans[0][0], spans[-1][1])), is_rough=True)


def _text(part: Json) -> Json:
    text = part.either("text", "sentence")
    return text if text.value is None else replace(text, value=_TAG.sub(" ", text.text()))


def _timed_words(document: Document, part: Json) -> list[Word]:
    text = _text(part)
    if part["timestamps"].objects():
        pieces = [
            Piece(it["token"].text(), *times(it, "start_time", "end_time"), None, None, it)
            for it in part["timestamps"]
        ]
    else:
        units = [it.text() for it in part["words"]] or _UNIT.findall(text.label() or "")
        spans = list(part["timestamp"])
        if len(units) != len(spans):
            return []
        pieces = [Piece(unit, *pair(it, 1000), None, None, it) for unit, it in zip(units, spans, strict=True)]
    return joined_words(document, spaced(pieces, text))


def _with_speakers(words: list[Word], sentences: list[Json]) -> list[Word]:
    starts = [(sentence["start"].number() or 0.0) / 1000 for sentence in sentences[1:]]
    speakers = [sentence["spk"].label() for sentence in sentences] or [None]
    return [replace(word, speaker=speakers[bisect_right(starts, word.start or 0.0)]) for word in words]


_TIMED = vendor("FunASR", _is_own, _phrases)
FORMAT = replace(_TIMED, matches=_matches)
