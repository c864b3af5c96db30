"""Segments: the overlapping pieces of a network that stores hold and searches verify."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from stdsearch.network.hypothesis import WORD_START
from stdsearch.network.transition import Network
from stdsearch.support.arrays import Bytes, Ints

SEGMENT_BINS = 320
OVERLAP_BINS = 48
_LONGEST_WORD = 24  # bins that a cut may move to fall between words
_CELL_KINDS = (b"-" + b"p" * (WORD_START - 1)).ljust(256, b"W")  # Empty, a phoneme, a word's first.

FULL = 250
"""Weights, shares and confidences are stored as whole numbers from 0 to FULL."""
UNKNOWN = 255
TICKS_PER_SECOND = 100


@dataclass(frozen=True, slots=True)
class Track:
    """One channel of one recording."""

    recording: str
    channel: str | None
    language: str


@dataclass(frozen=True, slots=True)
class Segment:
    """B bins of a network, from `first_bin` on, with the W words behind its R rows.

    `cells` (R, B), `weights` (R,) and `ranks` (R,) are as in `Network`. A word cut by the segment's
    edge is kept, and its first phoneme inside carries WORD_START, so the n-th such flag of a row is
    its n-th word. `shares` and `confidences` (W,) go row by row. `ticks` (B, 2) is None without times.
    `turns` holds the bins at which the speaker changes, with the new one's name. A segment that is
    `by_syllable` is matched as a network of syllables, which its cells spell. `letters_before` counts
    what the anchor row wrote ahead of its first word here; format 1 did not store it.
    """

    track: Track
    first_bin: int
    recognizers: tuple[str, ...]
    cells: Bytes
    weights: Bytes
    ranks: Bytes
    words: tuple[Sequence[str], ...]
    shares: Bytes
    confidences: Bytes
    ticks: Ints | None
    turns: tuple[tuple[int, str | None], ...]
    by_syllable: bool = False
    letters_before: int | None = None

    @property
    def stop_bin(self) -> int:
        return self.first_bin + self.cells.shape[1]

    @property
    def speakers(self) -> list[str]:
        return sorted({name for _, name in self.turns if name is not None})

    def speaker_at(self, bin_: int) -> str | None:
        return next((name for first, name in reversed(self.turns) if first <= bin_), None)

    def seconds(self, first: int, stop: int) -> tuple[float, float] | tuple[None, None]:
        """When bins `first` to `stop` were said."""
        if self.ticks is None:
            return None, None
        start, end = int(self.ticks[first, 0]), int(self.ticks[stop - 1, 1])
        return start / TICKS_PER_SECOND, max(start, end) / TICKS_PER_SECOND

    def lines(self, separator: str) -> list[str]:
        """What the rows wrote, without repeats, the most trusted first."""
        return list(dict.fromkeys(separator.join(words) for words in self.words if words))

    def word_range(self, row: int, first: int, stop: int) -> range:
        """The row's words that have a phoneme in bins `first` to `stop`."""
        kinds = self.cells[row].tobytes().translate(_CELL_KINDS)
        begun, continues = kinds.count(b"W", 0, first), kinds[first:stop].lstrip(b"-").startswith(b"p")
        return range(begun - continues, begun + kinds.count(b"W", first, stop))

    @property
    def anchor(self) -> int:
        return _anchor(self.ranks.tolist(), self.recognizers)

    def letters_up_to(self, bin_: int) -> tuple[int, int]:
        """The anchor row's letters here ahead of the word in or after a bin, and the bins into that word."""
        row = self.anchor
        word = self.word_range(row, bin_, self.cells.shape[1]).start
        starts = np.append(np.flatnonzero(self.cells[row] >= WORD_START), self.cells.shape[1])
        return _letters("".join(self.words[row][:word])), bin_ - int(starts[word])

    def bin_at(self, letters: int, bins: int) -> int | None:
        """The reverse of `letters_up_to`; None where no such bin lies here."""
        counts = [0, *accumulate(map(_letters, self.words[self.anchor]))]
        if letters not in counts:
            return None
        starts = np.append(np.flatnonzero(self.cells[self.anchor] >= WORD_START), self.cells.shape[1])
        found = int(starts[counts.index(letters)]) + bins
        return found if 0 <= found < self.cells.shape[1] else None


def _anchor(ranks: Sequence[int], recognizers: Sequence[str]) -> int:
    """The row by whose text places are counted. Not the most trusted one, which a lexicon may change."""
    return min(range(len(ranks)), key=lambda row: (ranks[row], recognizers[row]))


def _letters(word: str) -> int:
    """Without spaces, since a lexicon may join words."""
    return len("".join(word.split()))


