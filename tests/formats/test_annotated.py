"""Subtitles, linguists' annotations and Word documents, and the formats that are refused by name."""

import zipfile
from pathlib import Path

import pytest

from stdsearch.errors import InputError
from stdsearch.formats import NotATranscriptError
from stdsearch.formats.limits import MAX_XML_CHARACTERS
from tests.formats.caption_files import docx

SAMPLES = Path(__file__).parent / "samples"


def said(transcripts):
    return " ".join(word.text for it in transcripts for word in it.words)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text", "speaker"),
    [
        ("whisper.tsv", 'She said "mind the "gap, twice. Trams run late tonight.', None),
        ("whisper-cpp.csv", 'She said "mind the gap", twice. Trams run late tonight.', "1"),
        ("turns.csv", "Good morning, depot here. Trams run late tonight. Thanks for the warning.", "Caller"),
        ("manifest.jsonl", "good morning trams run late tonight", None),
        ("youtube.srv3", "it's trams again yes yes", None),
        ("broadcast.ttml", "Trams run late tonight.", "Host"),
        ("fansub.ass", "Trams run late Oh, really?", "Host"),
        ("aligned.TextGrid", 'trams "run"', "Host"),
        ("interview.eaf", "Trams run late Not again", "Host"),
        ("session.cha", "the bus um the T V because goodie trams run", "CHI"),
    ],
)
def test_only_speech_is_read_with_its_time_and_speaker(read, warnings, name, text, speaker, encoding):
    [transcript] = read((SAMPLES / name).read_text(encoding="utf-8").encode(encoding), name)
    assert said([transcript]) == text
    assert [(it.start, it.speaker) for it in transcript.words if it.text.lower() == "trams"] == [
        (12, speaker)
    ]
    assert not warnings


def ttml(body, settings=""):
    return f'<tt xmlns="http://www.w3.org/ns/ttml" {settings}><body>{body}</body></tt>'


@pytest.mark.parametrize(
    ("body", "settings", "start"),
    [
        ('<p begin="00:00:01:12" end="5s">go</p>', 'frameRate="24"', 1.5),
        ('<p begin="1500ms" end="0.1m">go</p>', "", 1.5),
        ('<p begin="00:10:00:00" dur="1s">go</p>', 'timeBase="smpte" frameRateMultiplier="1000 1001"', 600.6),
        (
            '<p begin="00:10:00;00" dur="1s">go</p>',
            'timeBase="smpte" frameRateMultiplier="1000 1001" dropMode="dropNTSC"',
            600,
        ),
        ('<div timeContainer="seq"><p dur="2s">on</p><p begin="1s" dur="2s">go</p></div>', "", 3),
        ('<p begin="10s" end="14s">on <span begin="2s">go</span></p>', "", 12),
        ('<p begin="10" end="14"><span begin="10">on</span> <span begin="12">go</span></p>', "", 12),
    ],
)
def test_ttml_times(words, body, settings, start):
    assert words(ttml(body, settings), "a.xml")[-1][:2] == ("go", pytest.approx(start, abs=0.001))


def test_ttml_ruby_is_not_a_second_mention(read):
    ruby = '<span ruby="container"><span ruby="base">渋谷</span><span ruby="text">しぶや</span></span>'
    assert said(read(ttml(f'<p begin="1s" end="2s">{ruby}です</p>'))).replace(" ", "") == "渋谷です"


def test_youtubes_oldest_xml_is_in_seconds_and_escaped_twice(words):
    assert words('<transcript><text start="2.5" dur="1">it&amp;#39;s</text></transcript>') == [
        ("it's", 2.5, 3.5)
    ]


def test_ssa_fields_are_where_its_format_line_says_and_signs_are_not_speech(words):
    events = "Dialogue: Designer,0:00:01.50,0:00:02.00,Hello\nDialogue: Signs,0:00:03.00,0:00:04.00,Exit"
    assert words(f"[Script Info]\n[Events]\nFormat: Style, Start, End, Text\n{events}") == [("Hello", 1.5, 2)]


def short_grid(tiers):
    lines = ['File type = "ooTextFile short"', '"TextGrid"', "0 9 <exists> ! 2 comments", len(tiers)]
    for name, intervals in tiers.items():
        lines += ['"IntervalTier"', f'"{name}"', 0, 9, len(intervals)]
        lines += [f'{start}\n{end}\n"{text}"' for start, end, text in intervals]
    return "\n".join(map(str, lines))


def test_tiers_named_after_speakers_are_all_read_but_phones_are_not(read):
    grid = short_grid({"Host": [(0, 2, "どうぞ")], "Guest": [(2, 4, "はい")], "seg": [(0, 0.1, "d")]})
    assert [(word.speaker, word.text) for word in read(grid)[0].words] == [
        ("Host", "どうぞ"),
        ("Guest", "はい"),
    ]


def test_words_are_read_once_beside_their_sentence_and_a_corrected_copy(read, warnings):
    timed = [(0, 0.5, "late"), (0.5, 1, "trams")]
    assert (
        said(read(short_grid({"sentence": [(0, 1, "late trams")], "words": timed, "words2": timed})))
        == "late trams"
    )
    assert 'left out the tier "words2"' in warnings[0]


def test_overlapping_speakers_words_do_not_split_each_others_phrases(read):
    grid = short_grid({"A - words": [(0, 0.5, "late"), (0.5, 1, "trams")], "B - words": [(0.2, 0.6, "yes")]})
    assert {it.channel: said([it]) for it in read(grid)} == {"A": "late trams", "B": "yes"}


