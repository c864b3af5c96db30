"""Rebuilds the letter-to-sound model: python -m stdsearch.phonetics.english.training"""

import re
import zlib
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdsearch.phonetics.english import dictionary
from stdsearch.phonetics.english.graphones import BOUNDARY, MODEL_PATH, STEPS_PER_NAT, GraphoneModel
from stdsearch.phonetics.english.phonemes import PHONEMES, encode
from stdsearch.support.arrays import Bytes, Floats, Ints
from stdsearch.support.compiled import kernel

Pronunciations: TypeAlias = Mapping[str, Sequence[bytes]]

_ORDER = 8
_EM_ROUNDS = 10
_RAREST_GRAPHONE = 4
_SHAPE = (128, len(PHONEMES) + 1, len(PHONEMES) + 1)


def train(words: Pronunciations, order: int = _ORDER) -> GraphoneModel:
    """Align letters with phonemes, then count the graphones' n-grams."""
    alignments = _align([(word, phonemes) for word, ways in words.items() for phonemes in ways])
    # Rare graphones come from abbreviations and slips in the dictionary.
    counts = np.bincount(np.concatenate(alignments))
    boundary = np.array([np.ravel_multi_index((ord(BOUNDARY), 0, 0), _SHAPE)])
    # Endings decide English stress, and with it the vowels, so words are modelled from the end.
    sequences = [
        np.concatenate((boundary, path[::-1], boundary))
        for path in alignments
        if counts[path].min() >= _RAREST_GRAPHONE
    ]
    inventory, stream = np.unique(np.concatenate(sequences), return_inverse=True)
    positions = np.concatenate([np.arange(len(sequence)) for sequence in sequences])
    graphones = np.column_stack(np.unravel_index(inventory, _SHAPE)).astype(np.uint8)
    return _kneser_ney(graphones, stream, positions, order)


def _align(pairs: Sequence[tuple[str, bytes]]) -> list[Ints]:
    """Each pair's likeliest graphones, as flat indices into _SHAPE, by expectation maximisation."""
    arrays = [
        (np.frombuffer(word.encode(), np.uint8), np.frombuffer(phonemes, np.uint8))
        for word, phonemes in pairs
        if len(phonemes) <= 2 * len(word)
    ]
    chances = np.full(_SHAPE, 0.01)
    chances[:, 1:, 1:] = 0.0001
    for _ in range(_EM_ROUNDS):
        counts = np.full(_SHAPE, 1e-9)
        for letters, phonemes in arrays:
            _expect(letters, phonemes, chances, counts)
        chances = counts / counts.sum()
    return [_best_path(letters, phonemes, chances) for letters, phonemes in arrays]


@kernel
def _graphone(letter: int, phonemes: Bytes, start: int, size: int) -> tuple[int, int, int]:
    first = phonemes[start] if size > 0 else 0
    second = phonemes[start + 1] if size > 1 else 0
    return int(letter), int(first), int(second)


@kernel
def _expect(letters: Bytes, phonemes: Bytes, chances: Floats, counts: Floats) -> None:
    """Add one word's expected graphone counts, by the forward-backward algorithm."""
    n, m = len(letters), len(phonemes)
    forward, backward = np.zeros((n + 1, m + 1)), np.zeros((n + 1, m + 1))
    forward[0, 0] = backward[n, m] = 1.0
    for i in range(n):
        for j in range(m + 1):
            for size in range(min(2, m - j) + 1):
                forward[i + 1, j + size] += forward[i, j] * chances[_graphone(letters[i], phonemes, j, size)]
    for i in range(n - 1, -1, -1):
        for j in range(m + 1):
            for size in range(min(2, m - j) + 1):
                graphone = _graphone(letters[i], phonemes, j, size)
                onward = chances[graphone] * backward[i + 1, j + size]
                backward[i, j] += onward
                counts[graphone] += forward[i, j] * onward / forward[n, m]


@kernel
def _best_path(letters: Bytes, phonemes: Bytes, chances: Floats) -> Ints:
    n, m = len(letters), len(phonemes)
    best, sizes = np.zeros((n + 1, m + 1)), np.zeros((n + 1, m + 1), np.int64)
    best[0, 0] = 1.0
    for i in range(n):
        for j in range(m + 1):
            for size in range(min(2, m - j) + 1):
                chance = best[i, j] * chances[_graphone(letters[i], phonemes, j, size)]
                # The two letters of "ll" tie, and rounding must not choose between them.
                if chance > best[i + 1, j + size] * (1 + 1e-9):
                    best[i + 1, j + size], sizes[i + 1, j + size] = chance, size
    path = np.zeros(n, np.int64)
    for i in range(n, 0, -1):
        size = sizes[i, m]
        m -= size
        letter, first, second = _graphone(letters[i - 1], phonemes, m, size)
        path[i - 1] = (letter * _SHAPE[1] + first) * _SHAPE[2] + second
    return path


