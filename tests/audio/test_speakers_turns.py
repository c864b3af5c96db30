"""Turns in RTTM files, and on words."""

import pytest

from stdsearch.audio.sound import Turn
from stdsearch.audio.speakers import attribute, read_turns, write_rttm
from stdsearch.errors import InputError
from stdsearch.transcript import Word

TURNS = [Turn(1, 10, "ann"), Turn(3, 4, "bob"), Turn(12, 14, "cy"), Turn(14, 15, "dee")]


@pytest.mark.parametrize(
    ("start", "end", "speaker"),
    [
        (0, 0.5, "ann"),
        (3.5, 4.5, "ann"),
        (10.2, 10.5, "ann"),
        (11.2, 11.5, "cy"),
        (13.9, 14.3, "dee"),
        (13, 13, "cy"),
        (14.5, None, "dee"),
        (90, 91, "dee"),
    ],
)
def test_word_goes_to_whoever_overlaps_it_most_or_else_is_nearest(start, end, speaker):
    assert attribute([Word("a", start, end)], TURNS[::-1]) == [Word("a", start, end, speaker=speaker)]


def test_untimed_word_follows_the_one_before_and_no_turns_change_nothing():
    words = [Word("a", 12, 13, speaker="agent"), Word("b")]
    assert [word.speaker for word in attribute(words, TURNS)] == ["cy", "cy"]
    assert attribute(words, []) == words


@pytest.mark.parametrize("name", ["Ann Lee", "山田\u3000花子", "a_b", "50%20", "a;;b", "a\nb", "<NA>"])
def test_any_name_survives_rttm_in_one_field(tmp_path, name):
    turns = [Turn(0.1, 0.3, name), Turn(0.3, 7.25, "speaker-1")]
    with (path := tmp_path / "a.rttm").open("w", encoding="utf-8") as stream:
        write_rttm(name, turns, stream)
    assert [len(line.split()) for line in path.read_text("utf-8").splitlines()] == [10, 10]
    assert read_turns(path) == {name: turns}


def test_rttm_of_other_programs_is_read(tmp_path):
    lines = [
        ";; a comment",
        "SPKR-INFO a 1 <NA> <NA> <NA> unknown ann <NA>",
        "SPEAKER\ta\t1\t5,5\t1\t<NA>\t<NA>\tann\t0.9",
        "speaker a 1 1.0* 2 <NA> <NA> bob",
        "SPEAKER b 1 0 1 <NA> <NA> 100%ab <NA> <NA>",
    ]
    (path := tmp_path / "a.rttm").write_text("\r\n".join(lines), "utf-16")
    assert read_turns(path) == {"a": [Turn(1, 3, "bob"), Turn(5.5, 6.5, "ann")], "b": [Turn(0, 1, "100%ab")]}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("SPEAKER a 1 1x 2 <NA> <NA> ann", 'start time "1x" is not a number'),
        ("SPEAKER a 1 1 -2 <NA> <NA> ann", 'duration "-2" is negative'),
        ("SPEAKER a 1 1 2 ann", "expected SPEAKER"),
        ("a 1 0.5 0.2 hello", "expected SPEAKER"),
        ("SPEAKER a 1 1 2 <NA> <NA> Ann Lee <NA>", "%20"),
        ("SPEAKER a 1 1 2 <NA> <NA> <NA> <NA>", "name is missing"),
    ],
)
def test_bad_line_is_named_with_its_cause(tmp_path, line, cause):
    (path := tmp_path / "a.rttm").write_text(f"\n{line}\n")
    with pytest.raises(InputError, match=rf"a\.rttm, line 2: .*{cause}"):
        read_turns(path)
