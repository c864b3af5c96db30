"""Segments as bytes, laid out so that kernels read many at once without building Python objects.

    header  ranks[R]  weights[R]  cells[R, B]  shares[W]  confidences[W]  times  labels  text

`times` is absent or holds the 2B differences between successive ticks, byte plane by byte plane, which
compresses well. `labels` is JSON. `text` has a line a row, with WORD_END after each word.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import astuple
from functools import lru_cache

import numpy as np

from stdsearch.network.segment import Segment, Track
from stdsearch.phonetics.language import UNFLAGGED
from stdsearch.phonetics.spelling import fold
from stdsearch.support.arrays import Bytes, Flags, Ints
from stdsearch.support.compiled import kernel
from stdsearch.support.compression import Level, compress, decompress

WORD_END = "\x1f"
_LAYOUT_MARKS = str.maketrans({WORD_END: " ", "\n": " "})
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
_first_value = json.JSONDecoder().raw_decode
_HEADER = np.dtype(
    [
        ("track", "<i8"),
        *((name, "<u4") for name in ("first_bin", "rows", "bins", "words", "labels", "text")),
        ("by_syllable", "u1"),
    ]
)


def encode(segment: Segment, compact: bool = False) -> bytes:
    """The form in which stores hold a segment."""
    return compress(lay_out(segment), Level.SMALL if compact else Level.QUICK_TO_READ)


def lay_out(segment: Segment) -> bytes:
    track = segment.track
    fields = [track.recording, track.channel, track.language, segment.recognizers, segment.turns]
    labels = _to_json([*fields, segment.letters_before]).encode()
    text = "".join(_line(words) for words in segment.words).encode()
    sizes = (*segment.cells.shape, len(segment.shares), len(labels), len(text))
    header = np.array((_track_key(track), segment.first_bin, *sizes, segment.by_syllable), _HEADER)
    arrays = header, segment.ranks, segment.weights, segment.cells, segment.shares, segment.confidences
    return b"".join([*(array.tobytes() for array in arrays), _pack_ticks(segment.ticks), labels, text])


class SegmentBatch:
    """N segments of one language in one buffer, `data`.

    Kernels pass a row of `layout` (N, 4) to `open_segment`. The other arrays are (N,), and `tracks` holds
    a number that segments of one track share. A store clears `may_be_written` where its text index shows
    that the term is not written.
    """

    def __init__(self, laid_out: Sequence[bytes]) -> None:
        self._buffer = b"".join(laid_out)
        self.data: Bytes = np.frombuffer(self._buffer, np.uint8)
        sizes = np.fromiter(map(len, laid_out), np.int64, len(laid_out))
        self._stop_at = np.cumsum(sizes)
        self._header_at = self._stop_at - sizes
        header = self.data[self._header_at[:, None] + np.arange(_HEADER.itemsize)].view(_HEADER)[:, 0]
        self.tracks, self.first_bins, self.rows, self.bins, self.words, labels, text, units = (
            header[name].astype(np.int64) for name in _HEADER.names or ()
        )
        self.by_syllable = units == 1
        ranks_at = self._header_at + _HEADER.itemsize
        self.layout: Ints = np.column_stack([ranks_at, self.rows, self.bins, self.words])
        self._times_at = ranks_at + self.rows * (self.bins + 2) + 2 * self.words
        self._text_at = self._stop_at - text
        self._labels_at = self._text_at - labels
        self.may_be_written = np.ones(len(laid_out), bool)
        self._segments: dict[int, Segment] = {}
        self._folded: dict[bytes, str] = {}
        self._recordings: dict[int, str] = {}
        self._words: dict[int, tuple[list[str], ...]] = {}

    @classmethod
    def decode(cls, encoded: Sequence[bytes]) -> "SegmentBatch":
        return cls([decompress(blob) for blob in encoded])

    def __len__(self) -> int:
        return len(self.tracks)

    def flagged(self, may_be_written: Flags | bool) -> "SegmentBatch":
        self.may_be_written[:] = may_be_written
        return self

    def holds(self, index: int, phonemes: Sequence[bytes]) -> bool:
        """Whether a row of the segment has one of some runs of phonemes, whatever its words."""
        at, rows, bins, _ = self.layout[index].tolist()
        heard = self._buffer[at + 2 * rows : at + rows * (bins + 2)].translate(UNFLAGGED, b"\0")
        return any(map(heard.__contains__, phonemes))

    def folded_text(self, chosen: Ints) -> str:
        """Every row of some segments, a line each. Terms that share a batch share this too."""
        if (key := chosen.tobytes()) not in self._folded:
            spans = zip(self._text_at[chosen].tolist(), self._stop_at[chosen].tolist(), strict=True)
            self._folded[key] = fold(b"".join([self._buffer[first:stop] for first, stop in spans]).decode())
        return self._folded[key]

    def laid_out(self, index: int) -> bytes:
        return self._buffer[self._header_at[index] : self._stop_at[index]]

    def named(self, chosen: Ints) -> list[tuple[bytes, bytes]]:
        """The recording and the layout of each of some segments."""
        return [(self.recording_of(index).encode(), self.laid_out(index)) for index in chosen.tolist()]

    def recording_of(self, index: int) -> str:
        if (track := int(self.tracks[index])) not in self._recordings:
            labels = self._buffer[self._labels_at[index] : self._text_at[index]]
            self._recordings[track] = _first_value(labels.decode(), 1)[0]
        return self._recordings[track]

    def words_of(self, index: int) -> tuple[list[str], ...]:
        """One segment's words, row by row."""
        if index not in self._words:
            lines = self._buffer[self._text_at[index] : self._stop_at[index]].decode().split("\n")[:-1]
            self._words[index] = tuple(line.split(WORD_END)[:-1] for line in lines)
        return self._words[index]

    def __getitem__(self, index: int) -> Segment:
        if index not in self._segments:
            self._segments[index] = self._read(index)
        return self._segments[index]

    def _read(self, index: int) -> Segment:
        ranks, weights, cells, shares, confidences = open_segment(self.data, self.layout[index])
        labels_at, text_at = self._labels_at[index], self._text_at[index]
        recording, channel, language, recognizers, turns, *newer = json.loads(self._buffer[labels_at:text_at])
        return Segment(
            track=Track(recording, channel, language),
            first_bin=int(self.first_bins[index]),
            recognizers=tuple(recognizers),
            cells=cells,
            weights=weights,
            ranks=ranks,
            words=self.words_of(index),
            shares=shares,
            confidences=confidences,
            ticks=_unpack_ticks(self.data[self._times_at[index] : labels_at]),
            turns=tuple((first, name) for first, name in turns),
            by_syllable=bool(self.by_syllable[index]),
            letters_before=newer[0] if newer else None,
        )


