"""Trigram tokens with distances (IPSJ Journal 54(2), 2013, pp. 495-505, section 2.2).

Each path through a segment gives its trigrams ABC, and the two trigrams with a dummy slot AB*D and A*CD.
A term then finds, besides itself:

- a substitution, by its own dummy-slot tokens;
- an insertion, by asking for AB*C and A*BC: a dummy-slot token is also the paper's skip token;
- a deletion, by asking for the trigrams ABD and ACD that skip one of its own units.

A token's distance from the best path is carried as its term frequency, `token|closeness`, or as that
many copies of the token.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from stdsearch.network.segment import Segment
from stdsearch.network.votes import arc_votes
from stdsearch.phonetics import PROFILES
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START
from stdsearch.query.spoken import Query
from stdsearch.support.arrays import Bits, Bytes, Floats, Ints
from stdsearch.support.compiled import kernel

CLOSEST, FARTHEST = 8, 4
_LETTERS = np.frombuffer(
    b"-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+", np.uint8
).astype(np.uint64)
_MOST_TOKENS = 240  # A query may hold 1,024 clauses.
_ZERO, _BAR, _SPACE = b"0| "
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing.

# A shape says which of the next units fills each of a token's four slots.
_DUMMY, _END = "*", "."
Shape = tuple[int | str, ...]
_PLAIN: list[Shape] = [(0, 1, 2, _END)]
_SUBSTITUTED: list[Shape] = [(0, 1, _DUMMY, 3), (0, _DUMMY, 2, 3)]
_INSERTED: list[Shape] = [(0, 1, _DUMMY, 2), (0, _DUMMY, 1, 2)]
_DELETED: list[Shape] = [(0, 1, 3, _END), (0, 2, 3, _END)]


@dataclass(frozen=True, slots=True)
class TokenField:
    """One field of tokens. A phoneme is written as one letter, and a syllable as its first and last."""

    name: str
    by_syllable: bool
    has_dummies: bool
    longest_term: int = 1 << 30
    """In units. The field only helps terms too short for the language's other field."""

    @property
    def unit_bytes(self) -> int:
        return 2 if self.by_syllable else 1


def _fields_of(code: str, has_morae: bool) -> tuple[TokenField, ...]:
    if not has_morae:
        return (TokenField(f"{code}_phonemes", by_syllable=False, has_dummies=True),)
    return (
        TokenField(f"{code}_syllables", by_syllable=True, has_dummies=True),
        TokenField(f"{code}_phonemes", by_syllable=False, has_dummies=False, longest_term=14),
    )


FIELDS = {code: _fields_of(code, profile.has_morae) for code, profile in PROFILES.items()}

# Where every word is probably right, the tokens that make up for errors are not worth their room.
_SYLLABLE_SEGMENT_FIELDS = {code: (replace(fields[0], has_dummies=False),) for code, fields in FIELDS.items()}


def segment_tokens(segment: Segment, *, repeated: bool = False) -> dict[str, str]:
    """The text of each token field. Only a token's best occurrence counts, since several would add up."""
    votes, _ = arc_votes(segment)
    cells, fields = segment.cells, _SYLLABLE_SEGMENT_FIELDS if segment.by_syllable else FIELDS
    texts = {}
    for field in fields[segment.track.language]:
        text = _field_text(cells, votes, _indexed_shapes(field), field.unit_bytes)
        texts[field.name] = (_repeated(text, 4 * field.unit_bytes) if repeated else text).tobytes().decode()
    return texts


def _repeated(text: Bytes, width: int) -> Bytes:
    """Turns "ABC.|2 " into "ABC. ABC. "."""
    tokens = text.reshape(-1, width + 3)
    return np.repeat(tokens[:, [*range(width), -1]], tokens[:, -2] - _ZERO, axis=0)