def test_partly_aligned_words_give_way_to_the_utterances(read):
    grid = short_grid({"utterance": [(0, 2, "late trams"), (3, 5, "no ferries")], "words": [(0, 1, "late")]})
    assert said(read(grid)) == "late trams no ferries"


def test_dependent_tier_has_its_parents_speaker(read):
    def tier(attributes):
        span = 'ANNOTATION_ID="a" TIME_SLOT_REF1="t0" TIME_SLOT_REF2="t1"'
        return f"<TIER {attributes}><ALIGNABLE_ANNOTATION {span}>trams</ALIGNABLE_ANNOTATION></TIER>"

    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{at}" TIME_VALUE="{at}000"/>' for at in (0, 1))
    tiers = tier('TIER_ID="Host"') + tier('TIER_ID="words-timed" PARENT_REF="Host"')
    [transcript] = read(f"<ANNOTATION_DOCUMENT>{slots}{tiers}</ANNOTATION_DOCUMENT>")
    assert [(it.text, it.speaker) for it in transcript.words] == [("trams", "Host")]


@pytest.mark.parametrize(
    "content",
    [
        ttml('<p begin="1s" end="2s">(DOOR SLAMS)</p><p begin="3s" end="5s">&gt;&gt; HOST: Trams run.</p>'),
        "[Script Info]\nDialogue: 0,0:00:01.00,0:00:02.00,,,0,0,0,,(DOOR SLAMS)\n"
        "Dialogue: 0,0:00:03.00,0:00:05.00,,,0,0,0,,>> HOST: Trams run.",
        '<timedtext><p t="0" d="900">(DOOR SLAMS)</p><p t="3000" d="900">>> HOST: Trams run.</p></timedtext>',
        "start_s,end_s,text\n1,2,(DOOR SLAMS)\n3,5,>> HOST: Trams run.\n",
        "recording,text\na,(DOOR SLAMS)\na,>> HOST: Trams run.\n",
    ],
    ids=["ttml", "ass", "srv3", "timed table", "untimed table"],
)
def test_labels_and_sound_notes_are_not_speech_in_any_format(read, content):
    assert [(it.text, it.speaker) for it in read(content)[0].words] == [("Trams", "HOST"), ("run.", "HOST")]


def test_older_teams_document_is_read_as_captions(read):
    [transcript] = read(
        docx("0:0:1.0 --&gt; 0:0:2.0\nHost\nHello", "0:0:12.0 --&gt; 0:0:13.0\nGuest\nHi"), "a.docx"
    )
    assert [(it.text, it.start, it.speaker) for it in transcript.words] == [
        ("Hello", 1, "Host"),
        ("Hi", 12, "Guest"),
    ]


def test_teams_document_loses_its_title_and_notices(read):
    content = docx(
        *("Depot meeting", "5 March 2024, 10:00am", "1m 20s", "\nHost started transcription"),
        *("\nHost   0:03\nI think we started transcription", "\nGuest   1:12\nTrams run late."),
        "\nHost stopped transcription",
    )
    [transcript] = read(content, "a.docx")
    assert [(it.start, it.speaker) for it in transcript.words if it.text == "Trams"] == [(72, "Guest")]
    text = said([transcript])
    assert "I think we started transcription" in text
    assert text.endswith("Trams run late.")
    assert not {"Depot", "March", "struck", "stopped"} & set(text.split())


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", "Scenarist_SCC V1.0\n\n00:00:01:00\t9420 9420 c8e9\n", "Scenarist SCC is not read"),
        ("a.txt", "Scenarist_SCC V1.0\n".encode("utf-16"), "Scenarist SCC is not read"),
        ("a.scc", "anything", "not read"),
        ("a.sub", "{10}{50}Hello|there\n", "MicroDVD"),
        ("a.smi", "<SAMI><BODY><SYNC Start=0>Hi", "SAMI"),
        ("a.stl", b"850STL25.01\x01\x02", "EBU STL"),
        ("a.TextGrid", b"ooBinaryFile\x08TextGrid\0\0", "binary TextGrid"),
        ("a.docx", docx("Agenda", "Welcome   9:00", "Lunch   12:30"), "Word document without"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_is_not_read_is_refused_by_name(read, name, content, cause):
    with pytest.raises(NotATranscriptError, match=cause):
        read(content, name)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ttml("<div>" * 70 + "</div>" * 70), "nested more than 64"),
        (lambda: '<!DOCTYPE tt [<!ENTITY a "b">]>' + ttml("<p>&a;</p>"), "entities are not read"),
        (lambda: ttml('\n<p begin="soon">a</p>'), "line 2: cannot read the time"),
        (lambda: ttml('<p begin="900t">a</p>'), "no ttp:tickRate"),
        (lambda: ttml("<p>a</p>")[:-3], "not well-formed"),
        (lambda: docx(body=" " * MAX_XML_CHARACTERS), "more than 32 MiB"),
        (lambda: docx("Host   0:03", method=zipfile.ZIP_BZIP2), "Office does not use"),
        (lambda: docx("Host   0:03")[:-30], "damaged or cut short"),
        (lambda: short_grid({"words": [(0, 1, "a")]})[:-2], "cut short"),
        (lambda: short_grid({"words": [(0, 1, "a")]}) + '\n1 2 "b"', "more tiers or intervals"),
        (lambda: short_grid({"phones": [(0, 1, "a")]}), "none of the tiers"),
    ],
)
def test_damage_and_excess_are_refused_with_the_cause(read, make, cause):
    with pytest.raises(InputError, match=cause):
        read(make())
