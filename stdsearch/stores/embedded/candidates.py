"""Picks the segments worth verifying, starting from the words that resemble the term.

Only the postings of those words are read. Each names the words on either side, so a place is judged by
three words without its segment being opened.
"""

import sqlite3

import numpy as np

from stdsearch.query.spoken import Query, phonemes_of
from stdsearch.stores.embedded.postings import (
    AFTER_SHIFT,
    BEFORE_SHIFT,
    BIN_MASK,
    BINS_A_STEP,
    SEGMENT_BITS,
    SEGMENT_MASK,
    SOUND_MASK,
)
from stdsearch.stores.embedded.runs import ROW
from stdsearch.stores.embedded.sounds import Sounds
from stdsearch.stores.embedded.vocabulary import LONGEST_PATTERN, MATCH, Gains
from stdsearch.support.arrays import Bytes, Ints
from stdsearch.support.compiled import kernel

LEAST_POSTINGS = 60_000
_POSTINGS_A_SEGMENT = 0.25  # About 0.3% of all.
_POSTINGS_A_CANDIDATE = 200
_BY_CHANCE = 4  # Of the gain for each phoneme of a word.
_WORTH_OF_A_GAIN = 2  # Half-doublings of a sound's cost that one point of gain makes up for.
_TELLING_GAIN = 14  # A word that explains more is no likelier to be the one that was heard.
_USUAL_GAIN = 5  # A phoneme's, by which to guess how much of the term a neighbour covers.
_SAME_PLACE = 6  # bins
_WITHIN_A_WINDOW = 6  # phonemes
_MOST_PLACES = 1 << 15


