import random
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.matching import trigrams
from stdsearch.matching.trigram_distances import Distances, Weights
from stdsearch.matching.trigrams import Lattice, find_chains, omissions
from stdsearch.network.arcs import Unit, arcs_of
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import SYLLABLE_START
from tests.matching.plain import packed, plain_distance
from tests.network.speech import PHONEMES, batch_of, segment_from, small_segments

ENGLISH = language_for("en")
VOWELS = {ENGLISH.phonemes.index(name) + 1 for name in ENGLISH.vowels}
EDITS = np.random.default_rng(0).uniform(0.3, 1.3, (64, 64)) * (1 - np.eye(64))
WEIGHTS = Weights(2, 3, 4, 1.5, 0.7, 0.5, 0.11, 0.13)


def plain_omissions(length):
    counts = range(1 + (length >= 4) + (length >= 7))
    every = [lost for count in counts for lost in combinations(range(length), count)]
    return [lost for lost in every if all(b - a >= 3 for a, b in pairwise(lost))]


def plain_chains(lattice, kept, start, end, dummies):
    """(distance, stop) for every way to lay the trigrams of `kept` down from `start`."""
    width = min(len(kept), 3)
    heads = [min(head, len(kept) - width) for head in range(0, len(kept), 3)]

    def extend(number, position, total, missing):
        head, is_last = heads[number], number == len(heads) - 1
        follows = number > 0 and head == heads[number - 1] + 3
        for skipped in [None, *([0] * follows), 1, 2] if width == 3 else [None]:
            places = [position + n for n in range(4) if n != skipped][:width]
            if places[-1] >= end:
                continue
            pairs = list(zip(kept[head : head + width], places, strict=True))
            is_missing = sum(not lattice.listed[pair] for pair in pairs) > dummies * (width == 3)
            if is_missing and (missing or len(heads) < 4 or skipped is not None):
                continue
            distance = total + sum(lattice.substitutions[pair] for pair in pairs)
            distance += 0 if skipped is None else lattice.insertions[position + skipped]
            if is_last:
                yield distance, places[-1] + 1
            else:
                onward = [*places, places[-1] + 1][heads[number + 1] - head]
                yield from extend(number + 1, onward, distance, missing or is_missing)

    return extend(0, start, 0, False)


