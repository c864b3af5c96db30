"""The words that a place is shown with."""

import math
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from stdsearch.matching.verification import Places
from stdsearch.network.segment import Segment
from stdsearch.query.spoken import unflagged


def words_heard(places: Places, index: int) -> tuple[Sequence[str], range]:
    """The words of the row that wrote the term there, or else came closest, and which lie in the place."""
    found = places.table[index]
    segment, first, stop = places.batch[int(found["segment"])], int(found["first"]), int(found["stop"])
    row = int(found["row"])
    if row < 0:
        row = _closest_row(segment, first, stop, unflagged(places.query.variants[found["variant"]]))
    return segment.words[row], segment.word_range(row, first, stop)


def _closest_row(segment: Segment, first: int, stop: int, phonemes: bytes) -> int:
    if len(segment.cells) == 1:
        return 0
    heard = [unflagged(row.tobytes()).replace(b"\0", b"") for row in segment.cells[:, first:stop]]
    distances = [Levenshtein.distance(phonemes, row) if row else math.inf for row in heard]
    return distances.index(min(distances))
