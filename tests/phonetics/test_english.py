import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stdsearch.phonetics.english import English
from stdsearch.phonetics.english.memo import Memo
from stdsearch.phonetics.english.phonemes import decode
from stdsearch.phonetics.language import SYLLABLE_START
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Term, Word

ENGLISH = English()
NO_LEXICON = Lexicon()
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)
FRAGMENTS = [*"$€£%&.,:/-'’ #019aAsSkéß東½٣", "00", "12", "000", "th", "pm", "million", "US", "the", "<unk>"]
awkward_text = st.lists(st.sampled_from(FRAGMENTS), max_size=10).map("".join)


def names(sounds):
    return " ".join(decode(sounds))


def read(text, lexicon=NO_LEXICON):
    return ENGLISH.read([Word(word) for word in text.split()], lexicon)


def heard(text, lexicon=NO_LEXICON):
    return names(b"".join(read(text, lexicon).sounds))


def variants(text, lexicon=NO_LEXICON):
    return [names(sounds) for sounds in ENGLISH.pronounce(text, lexicon)]


def test_inventory_is_arpabet_in_alphabetical_order():
    assert list(ENGLISH.phonemes) == sorted(set(ENGLISH.phonemes))
    assert (len(ENGLISH.phonemes), len(ENGLISH.vowels)) == (39, 15)


def test_syllables_take_the_longest_onset():
    (sounds,) = read("extra").sounds
    assert names(sounds) == "EH K S T R AH"
    assert [place for place, byte in enumerate(sounds) if byte & SYLLABLE_START] == [0, 2]


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("42", "forty two"),
        ("13,500", "thirteen thousand five hundred"),
        ("2021,", "twenty twenty one"),
        ("1905", "nineteen oh five"),
        ("21st", "twenty first"),
        ("3.14", "three point one four"),
        (".5", "point five"),
        ("-4", "minus four"),
        ("2.5%", "two point five percent"),
        ("1990s", "nineteen nineties"),
        ("3/4", "three quarters"),
        ("24/7", "twenty four seven"),
        ("Q3", "q three"),
        ("10-K", "ten k"),
        ("5G", "five g"),
        ("COVID-19", "covid nineteen"),
        ("401k", "four oh one k"),
        ("401(k)", "four oh one k"),
        ("10:05", "ten oh five"),
        ("9:00", "nine o'clock"),
        ("9am", "nine a. m."),
        ("555-0123", "five five five zero one two three"),
        ("007", "oh oh seven"),
        ("$1", "one dollar"),
        ("$0.35", "thirty five cents"),
        ("$2.50", "two dollars and fifty cents"),
        ("£3bn", "three billion pounds"),
        ("$5.2 million", "five point two million dollars"),
        ("(€7 Billion).", "seven billion euros"),
        ("Q&A", "q and a."),
        ("U.S.", "u s"),
        ("RFID", "r f i d"),
        ("rfid", "r f i d"),
        ("OEMs", "o e m's"),
        ("WHO IS IT", "who is it"),
        ("and/or", "and or"),
        ("once-a-week", "once a week"),
        ("example.com", "example dot com"),
        ("GreenTurtle", "green turtle"),
        ("Café’s", "cafe's"),
        ("ＯＰＥＮ", "open"),
    ],
)
def test_written_form_sounds_like_the_spoken_words(written, spoken):
    assert heard(written) == heard(spoken)


@pytest.mark.parametrize(("stem", "ending"), [("zorbit", "S"), ("zorbin", "Z"), ("zorbish", "IH Z")])
def test_possessive_ending_follows_the_last_sound(stem, ending):
    assert heard(f"{stem}'s") == f"{heard(stem)} {ending}"


def test_unknown_name_is_read_the_same_in_any_case():
    assert heard("BRANDLEWICK") == heard("Brandlewick") == "B R AE N D AH L W IH K"


def test_money_over_two_words_keeps_both_tokens():
    reading = read("$5.2 million")
    assert reading.texts == ["$5.2", "million"]
    assert names(reading.sounds[1]) == heard("million dollars")


def test_silent_words_join_their_neighbour():
    reading = read("« hello 東京 <unk> world !")
    assert reading.texts == ["« hello 東京 <unk>", "world !"]
    assert (reading.begins.tolist(), reading.ends.tolist()) == ([1, 4], [2, 5])


@pytest.mark.parametrize("text", ["", "... привет"])
def test_transcript_without_a_sound_has_no_tokens(text):
    reading = read(text)
    assert reading.texts == reading.sounds == reading.begins.tolist() == []


