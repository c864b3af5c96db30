"""What is left out of captions and plain text, each beside real speech that looks like it."""

import pytest

from stdsearch import Archive
from stdsearch.errors import InputError
from stdsearch.formats import TranscriptFile
from stdsearch.formats.document import Document
from stdsearch.formats.srt import FORMAT
from tests.formats.caption_files import STYLED, TIMED, captions, timed

in_every_format = pytest.mark.parametrize("name", [*TIMED, "a.txt"])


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
        (("Ann Lee: Hi.", "So.", "Well.", "Good."), "Ann Lee=Hi. So. Well. Good."),
        (("So.", "Ann Lee: Hi.", "Well.", "Bo Ek: Yo.", "Go."), "So. / Ann Lee=Hi. Well. / Bo Ek=Yo. Go."),
        (
            ("ann: a", "b", "bo: c", "d", "ann: e", "f", "bo: g", "h"),
            "ann=a b / bo=c d / ann=e f / bo=g h",
        ),
        (("So.", "MAN [on phone]: hi", "all", "here"), "So. / MAN [on phone]=hi all here"),
        (
            ("（桐谷）はい", "（ドアが開く）", "（真壁）ええ", "（桐谷の声）では"),
            "桐谷=はい / 真壁=ええ / 桐谷=では",
        ),
        (("(A DOOR SLAMS) (DOG WHINES)", "(car engine starts) Go (crosstalk 00:02:03)"), "Go"),
        (
            ("It rains [and I mean it] [door slams]", "［そして朝になりました］"),
            "It rains and I mean it そして朝になりました",
        ),
        (
            ("Ann Lee\nHi.", "Bo Ek\nYo.", "Ann Lee\nGo.", "Bo Ek\nNo."),
            "Ann Lee=Hi. / Bo Ek=Yo. / Ann Lee=Go. / Bo Ek=No.",
        ),
        (
            ("Speaker 1\nHi.", "Speaker 2\nYo.", "Speaker 1\nGo."),
            "Speaker 1=Hi. / Speaker 2=Yo. / Speaker 1=Go.",
        ),
        (("話者1\nはい。", "話者2\nええ。"), "話者1=はい。 / 話者2=ええ。"),
        (("Ann - Hi.", "Bo - Yo.", "Ann - Go."), "Ann=Hi. / Bo=Yo. / Ann=Go."),
        (("Ann:Hi.", "Bo:Yo.", "Ann:Go."), "Ann=Hi. / Bo=Yo. / Ann=Go."),
        (("It was 40", ",000 tons"), "It was 40,000 tons"),
        (("Ann: We need copper", "Bo: Yes.", "Ann: gutters."), "Ann=We need copper gutters. / Bo=Yes."),
    ],
)
def test_names_notes_and_credits_are_not_speech(script, name, texts, expected):
    assert script(captions(name, texts), name) == expected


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
        ("We thank", "Ann Lee", "and", "Bo Ek", "but above all", "Ann Lee"),
        ("THANK YOU", "ALL RIGHT", "THANK YOU", "ALL RIGHT"),
        ("It cost a lot.", "(twenty dollars)", "We saw pets. (dogs and cats)", "(seriously)"),
        ("10:31に着きます", "11:47に出ます", "12:09に戻ります"),
        ("（時間がある）", "○議題　屋根", "東京　大阪", "はい"),
        ("John 3:16 says so.", "Breakfast 7:30", "Eggs.", "Lunch 12:15", "Soup."),
        ("Prices rose.", "1.5-2.5 percent a year.", "That is a lot."),
    ],
)
def test_speech_that_looks_like_them_is_kept(read, name, texts):
    [transcript] = read(captions(name, texts), name)
    assert [word.text for word in transcript.words] == " ".join(texts).split()
    assert not any(word.speaker or word.reading for word in transcript.words)
    assert transcript.cue_times == (name != "a.txt")


@pytest.mark.parametrize("name", ["a.srt", "a.txt"])
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (("<i>ANN: Hi.</i>", "So.", "- BO: Yo.", "Well."), "ANN=Hi. So. / BO=Yo. Well."),
        (("Hi. &gt;&gt; [music] &gt;&gt; So.",), "Hi. So."),
        (("Ann\tHi.", "Bo\tYo.", "Ann\tGo."), "Ann=Hi. / Bo=Yo. / Ann=Go."),
        (("○桐谷委員　はい", "では", "○真壁大臣　ええ"), "桐谷委員=はい では / 真壁大臣=ええ"),
    ],
)
def test_names_are_known_in_markup_and_before_a_gap(script, name, texts, expected):
    assert script(captions(name, texts), name) == expected


def test_voice_holds_until_the_next_unless_it_is_closed(script):
    vtt = captions("a.vtt", ("<v Ann>Hi.", "So.", "<v Bo>Yo.</v>", "Well."))
    assert script(vtt, "a.vtt") == "Ann=Hi. So. / Bo=Yo. / Well."