def _kneser_ney(graphones: Bytes, stream: Ints, positions: Ints, order: int) -> GraphoneModel:
    """Interpolated, modified Kneser-Ney smoothing (Chen and Goodman, 1998), in back-off form."""
    size = len(graphones)
    # Each list has one array per n-gram length, and the root at 0.
    root = np.zeros(1, np.int64)
    parents, labels, suffixes, counts, opening = [root], [root], [root], [root + len(stream)], [root > 0]
    ending_at = np.zeros(len(stream), np.int64)
    for n in range(1, order + 1):
        ends = np.flatnonzero(positions >= n - 1)
        keys, example, ids, count = np.unique(
            ending_at[ends - 1] * size + stream[ends],
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        parents.append(keys // size)
        labels.append(keys % size)
        suffixes.append(ending_at[ends[example]])
        counts.append(count)
        opening.append((positions[ends[example]] == n - 1) & (n > 1))
        ending_at[ends] = ids

    chances, backoffs, fanouts, kept = [np.full(1, 1 / size)], [], [], [root == 0]
    for n in range(1, order + 1):
        count, parent, contexts = counts[n], parents[n], len(counts[n - 1])
        if n < order:
            count = np.where(opening[n], count, np.bincount(suffixes[n + 1], minlength=len(count)))
        discount = _discounts(count)
        total = np.maximum(np.bincount(parent, count, contexts), 1)
        spare = np.bincount(parent, discount, contexts) / total
        chances.append((count - discount) / total[parent] + spare[parent] * chances[-1][suffixes[n]])
        # A context seen once says little that its shorter ones do not, and such are half the trie.
        kept.append(counts[n - 1][parent] > 1)
        fanouts.append(np.bincount(parent[kept[n]], minlength=contexts))
        backoffs.append(np.where(fanouts[-1] > 0, spare, 1.0))
    fanouts.append(np.zeros_like(counts[order]))
    backoffs.append(np.ones(len(counts[order])))

    keep = np.concatenate(kept)
    return GraphoneModel(
        order,
        graphones,
        labels=np.concatenate(labels)[keep].astype(np.uint16),
        fanouts=np.concatenate(fanouts)[keep].astype(np.uint16),
        costs=_costs(np.concatenate(chances)[keep]),
        backoffs=_costs(np.concatenate(backoffs)[keep]),
    )


def _discounts(counts: Ints) -> Floats:
    seen = np.bincount(counts, minlength=5)[1:5] + 1
    ranks = np.arange(1, 4)
    amounts = ranks - (ranks + 1) * seen[0] / (seen[0] + 2 * seen[1]) * seen[1:] / seen[:3]
    return np.clip(amounts, 0.1, ranks - 0.02)[np.minimum(counts, 3) - 1]


def _costs(chances: Floats) -> Bytes:
    return np.clip(np.rint(-np.log(chances) * STEPS_PER_NAT), 0, 255).astype(np.uint8)


def evaluate(model: GraphoneModel, words: Pronunciations) -> str:
    """Error rates against the nearest of each word's pronunciations."""
    wrong = missed = edits = length = 0
    for word, truths in words.items():
        guesses = model.guess(word, limit=4) or [b""]
        distance, truth = min((Levenshtein.distance(guesses[0], truth), truth) for truth in truths)
        wrong += distance > 0
        missed += set(guesses).isdisjoint(truths)
        edits += distance
        length += len(truth)
    return (
        f"{len(words):,} words: word error {wrong / len(words):.1%}, phoneme error {edits / length:.1%}, "
        f"not in the best four {missed / len(words):.1%}"
    )


def main() -> None:
    words: dict[str, list[bytes]] = {}
    for word, names in dictionary.entries():
        if re.fullmatch("[a-z']+", word):
            words.setdefault(word, []).append(encode(names))
    # A word is held out together with its plural and possessive, which would give it away.
    held_out = {
        word: ways for word, ways in words.items() if zlib.crc32(word.rstrip("'s").encode()) % 20 == 0
    }
    rest = {word: ways for word, ways in words.items() if word not in held_out}
    print("Held out", evaluate(train(rest), held_out))
    model = train(words)
    model.save(MODEL_PATH)
    print(f"Wrote {MODEL_PATH}: {len(model.labels):,} n-grams, {MODEL_PATH.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
