"""Training on made-up calls, whose recogniser has an accent: in names it hears b as f, and d as sh."""

import random

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import UsageError
from stdsearch.models import Model, shipped_model
from stdsearch.phonetics import language_for
from stdsearch.training import train
from stdsearch.training.terms import draw_terms
from tests.network.speech import VOCABULARY, timed, transcript
from tests.samples import write_words


def misheard(text):
    return " ".join(
        word.replace("b", "f").replace("d", "sh") if word.istitle() else word for word in text.split()
    )


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    folder, generator = tmp_path_factory.mktemp("calls"), random.Random(0)
    for number in range(8):
        words = []
        for _ in range(40):
            letters = [
                generator.choice(choices) for choices in ("KMTR", "aio", "b", "aio", "d", "aio", "nkl")
            ]
            words += [*generator.choices(VOCABULARY, k=8), "".join(letters)]
        write_words(folder / f"said/{number}.jsonl", " ".join(words), language="en")
        write_words(folder / f"asr/{number}.jsonl", misheard(" ".join(words)), language="en")
    with Archive(folder / "calls.db") as archive:
        archive.index(folder / "asr", language="en")
    return folder


@pytest.mark.slow
def test_training_beats_the_shipped_model_on_held_out_recordings(calls):
    with Archive(calls / "calls.db") as archive:
        result = train(archive, calls / "said", drawn_terms=200)
    assert len(result.held_out) == 2
    assert result.after.f > result.before.f
    assert result.after.map > result.before.map
    b, f = (language_for("en").phonemes.index(name) + 1 for name in "BF")
    assert result.model.costs.edits[b, f] < shipped_model("en").costs.edits[b, f]


@pytest.mark.slow
def test_search_uses_the_model_that_train_wrote(calls, tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(main, [*map(str, arguments), f"--store={calls / 'calls.db'}"])
        assert result.exit_code == 0, result.output
        return result.stdout

    out = tmp_path / "model.json"
    shown = run("train", "--reference", calls / "said", "--out", out, "--drawn-terms=200", "--from-scratch")
    assert "2 held-out recordings" in shown
    assert Model.load(out).reranker.segments < shipped_model("en").reranker.segments
    search = ("search", "Kabidon", "--all", "--format=jsonl")
    assert run(*search, "--model", out) != run(*search)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drawn_terms": 5}, "Give an hour of references or more"),
        ({"combinations": [["asr", "typo"]]}, 'no recogniser "typo"'),
        ({"language": "ja"}, "The references are in en"),
    ],
)
def test_training_that_cannot_work_says_why(calls, options, message):
    with Archive(calls / "calls.db") as archive, pytest.raises(UsageError, match=message):
        train(archive, calls / "said", **options)


@pytest.mark.parametrize(
    ("language", "text", "names"),
    [
        ("en", "Thanks. The call is with Andrew Obin, Nordex and the bank", {"andrew obin", "nordex"}),
        ("ja", "来週は北海道の洞爺湖温泉で、電気自動車を見ます", {"北海道", "洞爺湖温泉", "電気自動車"}),
    ],
)
def test_names_and_compounds_are_drawn_as_terms(language, text, names):
    drawn = draw_terms([transcript("said", timed(text.split()))], language_for(language), 100)
    assert names <= set(drawn)
    assert not {"the", "the call", "は", "見"} & set(drawn)
