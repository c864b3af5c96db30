"""The cluster decoder on the examples' audio, from training to a hit."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from stdsearch.audio.clusters.phones import PhoneModels
from stdsearch.audio.clusters.utterances import read_utterances
from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.sound import Passage, Sound, Stretch
from stdsearch.cli import main
from stdsearch.errors import InputError, UsageError

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
RECORDINGS = {"en": ("earnings-call", "evening-news", "support-call"), "ja": ("ja-lecture", "ja-news")}
NAMES = {"en": ("support-call", "Zephalink"), "ja": ("ja-lecture", "ゼフィラプリル")}


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture(scope="module")
def specs(tmp_path_factory):
    """For each language: phoneme models of the examples, and a dictionary without one of their names."""
    made = {}
    for code, (recording, name) in NAMES.items():
        folder = tmp_path_factory.mktemp(code)
        transcripts = [EXAMPLES / f"whisper/{it}.json" for it in RECORDINGS[code]]
        run("clusters", "train", *transcripts, "--gaussians=2", "--out", folder / "phones.npz")
        script = (EXAMPLES / f"scripts/{recording}.txt").read_text("utf-8")
        (folder / "text.txt").write_text(script.replace(name, "\n"), "utf-8")
        run("lm", "build", folder / "text.txt", "--out", folder / "lm")
        made[code] = f"clusters:{folder}/lm,phones={folder}/phones.npz"
    return made


@pytest.mark.parametrize("code", ["en", "ja"])
def test_name_that_is_in_no_dictionary_is_found_where_it_was_said(cli, specs, written, code):
    recording, name = NAMES[code]
    media = EXAMPLES / f"whisper/{recording}.opus"
    cli("transcribe", media, "--out=out", "--store=a.db", f"--recognizer={specs[code]}")
    assert not [it for it in written(f"clusters/{recording}") if it.get("word") == name.lower()]
    cli("index", media.with_suffix(".json"), "--store=whisper.db")
    found, expected = (
        [
            json.loads(it)
            for it in cli("search", name, f"--store={store}", "--format=jsonl").stdout.splitlines()
        ]
        for store in ("a.db", "whisper.db")
    )
    assert found and all(min(abs(hit["start"] - it["start"]) for it in expected) < 0.5 for hit in found)


def test_word_becomes_known_after_an_update(specs, studio, tmp_path):
    folder, phones = specs["en"].removeprefix("clusters:").split(",")
    shutil.copytree(folder, tmp_path / "lm")
    [recognizer] = recognizers_from([f"clusters:{tmp_path}/lm,{phones}"])
    passage = Passage(0, studio.english(), (Stretch(0, 8, Sound.FEMALE),))
    assert "zephalink" not in [it.text for it in recognizer.recognize(passage, "en")]
    (tmp_path / "news.txt").write_text("The new Zephalink is on sale, and it is the best that we have.")
    run("lm", "update", tmp_path / "news.txt", "--model", tmp_path / "lm")
    assert "zephalink" in [it.text for it in recognizer.recognize(passage, "en")]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("clusters=A-99", "not one of syllable"),
        ("w1=much", "w1=much: a number"),
        ("beam=nan", "beam=nan: a number"),
        ("w3=1", 'no option "w3"'),
        ("phones=gone.npz", "gone.npz: cannot be read"),
        ("phones=", "stdsearch clusters train"),
    ],
)
def test_wrong_option_is_refused_before_any_work(specs, option, message):
    with pytest.raises(UsageError, match=message):
        recognizers_from([f"{specs['en']},{option}"])


def test_models_of_two_languages_are_refused(specs):
    with pytest.raises(UsageError, match="not for the same language"):
        recognizers_from([f"{specs['en']},{specs['ja'].split(',')[1]}"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer stdsearch"),
        ({"language": "ja"}, "damaged"),
        ({"language": "fr"}, "damaged"),
        ({"variances": np.zeros((120, 2, 39))}, "damaged"),
        ({"means": np.full((120, 2, 39), np.nan)}, "damaged"),
    ],
)
def test_models_of_another_version_or_shape_are_refused(specs, tmp_path, change, message):
    with np.load(specs["en"].partition("phones=")[2]) as arrays:
        np.savez(tmp_path / "m.npz", **dict(arrays) | change)
    with pytest.raises(InputError, match=message):
        PhoneModels.load(tmp_path / "m.npz")


def test_training_takes_short_recordings_without_times_and_names_what_it_leaves_out(studio, tmp_path):
    studio.save(tmp_path / "short.wav", studio.english(0, 25))
    studio.save(tmp_path / "long.wav", *[studio.english(0, 25)] * 3)
    for name in ("short", "long", "lonely"):
        shutil.copy(EXAMPLES / "scripts/support-call.txt", tmp_path / f"{name}.txt")
    warnings = []
    [utterance], language = read_utterances([tmp_path], None, warnings.append)
    assert (len(utterance.features), language.code) == (2500, "en")
    assert "lonely.txt: left out, since no media" in warnings[0] and "long.wav: over 60" in warnings[1]


@pytest.mark.parametrize(
    ("path", "message"),
    [("scripts", "Found 0 seconds"), ("whisper", 'its language is "ja"'), ("gone", "no such file")],
)
def test_training_says_why_it_cannot_begin(cli, path, message):
    assert message in cli("clusters", "train", EXAMPLES / path, "--out=m.npz", code=1).stderr
