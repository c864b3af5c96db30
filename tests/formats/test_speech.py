"""What is left out of captions and plain text, each beside real speech that looks like it."""

from itertools import groupby

import pytest

from stdsearch import Archive
from stdsearch.formats import TranscriptFile
from stdsearch.formats.document import Document
from stdsearch.formats.srt import FORMAT


def timed(cues, head="", timing="00:00:{:06.3f} --> 00:00:{:06.3f}"):
    return head + "".join(f"{timing.format(start, end)}\n{text}\n\n" for start, end, text in cues)


def in_turn(texts):
    return [(2 * place, 2 * place + 2, text) for place, text in enumerate(texts)]


WRITERS = {
    "a.srt": lambda texts: timed(in_turn(texts)),
    "a.vtt": lambda texts: timed(in_turn(texts), "WEBVTT\n\n"),
    "a.sbv": lambda texts: timed(in_turn(texts), timing="0:00:{:06.3f},0:00:{:06.3f}"),
    "a.txt": "\n".join,
}
in_every_format = pytest.mark.parametrize("name", WRITERS)


@pytest.fixture
def script(read):
    """What was read, as `speaker=words / speaker=words`."""

    def script(content, name="a.txt"):
        [transcript] = read(content, name)
        return " / ".join(
            (f"{speaker}=" if speaker else "") + " ".join(word.text for word in words)
            for speaker, words in groupby(transcript.words, lambda word: word.speaker)
        )

    return script


@in_every_format
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (("Ann Lee: Hi,", "all.", "So.", "Bo Ek: Yo.", "Well."), "Ann Lee=Hi, all. So. / Bo Ek=Yo. Well."),
        (
            ("Ann: Hi.", "Note: Wet.", "So.", "Bo: Yo.", "Ann: Go."),
            "Ann=Hi. Note: Wet. So. / Bo=Yo. / Ann=Go.",
        ),
        (("So.", ">> ANN: Hi. >> BO: Yo.", "Well.", ">> Who?"), "So. / ANN=Hi. / BO=Yo. Well. / Who?"),
        (("So.", "Ann (host): Hi.", "Well.", "Good."), "So. / Ann (host)=Hi. Well. Good."),
        (("(Ann Lee)\nHi.", "(Bo Ek)\nYo.", "Well."), "Ann Lee=Hi. / Bo Ek=Yo. Well."),
        (("[Ann] Hi.", "[Bo] Yo.", "[Music] So."), "Ann=Hi. / Bo=Yo. So."),
        (("Ann:\nHi.", "Bo:\nYo.", "Ann:\nGo."), "Ann=Hi. / Bo=Yo. / Ann=Go."),
        (("<i>ANN: Hi.</i>", "So.", "- BO: Yo.", "Well."), "ANN=Hi. So. / BO=Yo. Well."),
        (("**Ann:** Hi.", "**Bo:** Yo."), "Ann=Hi. / Bo=Yo."),
        (("Ann: Hi. Bo: Yo.", "Bo: So.", "Ann: Go."), "Ann=Hi. / Bo=Yo. So. / Ann=Go."),
        (("ann's phone: Hi.", "Bo: Yo.", "ann's phone: Go."), "ann's phone=Hi. / Bo=Yo. / ann's phone=Go."),
        (("Q: Why?", "A: Rain.", "Q: When?", "A: Now."), "Q=Why? / A=Rain. / Q=When? / A=Now."),
        (("（桐谷）はい", "そうです", "（拍手）", "【真壁】どうぞ"), "桐谷=はい そうです / 真壁=どうぞ"),
        (("（さくら）はい", "（さくら）どうぞ"), "さくら=はい どうぞ"),
        (
            ("桐谷：はい", "そうです", "注意：危険", "真壁:どうぞ"),
            "桐谷=はい そうです 注意：危険 / 真壁=どうぞ",
        ),
        (("桐谷「はい」", "真壁「ええ」", "桐谷「では」"), "桐谷=「はい」 / 真壁=「ええ」 / 桐谷=「では」"),
        (("Hi.", "(DOOR SLAMS)", "(tyres on gravel)", "(PHONE VIBRATES) So."), "Hi. So."),
        (("Hi (audience laughing) all", "*sighs* so (speaking French)"), "Hi all so"),
        (("はい（ドアが閉まる音）", "（雷鳴）", "（足音）どうぞ"), "はい どうぞ"),
        (("Hi.", "Subtitles by the Amara.org community", "Transcribed by https://otter.ai"), "Hi."),
        (("It was 40", ",000 tons"), "It was 40,000 tons"),
        (("Ann: We need copper", "Bo: Yes.", "Ann: gutters."), "Ann=We need copper gutters. / Bo=Yes."),
    ],
)
def test_names_notes_and_credits_are_not_speech(script, name, texts, expected):
    assert script(WRITERS[name](texts), name) == expected


