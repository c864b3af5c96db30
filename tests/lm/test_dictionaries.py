from itertools import product

import pytest
from pocketsphinx import Decoder

from stdsearch.formats.julius.kana import reading_of
from stdsearch.lm.dictionaries import JULIUS_WORDS, write_dictionary
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.phonemes import from_arpabet

EN, JA = language_for("en"), language_for("ja")
# Those of the dictation kit's monophone model, but for its silences.
JULIUS_PHONES = (
    "a a: b by ch d dy e e: f g gy h hy i i: j k ky m my n N ny o o: p py q r ry s sh t ts u u: w y z"
)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.dict"


def julius_entries(kana_by_token, file):
    write_dictionary({token: [JA.parse(kana)] for token, kana in kana_by_token.items()}, JA, file)
    return [line.split("\t") for line in file.read_text("utf-8").splitlines()]


def test_pocketsphinx_loads_every_way_to_say_a_token(file):
    ways = {"read": ["R EH D", "R IY D", "R EH D"], "pay-pur-": ["P EY P ER"], "o'clock": ["AH K L AA K"]}
    write_dictionary({token: list(map(from_arpabet, own)) for token, own in ways.items()}, EN, file)
    decoder = Decoder(lm=None, dict=str(file), loglevel="FATAL")
    found = [decoder.lookup_word(it) for it in ("read", "read(2)", "read(3)", "pay-pur-", "o'clock")]
    assert found == ["R EH D", "R IY D", None, "P EY P ER", "AH K L AA K"]


def test_julius_gets_its_silences_and_prints_subwords_as_kana(file):
    assert julius_entries({"学校": "ガッコウ", "キョー-": "キョー", "テュ-": "テュ"}, file) == [
        ["<s>", "[]", "silB"],
        ["</s>", "[]", "silE"],
        ["キョー-", "[キョー]", "ky o:"],
        ["テュ-", "[テュ]", "ch u"],
        ["学校", "[学校]", "g a q k o:"],
    ]


def test_all_kana_are_written_in_the_phones_of_the_dictation_kit(file):
    kana = [
        "".join(it)
        for it in product(map(chr, range(ord("ァ"), ord("ヶ"))), ["", "ー", "ーー", *"ャュョィェ"])
    ]
    used = {
        phone for *_, phones in julius_entries({it: it for it in kana}, file)[2:] for phone in phones.split()
    }
    assert used == set(JULIUS_PHONES.split())


@pytest.mark.parametrize("kana", ["シンカンセン", "ストップ", "ミュゼリオン", "トーキョー", "デュエット"])
def test_phones_that_julius_would_print_are_read_as_the_same_kana(file, kana):
    token, _, phones = julius_entries({"語": kana}, file)[2]
    assert reading_of(token, token, phones) == kana


@pytest.mark.parametrize(("words", "warns"), [(JULIUS_WORDS - 3, False), (JULIUS_WORDS - 2, True)])
def test_more_words_than_julius_holds_bring_a_warning(file, caplog, words, warns):
    write_dictionary(dict.fromkeys(map(str, range(words)), (JA.parse("ア"),)), JA, file)
    assert ("--enable-words-int" in caplog.text) == warns
