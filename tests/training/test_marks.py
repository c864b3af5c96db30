"""Training on marks alone. In names the recogniser hears b as f; other near misses are other people."""

import random

import pytest
from click.testing import CliRunner

from stdsearch import Archive, UsageError
from stdsearch.cli import main
from stdsearch.models import shipped_model
from stdsearch.phonetics import language_for
from stdsearch.training import train_on_marks
from stdsearch.training.marks import marked_trials
from tests.network.speech import VOCABULARY
from tests.samples import write, write_words


@pytest.fixture
def reviewed(tmp_path):
    generator, rows, calls = random.Random(0), ["term,heard,verdict"], [[] for _ in range(8)]
    letters = ("KMTRSP", "aio", "b", "aio", "d", "aio", "nkl")
    for name in sorted({"".join(map(generator.choice, letters)) for _ in range(60)}):
        right, wrong = name.replace("b", "f"), name[:-1] + "m"
        rows += [f"{name},{right},right", f"{name},{wrong},wrong"]
        for word in (right, wrong) * 2:
            generator.choice(calls).extend([*generator.choices(VOCABULARY, k=4), word])
    for number, words in enumerate(calls):
        write_words(tmp_path / f"asr/{number}.jsonl", " ".join(words), language="en")
    with Archive(tmp_path / "calls.db") as archive:
        archive.index(tmp_path / "asr", processes=1)
        yield archive, write(tmp_path / "marks.csv", "\n".join(rows))


@pytest.mark.slow
def test_marks_teach_the_model_about_terms_that_nobody_marked(reviewed):
    archive, table = reviewed
    marks = archive.marks.load(table)
    result = train_on_marks(archive)
    assert result.after.f > result.before.f
    heard = {mark.term: mark.heard for mark in marks if mark.right}
    for term in result.held_out:
        archive.marks.remove(term)

    def firsts():
        return sum(archive.search(it, all=True, limit=1)[0].heard == heard[it] for it in result.held_out)

    before = firsts()
    archive.keep_model(result.model)
    assert firsts() > before


@pytest.mark.slow
def test_command_trains_on_marks_where_the_references_alone_are_too_few(reviewed, tmp_path):
    def train(*options):
        return CliRunner().invoke(main, ["train", "--keep", f"--store={tmp_path / 'calls.db'}", *options])

    archive, table = reviewed
    archive.marks.load(table)
    references = f"--reference={tmp_path / 'asr/0.jsonl'}", "--drawn-terms=2"
    assert "Give an hour of references" in train(*references).output
    assert train(*references, "--marks").exit_code == 0
    assert "held-out terms" in train("--marks").output


def test_only_marked_places_are_examples_and_too_few_are_refused(reviewed):
    archive, table = reviewed
    term, heard, _ = table.read_text().splitlines()[2].split(",")
    archive.marks.add(term, heard, right=False)
    hit, *others = [it for it in archive.search(term, all=True, limit=None) if it.heard == heard]
    archive.marks.add_hit(hit, right=True)
    (trial,) = marked_trials(archive, language_for("en"), shipped_model("en").costs)
    assert sorted(trial.is_right) == [*(False for _ in others), True]
    with pytest.raises(UsageError, match="Mark more"):
        train_on_marks(archive)
