from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.mixing import mix
from stdsearch.lm.ngrams import BEGIN, Text, witten_bell
from tests.lm.rig import write


def table(model):
    """Each n-gram's probability and back-off weight."""
    return {
        tuple(model.tokens[it] for it in gram): (10**log, 10**backoff)
        for length, level in enumerate(model.levels, 1)
        for gram, log, backoff in zip(model.grams(length), level.logs, level.backoffs, strict=True)
    }


def probability(listed, gram):
    if gram in listed:
        return listed[gram][0]
    return listed.get(gram[:-1], (0, 1))[1] * probability(listed, gram[1:]) if len(gram) > 1 else 0


def naive_mix(first, second, weight):
    mixed = {
        gram: ((1 - weight) * probability(first, gram) + weight * probability(second, gram), 1)
        for gram in first | second
    }
    for history in sorted(mixed, key=len):
        longer = [gram for gram in mixed if gram[:-1] == history]
        left = 1 - sum(mixed[gram][0] for gram in longer)
        mixed[history] = mixed[history][0], left / (1 - sum(probability(mixed, it[1:]) for it in longer))
    return mixed


def assert_sums_to_one(model):
    listed = table(model)
    for history in product(model.tokens, repeat=2):
        assert sum(probability(listed, (*history, it)) for it in model.tokens) == pytest.approx(1, abs=1e-6)


def texts(letters):
    return st.lists(st.text(letters, min_size=1, max_size=5), min_size=1, max_size=5).map(Text.of)


@given(texts("abc"), texts("bcd"), st.floats(0.01, 0.99), st.integers(1, 3))
def test_mixture_is_its_naive_twin_and_sums_to_one(base, news, weight, order):
    models = witten_bell(base, order), witten_bell(news)
    mixed = mix(models, [1 - weight, weight])
    found, expected = table(mixed), naive_mix(*map(table, models), weight)
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[it] for it in expected], list(expected.values()), atol=1e-9)
    assert_sums_to_one(mixed)


def test_model_that_does_not_sum_to_one_or_leaves_nothing_to_back_off_to_is_mended(tmp_path):
    arpa = (
        "\\data\\\nngram 1=3\nngram 2=3\n\\1-grams:\n-1 <s> 0\n-0.2 a 0\n-0.2 </s> 0\n"
        "\\2-grams:\n0 <s> a\n-0.5 a a\n-0.5 a </s>\n\\end\\\n"
    )
    mixed = mix([read_arpa(write(tmp_path / "a.arpa", arpa))], [1])
    assert_sums_to_one(mixed)
    assert table(mixed)[BEGIN,][0] == pytest.approx(0)
