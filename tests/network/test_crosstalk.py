"""An interruption splits no phrase and is counted once, whichever recognisers heard it."""

import json

import pytest

from stdsearch import Archive
from stdsearch.network.crosstalk import in_one_order
from stdsearch.transcript import Transcript, Word

SAID = [
    ("Copper", 0, 1, "Ann"),
    ("Absolutely.", 0.6, 1.4, "Bo"),
    ("gutters", 1.2, 2, "Ann"),
    ("are", 2, 2.5, "Ann"),
    ("best.", 2.5, 3, "Ann"),
]
ROUNDS = range(0, 2000, 10)


def clock(seconds):
    return f"{int(seconds // 60):02}:{seconds % 60:06.3f}"


def captions():
    cues = [(0, 1, "<v Ann>Copper"), (0.6, 1.4, "<v Bo>Absolutely."), (1.2, 3, "<v Ann>gutters are best.")]
    lines = (f"{clock(at + a)} --> {clock(at + b)}\n{text}\n\n" for at in ROUNDS for a, b, text in cues)
    return "WEBVTT\n\n" + "".join(lines)


def service():
    words = [
        {"text": text, "start": at + a, "end": at + b, "type": "word", "speaker_id": who}
        for at in ROUNDS
        for text, a, b, who in SAID
    ]
    return json.dumps({"language_code": "en", "text": " ".join(it["text"] for it in words), "words": words})


FILES = {
    "vtt": captions(),
    "json": service(),
    "ctm": "".join(f"a 1 {at + a} {b - a:.1f} {text}\n" for at in ROUNDS for text, a, b, _ in SAID),
    "txt": "Copper absolutly gutters are best. " * len(ROUNDS),
}


@pytest.mark.parametrize("kinds", ["json", "vtt ctm", "vtt txt", "json ctm", "vtt json ctm txt"])
def test_interruption_and_the_phrase_around_it_are_each_found_once(tmp_path, kinds):
    for kind in kinds.split():
        (tmp_path / kind).mkdir()
        (tmp_path / kind / f"a.{kind}").write_text(FILES[kind])
    with Archive(tmp_path / "archive.db") as archive:
        assert not archive.index([tmp_path / kind for kind in kinds.split()], processes=1).failures
        for term, speaker, start in (("copper gutters", "Ann", 0), ("absolutely", "Bo", 0.6)):
            hits = archive.search(term, limit=None)
            assert sorted(hit.start for hit in hits) == pytest.approx([at + start for at in ROUNDS], abs=0.3)
            assert {hit.speaker for hit in hits} == {speaker}


def timed(said):
    return Transcript("a", "one", tuple(Word(text, a, b, speaker=who) for text, a, b, who in said))


def ordered(said, other):
    found = in_one_order([timed(said), Transcript("a", "two", tuple(map(Word, other.split())))])
    return [" ".join(word.text for word in it.words) for it in found]


@pytest.mark.parametrize(
    ("heard", "expected"),
    [
        ("copper gutters absolutely are best", "copper gutters are best absolutely"),
        ("copper absolute lee gutters are best", "copper gutters are best absolute lee"),
        ("copper gutters our best", "copper gutters our best"),
        ("something else was said", "something else was said"),
    ],
)
def test_another_transcript_follows_as_far_as_it_heard_the_same(heard, expected):
    assert ordered(SAID, heard) == ["Copper gutters are best. Absolutely.", expected]


def test_japanese_without_spaces_is_cut_where_it_was_interrupted():
    said = [("銅の", 1, 2, "桐谷"), ("はい", 1.5, 2.2, "真壁"), ("雨樋です", 2, 3, "桐谷")]
    assert ordered(said, "銅のはい雨樋です") == ["銅の 雨樋です はい"] * 2


def test_word_that_a_diariser_gave_to_another_speaker_stays_in_its_phrase():
    said = [("new", 0, 1, "Ann"), ("copper", 1, 2, "Bo"), ("gutters", 2, 3, "Ann")]
    assert in_one_order([timed(said)]) == [timed(said)]
