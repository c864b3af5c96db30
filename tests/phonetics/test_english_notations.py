import random

import pytest

from stdsearch.phonetics import language_for
from stdsearch.phonetics.english import numerals
from stdsearch.phonetics.language import Heard, Relation

ENGLISH = language_for("en")


def relation(term, words):
    return ENGLISH.relation(term, Heard(("about",), tuple(words.split()), ("again",)))


def test_every_way_to_say_a_number_reads_back_as_it_and_not_as_the_next():
    chance = random.Random(1)
    for value in [*range(130), *(chance.randrange(10 ** chance.randint(3, 11)) for _ in range(60))]:
        for said in numerals.amount(str(value)):
            assert relation(said, str(value)) is Relation.SAME, said
            assert relation(str(value + 1), said) is Relation.OTHER, said


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("Constellium", "Constelliums"),
        ("Affimed", "Affimed's"),
        ("Q4", "Q for"),
        ("AT&T", "AT T"),
        ("York", "work"),
    ],
)
def test_what_may_be_a_misrecognition_stays_open(term, words):
    assert relation(term, words) is Relation.OPEN


def test_a_common_word_is_not_looked_for_as_its_letters_or_parts():
    assert [ENGLISH.notations(word) for word in ("the", "another", "therapist")] == [[], [], []]


def test_any_jumble_has_notations_and_a_relation():
    pieces = [
        *("$", "€", "%", "#", "&", "+", "-", ".", ",", ":", "/", "'", "0", "00", "1", "12", "30", "1990"),
        *("1e9", "999999999999999999999", "th", "s", "st", "one", "twenty", "hundred", "million", "point"),
        *("and", "a", "half", "oh", "first", "the", "of", "July", "II", "I", "dr", "km", "pm", "o'clock"),
        *("cents", "non", "٣", "½", "田", "é", "K"),
    ]
    chance = random.Random(2)

    def jumble():
        return "".join(chance.choice(pieces) + chance.choice(["", " "]) for _ in range(chance.randint(1, 6)))

    for _ in range(400):
        term = jumble()
        assert len(ENGLISH.notations(term)) <= 32
        assert relation(term, jumble()) in Relation
