"""A hit's id. It counts the letters of the transcript, since bins move when a lexicon changes."""

import hashlib
import json
from collections.abc import Iterable
from itertools import pairwise

from stdsearch.network.segment import Segment, Track
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.query.filters import Filters
from stdsearch.stores.marks import Position
from stdsearch.stores.protocol import Snapshot


def position_of(segment: Segment, first: int, stop: int, letters_before: int) -> Position:
    letters, bins = segment.letters_up_to(first)
    return Position(letters_before + letters, bins, stop - first)


def hit_id(term: str, track: Track, position: Position) -> str:
    place = [spelling_key(term), track.recording, track.channel, position.letters, position.bins]
    return hashlib.blake2b(json.dumps(place).encode(), digest_size=10).hexdigest()


def letters_before(snapshot: Snapshot, segments: Iterable[Segment]) -> list[int]:
    """Each segment's own count. For one that was stored in format 1, its recording is read through."""
    segments = list(segments)
    counted: dict[tuple[Track, int], int] = {}
    if old := {it.track for it in segments if it.letters_before is None}:
        filters = Filters(recordings=tuple({track.recording for track in old}))
        for batch in snapshot.segments(next(iter(old)).language, filters):
            stored = sorted((batch[index] for index in range(len(batch))), key=lambda it: it.first_bin)
            for track in old & {it.track for it in stored}:
                counted |= _counted([it for it in stored if it.track == track])
    return [
        counted[it.track, it.first_bin] if it.letters_before is None else it.letters_before for it in segments
    ]


def _counted(track: list[Segment]) -> dict[tuple[Track, int], int]:
    counts = [0]
    for before, segment in pairwise(track):
        counts.append(counts[-1] + before.letters_up_to(segment.first_bin - before.first_bin)[0])
    return {(it.track, it.first_bin): count for it, count in zip(track, counts, strict=True)}
