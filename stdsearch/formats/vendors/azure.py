"""Azure Speech: batch transcription, fast transcription and real-time results."""

import re
from collections.abc import Iterator

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.vendors.replies import Phrase, failure, only, unfinished, vendor
from stdsearch.formats.vendors.wording import Times, best_of, with_written_form, words_of
from stdsearch.transcript import Word

_TICKS, _MILLISECONDS = 10_000_000, 1000
_ISO_DURATION = re.compile(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
# The SDKs may write the status as its number, of which 0 is success.
_SUCCESS = ("Success", 0, None)
_FAILURES = ("Error", "Failure", "BadRequest", "Forbidden", "TooManyRequests")


def _is_own(reply: Json) -> bool:
    return (
        reply.field("recognizedPhrases", "combinedRecognizedPhrases", "combinedPhrases").value is not None
        or reply.has("RecognitionStatus")
        or reply.has("Offset", "Duration", "NBest")
        or reply.has("Offset", "Duration", "Text")
        or (reply.has("status") and "/speechtotext/" in str(reply["self"].value))
    )


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    first = messages[0]
    if first.has("self", "status"):
        error = first["properties"]["error"]
        raise failure(error) if error.value else unfinished(first["status"])
    unit = _MILLISECONDS if first.field("combinedPhrases").value is not None else _TICKS
    if (listed := first.field("recognizedPhrases", "phrases")).value is not None:
        only(messages)
        messages = sorted(listed, key=lambda result: _times(result, unit)[0] or 0.0)
    statuses = [result.field("recognitionStatus") for result in messages]
    failed = [status for status in statuses if status.value in _FAILURES]
    if failed and not any(status.value in _SUCCESS for status in statuses):
        raise failure(failed[0])
    for status in failed:
        document.repaired("skipped a phrase that the recogniser failed on", status)
    for result, status in zip(messages, statuses, strict=True):
        is_interim = listed.value is None and result.has("Text") and status.value is None
        if status.value in _SUCCESS and not is_interim:
            yield _phrase(document, result, unit)


def _phrase(document: Document, result: Json, unit: int) -> Phrase:
    speaker = result.field("speaker", "speakerId").label()
    speaker = None if speaker == "Unknown" else speaker
    span = _times(result, unit)
    # Fast transcription and the simple format have one path, in the phrase itself.
    paths = list(result.field("nBest")) or [result]
    ranked = []
    for path in paths:
        confidence = path.field("confidence").number() or None  # LLM Speech always writes 0.
        words: list[Word] = []
        for item in _timed_items(path):
            own = item.field("confidence").number() or confidence
            words += words_of(
                document, item.field("word", "displayText", "text"), _times(item, unit), own, speaker
            )
        text = path.field("lexical") if path.field("lexical").value else _display(path)
        ranked.append((words or words_of(document, text, span, confidence, speaker), confidence))
    words = best_of(ranked)
    # Timed words are in one form, spoken or written, and the other is only text.
    is_spoken = paths[0].field("words").value or not _timed_items(paths[0])
    other_form = _display(paths[0]) if is_spoken else paths[0].field("lexical")
    words = with_written_form(words, words_of(document, other_form))
    language = result.field("locale").label() or result.field("primaryLanguage").field("language").label()
    return Phrase(words, result.field("channel").label(), language, not _timed_items(paths[0]))


def _display(path: Json) -> Json:
    return path.field("display", "displayText", "text")


def _timed_items(path: Json) -> list[Json]:
    return list(path.field("words")) or list(path.field("displayWords"))


def _times(item: Json, unit: int) -> Times:
    start, duration = _seconds(item, "offset", unit), _seconds(item, "duration", unit)
    return start, None if start is None or duration is None else round(start + duration, 7)


def _seconds(item: Json, name: str, unit: int) -> float | None:
    """`unit` is for a number whose key does not give one."""
    for key, per_second in ((f"{name}InTicks", _TICKS), (f"{name}Milliseconds", _MILLISECONDS), (name, unit)):
        time = item.field(key)
        if isinstance(time.value, str) and (parts := _ISO_DURATION.fullmatch(time.value)):
            hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            return hours * 3600 + minutes * 60 + seconds
        if (count := time.number()) is not None:
            return count / per_second
    return None


FORMAT = vendor("Azure", _is_own, _phrases)
