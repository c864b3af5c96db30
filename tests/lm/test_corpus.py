import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdsearch.lm.corpus import Corpus
from stdsearch.lm.ngrams import BREAK, MARKS
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Term

EN, JA = language_for("en"), language_for("ja")


def entries(sentence, language=EN, *terms):
    corpus = Corpus.of([sentence], language, Lexicon(map(Term.parse, terms)))
    return [corpus.entries[place] for place in corpus.stream if place != BREAK]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("It cost $5.2 million, up 12%.", "it cost five point two million dollars up twelve percent"),
        ("£3.50 or €2bn", "three pounds and fifty pence or two billion euros"),
        ("the 21st of 1984, the 1990s", "the twenty first of nineteen eighty four the nineteen nineties"),
        ("at 5 pm or 10:30 a.m.", "at five p.m. or ten thirty a.m."),
        ("a well-known firm—they re-elect COVID-19", "a well known firm they reelect covid nineteen"),
        ("J. R. Smith of the U.S. had a Q&A", "j r smith of the u.s. had a q and a."),
        ("Smith’s “café” isn’t the boys’", "smith's cafe isn't the boys"),
        ("see https://a.org/b?c=1 or bbc.co.uk/news, or me@a.org", "see or or"),
        ('<s> <a href="x y">amazon.com</a>[1] &amp; [inaudible] <unk> </s>', "amazon dot com and"),
    ],
)
def test_english_becomes_the_words_that_are_said(written, said):
    assert " ".join(entry.text for entry in entries(written)) == said


def test_case_and_curly_quotes_change_nothing():
    sentence = "Who told us it's Zyra's \"iPad\" from the FBI at 5 p.m.?"
    for other in (sentence.upper(), sentence.lower(), sentence.replace("'", "’").replace('"', "”")):
        assert entries(other) == entries(sentence)


def test_capitals_are_not_spelled_out_but_an_unknown_short_word_may_be():
    assert [EN.spell_out(it.sounds) for it in entries("WHO SAW US")] == ["hoo", "saw", "uhs"]
    assert EN.parse("Z IY OW P IY") in Corpus.of([], EN).other_ways("zop")


def test_sentence_without_words_is_left_out():
    corpus = Corpus.of(["* * *", "yes yes", "", "https://a.org"], EN)
    assert (corpus.stream.tolist(), corpus.sentence_count, corpus.word_count) == ([0, 0, BREAK], 1, 2)


def test_lexicon_gives_every_way_to_say_a_word_also_inside_a_compound():
    lexicon = Lexicon([Term("Sarrodyne", "SAIR-oh-deen"), Term("Sarrodyne", "suh-ROD-in")])
    corpus = Corpus.of(["Sarrodyne-backed"], EN, lexicon)
    assert corpus.entries[0] == ("sarrodyne", EN.parse("SAIR-oh-deen"))
    assert corpus.other_ways("sarrodyne") == [EN.parse("SAIR-oh-deen"), EN.parse("suh-ROD-in")]


def test_lexicon_phrase_is_one_token_only_if_its_sounds_cannot_be_shared_out():
    said = entries("Le Havre and W3C Group", EN, "Le Havre|luh AHV", "W3C Group|web group people")
    assert [it.text for it in said] == ["le", "havre", "and", "w3c-group"]
    assert said[1].sounds == EN.parse("AHV")


def test_japanese_is_cut_into_morphemes_with_their_readings():
    said = entries("「霧羽沢」は3本、ＮＨＫで。https://a.jp/b", JA, "霧羽沢|キリハザワ")
    assert " ".join(f"{text}/{JA.spell_out(sounds)}" for text, sounds in said) == (
        "霧羽沢/キリハザワ は/ワ 3/サン 本/ボン nhk/エヌエーチケー で/デ"
    )


@pytest.mark.parametrize("language", [EN, JA], ids=["en", "ja"])
@given(st.lists(st.sampled_from([*"as1-'.()[]<>/#@;%$ \t\u3000\u2028東ーあ_\\", "unk", "</s>"]), max_size=12))
def test_tokens_are_safe_in_the_recognisers_files(language, pieces):
    for text, sounds in entries("".join(pieces), language):
        assert sounds and text not in MARKS
        assert re.fullmatch(r"[\w.'-]+(?<!-)", text)