@in_every_format
@pytest.mark.parametrize(
    "texts",
    [
        ("Note: Bring boots.", "Note: It rains.", "Step 1: Dig.", "Step 2: Fill."),
        ("Here is the thing: it works.", "I told Ann Lee: Go.", "So we left."),
        ("We saw two.", "Paris: too dear.", "Rome: too hot.", "So we stayed.", "At home."),
        ("We watched it.", "Star Wars: A New Hope.", "It was long."),
        ("We meet at 10:30", "and leave at 11:45", "At 12:15", "we eat."),
        ("When is it?", "10:30", "Thanks."),
        ("10:30 is too early.", "11:00 is better."),
        ("The score was 3:1 (I was there) at 10:30.", "(and I mean that)", "(I DON'T KNOW)"),
        ("The agency (NASA) likes art (especially music).", "(By the way) it rains."),
        ("（本当は嫌だけど）行きます", "明日（たぶん）行きます", "会議（オンライン）です", "開始は 10:30"),
        ("理由は一つ：雨です", "注意：足元", "注意：頭上"),
        ("It was transcribed by my aunt.", "Then we started transcription", "Subtitles by themselves help."),
        ("Firms in Europe (non-EU) pay.",),
        ("no", "no more", "no", "no"),
    ],
)
def test_speech_that_looks_like_them_is_kept(read, name, texts):
    [transcript] = read(WRITERS[name](texts), name)
    assert [word.text for word in transcript.words] == " ".join(texts).split()
    assert not any(word.speaker or word.reading for word in transcript.words)
    assert transcript.cue_times == (name != "a.txt")


def test_voice_holds_until_the_next_unless_it_is_closed(script):
    vtt = WRITERS["a.vtt"](("<v Ann>Hi.", "So.", "<v Bo>Yo.</v>", "Well."))
    assert script(vtt, "a.vtt") == "Ann=Hi. So. / Bo=Yo. / Well."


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


@pytest.mark.parametrize(
    "style", ["<font color=red>{}</font>", "<b>{}</b>", "<c.on>{}</c>", "{{\\c&HFF&}}{}{{\\r}}"]
)
@pytest.mark.parametrize(("pieces", "gap"), [(["we", "go", "we", "stay"], " "), (["船", "は", "欠航"], "")])
@pytest.mark.parametrize("grows", [False, True])
def test_highlighted_word_is_read_once_at_its_time(words, style, pieces, gap, grows):
    def shown(at):
        first = 0 if grows else at
        return gap.join([*pieces[:first], style.format(gap.join(pieces[first : at + 1])), *pieces[at + 1 :]])

    found = words(WRITERS["a.srt"](map(shown, range(len(pieces)))))
    assert [word[:2] for word in found] == [(piece, 2 * at) for at, piece in enumerate(pieces)]


def test_words_said_again_with_another_stress_are_kept(script):
    assert script(WRITERS["a.srt"](("<i>I</i> said no", "I said <i>no</i>"))) == "I said no I said no"


def test_growing_caption_is_read_once(script):
    assert script(WRITERS["a.srt"](("we", "we go", "we go on", "we go on now"))) == "we go on now"


def test_hls_cue_is_read_once_on_the_clock_of_the_first_segment(words):
    head = "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:{},LOCAL:00:00:00.000\n\n"
    first, second = head.format(900_000), head.format(1_440_000)
    vtt = timed([(4, 6, "ferries")], first) + timed([(0, 1, "ferries"), (3, 4, "ferries")], second)
    assert words(vtt) == [("ferries", 4, 7), ("ferries", 9, 10)]


def test_two_speakers_who_say_the_same_at_once_are_both_kept(script):
    assert script(timed([(1, 2, "<v Ann>Bye."), (1, 2, "<v Bo>Bye.")])) == "Ann=Bye. / Bo=Bye."


