"""Speech in tables, and tables that are not speech."""

import io
import json
from datetime import time

import openpyxl
import pytest

from stdsearch.errors import InputError
from stdsearch.formats import NotATranscriptError

FIRST, SECOND = "Good morning to you all", "Trams run late tonight"


def start_of(words, text):
    return next(start for word, start, _ in words if word == text)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("start;end", "0;2000 12000;14000"),
        ("start;end", "0;2 12;14"),
        ("start;end", "0,5;2,25 12,0;13,75"),
        ("start;end", "0;2,000 12,000;14,000"),
        ("start;end", "500;2.000 12.000;14.000"),
        ("Start (ms);End (ms)", "0;2,000 12,000;14,000"),
        ("start_s;end_s", "0.000;2.000 12.000;14.000"),
        ("start_cs;end_cs", "0;200 1200;1400"),
        ("begin;duration", "0;2 12;2"),
        ("startTime;endTime", "0s;2s 12s;14s"),
        ("開始時間;終了時間", "0:00;0:02 00:00:12,000;00:00:14,000"),
        ("timestamp", "0:00 0:12"),
        ("offset", "0 12"),
    ],
)
def test_times_are_read_in_their_unit(words, header, times):
    first, second = times.split()
    assert start_of(words(f"{header};text\n{first};{FIRST}\n{second};{SECOND}\n", "a.csv"), "Trams") == 12


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ("0,161 1203,1377", "cannot tell the unit"),
        ("0,32000 192000,224000", "cannot tell the unit"),
        ("0,50 300,350", "cannot tell the unit"),
        ("00:00:00,00:02:00 00:12:00,00:14:00", "whole minute"),
        ("0,2 2024-03-05 10:00,14", "line 3: start .* is not a time"),
    ],
)
def test_times_in_a_doubtful_unit_are_refused(read, times, cause):
    first, second = times.split(" ", 1)
    with pytest.raises(InputError, match=cause):
        read(f"start,end,text\n{first},{FIRST}\n{second},{SECOND}\n", "a.csv")


def test_milliseconds_are_guessed_aloud_unless_whisper_wrote_them(words, warnings):
    assert words("start\tend\ttext\n30000\t60000\tThanks\n", "a.tsv") == [("Thanks", 30, 60)]
    assert not warnings
    assert start_of(words(f"from,to,text\n12001,14002,{SECOND}\n", "a.csv"), "Trams") == 12.001
    assert "milliseconds" in warnings[0]


@pytest.mark.parametrize(
    "table",
    [
        "recording,title,date\na,Morning call,2024-03-05\n",
        "recording,title,text\na,Morning call,A long account of what the call was about\n",
        "file,transcript\na.wav,a.txt\n",
        "term,pronunciation\nAffimed,affy med\n",
        "word,reading\n渋谷,シブヤ\n",
        "text\nAffimed\nAcme\n",
        "Affimed\ntranscript\nAcme\n",
        "term,recording,start,end,text\ntram,a,1.5,2.5,the trams\n",
        "",
    ],
)
def test_metadata_terms_and_hits_are_not_speech(read, table):
    with pytest.raises(NotATranscriptError):
        read(table, "beside.csv")


def test_table_without_rows_is_never_silently_empty(words, warnings):
    assert words("start,end,text\n0,2,\n", "a.csv") == []
    assert "no row has text" in warnings[0]


def test_plain_text_under_the_title_transcript_is_not_a_table(words):
    assert [word for word, *_ in words("Text\nWell, yes\n", "a.txt")] == ["Text", "Well,", "yes"]


def test_rows_go_to_their_recording_channel_and_speaker(read):
    table = "Transcript\n\nfile,channel,speaker,text\n"
    table += "in/a.wav,1,Agent,Hello\n,2,Caller,Hi\nin/b.wav,1,Agent,So, bye\n"
    assert [
        (it.recording, it.channel, word.speaker, word.text, word.start)
        for it in read(table, "calls.csv")
        for word in it.words
    ] == [
        ("a", "1", "Agent", "Hello", None),
        ("a", "2", "Caller", "Hi", None),
        ("b", "1", "Agent", "So,", None),
        ("b", "1", "Agent", "bye", None),
    ]


def test_table_of_words_has_exact_times_and_confidences(read):
    [transcript] = read("word,start,end,confidence\nno,1,1.2,0.5\nno,1.2,1.4,0.9\n", "a.csv")
    assert not transcript.cue_times
    assert [(word.start, word.confidence) for word in transcript.words] == [(1, 0.5), (1.2, 0.9)]


def test_whisper_cpps_word_pieces_are_joined(words):
    table = 'start,end,text\n0,300," An"\n300,500," en"\n500,700,"orm"\n700,900,"ous"\n900,1200," tram"\n'
    assert words(table, "a.csv") == [("An", 0, 0.3), ("enormous", 0.3, 0.9), ("tram", 0.9, 1.2)]


def test_workbooks_sheet_of_speech_is_read(words):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About", "A call to the depot"])
    sheet = book.create_sheet()
    for row in (["Start", "Text"], [time(0, 0, 1), FIRST], [time(0, 0, 12), SECOND]):
        sheet.append(row)
    book.save(content)
    assert start_of(words(content.getvalue(), "a.xlsx"), "Trams") == 12


def test_manifest_keeps_files_of_one_name_apart_and_prefers_the_recognisers_text(read):
    rows = [{"audio_filepath": f"{at}/1.wav", "duration": 2, "text": "ref", "pred_text": at} for at in "xy"]
    found = read("\n".join(map(json.dumps, rows)), "manifest.json")
    assert [(it.recording, word.text, word.start, word.end) for it in found for word in it.words] == [
        ("x/1", "x", 0, 2),
        ("y/1", "y", 0, 2),
    ]


@pytest.mark.parametrize(
    "row",
    [
        {"start": 12, "end": 14, "speaker": "A"},
        {"start": 12000, "end": 14000, "speaker": "A"},
        {"start_ms": 12000, "end_ms": 14000, "speaker": "A"},
        {"start": 12.0, "duration": 2.0, "speaker": "A"},
    ],
)
@pytest.mark.parametrize("is_array", [False, True])
def test_json_rows_are_a_table(read, row, is_array):
    rows = [{"recording": name, **row, "text": SECOND} for name in "ab"]
    found = read(json.dumps(rows) if is_array else "\n".join(map(json.dumps, rows)), "a.jsonl")
    assert [(it.recording, it.words[0].start, it.words[0].speaker) for it in found] == [
        ("a", 12, "A"),
        ("b", 12, "A"),
    ]


def test_thousands_are_not_taken_for_seconds_of_sparse_speech(words):
    long = " ".join([FIRST] * 40)
    with pytest.raises(InputError, match="cannot tell the unit"):
        words(f"start\tend\ttext\n1\t2,601\t{long}\n12001\t14,601\t{long}\n", "a.tsv")
