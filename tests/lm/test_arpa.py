import math
from itertools import product

import arpa
import numpy as np
import pytest
from pocketsphinx import NGramModel

from stdsearch.errors import InputError
from stdsearch.lm.arpa import read_arpa, write_arpa
from stdsearch.lm.building import build
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.ngrams import BEGIN, Text, witten_bell
from stdsearch.phonetics import language_for
from stdsearch.transcript import Kind

TEXTS = {
    "en": ["the cat saw the river", "the cat ran", "a cat saw the paper", "the river ran"],
    "ja": ["東京に行く", "東京から来た", "東京に来た"],
}
SMALL = """made by another tool

\\data\\
ngram 1=3
ngram  2 = 2

\\1-grams:
-0.5 b
-0.3 a -0.2
-0.9 c -0.1

\\2-grams:
-0.6 c a
-0.1 a b

\\end\\
"""


@pytest.fixture(scope="module", params=TEXTS)
def version(request, tmp_path_factory):
    return build(Corpus.of(TEXTS[request.param], language_for(request.param)), tmp_path_factory.mktemp("lm"))


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.arpa"


def histories(tokens):
    return [history for length in range(3) for history in product(tokens, repeat=length)]


@pytest.mark.parametrize("kind", Kind)
def test_every_history_sums_to_one_in_an_independent_reader(version, kind):
    [model] = arpa.loadf(version.arpa_file(kind), encoding="utf-8")
    tokens = model.vocabulary()
    assert model.order() == 3
    for history in histories(tokens):
        assert sum(model.p((*history, token)) for token in tokens) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("kind", Kind)
def test_every_history_sums_to_one_in_pocketsphinx(version, kind):
    model = NGramModel.readfile(str(version.arpa_file(kind)))
    tokens = read_arpa(version.arpa_file(kind), 1).tokens
    for history in histories(tokens):
        logs = [model.prob([token, *reversed(history)]) * math.log(1.0001) for token in tokens]
        assert np.exp(logs).sum() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("kind", Kind)
def test_file_is_in_the_order_that_julius_demands(version, kind):
    sections = version.arpa_file(kind).read_text("utf-8").split("\n\n")[1:-1]
    unigrams, *longer = ([line.split("\t") for line in it.splitlines()[1:]] for it in sections)
    places = {token: place for place, (_, token, _) in enumerate(unigrams)}
    assert len(longer) == 2
    for lines in longer:
        grams = [tuple(places[token] for token in fields[1].split()) for fields in lines]
        assert grams == sorted(set(grams))
    # Its backward pass mends this one value, and would fail on any other as low.
    assert float(unigrams[places[BEGIN]][0]) == -99


def test_model_reads_back(file):
    model = witten_bell(Text.of(it.split() for it in TEXTS["en"]))
    write_arpa(model, file)
    back = read_arpa(file)
    assert back.tokens == model.tokens
    for one, other in zip(back.levels, model.levels, strict=True):
        assert one.keys.tolist() == other.keys.tolist()
        np.testing.assert_allclose([one.logs, one.backoffs], [other.logs, other.backoffs], atol=1e-6)
    assert len(read_arpa(file, order=2).levels) == 2


def test_unsorted_file_of_another_tool_is_read(file):
    file.write_text(SMALL, "utf-8-sig", newline="\r\n")
    model = read_arpa(file)
    assert model.tokens == ("a", "b", "c")
    logs = model.log_probabilities(np.array([[0, 1], [2, 0], [0, 2], [1, 0]]))
    assert logs.tolist() == pytest.approx([-0.1, -0.6, -0.2 - 0.9, -0.3])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", ": is cut short, or is not an ARPA"),
        ("\\end\\", "", ": is cut short"),
        ("1=3", "1=0", "line 7: the counts of n-grams"),
        ("1=3", "1=2", r"line 10: by the counts at the top, \\2-grams: should be here"),
        ("1=3", "1=4", "line 12: a 1-gram with its logarithm"),
        ("2 = 2", "2 = 1", r"line 14: by the counts at the top, \\end\\ should be here"),
        ("-0.5 b", "-0,5 b", "line 8: a 1-gram with its logarithm"),
        ("-0.5 b", "nan b", "line 8: a 1-gram with its logarithm"),
        ("-0.5 b", "0.5 b", "line 8: a 1-gram with its logarithm"),
        ("a -0.2", "a inf", "line 9: a 1-gram with its logarithm"),
        ("-0.6 c a", "-0.6 c", "line 13: a 2-gram with its logarithm"),
        ("-0.6 c a", "-0.6 c d", 'line 13: "d" is not among the unigrams'),
        ("-0.5 b", "-0.5 a", ': "a" is listed twice'),
        ("-0.6 c a", "-0.6 a b", ': "a b" is listed twice'),
    ],
)
def test_damaged_file_names_the_place_and_the_cause(file, old, new, message):
    file.write_text(SMALL.replace(old, new))
    with pytest.raises(InputError, match=f"model.arpa(, )?{message}"):
        read_arpa(file)


def test_trigram_without_its_bigram_is_refused(file):
    file.write_text(SMALL.replace("= 2", "= 2\nngram 3=1").replace("\\end", "\\3-grams:\n-1 b a c\n\\end"))
    with pytest.raises(InputError, match='"b a c" is listed, but its history is not'):
        read_arpa(file)


def test_missing_or_binary_file_is_refused(file):
    with pytest.raises(InputError, match="cannot be read"):
        read_arpa(file)
    file.write_bytes(b"Trie Language Model\x03\xff\xfe")
    with pytest.raises(InputError, match="is not an ARPA language model"):
        read_arpa(file)