@in_every_format
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("真壁(まかべ)先生", [("真壁", "まかべ"), ("先生", None)]),
        ("担当真壁（マカベ）です", [("担当", None), ("真壁", "マカベ"), ("です", None)]),
        ("私は真壁 誠（まかべ まこと）", [("私は", None), ("真壁 誠", "まかべ まこと")]),
        ("あの｜月見里《やまなし》", [("あの", None), ("月見里", "やまなし")]),
        (
            "<ruby>真<rp>(</rp><rt>ま</rt><rp>)</rp>壁<rt>かべ</rt></ruby>君",
            [("真壁", "まかべ"), ("君", None)],
        ),
        ("<ruby>絶対<rt>・・</rt></ruby>", [("絶対", None)]),
        ("ask Siobhan (shiv-AWN) now", [("ask", None), ("Siobhan", "shiv-AWN"), ("now", None)]),
    ],
)
def test_reading_gives_the_word_its_sound(read, name, text, expected):
    [transcript] = read(WRITERS[name]([text]), name)
    assert [(word.text, word.reading) for word in transcript.words] == expected


def test_interrupted_sentence_is_whole_and_every_word_keeps_its_time(words, script):
    cues = [(1, 2, "<v 桐谷>銅の"), (1.5, 2.2, "<v 真壁>はい"), (2, 3, "<v 桐谷>雨樋です")]
    assert words(timed(cues)) == [("銅の", 1, 2), ("雨樋です", 2, 3), ("はい", 1.5, 2.2)]
    in_order = [(1, 2, "<v Ann>copper"), (2, 3, "<v Bo>why"), (3, 4, "<v Ann>gutters")]
    assert script(timed(in_order)) == "Ann=copper / Bo=why / Ann=gutters"


@pytest.mark.parametrize("name", ["a.srt", "a.vtt", "a.txt"])
def test_word_pieces_are_joined(script, name):
    pieces = (" An", " en", "orm", "ous", " (", "door", " slams", ")", " 40", ",000", ".")
    assert script(WRITERS[name](pieces), name) == "An enormous 40,000."


def test_indented_prose_is_not_taken_for_word_pieces(script):
    assert script("  It was a\nlong day.\n  We went\nhome.") == "It was a long day. We went home."


@pytest.mark.parametrize(
    "timing",
    ["58.200 --> 1:02.000", "00:00:58:200 --> 00:01:02:000", "00:58:200 --> 01:02:000", "58.2 --> 62.0"],
)
def test_unambiguous_odd_times_are_read(words, timing):
    assert words(f"1\n{timing}\nwind\n", "a.srt") == [("wind", 58.2, 62)]


def test_text_on_the_line_of_times_is_kept(words):
    assert words("00:01.000 --> 00:02.000 align:start wind\n") == [("wind", 1, 2)]


def test_document_lists_what_was_left_out():
    content = WRITERS["a.srt"](("Ann: Hi.", "(DOOR SLAMS)", "Ann: So.")).encode()
    FORMAT.read(document := Document(TranscriptFile("a.srt", "asr", "a", content)))
    assert [(it.kind, it.count, it.examples) for it in document.omissions()] == [
        ("speaker labels", 2, ("Ann:",)),
        ("sound notes", 1, ("(DOOR SLAMS)",)),
    ]


def test_interruption_and_the_phrase_around_it_are_found_beside_another_recogniser(write, tmp_path):
    cues = [(3, 4, "<v Ann>Copper"), (3.4, 4.2, "<v Bo>Absolutely."), (4, 7, "<v Ann>gutters are best.")]
    sources = [write("one/a.vtt", timed(cues, "WEBVTT\n\n")), write("two/a.txt", "Copper gutters are best.")]
    with Archive(tmp_path / "archive.db") as archive:
        assert not archive.index({path.parent.name: path for path in sources}, processes=1).failures
        found = [
            hit for term in ("copper gutters", "absolutely") for hit in archive.search(term) if hit.match
        ]
    assert [(hit.speaker, round(hit.start)) for hit in found] == [("Ann", 3), ("Bo", 3)]


def test_files_that_an_earlier_reader_indexed_are_read_again_once(write, tmp_path, monkeypatch):
    paths = [write("a.srt", WRITERS["a.srt"](["Hi."])), write("b.txt", "Ann: Hi."), write("c.txt", "Hi.")]
    with Archive(tmp_path / "archive.db") as archive:
        with monkeypatch.context() as earlier:
            earlier.setattr("stdsearch.indexing.batches.reader_edition", lambda file: b"")
            archive.index(paths, processes=1)
        assert [archive.index(paths, processes=1).indexed for _ in range(2)] == [2, 0]