def cut(network: Network, track: Track) -> list[Segment]:
    """Cut between words, so that any OVERLAP_BINS bins in a row lie whole in some segment."""
    opens = network.cells >= WORD_START
    words_begun = np.pad(np.cumsum(opens, axis=1), ((0, 0), (1, 0)))
    weights = _quantize(network.weights)
    ranks = np.array([row.rank for row in network.rows], np.uint8)
    shares = [_quantize(row.shares) for row in network.rows]
    confidences = [_quantize(row.confidences) for row in network.rows]
    is_timed = not np.isnan(network.times).any()
    ticks = np.rint(network.times * TICKS_PER_SECOND).astype(np.int64) if is_timed else None

    recognizers = tuple(row.recognizer for row in network.rows)
    anchor = _anchor(ranks.tolist(), recognizers)
    letters_before = [0, *accumulate(map(_letters, network.rows[anchor].texts))]

    segments = []
    for first, stop in _spans(np.flatnonzero(opens[0]).tolist(), network.cells.shape[1]):
        cells = network.cells[:, first:stop].copy()
        spans = []
        for index, row in enumerate(cells):
            lead = int((row != 0).argmax())
            continues = 0 < row[lead] < WORD_START
            if continues:
                row[lead] |= WORD_START
            spans.append(slice(words_begun[index, first] - continues, words_begun[index, stop]))
        segments.append(
            Segment(
                track=track,
                first_bin=first,
                recognizers=recognizers,
                cells=cells,
                weights=weights,
                ranks=ranks,
                words=tuple(row.texts[span] for row, span in zip(network.rows, spans, strict=True)),
                shares=np.concatenate([row[span] for row, span in zip(shares, spans, strict=True)]),
                confidences=np.concatenate([row[span] for row, span in zip(confidences, spans, strict=True)]),
                ticks=None if ticks is None else ticks[first:stop],
                turns=_turns(network.speakers[first:stop]),
                letters_before=letters_before[spans[anchor].start],
            )
        )
    return segments


def join(left: Segment, right: Segment) -> Segment:
    """One segment from two that overlap, for a term too long to lie whole in either."""
    shared = left.stop_bin - right.first_bin
    tail = right.cells[:, shared:].copy()
    words, kept = [], []
    left_at, right_at = 0, len(left.shares)
    for row, (head, rest) in enumerate(zip(left.words, right.words, strict=True)):
        repeated = int(np.count_nonzero(right.cells[row, :shared] >= WORD_START))
        if not repeated and head and rest and head[-1] == rest[0] and _is_split(left.cells[row], tail[row]):
            tail[row, np.flatnonzero(tail[row])[0]] ^= WORD_START
            repeated = 1
        words.append([*head, *rest[repeated:]])
        kept += [*range(left_at, left_at + len(head)), *range(right_at + repeated, right_at + len(rest))]
        left_at, right_at = left_at + len(head), right_at + len(rest)
    shift = right.first_bin - left.first_bin
    return replace(
        left,
        by_syllable=left.by_syllable and right.by_syllable,
        cells=np.hstack([left.cells, tail]),
        words=tuple(words),
        shares=np.concatenate([left.shares, right.shares])[kept],
        confidences=np.concatenate([left.confidences, right.confidences])[kept],
        ticks=None
        if left.ticks is None or right.ticks is None
        else np.vstack([left.ticks, right.ticks[shared:]]),
        turns=left.turns + tuple((first + shift, name) for first, name in right.turns if first >= shared),
    )


def _is_split(before: Bytes, after: Bytes) -> bool:
    """Whether a word on both sides of a long gap is one word in two parts: said twice, it sounds the same."""
    before, after = before[before != 0], after[after != 0]
    last = before[np.flatnonzero(before >= WORD_START)[-1] :]
    first = np.split(after, np.flatnonzero(after >= WORD_START)[1:2])[0]
    return not np.array_equal(last, first)


def _spans(word_starts: list[int], length: int) -> Iterator[tuple[int, int]]:
    def between_words(latest: int) -> int:
        place = bisect_right(word_starts, latest) - 1
        return word_starts[place] if place >= 0 and word_starts[place] >= latest - _LONGEST_WORD else latest

    first = 0
    while first + SEGMENT_BINS < length:
        stop = between_words(first + SEGMENT_BINS)
        yield first, stop
        first = between_words(stop - OVERLAP_BINS)
    yield first, length


def _quantize(fractions: np.ndarray) -> Bytes:
    return np.where(np.isnan(fractions), UNKNOWN, np.rint(fractions.clip(0, 1) * FULL)).astype(np.uint8)


def _turns(speakers: list[str | None]) -> tuple[tuple[int, str | None], ...]:
    if speakers.count(speakers[0]) == len(speakers):
        return () if speakers[0] is None else ((0, speakers[0]),)
    return tuple(
        (first, name) for first, name in enumerate(speakers) if not first or name != speakers[first - 1]
    )