class Nearest:
    """Hands out each segment once, the nearest first."""

    def __init__(self, connection: sqlite3.Connection, sounds: Sounds, query: Query, written: Ints) -> None:
        self._connection, self._sounds = connection, sounds
        self._patterns = [piece for it in query.distinct_variants() for piece in _pieces(phonemes_of(it))]
        places = sounds.places_of(written)
        self._taken, self._wanted, self._budget = [places[places >= 0]], 0, 0
        self._scores: list[Bytes] = []

    def take(self, count: int) -> Ints:
        """The slots of about `count` by the first pattern, and of half as many by each other."""
        self._wanted += count
        if self._wanted * _POSTINGS_A_CANDIDATE > self._budget:
            least = max(LEAST_POSTINGS, round(self._sounds.size * _POSTINGS_A_SEGMENT))
            self._budget = max(least, 4 * self._budget, self._wanted * _POSTINGS_A_CANDIDATE)
            self._scores = [scored(self._connection, self._sounds, it, self._budget) for it in self._patterns]
            self._leave_out(np.concatenate(self._taken))
        slots = self._sounds.slots
        near = [
            _best(scores, slots, count // 2 if rank else count) for rank, scores in enumerate(self._scores)
        ]
        places = near[0] if len(near) == 1 else np.unique(np.concatenate([slots[:0], *near]))
        self._taken.append(places)
        self._leave_out(places)
        return slots[places]

    def _leave_out(self, places: Ints) -> None:
        for scores in self._scores:
            scores[places] = 0


def scored(connection: sqlite3.Connection, sounds: Sounds, pattern: Bytes, budget: int) -> Bytes:
    """For each segment 1 more than its gain, or 0 if it is gone, by about `budget` postings."""
    gains = sounds.vocabulary.gains(pattern)
    chosen = _worth_reading(gains.best, sounds.vocabulary.lengths, sounds.burdens, len(pattern), budget)
    spans, owners, numbers = _locate(chosen, sounds.numbers, sounds.starts, sounds.sound_stops)
    rows, scores = sounds.read(connection, owners, numbers), sounds.is_present.copy()
    _score(rows, spans, gains, sounds.numbers, sounds.sound_stops, sounds.slot_stops, scores)
    return scores


def _pieces(phonemes: Bytes) -> list[Bytes]:
    """A long term is sought piece by piece, which also finds each segment that it runs through."""
    if len(phonemes) <= LONGEST_PATTERN:
        return [phonemes]
    last = len(phonemes) - LONGEST_PATTERN
    firsts = np.linspace(0, last, min(2 + last // 128, 6)).astype(int)
    return [phonemes[first : first + LONGEST_PATTERN] for first in firsts]


def _best(scores: Bytes, slots: Ints, count: int) -> Ints:
    near, low = np.flatnonzero(scores > 1), 1
    if len(near) < count:
        near = np.flatnonzero(scores)
    elif count:
        low = np.partition(own := scores[near], -count)[-count]
        near = near[own >= low]
    count = len(near) if low > 1 and len(near) <= 2 * count else count  # Nothing tells equals apart.
    return near[np.lexsort((slots[near], ~scores[near]))[:count]]


@kernel
def _worth_reading(gains: np.ndarray, lengths: np.ndarray, burdens: Ints, size: int, budget: int) -> Ints:
    """The sounds with the most gain for their cost, as far as the budget goes. They are ascending.

    One that is nearly the whole term, of `size` phonemes, is read at any cost.
    """
    levels, costs = np.zeros(len(burdens), np.uint8), np.zeros(256, np.int64)
    for sound in range(len(burdens)):
        # A long word gains something anywhere, so only what it has above a bad fit counts.
        gain = gains[sound] - _BY_CHANCE * min(lengths[sound], size)
        if gains[sound] >= MATCH:
            cost = burdens[sound]
            if gains[sound] >= MATCH * max(size - 1, 2):
                levels[sound] = 255
            elif cost <= budget:
                level = 150 + _WORTH_OF_A_GAIN * min(gain, _TELLING_GAIN)
                level -= int(np.float32(cost * cost + 1).view(np.int32)) - 0x3F800000 >> 23  # Twice its log2.
                levels[sound] = level
                costs[level] += cost
    lowest = 254
    while lowest > 1 and costs[lowest] <= budget:
        budget -= costs[lowest]
        lowest -= 1
    chosen, count = np.empty(len(burdens), np.int64), 0
    for sound in range(len(burdens)):
        if levels[sound] > lowest or (levels[sound] == lowest and budget > 0):
            budget -= burdens[sound] * (levels[sound] == lowest)
            chosen[count] = sound
            count += 1
    return chosen[:count]


@kernel
def _locate(chosen: Ints, numbers: np.ndarray, starts: np.ndarray, stops: Ints) -> tuple[Ints, Ints, Ints]:
    """The spans (S, 4) of the sounds' postings, and the run and number of each row that holds them.

    A span is the run, the sound, and its first and stop among the postings of those rows.
    """
    spans, count = np.empty((len(chosen) * (len(stops) - 1), 4), np.int64), 0
    owners, rows = [0][:0], [0][:0]
    for run in range(len(stops) - 1):
        at, latest = stops[run], -1
        for sound in chosen:
            high = stops[run + 1]
            while at < high:
                middle = (at + high) // 2
                at, high = (middle + 1, high) if numbers[middle] < sound else (at, middle)
            if at == stops[run + 1] or numbers[at] != sound:
                continue
            first, stop = starts[at + run], starts[at + run + 1]
            for row in range(max(first // ROW, latest + 1), (stop - 1) // ROW + 1):
                owners.append(run)
                rows.append(row)
                latest = row
            shift = (len(rows) - 1 - latest) * ROW
            spans[count, 0], spans[count, 1], spans[count, 2], spans[count, 3] = (
                run,
                sound,
                first + shift,
                stop + shift,
            )
            count += 1
    owned, numbered = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for index in range(len(rows)):
        owned[index], numbered[index] = owners[index], rows[index]
    return spans[:count], owned, numbered


@kernel
def _score(
    rows: Ints,
    spans: Ints,
    gains: Gains,
    numbers: np.ndarray,
    sound_stops: Ints,
    slot_stops: Ints,
    scores: Bytes,
) -> None:
    """A segment's score is its best window's, with what others at the same place explain besides."""
    ending, beginning, best = gains
    size = len(ending) - 1
    least = MATCH * min(size // 3 + 1, 3)
    places = np.zeros((_room(len(rows) * ROW) if size > _WITHIN_A_WINDOW else 0, 4), np.int32)
    for index in range(len(spans)):
        run, sound, at, end = spans[index, 0], spans[index, 1], spans[index, 2], spans[index, 3]
        stop = first = 0
        while stop < size and ending[stop, sound] != best[sound]:
            stop += 1
        for place in range(stop):
            first = place if beginning[place, sound] == best[sound] else first
        befores, afters, own, own_gain = (
            ending[first],
            beginning[stop],
            numbers[sound_stops[run] :],
            best[sound],
        )
        while at < end:
            row, column = at // ROW, at % ROW
            count = min(ROW - column, end - at)
            at += count
            for posting in rows[row, column : column + count]:
                before = max(befores[np.uint32(own[np.uint32(posting >> BEFORE_SHIFT & SOUND_MASK)])], 0)
                after = max(afters[np.uint32(own[np.uint32(posting >> AFTER_SHIFT & SOUND_MASK)])], 0)
                gain = own_gain + before + after
                if gain < least:
                    continue
                segment = slot_stops[run] + (posting & SEGMENT_MASK)
                if not scores[segment]:
                    continue
                if len(places):
                    low, high = (
                        max(first + -before // _USUAL_GAIN, 0),
                        min(stop - -after // _USUAL_GAIN, size),
                    )
                    origin = (
                        (posting >> SEGMENT_BITS & BIN_MASK) * BINS_A_STEP - first + size
                    ) // _SAME_PLACE
                    # Of two neighbouring cells, one is shared with any window that begins close by.
                    key = (segment << 7) + origin + 1
                    gain = max(
                        _joined(places, key, gain, low, high), _joined(places, key + 1, gain, low, high)
                    )
                scores[segment] = max(scores[segment], gain + 1)


@kernel
def _room(postings: int) -> int:
    room = 16
    while room < 2 * min(postings, _MOST_PLACES):
        room *= 2
    return room


@kernel
def _joined(places: np.ndarray, key: int, gain: int, low: int, high: int) -> int:
    """Adds a window over the term's `low` to `high` to a hash table of keys, gains, lows and highs."""
    at = key * 0x9E3779B1 >> 15 & len(places) - 1
    for _ in range(8):
        if places[at, 0] == np.int32(key):
            known, known_low, known_high = places[at, 1], places[at, 2], places[at, 3]
            whole = gain + known - MATCH * max(min(high, known_high) - max(low, known_low), 0)
            if whole > max(gain, known):
                gain, low, high = whole, min(low, known_low), max(high, known_high)
        elif places[at, 0]:
            at = at + 1 & len(places) - 1
            continue
        if gain > places[at, 1]:
            places[at, 0], places[at, 1], places[at, 2], places[at, 3] = key, gain, low, high
        break
    return gain