@kernel
def open_segment(data: Bytes, layout: Ints) -> tuple[Bytes, Bytes, Bytes, Bytes, Bytes]:
    """Views of one segment's ranks, weights, cells, shares and confidences."""
    at, rows, bins, words = layout[0], layout[1], layout[2], layout[3]
    shares_at = at + rows * (bins + 2)
    return (
        data[at : at + rows],
        data[at + rows : at + 2 * rows],
        data[at + 2 * rows : shares_at].reshape((rows, bins)),
        data[shares_at : shares_at + words],
        data[shares_at + words : shares_at + 2 * words],
    )


@lru_cache(maxsize=64)
def _track_key(track: Track) -> int:
    digest = hashlib.blake2b(json.dumps(astuple(track)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def _line(words: Sequence[str]) -> str:
    line = WORD_END.join([*words, "\n"])
    if line.count(WORD_END) == len(words) and line.count("\n") == 1:
        return line
    return WORD_END.join([*(word.translate(_LAYOUT_MARKS) for word in words), "\n"])


def _pack_ticks(ticks: Ints | None) -> bytes:
    return b"" if ticks is None else _steps(ticks).tobytes()


@kernel
def _steps(ticks: Ints) -> Bytes:
    bins = len(ticks)
    packed, tick = np.empty(8 * bins, np.uint8), np.int64(0)
    for bin_ in range(bins):
        for side in range(2):
            step, tick = ticks[bin_, side] - tick, ticks[bin_, side]
            for plane in range(4):
                packed[(2 * plane + side) * bins + bin_] = (step << 1 ^ step >> 63) >> 8 * plane & 0xFF
    return packed


def _unpack_ticks(packed: Bytes) -> Ints | None:
    if not len(packed):
        return None
    return _summed_steps(packed)


@kernel
def _summed_steps(packed: Bytes) -> Ints:
    bins = len(packed) // 8
    ticks, tick = np.empty((bins, 2), np.int64), np.int64(0)
    for bin_ in range(bins):
        for side in range(2):
            zigzag = np.int64(0)
            for plane in range(4):
                zigzag |= np.int64(packed[(2 * plane + side) * bins + bin_]) << 8 * plane
            tick += zigzag >> 1 ^ -(zigzag & 1)
            ticks[bin_, side] = tick
    return ticks
