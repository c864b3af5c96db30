"""Extreme inputs and rival writers, with the same outcome on every store."""

import pytest

from stdsearch import Archive
from stdsearch.indexing import indexer
from stdsearch.watching.watchlists import Watchlists
from tests.samples import CORRECT, ctm, places, write, write_words
from tests.service.calls import client_for


def test_overlong_name_fails_its_recording_alone(archive, tmp_path):
    long, longest = "x" * 40_000, "𠮷" * indexer.MAX_LABEL_LENGTH
    write_words(tmp_path / "asr/speaker.jsonl", CORRECT, speaker=long)
    write(tmp_path / "asr/channel.ctm", ctm("channel", CORRECT, long))
    write_words(tmp_path / "asr/good.jsonl", CORRECT, speaker=longest)
    write_words(tmp_path / "asr/word.jsonl", f"{CORRECT} {'7' * 40_000}")
    archive.watchlists.save("places", "Liechtenstein")
    report = archive.index(tmp_path / "asr", metadata={"good": {long: long}}, language="en")
    causes = {failure.recording: failure.message for failure in report.failures}
    for kind in ("speaker", "channel"):
        assert f"a {kind}'s name can have at most 8000 characters" in causes[kind]
    assert places(archive.search("Liechtenstein", speaker=longest, where={long: long})) == [("good", 6)]
    assert report.indexed + len(causes) == 4


def test_filter_of_more_names_than_one_terms_query_holds(archive, tmp_path):
    archive.index(
        [write_words(tmp_path / f"{name}.jsonl", CORRECT, speaker=name) for name in "ab"],
        metadata={"a": {"team": "a"}},
    )
    archive.watchlists.save("places", "Liechtenstein")
    many = [*map(str, range(66_000)), "a"]
    for filters in ({"recording": many}, {"speaker": many}, {"where": {"team": many}}):
        assert places(archive.search("Liechtenstein", **filters)) == [("a", 6)]
    assert archive.store.watches.pending(many) == []
    archive.store.watches.record([], recordings=many)
    assert archive.watchlists.counts() == {"places": 2}


def test_correction_over_http_keeps_what_another_process_just_added(archive, store_address):
    def correct(text):
        assert client.put("/api/lexicon", json={"text": text, "pronunciation": "AF-ih-med"}).is_success

    with client_for(archive) as client, Archive(store_address) as other:
        correct("first")
        other.add_pronunciations({"second": "SEK-und"})
        correct("third")
        assert sorted(term.text for term in other.lexicon()) == ["first", "second", "third"]


@pytest.mark.parametrize("left", [["Andorra"], []], ids=["saved", "removed"])
def test_running_the_lists_anew_keeps_a_change_made_meanwhile(archive, monkeypatch, left):
    def overtaken(*arguments, **options):
        monkeypatch.setattr(Watchlists, "run", run)
        archive.watchlists.save("places", left) if left else archive.watchlists.remove("places")
        return run(*arguments, **options)

    archive.watchlists.save("places", "Liechtenstein")
    run = Watchlists.run
    monkeypatch.setattr(Watchlists, "run", overtaken)
    archive.watchlists.run_all()
    assert [term.text for watchlist in archive.watchlists for term in watchlist.terms] == left
