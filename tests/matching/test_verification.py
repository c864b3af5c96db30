from dataclasses import replace

import pytest

from stdsearch.matching.costs import Costs
from stdsearch.matching.verification import verify
from stdsearch.matching.written import find_written
from stdsearch.network.arcs import Unit
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from stdsearch.transcript import Alternative, Term, Word
from tests.network.speech import PACE, batch_of, misheard, segments_of, speech, timed

COSTS = Costs(Costs.unit().edits * 0.9, few_votes=0.3, few_empty_votes=0.8, inside_word=0.3)
FILLER = [word.text for word in speech(150)]


def query_for(text, language="en"):
    return Query.of(Term.parse(text), language_for(language), Lexicon())


def found(text, segments, unit=Unit.PHONEME):
    """The first and stop words of each close or written detection, told from its times."""
    detections = verify(query_for(text, segments[0].track.language), batch_of(segments), COSTS, unit)
    close = detections.table[(detections.table["cost"] < 0.15) | detections.is_written]
    spans = [detections.batch[d["segment"]].seconds(d["first"], d["stop"]) for d in close]
    return sorted((round(start / PACE), round(end / PACE)) for start, end in spans)


def among_filler(phrase, place):
    return timed([*FILLER[:place], *phrase.split(), *FILLER[place:]])


@pytest.mark.parametrize("unit", Unit)
@pytest.mark.parametrize("term", ["blue whale night flight", "blew wail knight flight"])
def test_phrase_is_found_once_wherever_the_segment_edge_falls(term, unit):
    cut_through = 0
    for place in range(45, 80):
        said = among_filler("blue whale night flight", place)
        segments = segments_of(a=said, b=misheard(said[:place], 1) + said[place:])
        cut_through += "blue" in segments[0].words[0] and "flight" not in segments[0].words[0]
        assert found(term, segments, unit) == [(place, place + 4)]
    assert cut_through


@pytest.mark.parametrize("term", ["night flight", "knight flight"])
def test_back_to_back_repeats_are_each_found_once(term):
    said = among_filler("night flight " * 60, 30)
    assert found(term, segments_of(a=said, b=said)) == [(n, n + 2) for n in range(30, 150, 2)]


@pytest.mark.parametrize("place", range(30, 70, 8))
@pytest.mark.parametrize("first_word", ["night", "knight"])
def test_phrase_of_150_phonemes_is_found_once_across_an_edge(first_word, place):
    rest = " ".join(word.text for word in speech(38, seed=7))
    assert len(query_for(f"night {rest}").variants[0]) >= 150
    segments = segments_of(a=among_filler(f"night {rest}", place))
    assert found(f"{first_word} {rest}", segments) == [(place, place + 39)]


@pytest.mark.parametrize("unit", Unit)
@pytest.mark.parametrize(
    ("language", "texts", "reading"),
    [
        ("en", ["ask", "Nguyen", "today"], "KAT-uh-log"),
        ("en", ["ask", "Ng", "today"], "OO"),
        ("ja", ["これは", "日本橋", "です"], "サクラ"),
        ("ja", ["これは", "木", "です"], "ボ"),
    ],
)
def test_written_term_is_found_though_it_was_read_differently(language, texts, reading, unit):
    said = timed(texts)
    said[1] = replace(said[1], reading=reading)
    assert found(texts[1], segments_of(language, a=said), unit) == [(1, 2)]


def test_written_term_is_placed_in_its_segment_and_row():
    segments = segments_of(a=among_filler("catalog", 100), b=among_filler("Cat's", 100))
    writings = find_written(query_for("cat"), batch_of(segments))
    [(index, row, first, stop, votes, _)] = zip(*writings, strict=True)
    assert segments[index].recognizers[row] == "b"
    assert segments[index].seconds(first, stop)[0] == pytest.approx(100 * PACE, abs=0.05)
    assert votes == pytest.approx(0.5)


def test_phrase_through_an_alternative_is_written_with_its_posterior():
    said = [Word("black", 0, 1), Word("cat", 1, 2, alternatives=(Alternative("hat", 0.3),))]
    batch = batch_of(segments_of(a=said))
    assert find_written(query_for("black hat"), batch).votes == pytest.approx([0.3])
    assert find_written(query_for("black"), batch).rows.tolist() == [0]


def test_term_does_not_match_across_a_passage_that_one_recognizer_dropped():
    said = timed(["night", *FILLER[:20], "flight"])
    assert found("knight flight", segments_of(a=said, b=said, c=[said[0], said[-1]])) == []


def test_no_segments_give_no_detections():
    assert len(verify(query_for("night"), batch_of([]), COSTS)) == 0


def test_occurrences_that_overlap_are_each_found():
    said = among_filler("night night night", 30)
    assert found("night night", segments_of(a=said, b=said)) == [(30, 32), (31, 33)]
