"""What `lm update` does for the recognisers, on the examples' speech."""

import threading
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from stdsearch.audio.media import read_media
from stdsearch.audio.recognizers import recognizers_from
from stdsearch.audio.recognizers.whisper import Whisper
from stdsearch.audio.recognizers.whisper_prompts import MOST_TOKENS, HotWords, is_echo, prompt_of
from stdsearch.audio.sound import Passage, Sound, Stretch
from stdsearch.errors import UsageError
from stdsearch.lm import build, update
from tests.jobs.rig import wait_for
from tests.lm.rig import write

EXAMPLES = Path(__file__).parents[2] / "examples"
BASE = """Thank you for calling. I see that your phone stopped working on Monday.
The support team is working on it this evening. A router came on Tuesday. We are calling for more support.
"""
NEWS = "Customers complain that the Zephalink overheats. A spokesman for Quenmora promised a new Zephalink."


@pytest.fixture
def models(tmp_path):
    build(write(tmp_path / "base.txt", BASE), tmp_path / "models")
    return tmp_path / "models"


@pytest.fixture
def news(tmp_path):
    return write(tmp_path / "news.txt", NEWS)


@pytest.fixture(scope="module")
def call():
    samples = np.concatenate(list(islice(read_media(EXAMPLES / "whisper" / "support-call.opus"), 6)))
    return Passage(0.0, samples, (Stretch(0, 6, Sound.FEMALE),))


def heard(recognizer, passage):
    return " ".join(word.text for word in recognizer.recognize(passage, "en"))


@pytest.mark.parametrize("kind", ["word", "word-syllable"])
def test_word_that_could_not_be_written_is_recognised_after_an_update(cli, models, news, call, kind):
    [recognizer] = recognizers_from([f"lm:{models},kind={kind}"])
    assert "zephalink" not in heard(recognizer, call)
    cli("lm", "update", news, "--model", models)
    assert "zephalink" in heard(recognizer, call)


def test_running_transcribe_takes_the_new_model_at_its_next_passage(
    cli, models, news, studio, parrot, tmp_path, written
):
    def update_between_the_passages():
        try:
            wait_for(lambda: parrot.calls)
            update(news, models)
        finally:
            parrot.release()

    # The parrot hears each passage after the models do, and holds the run there.
    parrot.hold(1)
    talk = studio.save(tmp_path / "talk.wav", studio.english(0, 6), studio.silence(), studio.english(0, 6))
    (updater := threading.Thread(target=update_between_the_passages)).start()
    cli("transcribe", talk, "--out", "out", "--recognizer", f"lm:{models}", "--recognizer", parrot.spec)
    updater.join()
    words = written("lm-word/talk")[1:]
    assert {it["start"] > 12 for it in words if it["word"] == "calling"} == {False, True}
    assert [it["start"] > 12 for it in words if it["word"] == "zephalink"] == [True]


def test_whisper_writes_the_news_names_once_the_folder_has_them(tiny_model, models, news, call):
    [whisper] = recognizers_from([f"whisper:tiny,hotwords={models}"])
    assert whisper.name == "whisper-tiny"
    assert "Zephalink" not in heard(whisper, call)
    update(news, models)
    assert "Quenmora support. I see that your Zephalink" in heard(whisper, call)


def test_whisper_listens_again_if_it_reads_its_prompt_back(tiny_model, tmp_path, call, monkeypatch):
    def echoing(self, tokenizer, encoded, seconds, prompt):
        return prompt[1:] or real(self, tokenizer, encoded, seconds, prompt)

    real = Whisper._tokens
    monkeypatch.setattr(Whisper, "_tokens", echoing)
    whisper = Whisper(f"tiny,hotwords={write(tmp_path / 'a.txt', 'Sarrodyne, Kyrovanta')}")
    assert heard(whisper, call).startswith("Thank you for calling")


@pytest.mark.parametrize(
    ("text", "echoes"),
    [
        ("Thanks. Sarrodyne, Phennarix, lorquessa and so on", True),
        ("Lorquessa, Lorquessa.", True),
        ("Sarrodyne bought Phennarix for Lorquessa.", False),
    ],
)
def test_echo_is_a_run_of_the_list_or_nothing_but_its_words(text, echoes):
    assert is_echo(text, ["Sarrodyne", "Phennarix", "Lorquessa", "Quenmora"]) == echoes


def test_list_is_read_again_when_it_changes_and_kept_when_it_goes(tmp_path, caplog):
    words = HotWords(path := write(tmp_path / "a.txt", "# Names\r\nNew Quay|noo kee\r\n".encode("utf-16")))
    assert (words.current("en"), words.current("ja")) == (["New Quay"], [])
    write(path, "Quenmora\nミュゼリオン\n")
    assert words.current("ja") == ["Quenmora", "ミュゼリオン"]
    path.unlink()
    assert words.current("en") == words.current("en") == ["Quenmora"]
    assert caplog.text.count("keeps the hot words") == 1


def test_long_list_is_cut_after_a_whole_word():
    prompt = bytes(prompt_of([f"name{it:03}" for it in range(500)], "en", lambda it: list(it.encode())))
    assert len(prompt) <= MOST_TOKENS
    assert prompt.startswith(b" name000, name001") and prompt.endswith(b", name021.")


@pytest.mark.parametrize(
    ("path", "message"), [("", "needs a list"), ("gone", "cannot be read"), (".", "holds no")]
)
def test_missing_hot_words_are_refused_before_any_model_loads(cli, path, message):
    with pytest.raises(UsageError, match=message):
        recognizers_from([f"whisper:hotwords={path}"])
