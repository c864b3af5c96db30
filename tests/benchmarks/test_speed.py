from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import edlib
import numpy as np
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from opensearchpy import OpenSearch

from benchmarks.speed import corpus, probes, report
from benchmarks.speed.__main__ import main
from benchmarks.speed.baselines import Speech, plain_dp
from benchmarks.speed.figures import Kept
from benchmarks.speed.keeping import Match, share_kept
from stdsearch import Archive
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import unflagged
from stdsearch.transcript import Word
from tests.samples import CORRECT, MISSPELLED, UNRELATED, ctm, write

PHONEMES = st.lists(st.integers(1, 4), min_size=1, max_size=20).map(bytes)


def test_small_run_measures_both_stores_and_leaves_nothing_on_the_node(opensearch2, tmp_path, monkeypatch):
    # Starting a dozen processes would be most of the run, and no figure of memory is checked.
    for module in corpus, probes:
        monkeypatch.setattr(module, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    for part, text, term in (("test", MISSPELLED, "Liechtenstein"), ("train", UNRELATED * 3, "order")):
        write(tmp_path / f"en-{part}/recognizers/amazon/call.ctm", ctm("call", text))
        write(tmp_path / f"en-{part}/terms.txt", term)
    page = write(tmp_path / "docs/performance.md", "Prose.\n")
    cells = f"--cell en1 1 embedded --cell en1 1 opensearch --opensearch {opensearch2.url}"
    arguments = [str(tmp_path), *cells.split(), "--patience", "0", "--docs", str(page.parent)]
    cells = CliRunner().invoke(main, arguments, catch_exceptions=False, standalone_mode=False).return_value

    assert [(cell.store, round(cell.speech, 1), cell.kept.share) for cell in cells] == [
        ("embedded", 1, 1),
        ("opensearch", 1, 1),
    ]
    assert all(all(cell.searching.stages.values()) for cell in cells), "A stage is no longer wrapped."
    assert page.read_text().startswith("Prose.")
    assert "| English, one | 1 | OpenSearch | 1 |" in page.read_text()
    assert (page.parent / report.PICTURE).exists()
    with closing(OpenSearch(opensearch2.url)) as client:
        assert client.indices.get(index="speed-*") == {}


@given(PHONEMES, PHONEMES)
def test_plain_dp_agrees_with_edlib_on_a_single_path(pattern, path):
    bins = np.uint64(1) << np.frombuffer(path, np.uint8)
    expected = edlib.align(pattern, path, mode="HW")["editDistance"]
    assert plain_dp(bins, np.frombuffer(pattern, np.uint8)) == expected


def test_plain_dp_takes_any_arc_and_skips_an_empty_one():
    bins = np.array([1 << 1 | 1 << 9, 1 << 5 | 1, 1 << 2], np.uint64)
    assert plain_dp(bins, np.frombuffer(bytes([9, 2]), np.uint8)) == 0


def test_baselines_scan_each_phoneme_once(tmp_path):
    text = f"{CORRECT} " * 30
    with Archive(tmp_path / "a.db") as archive:
        archive.index(write(tmp_path / "asr/a.ctm", ctm("a", text)))
        speech = Speech.of(archive.store, "en")
    sounds = language_for("en").read([Word(word, None, None) for word in text.split()], Lexicon()).sounds
    assert len(speech.passages) > 1
    assert speech.paths == unflagged(b"".join(sounds))
    assert speech.bins.tolist() == [1 << phoneme for phoneme in speech.paths]


def test_share_kept_is_a_mean_over_the_terms_that_have_matches():
    match = Match(1, 10, 20, True)
    wanted = {"a": [match], "b": [match, match._replace(first=50, stop=60)], "absent": []}
    found = {"a": [match._replace(track=2)], "b": [match._replace(first=15)], "absent": [match]}
    assert share_kept(wanted, found) == Kept(0.25, 2)
