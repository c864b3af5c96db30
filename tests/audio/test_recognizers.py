"""How recognisers are named, and the ones that need no model: commands, and pairs of them."""

import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.errors import LanguageError, StdsearchError, UsageError
from stdsearch.transcript import Kind

MALE, FEMALE = Sound.MALE, Sound.FEMALE


def passage(*speech):
    """Ten seconds of noise, from 100 s into a recording."""
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, 10 * RATE).astype(np.float32)
    return Passage(100.0, samples, tuple(Stretch(*it) for it in speech or [(100.0, 110.0, MALE)]))


def command(*arguments):
    return "command:" + shlex.join(map(str, arguments))


def heard(spec, *speech, language="en"):
    [recognizer] = recognizers_from([spec])
    return [(it.text, it.start, it.end) for it in recognizer.recognize(passage(*speech), language)]


def test_recognizers_are_named_after_their_models_unless_the_user_names_them():
    specs = ["whisper:tiny", "whisper:turbo", "whisper:base.en", "whisper:someone/Ja-Whisper", "pocketsphinx"]
    specs += ["音節=pocketsphinx:kind=syllable,beam=1e-40", "command:language=ja echo a=b c:d"]
    assert [(it.name, sorted(it.languages), it.kind) for it in recognizers_from(specs)] == [
        ("whisper-tiny", ["en", "ja"], Kind.WORD),
        ("whisper-large-v3-turbo", ["en", "ja"], Kind.WORD),
        ("whisper-base.en", ["en"], Kind.WORD),
        ("Ja-Whisper", ["en", "ja"], Kind.WORD),
        ("pocketsphinx", ["en"], Kind.WORD),
        ("音節", ["en"], Kind.SYLLABLE),
        ("echo", ["ja"], Kind.WORD),
    ]