@pytest.mark.parametrize(
    "style", ["<font color=red>{}</font>", "<b>{}</b>", "<c.on>{}</c>", "{{\\c&HFF&}}{}{{\\r}}"]
)
@pytest.mark.parametrize(("pieces", "gap"), [(["we", "go", "we", "stay"], " "), (["船", "は", "欠航"], "")])
@pytest.mark.parametrize("grows", [False, True])
def test_highlighted_word_is_read_once_at_its_time(words, style, pieces, gap, grows):
    def shown(at):
        first = 0 if grows else at
        return gap.join([*pieces[:first], style.format(gap.join(pieces[first : at + 1])), *pieces[at + 1 :]])

    found = words(captions("a.srt", map(shown, range(len(pieces)))))
    assert [word[:2] for word in found] == [(piece, 2 * at) for at, piece in enumerate(pieces)]


@pytest.mark.parametrize("name", STYLED)
@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (("«we» go on", "we «go» on", "we go «on»"), ["we", "go", "on"]),
        (("«船»は欠航", "船«は»欠航", "船は«欠航»"), ["船", "は", "欠航"]),
    ],
)
def test_highlight_is_known_in_each_format_s_own_markup(words, script, name, texts, said):
    assert [word[:2] for word in words(captions(name, texts), name)] == [*zip(said, (0, 2, 4), strict=True)]
    assert script(captions(name, ("«I» said no", "I said «no»")), name) == "I said no I said no"


@pytest.mark.parametrize("name", TIMED)
def test_repeated_and_overlapping_cues_are_read_alike_in_every_format(script, name):
    cues = [(1, 3, "Ann: Copper"), (1, 3, "Ann: Copper"), (2, 3.5, "Bo: Yes."), (3, 5, "Ann: gutters.")]
    assert script(TIMED[name](cues), name) == "Ann=Copper gutters. / Bo=Yes."
    assert script(captions(name, ("we go", "we go\non up", "on up\nand out")), name) == "we go on up and out"


def test_words_said_again_with_another_stress_are_kept(script):
    assert script(captions("a.srt", ("<i>I</i> said no", "I said <i>no</i>"))) == "I said no I said no"


def test_highlight_among_words_that_all_have_a_style_is_read_once(words):
    said = ["we", "go", "on"]
    texts = [" ".join(f"<c.{'on' if it == word else 'off'}>{it}</c>" for it in said) for word in said]
    assert [word[:2] for word in words(captions("a.vtt", texts))] == [("we", 0), ("go", 2), ("on", 4)]


def test_interjection_without_a_name_is_known_by_its_times(script):
    cues = [(3, 5, "Copper"), (4, 4.5, "Yes."), (5, 7, "gutters."), (7, 8, "Good.")]
    assert script(timed(cues)) == "Copper gutters. Yes. Good."
    lingering = [(3, 9, "We need"), (4, 5, "copper"), (9, 10, "gutters.")]
    assert script(timed(lingering)) == "We need copper gutters."


def test_whole_numbers_are_times_only_beside_seconds(words):
    assert words("WEBVTT\n\n4 --> 9.5\nwind\n") == [("wind", 4, 9.5)]
    with pytest.raises(InputError, match="line 3: cannot read the times"):
        words("WEBVTT\n\n400 --> 950\nwind\n")


def test_growing_caption_is_read_once(script):
    assert script(captions("a.srt", ("we", "we go", "we go on", "we go on now"))) == "we go on now"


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
        ("真壁(ﾏｶﾍﾞ)先生", [("真壁", "マカベ"), ("先生", None)]),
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
    name = "a.vtt" if "<" in text and name == "a.json3" else name  # Its text is never markup.
    [transcript] = read(captions(name, [text]), name)
    assert [(word.text, word.reading) for word in transcript.words] == expected


def test_interrupted_sentence_is_whole_and_every_word_keeps_its_time(words, script):
    cues = [(1, 2, "<v 桐谷>銅の"), (1.5, 2.2, "<v 真壁>はい"), (2, 3, "<v 桐谷>雨樋です")]
    assert words(timed(cues)) == [("銅の", 1, 2), ("雨樋です", 2, 3), ("はい", 1.5, 2.2)]
    in_order = [(1, 2, "<v Ann>copper"), (2, 3, "<v Bo>why"), (3, 4, "<v Ann>gutters")]
    assert script(timed(in_order)) == "Ann=copper / Bo=why / Ann=gutters"


@pytest.mark.parametrize("name", ["a.srt", "a.vtt", "a.txt"])
def test_word_pieces_are_joined(script, name):
    pieces = (" An", " en", "orm", "ous", " (", "door", " slams", ")", " 40", ",000", ".")
    assert script(captions(name, pieces), name) == "An enormous 40,000."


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
    content = captions("a.srt", ("Ann: Hi.", "(DOOR SLAMS)", "Ann: So.")).encode()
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
    paths = [write("a.srt", captions("a.srt", ["Hi."])), write("b.txt", "Ann: Hi."), write("c.txt", "Hi.")]
    paths.append(write("d.json", '{"transcription": [{"offsets": {"from": 0, "to": 900}, "text": " Hi."}]}'))
    with Archive(tmp_path / "archive.db") as archive:
        with monkeypatch.context() as earlier:
            earlier.setattr("stdsearch.indexing.batches.reader_edition", lambda file: b"")
            archive.index(paths, processes=1)
        assert [archive.index(paths, processes=1).indexed for _ in range(2)] == [3, 0]