def query_tokens(query: Query) -> Iterator[tuple[str, str, float]]:
    """Fields, their tokens and the weight to give them."""
    for field in FIELDS[query.language.code]:
        variants = [_units(field, np.frombuffer(sounds, np.uint8)) for sounds in query.variants]
        if not variants or len(variants[0]) > field.longest_term:
            continue
        own = _PLAIN + _SUBSTITUTED * field.has_dummies
        classes = [(variants[:1], own, 1.0), (variants[1:], own, 0.7)]
        if len(variants[0]) <= 10:  # A longer term keeps enough tokens on either side of an error.
            classes.append((variants[:1], _DELETED + _INSERTED * field.has_dummies, 0.4))
        seen: set[int] = set()
        for members, shapes, weight in classes:
            codes = [
                code
                for units in members
                for shape in shapes
                for code in _shaped(field, units, shape).tolist()
            ]
            fresh = [code for code in dict.fromkeys(codes) if code not in seen]
            fresh = fresh[:: len(fresh) // _MOST_TOKENS + 1]
            seen.update(fresh)
            if fresh:
                yield (
                    field.name,
                    " ".join(code.to_bytes(4 * field.unit_bytes, "little").decode() for code in fresh),
                    weight,
                )


@kernel
def _field_text(cells: Bytes, votes: Floats, shapes: Ints, unit_bytes: int) -> Bytes:
    """Every row's tokens, each once, with the closeness of its best occurrence."""
    most, width = cells.size * len(shapes), 4 * unit_bytes
    bits = 1
    while 1 << bits < 2 * most:
        bits += 1
    # A hash table from a token to its closeness in `text`. No token is 0.
    keys, places = np.zeros(1 << bits, np.int64), np.empty(1 << bits, np.int32)
    text, end = np.empty(most * (width + 3), np.uint8), 0
    for row in range(len(cells)):
        units, unit_votes = _voted_units(cells[row], votes[row], unit_bytes)
        for shape in shapes:
            for first in range(len(units) - shape.max()):
                code, total = 0, 0.0
                for slot in range(4):
                    at = shape[slot]
                    code |= (-at if at < 0 else units[first + at]) << 8 * unit_bytes * slot
                    total += 0.0 if at < 0 else unit_votes[first + at]
                digit = _ZERO + int(np.rint(FARTHEST + (CLOSEST - FARTHEST) * (total / 3)))
                cell = np.int64(np.uint64(code) * _SCATTER >> np.uint64(64 - bits))
                while keys[cell] and keys[cell] != code:
                    cell = (cell + 1) & (len(keys) - 1)
                if keys[cell]:
                    text[places[cell]] = max(text[places[cell]], digit)
                    continue
                keys[cell], places[cell] = code, end + width + 1
                for letter in range(width):
                    text[end + letter] = code >> 8 * letter & 0xFF
                text[end + width], text[end + width + 1], text[end + width + 2] = _BAR, digit, _SPACE
                end += width + 3
    return text[:end]


@kernel
def _voted_units(cells: Bytes, votes: Floats, unit_bytes: int) -> tuple[Ints, Floats]:
    """One row's units as in `_units`, and the vote of each one's weakest phoneme."""
    units, unit_votes, count = np.empty(len(cells), np.int64), np.empty(len(cells)), 0
    for bin_ in range(len(cells)):
        if not cells[bin_]:
            continue
        letter = np.int64(_LETTERS[cells[bin_] & PHONEME_MASK])
        if unit_bytes == 1 or not count or cells[bin_] & SYLLABLE_START:
            units[count], unit_votes[count] = letter, votes[bin_]
            count += 1
        if unit_bytes == 2:
            units[count - 1] = units[count - 1] & 0xFF | letter << 8
            unit_votes[count - 1] = min(unit_votes[count - 1], votes[bin_])
    return units[:count], unit_votes[:count]


@cache
def _indexed_shapes(field: TokenField) -> Ints:
    """(S, 4) for the kernel: each slot's unit, or the negative of its fixed letters."""
    shapes = _PLAIN + _SUBSTITUTED * field.has_dummies
    return np.array(
        [[at if isinstance(at, int) else -_filler(field, at) for at in shape] for shape in shapes], np.int64
    )


def _filler(field: TokenField, letter: str) -> int:
    return int.from_bytes(letter.encode() * field.unit_bytes)


def _units(field: TokenField, cells: Bytes) -> Bits:
    """Each unit's letters."""
    letters = _LETTERS[cells & PHONEME_MASK]
    if not field.by_syllable or not len(cells):
        return letters
    firsts = np.append(0, np.flatnonzero(cells[1:] & SYLLABLE_START) + 1)
    return letters[firsts] | letters[np.append(firsts[1:], len(cells)) - 1] << np.uint64(8)


def _shaped(field: TokenField, units: Bits, shape: Shape) -> Bits:
    """The tokens of one shape, each as the integer whose bytes are its letters."""
    count = max(len(units) - max(at for at in shape if isinstance(at, int)), 0)
    codes = np.zeros(count, np.uint64)
    for slot, at in enumerate(shape):
        letters = units[at : at + count] if isinstance(at, int) else _filler(field, at)
        codes |= letters << 8 * field.unit_bytes * slot
    return codes
