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


def rank_of(verdicts: Verdicts, index: int, grade: int) -> bytes:
    places = verdicts.places
    number, first, stop = places.table[index].item()[:3]
    segment = places.batch[number]
    track, ticks = segment.track, 0 if segment.ticks is None else int(segment.ticks[first, 0])
    return b"".join(
        [
            _GRADE.pack(grade) + track.recording.encode() + b"\0" + _TICKS.pack(_EARLIEST + ticks),
            (track.channel or "").encode() + b"\0",
            _BINS.pack(segment.first_bin + first, segment.first_bin + stop, segment.first_bin),
        ]
    )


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
