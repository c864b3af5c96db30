import json
import math

import pytest

from stdsearch import Archive
from stdsearch.errors import InputError
from stdsearch.formats.files import NotATranscriptError

TOKENS = [" an", " en", "orm", "ous", " 40", ",000"]
TEXT = " an enormous 40,000"
WHOLE = [("an", 0, 1), ("enormous", 1, 4), ("40,000", 4, 6)]


@pytest.fixture
def one(read):
    def one(reply):
        [transcript] = read(json.dumps(reply))
        return transcript

    return one


def timed(transcript):
    return [(word.text, word.start, word.end) for word in transcript.words]


def texts(transcript):
    return [word.text for word in transcript.words]


def items(tokens, key="text", **more):
    return [{key: text, "start": at, "end": at + 1, **more} for at, text in enumerate(tokens)]


def cpp(text, start, end, tokens=()):
    segment = {"text": text, "offsets": {"from": start, "to": end}}
    return segment | ({"tokens": [cpp(*token) for token in tokens]} if tokens else {})


def in_each_format(tokens):
    spans = [[at * 1000, at * 1000 + 1000] for at in range(len(tokens))]
    return {
        "whisper words": {"segments": [{"start": 0, "end": 6, "text": TEXT, "words": items(tokens, "word")}]},
        "whisper segments": {"text": TEXT, "segments": items(tokens)},
        "openai": {"text": TEXT, "words": items(tokens, "word")},
        "elevenlabs": {"text": TEXT, "words": items(tokens, type="word")},
        "chunks": {
            "text": TEXT,
            "chunks": [{"text": it, "timestamp": [at, at + 1]} for at, it in enumerate(tokens)],
        },
        "sensevoice": [{"key": "a", "text": f"<|en|><|Speech|>{TEXT}", "words": tokens, "timestamp": spans}],
        "nano": [
            {
                "key": "a",
                "text": TEXT,
                "timestamps": [
                    {"token": it, "start_time": at, "end_time": at + 1} for at, it in enumerate(tokens)
                ],
            }
        ],
    }


@pytest.mark.parametrize("name", in_each_format(TOKENS))
@pytest.mark.parametrize(
    "tokens", [TOKENS, [it.strip() for it in TOKENS], ["an", "en", "orm", "ous", "40", "000"]]
)
def test_word_pieces_are_joined(one, name, tokens):
    assert timed(one(in_each_format(tokens)[name])) == WHOLE


@pytest.mark.parametrize("name", in_each_format(TOKENS))
def test_words_that_the_text_does_not_join_stay_apart(one, name):
    assert texts(one(in_each_format(["an", "ice", "cream"])[name])) == ["an", "ice", "cream"]


def test_word_pieces_are_joined_in_captions(one):
    parts = [{"utf8": text, "tOffsetMs": at * 1000} for at, text in enumerate(TOKENS)]
    assert timed(one({"events": [{"tStartMs": 0, "segs": parts}]})) == WHOLE
    segments = [{"body": text, "startTime": at} for at, text in enumerate(TOKENS)]
    assert timed(one({"segments": segments})) == WHOLE


def test_word_cut_between_two_segments_is_joined(one):
    lines = [" it was an en", "ormous sum of 40", ",000 or so", " in all", " they say", " of it"]
    said = "".join(lines).split()
    assert texts(one({"segments": items(lines)})) == said
    assert texts(one({"transcription": [cpp(it, at, at + 1) for at, it in enumerate(lines)]})) == said


def test_segments_that_merely_lack_a_space_are_not_joined(one):
    assert len(one({"segments": items(["we sailed", "at dawn", "in fog"])}).words) == 6
    assert len(one({"segments": items([" We sailed.", "Fog came"])}).words) == 4


def test_youtube_word_ends_where_the_next_begins_and_not_after_a_pause(one):
    events = [
        {"tStartMs": 0, "dDurationMs": 60000, "id": 1},
        {"tStartMs": 100, "dDurationMs": 900, "segs": [{"utf8": "[Music]"}]},
        {
            "tStartMs": 1000,
            "dDurationMs": 9000,
            "segs": [{"utf8": ">> red"}, {"utf8": " kite", "tOffsetMs": 400}],
        },
        {"tStartMs": 7990, "aAppend": 1, "segs": [{"utf8": "\n"}]},
        {"tStartMs": 8000, "dDurationMs": 500, "segs": [{"utf8": "kite"}]},
    ]
    transcript = one({"wireMagic": "pb3", "events": events})
    assert timed(transcript) == [("red", 1, 1.4), ("kite", 1.4, 2.4), ("kite", 8, 8.5)]
    assert not transcript.cue_times


