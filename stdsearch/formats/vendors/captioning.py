"""Captions in JSON: YouTube's json3, and the podcast namespace's transcripts."""

import html
from collections.abc import Sequence
from dataclasses import replace

from stdsearch.formats.captions import caption_transcript
from stdsearch.formats.cues import Cue
from stdsearch.formats.document import Document, Format
from stdsearch.formats.jsondata import Json
from stdsearch.formats.pieces import Piece, are_words, joined_words, segment_words
from stdsearch.formats.silence import warn_of_silence
from stdsearch.formats.vendors.replies import only
from stdsearch.formats.vendors.wording import longest_duration, times, with_ends
from stdsearch.formats.words import checked_span, in_time_order
from stdsearch.transcript import Transcript

_LONGEST_WORD = 1.5  # seconds


def _is_json3(document: Document) -> bool:
    root = document.json
    return root.has("events") and (
        root.has("wireMagic") or any(event.has("tStartMs", "segs") for event in root["events"].objects())
    )


def _read_json3(document: Document) -> list[Transcript]:
    events = [event for event in only(document.values)["events"] if event["segs"].value]
    if any(part.has("tOffsetMs") for event in events for part in event["segs"]):
        words = joined_words(document, _timed_parts(events))
        return _checked(document, document.transcript(in_time_order(document, words)))
    captions = []
    for event in events:
        # A caption is in several parts where its style changes.
        parts = [html.escape(text, quote=False) for text in map(_text, event["segs"]) if text]
        if "".join(parts).strip():
            captions.append(Piece("<c>".join(parts), *_shown(event), None, None, event))
    return _from_captions(document, captions)


def _text(part: Json) -> str:
    return part["utf8"].text() if part.has("utf8") else ""


def _shown(event: Json) -> tuple[float, float | None]:
    start, duration = times(event, "tStartMs", "dDurationMs", 1000)
    start = start or 0.0  # Protocol buffers may leave out a zero.
    return start, None if duration is None else round(start + duration, 3)


def _timed_parts(events: Sequence[Json]) -> list[Piece]:
    """Automatic captions give each word's start. A line stays on the screen long after it was said."""
    parts: list[Piece] = []
    for event in events:
        shown, hidden = _shown(event)
        opening = "" if event["aAppend"].value else " "
        for part in event["segs"]:
            start = round(shown + (part["tOffsetMs"].number() or 0.0) / 1000, 3)
            text, opening = opening + _text(part), ""
            if text.strip():
                parts.append(Piece(text, start, hidden, None, None, part))
            elif text and parts:
                parts[-1] = replace(parts[-1], text=parts[-1].text + " ")
    for index, (piece, following) in enumerate(zip(parts, [*parts[1:], None], strict=False)):
        start = piece.start or 0.0
        limits = (piece.end, following and following.start, start + longest_duration(piece.text))
        parts[index] = replace(piece, end=min((it for it in limits if it and it >= start), default=start))
    return parts


def _is_podcast(document: Document) -> bool:
    root = document.json
    return root.has("segments") and (
        any(segment.has("body", "startTime") for segment in root["segments"].objects())
        or (root.mapping().keys() == {"version", "segments"} and root["segments"].value == [])
    )


def _read_podcast(document: Document) -> list[Transcript]:
    root = only(document.values)
    captions = []
    speaker = None
    for segment in root["segments"]:
        speaker = segment["speaker"].label() or speaker
        span = times(segment, "startTime", "endTime")
        captions.append(Piece(segment["body"].text(), *span, None, speaker, segment))
    # Short Japanese captions look like words, but last longer.
    lasting = sum((it.end or 0) - (it.start or 0) > _LONGEST_WORD for it in captions)
    if not are_words(captions) or lasting > len(captions) / 2:
        return _from_captions(document, captions)
    words = segment_words(document, with_ends(captions), root["text"])
    return _checked(document, document.transcript(in_time_order(document, words)))


def _from_captions(document: Document, captions: list[Piece]) -> list[Transcript]:
    cues: list[Cue] = []
    for caption in with_ends(captions):
        span = checked_span(document, caption.start, caption.end, caption.place)
        if span is None:
            raise caption.place.error("this caption has no start time")
        lines = [line.strip() for line in caption.text.split("\n") if line.strip()]
        cues.append(Cue(*span, caption.place.line or 1, lines, caption.speaker))
    return _checked(document, caption_transcript(document, sorted(cues, key=lambda cue: cue.start)))


def _checked(document: Document, transcript: Transcript) -> list[Transcript]:
    if not transcript.words:
        warn_of_silence(document)
    return [transcript]


JSON3_FORMAT = Format("YouTube json3", (".json3", ".json"), _is_json3, _read_json3)
PODCAST_FORMAT = Format("Podcast JSON", (".json",), _is_podcast, _read_podcast)
