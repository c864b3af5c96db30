import math
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.lm.fragments import Merger
from stdsearch.lm.ngrams import BREAK

SIZE = 3
STREAMS = st.lists(st.integers(BREAK, SIZE - 1), max_size=40).map(lambda it: [*it, BREAK])


def naive_merge(stream, pair, made):
    merged = []
    for token in stream:
        if (*merged[-1:], token) == pair:
            merged[-1] = made
        else:
            merged.append(token)
    return merged


def naive_shorten(stream, length, longest):
    merges, lengths = [], [1] * SIZE
    while len(stream) - stream.count(BREAK) > length:
        pairs = [
            it for it in pairwise(stream) if BREAK not in it and lengths[it[0]] + lengths[it[1]] <= longest
        ]
        if not pairs:
            break
        _, pair = min((len(naive_merge(stream, it, len(lengths))), it) for it in pairs)
        stream = naive_merge(stream, pair, len(lengths))
        merges.append(pair)
        lengths.append(lengths[pair[0]] + lengths[pair[1]])
    return stream, merges


@given(STREAMS, st.integers(0, 20), st.sampled_from([3, math.inf]))
def test_merger_agrees_with_its_naive_twin(stream, length, longest):
    merger = Merger(np.array(stream), SIZE)
    merger.shorten_to(length, longest)
    assert (merger.stream.tolist(), merger.merges) == naive_shorten(stream, length, longest)


@given(STREAMS, STREAMS)
def test_merges_repeat_on_a_new_text(old, new):
    _, merges = naive_shorten(old, len(old) // 3, math.inf)
    merger = Merger(np.array(new), SIZE)
    merger.repeat(merges)
    for made, pair in enumerate(merges, SIZE):
        new = naive_merge(new, pair, made)
    assert merger.stream.tolist() == new


def test_overlapping_pairs_in_a_run_count_once():
    merger = Merger(np.array([0, 0, 0, BREAK, 1, 2, BREAK, 1, 2, BREAK]), SIZE)
    merger.shorten_to(6)
    assert merger.merges == [(1, 2)]
