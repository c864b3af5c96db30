"""The shipped English data, with pocketsphinx, which it comes from, as the oracle."""

import random
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from pocketsphinx import NGramModel, get_model_path

from stdsearch.errors import LanguageError
from stdsearch.phonetics.english import English, shipped
from stdsearch.phonetics.english.trigrams import LOG_UNIT, general_english, vocabulary

FOLDER = Path(get_model_path("en-us"))


@pytest.mark.skipif(version("pocketsphinx") != "5.1.1", reason="other releases have other words")
def test_dictionary_is_that_of_pocketsphinx():
    original = (FOLDER / "cmudict-en-us.dict").read_bytes()
    assert shipped.load_text("dictionary").splitlines() == original.splitlines()


def test_probabilities_are_exactly_those_of_pocketsphinx():
    oracle, model = NGramModel.readfile(str(FOLDER / "en-us.lm.bin")), general_english()
    words, chance = vocabulary(), random.Random(0)
    middles, lasts = model.bigrams.listed()
    firsts, endings = model.trigrams.listed()
    stored = np.column_stack([lasts[endings], middles[endings], firsts])[::200]
    grams = [[words[it] for it in gram] for gram in stored]
    for pool in (words, [*words[:300], *["zorbit", "東京", "The", ""] * 10]):
        grams += [chance.choices(pool, k=chance.randint(1, 3)) for _ in range(10_000)]
    for gram in grams:
        expected = -max(oracle.prob(gram) * LOG_UNIT, -9)
        assert English.surprise(gram[:1], gram[:0:-1]) == expected, gram
        assert English.commonness(gram[0]) == pytest.approx(-English.surprise(gram[:1]), abs=1e-4)


@pytest.mark.parametrize("kept", [0, 1_000_000])
def test_damaged_data_is_named(kept, tmp_path, monkeypatch):
    (tmp_path / "cut.zip").write_bytes(shipped.DATA_PATH.read_bytes()[:kept])
    monkeypatch.setattr(shipped, "DATA_PATH", tmp_path / "cut.zip")
    with pytest.raises(LanguageError, match=r"cut\.zip is missing or damaged"):
        shipped.load_text("words")
