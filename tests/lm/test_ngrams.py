import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stdsearch.lm.ngrams import BEGIN, BREAK, END, NEVER, UNKNOWN, Text, witten_bell

# Some sort before the marks and some after.
SENTENCES = st.lists(st.lists(st.sampled_from(["1", "a", "b", "語"]), max_size=6), min_size=1, max_size=6)


def naive_witten_bell(sentences, order):
    """The probability of a token after a history, straight from the formula."""
    after = defaultdict(Counter)
    for sentence in sentences:
        marked = (BEGIN, *sentence, END)
        for end in range(1, len(marked)):
            for start in range(max(end - order + 1, 0), end + 1):
                after[marked[start:end]][marked[end]] += 1

    def probability(token, history):
        seen = after[history]
        shorter = probability(token, history[1:]) if history else token == UNKNOWN
        return (seen[token] + len(seen) * shorter) / (seen.total() + len(seen)) if seen else shorter

    return probability


def naive_back_off(model):
    """The logarithm of an n-gram's probability, from the listed ones alone."""
    listed = {
        tuple(gram): entry
        for length, level in enumerate(model.levels, 1)
        for gram, *entry in zip(model.grams(length).tolist(), level.logs, level.backoffs, strict=True)
    }

    def log(gram):
        if gram in listed:
            return listed[gram][0]
        return listed.get(gram[:-1], (0, 0))[1] + log(gram[1:]) if len(gram) > 1 else NEVER

    return log


@settings(max_examples=40)
@given(SENTENCES, st.integers(1, 4))
def test_estimate_is_that_of_the_formula(sentences, order):
    model, probability = witten_bell(Text.of(sentences), order), naive_witten_bell(sentences, order)
    grams = list(product(model.tokens, repeat=order))
    found = model.log_probabilities(np.array([[model.places[it] for it in gram] for gram in grams]))
    np.testing.assert_allclose(10**found, [probability(it[-1], it[:-1]) for it in grams], atol=1e-12)


@settings(max_examples=40)
@given(SENTENCES, st.integers(1, 4))
def test_backing_off_agrees_with_its_naive_twin_even_on_tokens_that_the_model_lacks(sentences, length):
    model = witten_bell(Text.of(sentences))
    grams, log = list(product(range(-1, len(model.tokens)), repeat=length)), naive_back_off(model)
    np.testing.assert_allclose(model.log_probabilities(np.array(grams)), [log(it[-3:]) for it in grams])


def test_worked_example():
    model = witten_bell(Text.of([["a", "b"], ["a"]]), 2)
    # Five tokens of three types give b 1/8. After a come two tokens of two types.
    [log] = model.log_probabilities(np.array([[model.places["a"], model.places["b"]]]))
    assert log == pytest.approx(math.log10((1 + 2 * 1 / 8) / (2 + 2)))


def test_no_n_gram_spans_two_sentences():
    model = witten_bell(Text.of([["a"], ["b"]]))
    assert [[model.tokens[it] for it in gram] for gram in model.grams(3)] == [
        [BEGIN, "a", END],
        [BEGIN, "b", END],
    ]


def test_token_that_a_text_lists_twice_counts_as_one():
    twice = witten_bell(Text(["a", "a"], np.array([0, 1, BREAK])))
    assert twice.levels[1].logs.tolist() == witten_bell(Text.of([["a", "a"]])).levels[1].logs.tolist()
