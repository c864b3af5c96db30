"""From media files to transcripts that `index` takes."""

import subprocess
import sys
from pathlib import Path

import pytest

from stdsearch import Archive
from stdsearch.audio.finding import Media
from stdsearch.audio.setup import Settings
from stdsearch.audio.speakers import read_turns
from stdsearch.audio.transcriber import Transcriber


def test_output_is_indexed_without_a_complaint_and_leads_to_its_media(cli, transcribe, studio, tmp_path):
    call = studio.save(tmp_path / "media/2024/a call.v2.wav", studio.silence(), studio.english())
    (tmp_path / "media/notes.txt").write_text("not media")
    assert transcribe("media") == "Transcribed 1 recording (0.2 minutes).\n"
    assert not Path("stdsearch.db").exists()

    folders = [it for it in Path("out").iterdir() if not it.name.startswith(".")]  # As the shell's out/*.
    assert cli("index", *folders).stderr == "Indexed 1 recording (0.2 minutes).\n"
    with Archive() as archive:
        (hit,) = archive.search("Zephalink")
    assert (hit.recording, hit.metadata["media"]) == ("2024/a call.v2", str(call))
    assert 6 < hit.start < 14
    assert list(read_turns(Path("out/.speakers/2024/a call.v2.rttm"))) == ["2024/a call.v2"]


def test_store_gets_what_index_would_have_put_there(cli, transcribe, studio, tmp_path):
    studio.save(tmp_path / "media/a/call.wav")
    studio.save(tmp_path / "media/b/call.wav", studio.english(8, 16))
    transcribe("media/", env={"STDSEARCH_STORE": "calls.db"})
    assert cli("index", "out/parrot", "--store", "calls.db").stderr == "Indexed 0 recordings, 2 unchanged.\n"


def test_each_recording_is_searchable_before_the_next_is_begun(studio, parrot, tmp_path):
    media, found = [studio.save(tmp_path / f"{name}.wav") for name in "ab"], []
    with Archive(tmp_path / "a.db") as archive:
        transcriber = Transcriber(
            Settings(tmp_path / "out", (parrot.spec,)),
            progress=lambda report: found.append((parrot.calls, len(archive.search("Zephalink")))),
        )
        assert transcriber.transcribe(media, archive=archive).indexed == 2
    assert found == [(1, 1), (2, 2)]


@pytest.mark.parametrize("as_store", [False, True])
def test_one_recording_is_indexed_in_an_archive_or_in_its_store(studio, parrot, tmp_path, as_store):
    transcriber = Transcriber(Settings(tmp_path / "out", (parrot.spec,)))
    (tmp_path / "out").mkdir(exist_ok=True)
    with Archive(tmp_path / "a.db") as archive:
        media = Media("a", studio.save(tmp_path / "a.wav"))
        assert transcriber.transcribe_one(media, store=archive.store if as_store else archive).indexed == 1
        assert [hit.recording for hit in archive.search("Zephalink")] == ["a"]


def test_music_is_marked_and_neither_recognized_nor_indexed(transcribe, studio, parrot, written, tmp_path):
    studio.save(tmp_path / "show.wav", studio.music(12), studio.english())
    transcribe("show.wav", "--recognizer", f"other=command:{parrot.program}", "--store", "a.db")
    for recognizer in ("parrot", "other"):
        _, mark, *words = written(f"{recognizer}/show", with_music=True)
        assert mark == {"word": "♪", "start": pytest.approx(0, abs=1.5), "end": pytest.approx(12, abs=1.5)}
        assert words[0]["word"] == "my" and words[0]["start"] >= mark["end"]
    assert parrot.calls == 2
    with Archive("a.db") as archive:
        assert [len(it.words) for it in archive.recording("show").transcripts] == [5, 5]


def test_header_has_the_kind_and_the_language(transcribe, studio, parrot, written, tmp_path):
    studio.save(tmp_path / "a.wav", studio.japanese())
    transcribe(
        "a.wav", "--recognizer", f"kana=command:kind=syllable {parrot.program} 'キ リ ハ'", "--language", "ja"
    )
    assert written("kana/a")[0] == {"stdsearch": 1, "recording": "a", "language": "ja", "kind": "syllable"}


