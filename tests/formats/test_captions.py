from pathlib import Path

import pytest

from stdsearch.errors import InputError

CAPTIONS = Path(__file__).parent / "samples" / "captions"
FIRST = "1\n00:00:01,000 --> 00:00:02,000\n"
SECOND = "2\n00:00:03,000 --> 00:00:04,000\n"


def test_cue_time_is_spread_by_word_length(read, words):
    assert words(FIRST + "a big\n") == [("a", 1.0, 1.25), ("big", 1.25, 2.0)]
    assert read(FIRST + "a big\n")[0].cue_times


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\n \n\n"])
def test_spoken_number_is_kept_and_cue_number_is_not(words, gap):
    assert words(f"{FIRST}42{gap}{SECOND}2\n") == [("42", 1.0, 2.0), ("2", 3.0, 4.0)]


def test_markup_and_sounds_are_not_speech(words):
    found = words(FIRST + '{\\an8}- <font color="red">AT&amp;T</font> [door slams] ♪ (laughs)\n')
    assert found == [("AT&T", 1.0, 2.0)]


def test_japanese_is_split_on_white_space_only(words):
    assert [word[0] for word in words(FIRST + "はい、東京です。\u3000どうぞ（拍手）")] == [
        "はい、東京です。",
        "どうぞ",
    ]


def test_damaged_times_are_refused(read):
    with pytest.raises(InputError, match="line 6: cannot read the times"):
        read(FIRST + "a\n\n2\n00:00:0x,000 --> 00:00:04,000\nb\n")


def test_cue_cut_short_is_dropped_with_a_warning(words, warnings):
    assert words(FIRST + "a\n\n2\n00:00:03,0") == [("a", 1.0, 2.0)]
    assert "cut short" in warnings[0]


def test_notes_and_identifiers_stay_out_of_the_text(words, warnings):
    vtt = "WEBVTT\n\nSTYLE\n::cue {}\n\nintro\n00:01.000 --> 00:02.000 line:0\nNOTE\n\nNOTE a\nb\n"
    assert words(vtt) == [("NOTE", 1.0, 2.0)]
    assert not warnings


def test_voice_tags_become_speakers(read):
    [transcript] = read("WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann Lee>hi</v> <v.loud Bo>yo\n")
    assert [(word.text, word.speaker) for word in transcript.words] == [("hi", "Ann Lee"), ("yo", "Bo")]


def test_name_that_opens_every_cue_is_the_speaker(read):
    [transcript] = read("WEBVTT\n\n00:01.000 --> 00:02.000\nAnn: hi\n\n00:03.000 --> 00:04.000\nAnn: yo\n")
    assert [(word.text, word.speaker) for word in transcript.words] == [("hi", "Ann"), ("yo", "Ann")]


def test_rolling_lines_are_read_once(words):
    vtt = "WEBVTT\n\n00:01.000 --> 00:02.000\na<00:01.200><c> b</c>\n\n00:02.000 --> 00:03.000\na b\nc\n"
    assert words(vtt) == [("a", 1.0, 1.2), ("b", 1.2, 2.0), ("c", 2.0, 3.0)]


def srt(*texts):
    return "".join(
        f"{n}\n00:00:{n:02},000 --> 00:00:{n + 1:02},000\n{text}\n\n" for n, text in enumerate(texts, 1)
    )


@pytest.mark.parametrize(
    "name", ["youtube.vtt", "youtube.srt", "youtube.sbv", "zoom.vtt", "teams.vtt", "teams.txt"]
)
def test_each_word_comes_once_at_its_time_whoever_wrote_the_captions(words, warnings, name):
    found = words((CAPTIONS / name).read_bytes(), name)
    assert " ".join(text for text, _, _ in found) == "the ferry leaves at noon today"
    starts = [start for _, start, _ in found]
    assert starts == sorted(starts)
    assert (starts[0], starts[3], starts[5]) == (1, 3, 5)
    assert not warnings


@pytest.mark.parametrize("name", ["zoom.vtt", "zoom.txt", "teams.vtt", "teams.txt"])
def test_meeting_captions_name_their_speakers(read, name):
    [transcript] = read((CAPTIONS / name).read_bytes(), name)
    assert [word.speaker for word in transcript.words] == ["Host One"] * 3 + ["Guest Two"] * 2 + ["Host One"]


@pytest.mark.parametrize(
    ("cues", "spoken"),
    [
        (("a", "a\nb", "b\nb", "b\nc"), "a b b c"),
        (("a", "a\nb", "a\nb\nc", "b\nc\nd"), "a b c d"),
        (("no", "no", "no"), "no no no"),
        (("yes", "yes\nplease", "thanks"), "yes yes please thanks"),
        (("<u>go</u> on go", "go on go", "go <u>on</u> go", "go on <u>go</u>"), "go on go"),
        (("an <u>odd</u> one",), "an odd one"),
        (("Warning: hot", "it is", "Note: cold"), "Warning: hot it is Note: cold"),
    ],
)
def test_text_shown_again_is_dropped_but_speech_said_again_is_kept(words, cues, spoken):
    assert " ".join(text for text, _, _ in words(srt(*cues))) == spoken


@pytest.mark.parametrize(
    ("cues", "speakers"),
    [
        (("[SPEAKER_00]: hi", "so", "so"), ["SPEAKER_00"] * 3),
        (("Host One: hi", "Guest Two: yo"), ["Host One", "Guest Two"]),
        (("司会：はい", "司会：どうぞ"), ["司会", "司会"]),
    ],
)
def test_names_are_speakers_in_srt_too(read, cues, speakers):
    assert [word.speaker for word in read(srt(*cues))[0].words] == speakers
