"""`index --compact` and `--kind`: what is still found, and what stays with a recording."""

import io
from dataclasses import replace

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.formats import TranscriptFile, read_transcripts, write_jsonl
from stdsearch.indexing.batches import Input
from stdsearch.jobs.payload import decode_batch, encode_batch
from stdsearch.models import shipped_model
from stdsearch.query.filters import Filters
from stdsearch.transcript import Kind, Transcript, Word
from tests.samples import MISSPELLED, UNRELATED, ctm, places, write, write_words

HEARD = {
    "one": {"office": MISSPELLED, "order": UNRELATED},
    "two": {"office": MISSPELLED, "order": "please fold the lime while we hook up your order"},
    "three": {"office": MISSPELLED.replace("year", "week"), "order": UNRELATED},
}


@pytest.fixture
def folders(tmp_path):
    for recognizer, texts in HEARD.items():
        for name, text in texts.items():
            write_words(tmp_path / recognizer / f"{name}.jsonl", text)
    return [tmp_path / recognizer for recognizer in HEARD]


@pytest.fixture
def embedded(tmp_path):
    with Archive(tmp_path / "archive.db") as opened:
        yield opened


def choices(archive, name="order"):
    kinds = {it.recognizer: it.kind for it in archive.recording(name).transcripts if it.kind != Kind.WORD}
    return archive.store.entries([name])[name].compact, kinds


def in_syllables(archive):
    with archive.store.snapshot() as snapshot:
        return {flag for batch in snapshot.segments("en", Filters()) for flag in batch.by_syllable.tolist()}


def test_compact_archive_finds_a_misspelled_name_and_every_word_written(archive, folders):
    archive.index(folders)
    full = archive.status().arcs
    assert archive.index(folders, compact=True).indexed == 2
    assert archive.status().arcs < full
    assert places(archive.search("Liechtenstein")) == [("office", 6)]
    written = {
        (word, name, second)
        for texts in HEARD.values()
        for name, text in texts.items()
        for second, word in enumerate(text.split())
    }
    terms = sorted({word for word, _, _ in written})
    found = zip(terms, archive.search_many(terms), strict=True)
    assert written <= {(term, *place) for term, hits in found for place in places(hits)}


def test_choices_stay_through_joining_correcting_rebuilding_and_copying(embedded, folders, tmp_path):
    embedded.index(folders[:2], compact=True, kinds={"two": "fragment"})
    embedded.index(folders[2])
    embedded.index(write_words(folders[1] / "order.jsonl", "please hold the lime").parent)
    embedded.index([], metadata={"order": {"team": "sales"}})
    embedded.reindex()
    embedded.reindex(to=tmp_path / "copy.db")
    with Archive(tmp_path / "copy.db") as copy:
        assert choices(copy) == choices(embedded) == (True, {"two": Kind.FRAGMENT})
        embedded.index(folders, compact=False)
        embedded.reindex(to=tmp_path / "copy.db")
        assert choices(copy) == (False, {"two": Kind.FRAGMENT})


def test_full_copy_joining_a_compact_recording_leaves_it_compact(embedded, folders, tmp_path):
    embedded.index(folders[0], compact=True)
    with Archive(tmp_path / "other.db") as other:
        other.index(folders[1])
        other.reindex(to=embedded.store.address)
    assert [(it.compact, it.recognizers) for it in embedded.recordings()] == [(True, ["one", "two"])] * 2


@pytest.mark.parametrize("file", ["order.ctm", "many.ctm"])
def test_unchanged_file_is_indexed_again_only_when_a_choice_changes(embedded, tmp_path, file):
    folder = write(tmp_path / "asr" / file, ctm("order", UNRELATED)).parent
    steps = [
        ({}, 1, (False, {})),
        ({"compact": False}, 0, (False, {})),
        ({"compact": True}, 1, (True, {})),
        ({"compact": True}, 0, (True, {})),
        ({"kinds": {"asr": "syllable"}}, 1, (True, {"asr": "syllable"})),
        ({"kinds": {"asr": "syllable"}}, 0, (True, {"asr": "syllable"})),
        ({}, 0, (True, {"asr": "syllable"})),
        ({"kinds": {"asr": "word"}}, 1, (True, {})),
        ({"compact": False}, 1, (False, {})),
    ]
    for options, indexed, expected in steps:
        assert (embedded.index(folder, **options).indexed, choices(embedded)) == (indexed, expected), options


def test_own_model_selects_in_place_of_the_shipped_one(embedded, folders, tmp_path):
    shipped, store = shipped_model("en"), ["--store", embedded.store.address]
    for command, threshold in [(["index", "--compact", str(folders[0])], 2.0), (["reindex"], 0.0)]:
        replace(shipped, selector=replace(shipped.selector, phonemes_from=threshold)).save(tmp_path / "model")
        assert not CliRunner().invoke(main, [*command, *store, "--model", str(tmp_path / "model")]).exit_code
        assert in_syllables(embedded) == {threshold > 1}


def test_choices_and_selectors_travel_in_a_queued_batch():
    selector = replace(shipped_model("en").selector, keep_from=1.25)
    item = Input("a", [], compact=True, kinds={"asr": Kind.FRAGMENT}, selectors={"en": selector})
    (arrived,) = decode_batch(encode_batch([item]))
    assert replace(arrived, selectors={}) == replace(item, selectors={})
    assert arrived.selectors["en"].to_json() == selector.to_json()


@pytest.mark.parametrize(
    ("kinds", "cause"),
    [
        (["won=syllable"], "not among the recognisers being indexed: one"),
        (["one=letter"], "word, syllable, word-syllable, fragment"),
        (["syllable"], "not NAME=KIND"),
        (["one=word", "one=fragment"], "two kinds"),
    ],
)
def test_wrong_kind_is_refused_before_a_store_is_made(folders, tmp_path, kinds, cause):
    options = [f"--kind={kind}" for kind in kinds]
    result = CliRunner().invoke(main, ["index", str(folders[0]), *options, f"--store={tmp_path / 'new.db'}"])
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "new.db").exists()


def test_json_lines_keep_the_kind():
    transcript, text = Transcript("a", "asr", (Word("ka", 0.0, 1.0),), kind=Kind.SYLLABLE), io.StringIO()
    write_jsonl([transcript], text)
    assert read_transcripts(TranscriptFile("a.jsonl", "asr", "a", text.getvalue().encode())) == [transcript]


def test_file_declares_its_kind_and_an_unknown_one_is_reported(embedded, tmp_path):
    write_words(tmp_path / "asr/order.jsonl", UNRELATED, kind="word-syllable")
    write_words(tmp_path / "asr/bad.jsonl", UNRELATED, kind="letter")
    (failure,) = embedded.index(tmp_path / "asr").failures
    assert "expected one of word, syllable" in failure.message
    assert choices(embedded) == (False, {"asr": Kind.WORD_SYLLABLE})
