import numpy as np
import pytest

from stdsearch.errors import StdsearchError
from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.building import build
from stdsearch.lm.corpus import Corpus, Entry
from stdsearch.lm.folder import ModelFolder
from stdsearch.lm.ngrams import BREAK, MARKS
from stdsearch.phonetics import language_for
from stdsearch.transcript import Kind

EN, JA = language_for("en"), language_for("ja")
TEXT = ["the paper saw the river", "the paper ran"]


def test_each_model_has_a_dictionary_of_exactly_its_tokens(tmp_path):
    version = build(Corpus.of(TEXT, EN), tmp_path)
    assert ModelFolder(tmp_path).current() == version
    for kind in Kind:
        listed = {line.split()[0] for line in (tmp_path / f"{kind}.dict").read_text().splitlines()}
        tokens = set(read_arpa(tmp_path / f"{kind}.arpa").tokens).difference(MARKS)
        assert tokens == {it for it in listed if "(" not in it} == version.dictionary(kind).keys()


def test_same_text_gives_the_same_files(tmp_path):
    one, other = (build(Corpus.of(TEXT, EN), tmp_path / name) for name in ("one", "other"))
    for kind in Kind:
        assert one.arpa_file(kind).read_bytes() == other.arpa_file(kind).read_bytes()


def test_word_too_long_for_the_lines_of_julius_becomes_syllables(tmp_path):
    endless = "ゼフィラプリル" * 30
    entries = [Entry(endless, JA.parse(endless)), Entry("薬", JA.parse("クスリ"))]
    version = build(Corpus(JA, entries, np.array([0, 0, 0, 1, BREAK])), tmp_path)
    assert {"薬", "フィ-"} < version.dictionary(Kind.WORD).keys()
    for kind in Kind:
        assert max(map(len, version.arpa_file(kind).read_bytes().splitlines())) < 800
        assert max(map(len, version.dictionary_file(kind).read_bytes().splitlines())) < 1024


def test_text_without_a_word_leaves_the_folder_as_it_was(tmp_path):
    version = build(Corpus.of(TEXT, EN), tmp_path)
    with pytest.raises(StdsearchError, match="holds no word"):
        build(Corpus.of(["", "?!"], EN), tmp_path)
    assert ModelFolder(tmp_path).current() == version