def plain_find(lattice, deletions, dummies, ceiling):
    found = []
    for segment, (origin, end) in enumerate(pairwise(lattice.segments)):
        for start in range(origin, end):
            ways = []
            for lost in plain_omissions(len(deletions)):
                kept = [place for place in range(len(deletions)) if place not in lost]
                for distance, stop in plain_chains(lattice, kept, start, end, dummies):
                    ways.append(((distance + deletions[list(lost)].sum()) / -(-len(kept) // 3), stop))
            if ways and min(ways)[0] <= ceiling:
                found.append((segment, start, min(ways)[1], min(ways)[0]))
    return found


@pytest.mark.parametrize(("length", "dummies"), list(product(range(1, 14), [1, 2])))
def test_join_finds_what_trying_every_chain_finds(length, dummies):
    chance = np.random.default_rng([length, dummies])
    count = 0
    for share, ceiling in [(0.02, 9.0), (0.3, 9.0), (0.6, 1.3)]:
        size = 2 * length + 8
        listed = chance.random((length, size)) < share
        listed[np.arange(length), np.arange(length) + 1] |= chance.random(length) < 0.8
        segments = np.array([0, length + 5, size - 1, size])
        lattice = Lattice(segments, listed, chance.random((length, size)), chance.random(size))
        deletions = chance.random(length)
        found = np.column_stack(find_chains(lattice, deletions, dummies=dummies, ceiling=ceiling))
        expected = plain_find(lattice, deletions, dummies, ceiling)
        np.testing.assert_allclose(found, np.reshape(expected, (-1, 4)))
        count += len(expected)
    assert count


def nearest(term, heard, dummies=1):
    """The least distance of one string of letters in another, where every edit costs 1."""
    listed = np.array([[a == b for b in heard] for a in term])
    lattice = Lattice(np.array([0, len(heard)]), listed, 1.0 - listed, np.ones(len(heard)))
    return min(find_chains(lattice, np.ones(len(term)), dummies=dummies, ceiling=9).distances, default=None)


@pytest.mark.parametrize(
    ("term", "heard", "distance"),
    [
        ("abcdefgh", "..abcdefgh..", 0),
        ("abcdef", "defabc", None),
        ("abc", "a.c", 1),
        ("abc", "a..", None),
        ("abcdef", "a.bcdef", 1 / 2),
        ("abcdef", "abc.def", 1 / 2),
        ("abcdef", "abc....def", None),
        ("abc", "ac", None),
        ("abcd", "abd", 1),
        ("abcdef", "acdf", None),
        ("abcdefg", "acdeg", 2 / 2),
        ("abcdefg", "adefg", None),
        ("abcdefghi", "...defghi", None),
        ("abcdefghijkl", "abc...ghijkl", 3 / 4),
        ("abcdefghijkl", "...defghi...", None),
    ],
)
def test_errors_are_allowed_as_the_paper_allows_them(term, heard, distance):
    assert nearest(term, heard) == distance


def test_term_loses_one_syllable_from_four_and_two_from_seven():
    assert [max(map(len, omissions(length))) for length in range(1, 9)] == [0, 0, 0, 1, 1, 1, 2, 2]


@pytest.mark.parametrize("length", [40, 300])
def test_joins_grow_no_faster_than_the_term(monkeypatch, length):
    joins, join = [], trigrams._join
    monkeypatch.setattr(trigrams, "_join", lambda *given: joins.append(len(given[1])) or join(*given))
    listed = np.random.default_rng(0).random((length, 2000)) < 0.02
    lattice = Lattice(np.array([0, 2000]), listed, 1.0 - listed, np.ones(2000))
    find_chains(lattice, np.ones(length), dummies=2, ceiling=9)
    assert len(omissions(length)) < 20 * length
    assert joins[0] < sum(joins) < 60 * joins[0]


def unpacked(number):
    return (*unpacked(number >> 6), number & 63) if number else ()


def plain_context(syllables, place):
    others = syllables[place + 1 : place + 2]
    if place:
        before = syllables[place - 1]
        vowels = [(phoneme,) for phoneme in before if phoneme in VOWELS]
        others += [before, *vowels[:1]]
    return min((plain_distance(syllables[place], other, EDITS) for other in others), default=1)


@given(st.lists(small_segments(), min_size=1, max_size=3), st.integers(0, 99))
def test_distances_follow_equations_2_to_5(segments, seed):
    arcs = arcs_of(batch_of(segments), Unit.SYLLABLE)
    term = random.Random(seed).choices([*map(unpacked, arcs.symbols.tolist()), (7, *PHONEMES[:1], 9)], k=4)
    numbers = np.array([packed(syllable) for syllable in term])
    distances = Distances(ENGLISH, EDITS, WEIGHTS)
    lattice = distances.lattice(numbers, arcs)

    ranked = [
        [unpacked(int(arcs.symbols[arc])) for arc in sorted(range(*span), key=lambda arc: -arcs.votes[arc])]
        for span in pairwise(arcs.bins)
    ]
    best = [candidates[0] if candidates else () for candidates in ranked]
    for (place, syllable), (position, candidates) in product(enumerate(term), enumerate(ranked)):
        apart = plain_distance(syllable, best[position], EDITS)
        expected = apart * 0.5 if syllable in candidates else apart * 1.5 + 0.7
        assert lattice.listed[place, position] == (syllable in candidates)
        assert lattice.substitutions[place, position] == pytest.approx(2 * expected)
    context = [plain_context(best[a:b], n) for a, b in pairwise(arcs.segments) for n in range(b - a)]
    assert lattice.insertions == pytest.approx(3 * (np.array(context) + 0.11) * (1 - arcs.empty))
    assert distances.deletions(numbers) == pytest.approx(
        [4 * (plain_context(term, n) + 0.13) for n in range(4)]
    )


def test_only_the_five_best_syllables_are_candidates():
    segment = segment_from(
        [[phoneme | SYLLABLE_START] for phoneme in range(1, 7)], weights=[2, 1, 3, 4, 5, 6]
    )
    arcs = arcs_of(batch_of([segment]), Unit.SYLLABLE)
    lattice = Distances(ENGLISH, EDITS, WEIGHTS).lattice(np.arange(1, 7), arcs)
    assert lattice.listed[:, 0].tolist() == [True, False, True, True, True, True]