@pytest.mark.slow
def test_one_command_takes_a_folder_of_english_and_japanese(cli, studio, written, tmp_path):
    studio.save(tmp_path / "media/en.wav", studio.english(0, 7))
    studio.save(tmp_path / "media/ja.wav", studio.japanese(0, 6))
    recognizers = "--recognizer", "whisper:tiny", "--recognizer", "pocketsphinx"
    said = cli("transcribe", "media", "--out", "out", *recognizers, "--store", "a.db").stderr
    assert "media/ja.wav: pocketsphinx is left out, since it does not know Japanese." in said
    assert [written(f"whisper-tiny/{code}")[0]["language"] for code in ("en", "ja")] == ["en", "ja"]
    with Archive("a.db") as archive:
        stored = {it.id: sorted(it.recognizers) for it in archive.recordings()}
        hit = archive.search("Tuesday evening")[0]
    assert stored == {"en": ["pocketsphinx", "whisper-tiny"], "ja": ["whisper-tiny"]}
    assert (hit.recording, hit.start) == ("en", pytest.approx(5.9, abs=0.5))
    again = cli("transcribe", "media", "--out", "out", *recognizers).stderr
    assert again == "Transcribed 0 recordings, 2 unchanged.\n"


def test_bad_files_are_named_and_the_rest_go_on(transcribe, studio, tmp_path):
    studio.save(tmp_path / "media/good.wav")
    (tmp_path / "media/empty.wav").touch()
    (tmp_path / "media/corrupt.mp3").write_bytes(b"\0\1" * 500)
    (tmp_path / "letter.txt").write_text("Dear Sir")
    said = transcribe("media", "letter.txt", "missing.wav", code=1).splitlines()
    assert [line.partition(":")[0] for line in said[:-1]] == [
        "media/corrupt.mp3",
        "media/empty.wav",
        "letter.txt",
        "missing.wav",
    ]
    assert said[-1] == "Transcribed 1 recording (0.1 minutes), 4 failed."
    assert [it.name for it in Path("out/parrot").glob("*.jsonl")] == ["good.jsonl"]


def test_file_that_is_cut_short_keeps_its_beginning(transcribe, studio, parrot, written, tmp_path):
    path = studio.save(tmp_path / "a.wav", studio.english(0, 16))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    for _ in range(2):
        assert "a.wav, at 0:00:08.0: it is cut short" in transcribe("a.wav", code=1)
    assert (len(written("parrot/a")), parrot.calls) == (6, 1)


def test_silence_and_music_alone_are_called_so(transcribe, studio, parrot, tmp_path):
    studio.save(tmp_path / "quiet.wav", studio.silence())
    studio.save(tmp_path / "tune.wav", studio.music())
    assert transcribe("quiet.wav", "tune.wav", "--store", "a.db").splitlines()[:2] == [
        "quiet.wav: no speech was found, only silence or noise.",
        "tune.wav: no speech was found, only music.",
    ]
    assert parrot.calls == 0


def test_two_media_with_one_id_are_both_named(transcribe, studio, parrot, tmp_path):
    studio.save(tmp_path / "a/call.wav")
    studio.save(tmp_path / "b/call.wav", studio.english(8, 16))
    assert 'a/call.wav and b/call.wav would both be the recording "call"' in transcribe("a", "b", code=1)
    transcribe("a", "a/call.wav")
    said = transcribe("b", code=1)
    assert said.startswith("b/call.wav: ") and f"already that of {tmp_path}/a/call.wav" in said
    assert parrot.calls == 1


def test_output_inside_the_media_folder_is_not_taken_for_media(transcribe, studio, tmp_path):
    studio.save(tmp_path / "a.wav")
    transcribe(".")
    assert transcribe(".") == "Transcribed 0 recordings, 1 unchanged.\n"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["-"], 2, "--name"),
        (["-", "--name", "../up"], 2, "begin with a dot"),
        (["-", "--name", "a", "--follow"], 2, "cannot be combined"),
        ([".", "--name", "a"], 2, "for a stream"),
        ([".", "--recognizer", "pocketsphinx", "--language", "ja"], 2, "None of the recognisers"),
        ([".", "--speakers", "nobody.json"], 1, "no such roster"),
        ([".", "--sounds", "absent.npz"], 1, "absent.npz"),
        (["absent", "--follow"], 1, "no such file or folder"),
        (["."], 1, "No audio or video files were found"),
    ],
)
def test_mistakes_are_explained(cli, arguments, code, message):
    assert message in cli("transcribe", *arguments, "--out", "out", code=code).stderr


@pytest.mark.parametrize("command", ["transcribe a.wav --out out", "speakers list --speakers a.json"])
def test_without_the_extra_a_command_says_how_to_get_it(launch, without_extra, command):
    said = launch(*command.split(), **without_extra).finish(code=1)
    assert said == "Working with audio needs the audio extra: pip install 'stdsearch[audio]'\n"


def test_help_loads_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "stdsearch", "transcribe", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    assert {line.rpartition("|")[2].strip() for line in lines} & {"click", "numpy", "av", "rich"} == {"click"}
