from itertools import islice
from pathlib import Path

import pytest

from stdsearch.lm.corpus import Corpus
from stdsearch.lm.ngrams import BREAK
from stdsearch.lm.units import (
    LONGEST_FRAGMENT,
    four_kinds,
    frequent_words,
    subword_token,
    syllables_of,
)
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.dictionary import entries
from stdsearch.phonetics.english.phonemes import from_arpabet, unmarked
from stdsearch.transcript import Kind, is_subword

EN, JA = language_for("en"), language_for("ja")
SCRIPTS = Path(__file__).resolve().parents[2] / "examples" / "scripts"


@pytest.fixture(scope="module", params=[("evening-news", EN), ("ja-news", JA)], ids=["en", "ja"])
def corpus(request):
    name, language = request.param
    return Corpus.of((SCRIPTS / f"{name}.txt").read_text("utf-8").splitlines(), language)


def kinds_of(corpus, merges=None):
    return four_kinds(corpus, frequent_words(corpus), merges)


def tokens(units):
    return [units.text.tokens[it] for it in units.text.stream if it != BREAK]


def test_words_seen_twice_or_less_become_syllables():
    kinds, _ = kinds_of(Corpus.of(["river paper window", "river paper", "River"], EN))
    assert " ".join(tokens(kinds[Kind.WORD])) == "river paper window river paper river"
    assert " ".join(tokens(kinds[Kind.WORD_SYLLABLE])) == "river pay- pur- win- doh- river pay- pur- river"
    assert tokens(kinds[Kind.SYLLABLE])[:4] == ["rih-", "vur-", "pay-", "pur-"]


@pytest.mark.parametrize("kind", [Kind.SYLLABLE, Kind.FRAGMENT])
def test_subwords_say_what_the_text_says(corpus, kind):
    units = kinds_of(corpus)[0][kind]
    said = b"".join(corpus.entries[it].sounds for it in corpus.stream if it != BREAK)
    assert all(map(is_subword, units.dictionary))
    assert unmarked(b"".join(units.dictionary[it][0] for it in tokens(units))) == unmarked(said)


@pytest.mark.parametrize("kind", [Kind.SYLLABLE, Kind.FRAGMENT])
def test_subword_tokens_read_back_to_their_phonemes(corpus, kind):
    for token, [sounds] in kinds_of(corpus)[0][kind].dictionary.items():
        assert unmarked(corpus.language.parse(token)) == unmarked(sounds)


def test_syllables_from_all_over_the_english_dictionary_read_back():
    words = (from_arpabet(" ".join(names)) for _, names in islice(entries(), 0, None, 50))
    for syllable in {it for word in words for it in syllables_of(word, EN)}:
        assert unmarked(EN.parse(subword_token(syllable, EN))) == unmarked(syllable)


def test_fragments_are_as_long_as_words_on_average(corpus):
    words, syllables, _, fragments = (len(tokens(it)) for it in kinds_of(corpus)[0].values())
    assert syllables > 1.3 * words
    assert words - 2 <= fragments <= words


def test_sentence_that_keeps_coming_does_not_become_one_fragment():
    notice = "institutional investors especially appreciate immediately available regulatory information"
    others = [
        "university",
        "electricity",
        "democracy",
        "photography",
        "vocabulary",
        "kindergarten",
        "helicopter",
    ]
    kinds, _ = kinds_of(Corpus.of([notice] * 2 + others, EN))
    longest = max(len(syllables_of(it, EN)) for [it] in kinds[Kind.FRAGMENT].dictionary.values())
    assert 8 < longest <= LONGEST_FRAGMENT


def test_learnt_merges_cut_a_new_text_with_new_syllables():
    kinds, merges = kinds_of(Corpus.of(["paper", "paper", "cat"], EN))
    assert tokens(kinds[Kind.FRAGMENT]) == ["pay-pur-", "pay-pur-", "kat-"]
    kinds, _ = kinds_of(Corpus.of(["window paper window window"], EN), merges)
    assert " ".join(tokens(kinds[Kind.FRAGMENT])) == "win- doh- pay-pur- win- doh- win- doh-"


def test_merges_cut_their_own_text_as_before(corpus):
    kinds, merges = kinds_of(corpus)
    assert tokens(kinds_of(corpus, merges)[0][Kind.FRAGMENT]) == tokens(kinds[Kind.FRAGMENT])


def test_japanese_long_vowel_stays_in_its_syllable():
    assert [subword_token(it, JA) for it in syllables_of(JA.parse("トーキョーエキ"), JA)] == [
        "トー-",
        "キョー-",
        "エ-",
        "キ-",
    ]


def test_english_word_keeps_every_pronunciation_of_the_dictionary():
    ways = kinds_of(Corpus.of(["read"], EN))[0][Kind.WORD].dictionary["read"]
    assert set(ways) == {from_arpabet("R EH D"), from_arpabet("R IY D")}
