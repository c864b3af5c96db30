"""A recording's transcripts as compressed JSON, column by column. Times and confidences keep 3 decimals."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from stdsearch.support.compression import Level, compress, decompress
from stdsearch.transcript import Alternative, Kind, Transcript, Word


def pack(transcripts: Sequence[Transcript], compact: bool = False) -> bytes:
    columns = [_columns(transcript) for transcript in transcripts]
    text = json.dumps(columns, ensure_ascii=False, separators=(",", ":"))
    return compress(text.encode(), Level.SMALL if compact else Level.USUAL)


def unpack(recording: str, packed: bytes) -> tuple[Transcript, ...]:
    return tuple(_transcript(recording, columns) for columns in json.loads(decompress(packed)))


def _columns(transcript: Transcript) -> dict[str, Any]:
    words = transcript.words
    times = _thousandths([time for word in words for time in (word.start, word.end)])
    is_known = ~np.isnan(times)
    times[is_known] = np.diff(times[is_known], prepend=0)
    optional: dict[str, list[Any]] = {
        "gaps": _whole_numbers(times[0::2]),
        "durations": _whole_numbers(times[1::2]),
        "confidences": _whole_numbers(_thousandths([word.confidence for word in words])),
        "readings": [word.reading for word in words],
        "speakers": [word.speaker for word in words],
        "alternatives": [
            [(other.text, other.posterior, other.reading) for other in word.alternatives]
            if word.alternatives
            else None
            for word in words
        ],
    }
    return {
        "recognizer": transcript.recognizer,
        "channel": transcript.channel,
        "language": transcript.language,
        "cue_times": transcript.cue_times,
        **({} if transcript.kind == Kind.WORD else {"kind": transcript.kind}),
        "texts": [word.text for word in words],
        **{name: column for name, column in optional.items() if column.count(None) < len(words)},
    }


def _transcript(recording: str, columns: dict[str, Any]) -> Transcript:
    blank = [None] * len(columns["texts"])
    times = np.array([columns.get("gaps", blank), columns.get("durations", blank)], float).T.ravel()
    is_known = ~np.isnan(times)
    times[is_known] = np.cumsum(times[is_known])
    words = map(
        Word,
        columns["texts"],
        _fractions(times[0::2]),
        _fractions(times[1::2]),
        _fractions(np.array(columns.get("confidences", blank), float)),
        columns.get("readings", blank),
        columns.get("speakers", blank),
        [
            tuple(Alternative(*other) for other in others) if others else ()
            for others in columns.get("alternatives", blank)
        ],
    )
    return Transcript(
        recording,
        columns["recognizer"],
        tuple(words),
        columns["channel"],
        columns["language"],
        columns["cue_times"],
        Kind(columns.get("kind", Kind.WORD)),
    )


def _thousandths(values: list[float | None]) -> np.ndarray:
    return np.rint(np.array(values, float) * 1000)


def _whole_numbers(values: np.ndarray) -> list[int | None]:
    return _with_gaps(np.nan_to_num(values).astype(np.int64), np.isnan(values))


def _fractions(thousandths: np.ndarray) -> list[float | None]:
    return _with_gaps(thousandths / 1000, np.isnan(thousandths))


def _with_gaps(values: np.ndarray, is_unknown: np.ndarray) -> list[Any]:
    if is_unknown.all():
        return [None] * len(values)
    return (np.ma.array(values, mask=is_unknown) if is_unknown.any() else values).tolist()