@pytest.mark.parametrize("unit", ["la", "7", "1,", "a-", "a.", "Ab", "'s", "é", "$"])
def test_very_long_junk_takes_bounded_time(unit):
    heard("zorbit 7")
    started = time.process_time()
    assert len(heard(unit * 500_000)) < 10_000
    assert time.process_time() - started < 1


def test_own_reading_comes_before_the_lexicon():
    words = [Word("Siobhan", reading="SEE-ban"), Word("Siobhan,"), Word("Siobhan", reading="シボーン")]
    reading = ENGLISH.read(words, Lexicon([Term("siobhan", "shuh-VAWN")]))
    assert list(map(names, reading.sounds)) == ["S IY B AE N", "SH AH V AO N", "SH AH V AO N"]


def test_lexicon_phrase_is_shared_among_its_words():
    lexicon = Lexicon([Term("La Jolla", "luh-HOY-uh"), Term("la", "LAY")])
    assert list(map(names, read("la La Jolla's", lexicon).sounds)) == ["L EY", "L AH", "HH OY AH Z"]


def test_lexicon_entry_in_kana_is_ignored():
    lexicon = Lexicon([Term("apple", "アップル")])
    assert heard("apple", lexicon) == heard("apple")
    assert variants("apple", lexicon) == variants("apple")


def test_term_has_its_lexicon_reading_first_and_its_usual_one_too():
    lexicon = Lexicon([Term("Zorbit", f"zor-{vowel}t") for vowel in ("ay", "ee", "oh", "oo", "oy", "aw")])
    found = variants("zorbit labs", lexicon)
    assert found[0] == "Z AO R EY T L AE B Z"
    assert heard("zorbit labs") in found


@pytest.mark.parametrize(
    ("term", "spoken"),
    [
        ("us navy", "u s navy"),
        ("sec", "s e c"),
        ("zorb", "z o r b"),
        ("2020", "two thousand twenty"),
        ("737", "seven thirty seven"),
        ("turtlebrook", "turtle brook"),
    ],
)
def test_term_has_other_ways_to_be_said(term, spoken):
    assert heard(spoken) in variants(term)


@pytest.mark.parametrize("term", ["東京", "ｱｯﾌﾟﾙ", "iPhoneケース", "", "?!"])
def test_term_that_english_cannot_say_has_no_variants(term):
    assert variants(term) == []


@seeded
@given(st.lists(st.one_of(st.text(max_size=12), awkward_text), max_size=5))
def test_read_never_fails_and_shows_all_that_was_written(texts):
    lexicon = Lexicon([Term("the us", "thus"), Term("a", texts[0] if texts else None)])
    reading = ENGLISH.read([Word(text) for text in texts], lexicon)
    assert all(sounds[0] & SYLLABLE_START for sounds in reading.sounds)
    assert len(reading.texts) == len(reading.sounds) == len(reading.begins) == len(reading.ends)
    if reading.texts:
        assert " ".join(reading.texts).split() == " ".join(texts).split()


@seeded
@given(awkward_text.filter(lambda text: "東" not in text))
def test_term_is_first_said_as_a_transcript_would_be(text):
    found = variants(text)
    assert found[:1] == ([heard(text)] if heard(text) else [])
    assert len(set(found)) == len(found) <= 6


def test_threads_sharing_one_language_agree():
    words, english = [Word(f"zorb{letter}ian-{ord(letter)}") for letter in "abcdefghij"], English()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: english.read(words, NO_LEXICON).sounds, range(8)))
    assert results == [ENGLISH.read(words, NO_LEXICON).sounds] * 8


def test_cache_stays_within_its_capacity():
    memo = Memo(str.upper, capacity=3)
    assert [memo[letter] for letter in "abcdefg"] == list("ABCDEFG")
    assert len(memo) <= 3


def test_commonness_ranks_words():
    assert -2 < English.commonness("the") < -1
    assert English.commonness("house") > English.commonness("aardvark") > English.commonness("zorbit") == -9


def test_dictionary_is_known_from_first_word_to_last():
    assert all(map(English.knows, ["'bout", "a", "House", "café", "zywicki"]))
    assert not any(map(English.knows, ["", "!", "a(2)", "zorbit", "zzzzzz", "東京"]))


def test_english_needs_no_pocketsphinx():
    program = (
        "import sys; sys.modules['pocketsphinx'] = None;"
        "from stdsearch.phonetics.english import English;"
        "from stdsearch.phonetics.lexicon import Lexicon;"
        "assert English().pronounce('hello', Lexicon()) and English.commonness('hello') > -9;"
        "assert English.surprise(['york'], ['new']) < 1"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
