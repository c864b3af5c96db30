"""Probably misrecognised words: in a recording, across an archive, and as the commands show them."""

import json

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.models import Model
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import PHONEME_MASK
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.selection.doubts import Doubt, Tally, doubts_in
from stdsearch.transcript import Recording, Transcript, Word
from tests.samples import UNRELATED, write, write_words
from tests.selection.disputes import doubting_disputes
from tests.service.calls import client_for

ENGLISH = language_for("en")
FRAME = "we opened a new office with {} before the end of the year"
HEARD = {"a": ("Kyrovanta", "Cairovanto"), "b": ("Kyrovanta", "Cairovanto"), "c": ("Zelphamir", "Sulfameer")}


def write_calls(folder):
    """Two recognisers disagree on a name at second 6."""
    for name, spellings in HEARD.items():
        for recognizer, spelling in zip(("one", "two"), spellings, strict=True):
            write_words(folder / recognizer / f"{name}.jsonl", FRAME.format(spelling), speaker=name)
    write_words(folder / "one/plain.jsonl", UNRELATED)
    return [folder / "one", folder / "two"]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return doubting_disputes(tmp_path_factory.mktemp("model") / "en.json")


@pytest.fixture(scope="module")
def calls(tmp_path_factory, model):
    folder = tmp_path_factory.mktemp("doubts")
    with Archive(folder / "calls.db", models=[model]) as archive:
        archive.index(write_calls(folder))
        yield archive


def doubt(text):
    return Doubt("call", None, None, 0.0, 1.0, text, ENGLISH.pronounce(text, Lexicon())[0], 0.9)


def tallied(texts, **options):
    tally = Tally(**options)
    for text in texts.split():
        tally.add(doubt(text), "en")
    return [(word.count, word.spellings) for word in tally.commonest()]


def test_disputed_names_are_listed_by_count_on_every_store(store_address, model, tmp_path):
    with Archive(store_address, models=[model]) as archive:
        archive.index(write_calls(tmp_path), compact=True)
        first, second = archive.doubtful_words()
    assert (first.count, second.count) == (2, 1)
    assert set(first.spellings) <= set(HEARD["a"])
    assert (second.example.recording, second.example.start, second.example.end) == ("c", 6.0, 6.9)


def test_listed_pronunciation_reads_back_as_the_sounds_heard(calls):
    (word,) = calls.doubtful_words(1)
    parsed, heard = ENGLISH.parse(word.pronunciation), word.example.sounds
    assert [cell & PHONEME_MASK for cell in parsed] == [cell & PHONEME_MASK for cell in heard]


def test_filters_narrow_what_is_counted(calls):
    assert [word.count for word in calls.doubtful_words(filters=Filters.of(speaker="a"))] == [1]
    assert [word.count for word in calls.doubtful_words(filters=Filters(excluded_speakers=("b",)))] == [1, 1]


def test_sounds_an_edit_apart_are_one_word_unless_they_are_short():
    assert tallied("cat cat bat Franklin Franklin, Franklyn Franklins Cranklin") == [
        (5, ("Franklin", "Franklyn", "Franklins", "Cranklin")),
        (2, ("cat",)),
        (1, ("bat",)),
    ]


def test_full_tally_forgets_rare_sounds_and_keeps_common_ones():
    found = tallied("Franklin Franklin cat dog fish horse goat sheep Franklin", capacity=4)
    assert found[0] == (3, ("Franklin",))
    assert len(found) <= 4


def test_untimed_text_has_doubts_without_times(model, tmp_path):
    for recognizer, spelling in zip(("one", "two"), HEARD["a"], strict=True):
        write(tmp_path / recognizer / "a.txt", FRAME.format(spelling))
    with Archive(tmp_path / "calls.db", models=[model]) as archive:
        archive.index([tmp_path / "one", tmp_path / "two"])
        (found,) = client_for(archive).get("/api/recordings/a").json()["doubtful"]
    assert (found["start"], found["end"]) == (None, None)


@pytest.mark.parametrize(("second", "spans"), [(2.0, [(1.0, 2.9)]), (5.0, [(1.0, 1.9), (5.0, 5.9)])])
def test_doubtful_neighbours_are_one_stretch_unless_a_pause_parts_them(model, second, spans):
    def heard(recognizer, *texts):
        words = (
            Word(text, start, start + 0.9) for text, start in zip(texts, (0.0, 1.0, second), strict=True)
        )
        return Transcript("a", recognizer, tuple(words))

    recording = Recording("a", (heard("one", "the", "cat", "sat"), heard("two", "the", "bat", "sit")))
    found = doubts_in(recording, ENGLISH, Lexicon(), Model.load(model).selector)
    assert [(it.start, it.end) for it in found] == spans


def test_status_lists_doubtful_words(calls, model):
    def status(*arguments):
        return CliRunner().invoke(
            main, ["status", f"--store={calls.store.address}", f"--model={model}", *arguments]
        )

    (line,) = status("--doubtful", "--limit", "1", "--format", "json").stdout.splitlines()
    word = json.loads(line)
    assert (word["count"], word["example"]["start"]) == (2, 6.0)
    row = status("--doubtful").stdout.splitlines()[2]
    assert row.split() == ["2", *word["spellings"], *word["pronunciation"].split(), "a", "0:06.0"]
    assert "--limit needs --doubtful" in status("--limit", "1").stderr


def test_service_gives_a_recordings_doubtful_stretches(calls):
    client = client_for(calls)
    (found,) = client.get("/api/recordings/c").json()["doubtful"]
    assert 0 < found.pop("score") <= 1
    assert found == {"channel": None, "start": 6.0, "end": 6.9}
    assert client.get("/api/recordings/plain").json()["doubtful"] == []
