"""What the OpenSearch store indexes of a segment, against plain definitions."""

from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from stdsearch.network.segment import Track
from stdsearch.network.votes import arc_votes
from stdsearch.phonetics.language import PHONEME_MASK, SYLLABLE_START
from stdsearch.phonetics.spelling import spelling_key
from stdsearch.stores.cluster.documents import _written
from stdsearch.stores.cluster.tokens import CLOSEST, FARTHEST, FIELDS, segment_tokens
from stdsearch.transcript import Word
from tests.network.speech import misheard, segments_of, small_segments, speech

LETTERS = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+"


def plain_units(field, cells, votes):
    groups = []
    for cell, vote in zip(cells, votes, strict=True):
        if cell:
            if not groups or not field.by_syllable or cell & SYLLABLE_START:
                groups.append([])
            groups[-1].append((LETTERS[cell & PHONEME_MASK], vote))
    return [(group[0][0] + group[-1][0] * field.by_syllable, min(v for _, v in group)) for group in groups]


def plain_tokens(field, segment):
    best = {}
    for cells, votes in zip(segment.cells.tolist(), arc_votes(segment)[0].tolist(), strict=True):
        units = plain_units(field, cells, votes)
        for shape in ["012.", "01*3", "0*23"] if field.has_dummies else ["012."]:
            for first in range(len(units) - int(max(shape))):
                slots = [
                    units[first + int(at)] if at.isdigit() else (at * field.unit_bytes, 0) for at in shape
                ]
                token, vote = "".join(text for text, _ in slots), sum(vote for _, vote in slots) / 3
                best[token] = max(best.get(token, 0), round(FARTHEST + (CLOSEST - FARTHEST) * vote))
    return sorted(f"{token}|{closeness}" for token, closeness in best.items())


def assert_tokens_are_plain(segment):
    for language, fields in FIELDS.items():
        found = segment_tokens(replace(segment, track=Track("talk", None, language)))
        for field in fields:
            assert sorted(found[field.name].split()) == plain_tokens(field, segment)


@given(small_segments())
def test_tokens_of_any_small_network_are_those_of_its_rows(segment):
    assert_tokens_are_plain(segment)


def test_tokens_of_full_segments_are_those_of_their_rows():
    words = speech(200)
    segments = segments_of(a=words, b=misheard(words, 1), c=misheard(words, 2, rate=0.4))
    assert len(segments) > 2
    for segment in segments:
        assert_tokens_are_plain(segment)


@given(st.text("aSs1 0,'.-_\t\x1fé’東"))
def test_line_is_written_as_a_term_would_be(line):
    assert _written(line) == spelling_key(line)


def test_syllable_segment_has_only_the_tokens_that_right_words_need():
    (english,) = segments_of(asr=[Word(text) for text in ("hold", "the", "line")])
    (japanese,) = segments_of("ja", asr=[Word("北海道の工場")])
    full, lean = (segment_tokens(replace(english, by_syllable=it))["en_phonemes"] for it in (False, True))
    assert full != lean
    assert lean.split() == [token for token in full.split() if "*" not in token]
    syllables = segment_tokens(japanese)["ja_syllables"]
    ((field, plain),) = segment_tokens(replace(japanese, by_syllable=True)).items()
    assert (field, plain.split()) == ("ja_syllables", [it for it in syllables.split() if "*" not in it])
