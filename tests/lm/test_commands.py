import signal
import subprocess
import sys
from contextlib import closing

import pytest
from click.testing import CliRunner

from stdsearch.cli import main
from tests.jobs.rig import Command, wait_for
from tests.lm.rig import JAPANESE, LATER_NEWS, NEWS, rss, shown, unigrams, write


@pytest.fixture
def lm(tmp_path, monkeypatch, base_text):
    monkeypatch.chdir(tmp_path)

    def invoke(line, code=0):
        result = CliRunner().invoke(main, ["lm", *line.split()], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result.output

    return invoke


def test_commands_say_what_they_made(lm, news):
    said = lm("build base.txt --out a/m")
    assert said.startswith("Read 31 words in 5 sentences of English.")
    assert "a/m/word.arpa and .dict: 21 unigrams" in said
    assert "1 sentence of news (1 new) and 8 new words: kyrovanta, " in lm("update news.txt --model a/m")
    assert lm("update news.txt --model a/m").startswith("Nothing new")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("build gone.txt base.txt --out new", 1, "gone.txt: cannot be read"),
        ("build base.txt ja.txt --out new", 1, "ja.txt: looks like Japanese"),
        ("build empty --out new", 1, "empty: holds no words"),
        ("build base.txt --out base.txt", 1, "is a file"),
        ("build base.txt --out base.txt/new", 1, "cannot be written"),
        ("build base.txt --out new --weight 0.5", 2, "go with --start-from"),
        ("build base.txt --out new --start-from base.txt", 1, "not an ARPA"),
        ("build base.txt --out new --lexicon bad.tsv", 1, "bad.tsv"),
        ("update base.txt --model new", 1, "holds no language models"),
        ("update base.txt --model new --every 1h", 1, "holds no language models"),
        ("update ja.txt --model models", 1, "the models are for English"),
        ("update base.txt --model models --weight nan --every 1h", 2, "between 0 and 1"),
        ("update base.txt --model models --keep-days 0", 2, "more than 0 days"),
        ("update base.txt --model models --every 5", 2, "such as 30m"),
    ],
)
def test_mistake_is_explained_and_changes_nothing(lm, models, tmp_path, line, code, message):
    write(tmp_path / "ja.txt", JAPANESE)
    write(tmp_path / "bad.tsv", "ship\t???\n")
    (tmp_path / "empty").mkdir()
    before = shown(models)
    assert message in lm(line, code)
    assert shown(models) == before
    assert not (tmp_path / "new").exists()


def test_cron_learns_of_a_source_that_is_down_while_the_rest_is_used(lm, models, news, site):
    assert "503" in lm(f"update {site.url} news.txt --model models", 1)
    assert "kyrovanta" in unigrams(models)


def test_scheduled_update_outlasts_a_site_that_is_down_and_stops_on_sigterm(models, site, tmp_path):
    with closing(
        Command(["lm", "update", site.url, "--model", models, "--every", "1s"], tmp_path)
    ) as command:
        wait_for(lambda: "503" in command.output)
        for title, word in ((NEWS, "kyrovanta"), (LATER_NEWS, "sarrodyne")):
            site.pages["/"] = rss(title)
            wait_for(lambda word=word: word in command.output)
        command.signal_all(signal.SIGTERM)
        assert "Traceback" not in command.finish()
    assert {"kyrovanta", "sarrodyne"} <= unigrams(models).keys()


def test_interrupt_in_the_middle_of_a_round_stops_cleanly(models, site, tmp_path):
    before, asked = shown(models), []
    site.pages["/"] = lambda it: (asked.append(it), site.closing.wait())
    with closing(
        Command(["lm", "update", site.url, "--model", models, "--every", "1d"], tmp_path)
    ) as command:
        wait_for(lambda: asked)
        command.signal_all(signal.SIGINT)
        assert command.finish() == ""
    assert shown(models) == before


def test_building_needs_no_audio_extra_and_help_loads_no_library(base_text, tmp_path):
    program = (
        "import sys; from stdsearch.cli import main; assert 'stdsearch.lm' not in sys.modules\n"
        "sys.modules.update(dict.fromkeys(['av', 'faster_whisper', 'ctranslate2', 'scipy', 'tokenizers']))\n"
        "main()"
    )
    subprocess.run(
        [sys.executable, "-c", program, "lm", "build", base_text, "--out", tmp_path / "m"], check=True
    )
    assert "ship" in unigrams(tmp_path / "m")
