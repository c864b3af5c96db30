"""Times, turn headers and title blocks written into plain text."""

import pytest


@pytest.mark.parametrize(
    "layout",
    [
        "{name}  {m}:{s}  \n{text}\n",
        "{name}   {m}:{s}\n{text}",
        "{name} {m}:{s}\n{text}",
        "{name} (0{m}:{s}):\n{text}",
        "{name} [00:0{m}:{s}]: {text}",
        "{name}: [00:0{m}:{s}] {text}",
        "{name}: 0{m}:{s} {text}",
        "[00:0{m}:{s}] {name}: {text}",
        "(00:0{m}:{s}) {name}: {text}",
        "00:0{m}:{s} {name}: {text}",
        "00:0{m}:{s}\n\n{name}: {text}",
        "{m}:{s} | {name}\n{text}",
        "{m}:{s}\n{name}\n{text}",
        "{name}\n{m}:{s}\n{text}",
        "**{name}** {m}:{s}\\\n{text}",
        "### 00:0{m}:{s}\n{name}: {text}",
        "{name} ({m}:{s} - {m}:{s}.9)\n{text}",
        "00:0{m}:{s}:00 - 00:0{m}:{s}:20\n{name}\n{text}",
        "{m}:{s}{name}: {text}",
        "[{total}.0s] {name}: {text}",
        "{total}.00s - {total}.90s: {name}: {text}",
        "[{total}.00s -> {total}.90s] {name}: {text}",
        "[00:0{m}:{s}.000 - 00:0{m}:{s}.900] {name}: {text}",
    ],
)
@pytest.mark.parametrize(
    "turns",
    [
        (("Ann Lee", "Hello."), ("Bo Ek", "Morning."), ("Ann Lee", "Begin.")),
        (("桐谷", "おはよう。"), ("真壁 誠", "どうも。"), ("桐谷", "始めます。")),
    ],
    ids=["en", "ja"],
)
def test_times_in_text_give_the_words_their_times(read, warnings, layout, turns):
    spoken = [(*turn, total) for turn, total in zip(turns, (3, 72, 161), strict=True)]
    lines = [
        layout.format(name=name, text=text, total=total, m=total // 60, s=f"{total % 60:02}")
        for name, text, total in spoken
    ]
    [transcript] = read("\n".join(lines), "a.txt")
    assert [(word.speaker, word.text, word.start) for word in transcript.words] == spoken
    assert not warnings


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("14:03:22 one\n14:03:30 two", [0, 8]),
        ("[23:59:58] one\n[00:00:04] two", [0, 6]),
        ("[2024-03-05 09:00:01] one\n[2024-03-05 09:00:03] two", [0, 2]),
        ("午前11:59 one\n午後0:02 two", [0, 180]),
        ("１４：０３：２２　one\n１４：０３：３０　two", [0, 8]),
        ("12:59 PM one\n1:02 PM two", [0, 180]),
        ("[Ann] 01:00:01\none\n\n[Bo] 01:00:03\ntwo", [0, 2]),
    ],
)
def test_times_of_day_count_from_the_first(words, warnings, text, starts):
    assert [word[:2] for word in words(text, "a.txt")] == list(zip(("one", "two"), starts, strict=True))
    assert "times of day" in warnings[0]


def test_time_that_was_spoken_stays_among_those_that_were_not(words):
    found = words("0:00\nat\n10:30\n0:05\n5 seconds\nsharp [0:09] then\n0:12\n3 seconds", "a.txt")
    assert " ".join(word[0] for word in found) == "at 10:30 sharp then 3 seconds"
    assert [word[1] for word in found[2:5]] == [5, 9, 12]


def test_time_that_a_copied_page_also_spells_out_is_not_speech(words):
    found = words("0:055 secondsone\n1:091 minute, 9 secondstwo", "a.txt")
    assert [word[:2] for word in found] == [("one", 5), ("two", 69)]


def test_words_are_not_stretched_over_a_long_silence(words):
    assert words("[00:00:04] good morning\n[00:09:00] next", "a.txt")[1][2] < 6


@pytest.mark.parametrize(
    "text",
    [
        "Roof\nTue, 3/5 10:00AM • 31:02\nSUMMARY KEYWORDS\nslate, tar\nSPEAKERS\nAnn Lee\nAnn Lee  0:03\nHi.",
        "Roof-Meeting Recording\nMarch 5, 2024, 4:00PM\n1h 1m 6s\nAnn Lee started transcription\n"
        "Ann Lee   0:03\nHi.\nAnn Lee stopped transcription",
        "Mar 5, 2024\nRoof - Transcript\n00:00:00\n \nAnn Lee: Hi.\nTranscription ended after 00:01:30\n"
        "This editable transcript was computer generated and might contain errors.",
    ],
    ids=["otter", "teams", "meet"],
)
def test_title_block_and_closing_notice_are_not_speech(script, text):
    assert script(text) == "Ann Lee=Hi."


def test_speech_ahead_of_the_first_time_is_kept(script):
    assert script("Read this.\nTranscript\n[00:00:04] Hi.") == "Read this. Transcript Hi."