def test_youtube_captions_by_a_person_are_cues(one):
    parts = [{"utf8": "red\nk"}, {"utf8": "ite", "pPenId": 2}]
    transcript = one({"events": [{"tStartMs": 2000, "dDurationMs": 700, "segs": parts}]})
    assert (timed(transcript), transcript.cue_times) == ([("red", 2, 2.3), ("kite", 2.3, 2.7)], True)


@pytest.mark.parametrize(
    ("bodies", "is_rough"), [(["red kite", "flies high"], True), (["red", "kite"], False)]
)
def test_podcast_speaker_carries_on_and_the_end_is_optional(one, bodies, is_rough):
    segments = [
        {"speaker": "Host", "startTime": 1, "body": bodies[0]},
        {"startTime": "1.5", "body": bodies[1]},
    ]
    transcript = one({"version": "1.0.0", "segments": segments})
    assert texts(transcript) == " ".join(bodies).split()
    assert {word.speaker for word in transcript.words} == {"Host"}
    assert transcript.words[len(transcript.words) // 2].start == 1.5
    assert all(word.start < word.end for word in transcript.words)
    assert transcript.cue_times == is_rough


def test_elevenlabs_has_speakers_confidences_and_channels_but_no_sounds(read):
    said = items(["red", " ", "(door slams)", " ", "kite"], type="word", speaker_id="speaker_1", logprob=-1)
    said[1]["type"] = said[3]["type"] = "spacing"
    said[2]["type"] = "audio_event"
    part = {"language_code": "eng", "text": "red (door slams) kite", "words": said}
    left, right = read(json.dumps({"transcripts": [part, part]}))
    assert timed(left) == [("red", 0, 1), ("kite", 4, 5)]
    assert (left.channel, right.channel, left.language) == ("0", "1", "en")
    assert (left.words[0].speaker, left.words[0].confidence) == ("speaker_1", math.exp(-1))


def test_elevenlabs_latin_letters_in_japanese_are_one_word(one):
    transcript = one({"language_code": "jpn", "text": "AIの話", "words": items("AIの話", type="word")})
    assert (texts(transcript), transcript.language) == (["AI", "の", "話"], "ja")


def test_chunks_take_speakers_and_may_lack_the_last_end(one):
    chunks = [{"text": " red kite", "timestamp": [0, 2]}, {"text": " flies high", "timestamp": [40, None]}]
    transcript = one({"speakers": [chunks[0] | {"speaker": "A"}], "chunks": chunks, "text": ""})
    assert [word.speaker for word in transcript.words] == ["A", "A", None, None]
    assert (transcript.words[2].start, transcript.words[3].end, transcript.cue_times) == (40, 41, True)


def test_chunks_whose_clock_starts_again_are_laid_end_to_end(one, warnings):
    spans = {" red kite": [20, 28], "": [28, 0], " flies high": [0, 4]}
    transcript = one({"chunks": [{"text": text, "timestamp": span} for text, span in spans.items()]})
    assert (transcript.words[2].start, transcript.words[3].end) == (28, 32)
    assert "start again" in warnings[0]


def test_funasr_times_characters_and_latin_words_but_no_punctuation(one):
    sentences = [
        {"text": "東京、", "start": 0, "end": 2000, "spk": 0},
        {"text": "red kite。", "start": 2000, "spk": 1},
    ]
    spans = [[at * 1000, at * 1000 + 900] for at in range(4)]
    transcript = one(
        [{"key": "a", "text": "東京、red kite。", "timestamp": spans, "sentence_info": sentences}]
    )
    found = [(word.text, word.start, word.speaker) for word in transcript.words]
    assert found == [("東", 0, "0"), ("京", 1, "0"), ("red", 2, "1"), ("kite", 3, "1")]
    assert transcript.recording == "talk"


def test_funasr_falls_back_to_sentences_then_to_the_whole_span(one, warnings):
    transcript = one([{"sentence_info": [{"sentence": "<|en|>red kite", "start": 1000, "end": 1700}]}])
    assert (timed(transcript), transcript.cue_times) == ([("red", 1, 1.3), ("kite", 1.3, 1.7)], True)
    assert timed(one([{"key": "a", "text": "red kite", "timestamp": [[1000, 1700]]}])) == timed(transcript)
    assert "do not pair off" in warnings[0]


def test_funasr_batch_names_its_recordings(read):
    found = read(json.dumps([{"key": key, "text": "<|ja|><|NEUTRAL|>東京"} for key in "ab"]))
    assert [(it.recording, it.language, texts(it)) for it in found] == [(it, "ja", ["東京"]) for it in "ab"]
    with pytest.raises(InputError, match="second result"):
        read(json.dumps([{"key": "a", "text": "<|ja|>東京"}] * 2))


@pytest.mark.parametrize(
    "other",
    [
        {"events": [{"name": "click"}]},
        {"chunks": [{"text": "a page", "timestamp": "2024-01-01"}]},
        {"version": "1.2.0", "chapters": [{"startTime": 0, "title": "Intro"}]},
    ],
)
def test_other_json_with_the_same_keys_is_passed_over(one, other):
    with pytest.raises(NotATranscriptError):
        one(other)


def test_contact_lens_roles_are_speakers_and_channels(read):
    turn = {"ParticipantId": "7f", "Content": "red kite", "BeginOffsetMillis": 1000, "EndOffsetMillis": 1700}
    analysis = {"Participants": [{"ParticipantId": "7f", "ParticipantRole": "AGENT"}], "Transcript": [turn]}
    live = {
        "Segments": [
            {"Utterance": {"PartialContent": "red"}},
            {"Transcript": turn | {"ParticipantRole": "AGENT"}},
        ]
    }
    for reply in (analysis, live):
        [agent] = read(json.dumps(reply))
        assert timed(agent) == [("red", 1, 1.3), ("kite", 1.3, 1.7)]
        assert (agent.channel, agent.words[0].speaker, agent.cue_times) == ("AGENT", "AGENT", True)


def test_vosk_transcriber_is_not_revai(one):
    monologue = {
        "speaker": {"id": "unknown", "name": None},
        "terms": items(["red"], confidence=0.5, type="WORD"),
    }
    [word] = one({"schemaVersion": "2.0", "monologues": [monologue], "text": []}).words
    assert (word.text, word.end, word.confidence, word.speaker) == ("red", 1, 0.5, None)


def test_vosk_greeting_in_kanji_is_found_by_its_sound(write, tmp_path):
    write("asr/hello.json", json.dumps({"text": "", "result": items(["皆さん", "今日は"], "word")}))
    write("asr/today.json", json.dumps({"text": "", "result": items(["今日", "は", "晴れ"], "word")}))
    with Archive(tmp_path / "store.db") as archive:
        archive.index([tmp_path / "asr"])
        assert [(hit.recording, hit.start) for hit in archive.search("こんにちは")] == [("hello", 1)]
        assert {hit.recording for hit in archive.search("今日は")} == {"hello", "today"}


@pytest.mark.parametrize(
    ("start", "end", "kite"), [(0, 2000, 1.2), (30000, 32000, 31.2), (30000, 34000, 32.4)]
)
def test_whisper_cpp_tokens_are_put_on_the_recordings_clock(one, start, end, kite):
    tokens = [("[_BEG_]", 0, 0), (" red", 300, 1200), (" kite", 1200, 1900), ("[_TT_100]", 2000, 2000)]
    assert one({"transcription": [cpp(" red kite", start, end, tokens)]}).words[1].start == kite


def test_azure_confidence_of_zero_is_none(one):
    phrase = {"offsetMilliseconds": 0, "durationMilliseconds": 900, "text": "red", "confidence": 0}
    assert one({"combinedPhrases": [], "phrases": [phrase]}).words[0].confidence is None


def test_mistral_speaker_is_kept(one):
    assert one({"segments": items([" red kite"], speaker_id="speaker_1")}).words[0].speaker == "speaker_1"


def test_text_beside_empty_segments_is_read(one):
    assert texts(one({"text": "red kite", "segments": items([""])})) == ["red", "kite"]


def test_text_that_gave_no_words_is_named(one, warnings):
    assert not one({"monologues": [{"parts": [{"text": "red kite"}]}]}).words
    assert 'monologues[0].parts[0].text: "red kite" is not among' in warnings[0]


@pytest.mark.parametrize(
    "reply",
    [{"text": "", "segments": []}, {"wireMagic": "pb3", "events": []}, {"version": "1", "segments": []}],
)
def test_no_words_is_never_silent(one, warnings, reply):
    assert not one(reply).words
    assert "without speech" in warnings[0]
