"""stdsearch's own JSON Lines: a word on each line, under optional headers. See docs/reference/formats.md."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TextIO

from stdsearch.formats.document import Document, Format
from stdsearch.formats.jsondata import Json
from stdsearch.formats.tokens import tokens
from stdsearch.formats.words import checked_confidence, checked_span, in_time_order
from stdsearch.transcript import Alternative, Kind, Transcript, Word

VERSION = 1
_HEADER_KEYS = {"stdsearch", "recording", "channel", "language", "cue_times", "kind"}
_WORD_KEYS = {"word", "start", "end", "confidence", "reading", "speaker", "alternatives"}


def write_jsonl(transcripts: Iterable[Transcript], stream: TextIO) -> None:
    """Write transcripts so that reading them gives the same words. Open the stream as UTF-8."""
    for transcript in transcripts:
        header = _present(
            stdsearch=VERSION,
            recording=transcript.recording,
            channel=transcript.channel,
            language=transcript.language,
            cue_times=transcript.cue_times or None,
            kind=None if transcript.kind == Kind.WORD else transcript.kind,
        )
        for line in (header, *map(_word_fields, transcript.words)):
            stream.write(json.dumps(line, ensure_ascii=False) + "\n")


def _word_fields(word: Word) -> dict[str, Any]:
    others = [_present(word=it.text, posterior=it.posterior, reading=it.reading) for it in word.alternatives]
    return _present(
        word=word.text,
        start=word.start,
        end=word.end,
        confidence=word.confidence,
        reading=word.reading,
        speaker=word.speaker,
        alternatives=others or None,
    )


def _present(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _matches(document: Document) -> bool:
    first = _lines(document)[0]
    # In an array, other keys mean some recogniser's own words.
    return first.has("stdsearch") or (
        first.has("word") and (first is document.json or first.mapping().keys() <= _WORD_KEYS)
    )


def _lines(document: Document) -> list[Json]:
    """The top-level values, or the items of the one array in which they were saved."""
    is_array = len(document.values) == 1 and isinstance(document.json.value, list)
    return (list(document.json) if is_array else document.values) or [document.json]


def _read(document: Document) -> list[Transcript]:
    sections: dict[tuple[str, str | None], tuple[Transcript, list[Word]]] = {}
    words: list[Word] = []
    lines = _lines(document)
    if not lines[0].has("stdsearch"):
        sections[document.file.recording, None] = document.transcript(()), words
    for line in lines:
        is_header = line.has("stdsearch")
        if unknown := line.mapping().keys() - (_HEADER_KEYS if is_header else _WORD_KEYS):
            document.repaired(f"ignored the unknown key {json.dumps(min(unknown)[:40])}", line)
        if is_header:
            header = _header(document, line)
            _, words = sections.setdefault((header.recording, header.channel), (header, []))
        elif word := _word(document, line):
            words.append(word)
    # Overlapping cues keep their words together, so rough times need not rise.
    return [
        replace(header, words=tuple(words if header.cue_times else in_time_order(document, words)))
        for header, words in sections.values()
    ]


def _header(document: Document, line: Json) -> Transcript:
    if line["stdsearch"].number() != VERSION:
        raise line["stdsearch"].error(f"only format version {VERSION} can be read; upgrade stdsearch")
    if not isinstance(line["cue_times"].value, bool | None):
        raise line["cue_times"].error("expected true or false")
    kind = line["kind"].label() or Kind.WORD
    if kind not in list(Kind):
        raise line["kind"].error(f"expected one of {', '.join(Kind)}")
    header = document.transcript(
        (),
        recording=line["recording"].label(),
        channel=line["channel"].label(),
        language=line["language"].label(),
        cue_times=bool(line["cue_times"].value),
    )
    return replace(header, kind=Kind(kind))


def _word(document: Document, line: Json) -> Word | None:
    text = _text(document, line)
    # A word without text holds a lattice's alternatives where most likely nothing was said.
    if not text and not line["alternatives"].value:
        return None
    start, end = checked_span(document, line["start"].number(), line["end"].number(), line) or (None, None)
    confidence = checked_confidence(document, line["confidence"].number(), line)
    alternatives = tuple(_alternative(document, item) for item in line["alternatives"])
    return Word(text, start, end, confidence, line["reading"].label(), line["speaker"].label(), alternatives)


def _alternative(document: Document, item: Json) -> Alternative:
    posterior = item["posterior"].number()
    if posterior is None or not 0 <= posterior <= 1:
        raise item["posterior"].error("expected a number between 0 and 1")
    return Alternative(_text(document, item), posterior, item["reading"].label())


def _text(document: Document, item: Json) -> str:
    return " ".join(tokens(document, item["word"].text(), item))


FORMAT = Format("stdsearch JSON Lines", (".jsonl", ".ndjson"), _matches, _read)