def test_default_is_whisper_small_and_naming_it_loads_nothing():
    code = (
        "import sys; from stdsearch.audio.recognizers import recognizers_from;"
        "print(recognizers_from([])[0].name, *{'ctranslate2', 'huggingface_hub', 'av'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "whisper-small\n"


@pytest.mark.parametrize(
    ("specs", "message"),
    [
        (["wisper"], "Choose from whisper, pocketsphinx, command"),
        (["whisper:huge"], "tiny, base, small"),
        (["whisper:/no/such/model"], "is not a folder"),
        ([f"whisper:{Path(__file__).parent}"], "has no config.json"),
        (["pocketsphinx:lm=gone.arpa"], "lm=gone.arpa: there is no such file"),
        (["pocketsphinx:hmm=gone"], "no such folder"),
        (["pocketsphinx:colour=red"], 'no option "colour"'),
        (["pocketsphinx:lw=high"], "needs a number"),
        (["pocketsphinx:fast"], "such as lm=FILE"),
        (["pocketsphinx:kind=letter"], "word, syllable"),
        (["command"], "needs a program"),
        (["command:no-such-recognizer {wav}"], "no such program"),
        (["command:echo 'open"], "no closing quotation"),
        (["command:timeout=nan echo"], "positive number"),
        (["command:language=fr echo"], "neither en nor ja"),
        (["whisper:tiny", "Whisper-Tiny=pocketsphinx"], "Two recognisers are named"),
        (["a=whisper", "a@male=whisper"], "Two recognisers are named"),
        (["a@male=whisper"], "Add a@female="),
        (["a@child=whisper"], "a@male or a@female"),
        (["a@male=pocketsphinx", "a@female=command:language=ja echo"], "share a language"),
        *(([f"{name}=whisper"], "cannot name") for name in ("", "..", "a/b", ".hidden", "a b", "a" * 65)),
    ],
)
def test_mistakes_are_explained_before_anything_runs(specs, message):
    with pytest.raises(UsageError, match=message):
        recognizers_from(specs)


@pytest.mark.parametrize(
    ("source", "argument"),
    [("sys.argv[2]", "{wav}"), ("open(sys.argv[2]).read().strip()", "{list}"), ("sys.stdin.buffer", "-")],
)
def test_command_gets_the_passage_as_a_file_in_a_list_or_on_standard_input(source, argument):
    code = f"import sys, wave; print('lang', sys.argv[1], *wave.open({source}).getparams()[:4])"
    words = heard(command(sys.executable, "-c", code, "{language}", argument), language="ja")
    assert [text for text, _, _ in words] == ["lang", "ja", "1", "2", "16000", "160000"]


def test_commands_times_move_to_the_recordings_clock_and_stay_in_the_passage():
    ctm = "x 1 1.5 0.5 hello 0.9\nx 1 9.5 3.0 there 0.8\n"
    assert heard(command("printf", ctm)) == [("hello", 101.5, 102), ("there", 109.5, 110)]


def test_words_without_times_are_spread_over_the_speech_and_not_its_pauses():
    assert heard("command:echo one two six ten", (101, 103, MALE), (107, 109, FEMALE)) == [
        ("one", 101, 102),
        ("two", 102, 103),
        ("six", 107, 108),
        ("ten", 108, 109),
    ]


def test_julius_log_is_read_from_a_command(shared):
    words = heard(command("cat", shared / "samples/julius-log/confnet-dnn-ja.log"), language="ja")
    assert "災害" in [text for text, _, _ in words]
    assert all(100 <= start <= end <= 110 for _, start, end in words)


def test_julius_finding_nothing_in_a_passage_is_no_failure():
    log = "STAT: include config: main.jconf\nStat: adin_file: input speechfile: a.wav\n<search failed>\n"
    assert heard(command("printf", log)) == heard("command:true") == []


def test_no_shell_reads_the_command():
    assert [text for text, _, _ in heard("command:echo $HOME; date")] == ["$HOME;", "date"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (command("sh", "-c", "seq 99999 >&2; echo no model >&2; exit 3"), r"(?s)status 3.{9,650}no model$"),
        (command("sh", "-c", "kill -9 $$"), "killed by signal 9"),
        (command("timeout=0.2", "sh", "-c", "sleep 600; true"), "took over 0.2 s"),
        ("command:yes", "more than 32 MiB"),
        (command("echo", '{"status": "busy"}'), "echo printed no usable transcript"),
    ],
)
def test_command_that_fails_says_how(spec, message):
    with pytest.raises(StdsearchError, match=message):
        heard(spec)


def test_recognizer_refuses_a_language_that_it_lacks():
    with pytest.raises(LanguageError, match='pocketsphinx transcribes en, not "ja"'):
        heard("pocketsphinx", language="ja")


@pytest.mark.parametrize(
    ("speech", "expected"),
    [
        ([(101, 104, MALE), (105, 109, FEMALE)], [("he", 101, 104), ("she", 105, 109)]),
        ([(101, 104, MALE), (104, 104.4, FEMALE), (104.4, 109, MALE)], [("he", 101, 109)]),
        ([(101, 101.5, MALE), (101.5, 109, FEMALE)], [("she", 101, 109)]),
        ([(101, 101.3, MALE), (101.3, 101.8, FEMALE)], [("she", 101, 101.8)]),
    ],
)
def test_each_voice_goes_to_its_model_and_flickers_stay_with_their_neighbours(speech, expected):
    [pair] = recognizers_from(["news@female=command:echo she", "news@male=command:echo he"])
    assert (pair.name, pair.identify(passage(*speech))) == ("news", {})
    assert [(it.text, it.start, it.end) for it in pair.recognize(passage(*speech), "en")] == expected


def test_voices_without_a_pause_between_them_are_cut_at_the_quietest_moment():
    [pair] = recognizers_from(["news@male=command:echo he", "news@female=command:echo she"])
    both = passage((100, 105, MALE), (105, 110, FEMALE))
    both.between(105.1, 105.16)[:] = 0
    assert 105.1 < pair.recognize(both, "en")[1].start < 105.16


def test_missing_pocketsphinx_is_named_with_the_way_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    for spec in ("pocketsphinx", "pocketsphinx:lw=5"):
        with pytest.raises(StdsearchError, match="pip install pocketsphinx"):
            heard(spec)
