import json

import pytest

from stdsearch.network.stretches import stretches
from stdsearch.transcript import Recording, Transcript, Word

CALL = (
    "Thank you all for joining us. 本日は田中さんにお話を伺います。 And that is all from Affimed. 田中です。"
)
TALK = "監督はこう話しました。We are going to win this game for Brett.そして田中選手が続きます。"


def heard(text, recognizer="a", *, from_second=None, name="talk"):
    words = [
        Word(word) if from_second is None else Word(word, from_second + place, from_second + place + 1)
        for place, word in enumerate(text.split())
    ]
    return Transcript(name, recognizer, tuple(words))


def divided(language, *transcripts):
    return [
        (code, *(" ".join(word.text for word in it.words) for it in part.transcripts))
        for code, part in stretches(Recording("talk", transcripts), language)
    ]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", "Nothing but English is said here."),
        ("ja", "昨日は The Lord of the Rings を iPhone で見ました。"),
        ("ja", "This was declared to be Japanese by the user."),
        ("en", "英語だと 指定された 録音です。"),
    ],
)
def test_recording_in_one_language_is_left_as_it_is(language, text):
    recording = Recording("talk", (heard(text),))
    assert stretches(recording, language) == [(language, recording)]


def test_japanese_keeps_its_numbers_and_acronyms():
    assert divided("en", heard("and then she said 3 月 に AI を 導入 。 which is 東京 or 大阪")) == [
        ("en", "and then she said"),
        ("ja", "3 月 に AI を 導入 。"),
        ("en", "which is"),
        ("ja", "東京"),
        ("en", "or"),
        ("ja", "大阪"),
    ]


def test_caption_is_cut_where_its_language_changes():
    caption = Transcript("talk", "a", (Word(TALK, 0.0, 10.0),))
    parts = stretches(Recording("talk", (caption,)), "ja")
    words = [part.transcripts[0].words[0] for _, part in parts]
    assert [code for code, _ in parts] == ["ja", "en", "ja"]
    assert words[1].text == "We are going to win this game for Brett."
    assert 0 == words[0].start < words[0].end == words[1].start < words[1].end == words[2].start < 10


@pytest.mark.parametrize("second", [None, 0, 40])
def test_every_recogniser_is_cut_at_the_same_place_whatever_its_clock(second):
    first, other = (
        heard("so we met 田中さん in the lobby", from_second=0),
        heard("well so we met Tanaka san in the lobby", "b", from_second=second),
    )
    assert divided("en", first, other) == [
        ("en", "so we met", "well so we met"),
        ("ja", "田中さん", "Tanaka san"),
        ("en", "in the lobby", "in the lobby"),
    ]


def test_recogniser_without_shared_words_is_cut_by_time():
    first, other = (
        heard("so we 田中 in it", from_second=0),
        heard("sow wee tah inn ih t t t", "b", from_second=0),
    )
    assert divided("en", first, other)[1] == ("ja", "田中", "tah")


def test_one_recognisers_translation_does_not_make_a_stretch_english():
    other = heard("監督はこう話しました。この試合に勝ちます。そして田中選手が続きます。", "b")
    assert [code for code, *_ in divided("ja", heard(TALK), other)] == ["ja"]


@pytest.mark.parametrize("compact", [False, True])
def test_each_mention_is_found_once_in_its_own_language(archive, tmp_path, compact):
    romanised = CALL.replace("田中です。", "Tanaka desu.")
    for recognizer, name, text in [("a", "call", CALL), ("b", "call", romanised), ("a", "talk", TALK)]:
        (tmp_path / recognizer).mkdir(exist_ok=True)
        words = [
            {"word": it.text, "start": it.start, "end": it.end} for it in heard(text, from_second=0).words
        ]
        segment = {"start": 0, "end": len(words), "text": text, "words": words}
        (tmp_path / recognizer / f"{name}.json").write_text(json.dumps({"segments": [segment]}))
    archive.index(
        [tmp_path / "a" / "call.json", tmp_path / "b" / "call.json"], language="en", compact=compact
    )
    assert archive.languages() == ["en", "ja"]
    archive.index([tmp_path / "a" / "talk.json"], language="ja", compact=compact)

    for exhaustive in (False, True):
        for term in ("田中", "タナカ", "Tanaka"):
            hits = list(archive.search(term, exhaustive=exhaustive))
            assert sorted(hit.recording for hit in hits) == ["call", "call", "talk"]
            assert len({hit.id for hit in hits}) == 3
        assert [hit.recording for hit in archive.search("Bret", exhaustive=exhaustive)] == ["talk"]
    status = archive.status()
    assert (status.recordings, status.languages) == (2, {"en": 1, "ja": 1})
    with archive.store.snapshot() as snapshot:
        assert snapshot.sizes == {"en": 3, "ja": 4}

    archive.delete(["call", "talk"])
    assert archive.languages() == []
