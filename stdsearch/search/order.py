"""The one order of hits: matches first, then by score, recording, time, channel and place.

A hit's rank is bytes that sort so, and a cursor is the last rank of a page.
"""

import base64
import struct

import numpy as np

from stdsearch.errors import UsageError
from stdsearch.search.verdicts import Verdicts
from stdsearch.support.arrays import Ints

_STEPS = 1_000_000
_GRADE, _TICKS, _BINS = struct.Struct(">I"), struct.Struct(">Q"), struct.Struct(">III")
_EARLIEST = 1 << 62
_CURSOR_MARK = "h"  # So that it never looks like a flag.


def grades(verdicts: Verdicts) -> Ints:
    """What decides first: 0 for a match that scores 1."""
    return np.rint((1 - verdicts.scores + 2 * ~verdicts.is_match) * _STEPS).astype(np.int64)


def grade_in(rank: bytes) -> int:
    return _GRADE.unpack_from(rank)[0]


def best_rank_in(recording: str) -> bytes:
    """No hit in this recording, or in one with a later id, comes before it."""
    return _GRADE.pack(0) + recording.encode() + b"\0"


def best_rank_after(recording: str) -> bytes:
    """No hit in a recording with a later id comes before it."""
    return _GRADE.pack(0) + recording.encode() + b"\1"


def heads_of(verdicts: Verdicts, chosen: Ints, grades: Ints) -> list[bytes]:
    """How some ranks begin, which can be told without opening their segments."""
    names = map(verdicts.places.batch.recording_of, verdicts.places.table["segment"][chosen].tolist())
    return [
        _GRADE.pack(grade) + name.encode() + b"\0" for grade, name in zip(grades.tolist(), names, strict=True)
    ]


def tail_of(verdicts: Verdicts, index: int) -> bytes:
    """The rest of a rank."""
    number, first, stop = verdicts.places.table[index].item()[:3]
    segment = verdicts.places.batch[number]
    ticks = _TICKS.pack(_EARLIEST + (0 if segment.ticks is None else int(segment.ticks[first, 0])))
    bins = _BINS.pack(segment.first_bin + first, segment.first_bin + stop, segment.first_bin)
    return ticks + (segment.track.channel or "").encode() + b"\0" + bins


def to_cursor(rank: bytes) -> str:
    return _CURSOR_MARK + base64.urlsafe_b64encode(rank).decode().rstrip("=")


def from_cursor(cursor: str) -> bytes:
    try:
        rank = base64.urlsafe_b64decode(cursor.removeprefix(_CURSOR_MARK) + "==")
    except ValueError:
        rank = b""
    if len(rank) < _GRADE.size + _TICKS.size + _BINS.size or to_cursor(rank) != cursor:
        raise UsageError("That is not a cursor. Pass on the one that the page before gave, unchanged.")
    return rank
