"""`reindex`, in place and into another store."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest

from stdsearch import Archive
from stdsearch.errors import StoreError, UsageError
from stdsearch.indexing import rebuilding
from stdsearch.indexing.local import LocalCores
from stdsearch.query.filters import Filters
from stdsearch.stores import open_store
from stdsearch.stores.cluster import drafts
from tests.samples import CORRECT, JAPANESE, UNRELATED, places, write_words

EVERYWHERE = [("a", 6), ("b", 6), ("c", 6)]
LEXICON = {"Xqzt": "LIK-tun-stine"}


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(drafts, "_GRACE_SECONDS", 0.2)


@pytest.fixture
def filled(archive, tmp_path):
    archive.index([write_words(tmp_path / f"asr/{name}.jsonl", CORRECT) for name in "abc"])
    return archive


def then(action):
    """A runner that calls `action` between the first pass and the last."""

    def runner(work, address):
        yield from LocalCores(Archive)(work, address)
        action()

    return runner


def interrupt(*_):
    raise KeyboardInterrupt


def said(archive, term, **options):
    return sorted((hit.recording, hit.start, hit.heard) for hit in archive.search(term, **options))


def test_new_lexicon_changes_how_stored_words_sound(archive, store_address, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT.replace("Liechtenstein", "Xqzt")))
    assert said(archive, "Liechtenstein") == []
    assert archive.reindex(lexicon=LEXICON).indexed == 1
    with Archive(store_address) as other:
        assert said(archive, "Liechtenstein") == said(other, "Liechtenstein") == [("a", 6, "Xqzt")]
    archive.reindex(lexicon={})
    assert said(archive, "Liechtenstein") == []
    assert archive.store.draft() is None


def test_searches_see_the_whole_archive_once_throughout(filled, store_address):
    with Archive(store_address) as reader, ThreadPoolExecutor() as threads:
        rebuilt, is_over = threads.submit(filled.reindex), False
        while not is_over:
            is_over = rebuilt.done()
            for exhaustive in (False, True):
                assert places(reader.search("Liechtenstein", exhaustive=exhaustive)) == EVERYWHERE
    assert rebuilt.result().indexed == 3


def test_changes_after_the_first_pass_are_kept(filled, store_address, tmp_path):
    def change():
        with Archive(store_address) as other:
            write_words(tmp_path / "asr/b.jsonl", f"so {CORRECT}")
            write_words(tmp_path / "asr/d.jsonl", CORRECT)
            other.index(tmp_path / "asr")
            other.store.delete(["c"])  # Leaves the draft's copy, as if that had been on its way.

    filled.reindex(runner=then(change))
    assert places(filled.search("Liechtenstein")) == [("a", 6), ("b", 7), ("d", 6)]


def test_writers_held_off_by_the_switch_carry_on_after_it(filled, store_address, tmp_path, monkeypatch):
    catch_up, passes, writes = rebuilding._catch_up, [], []

    def with_writers(*arguments):
        passes.append(catch_up(*arguments))
        if len(passes) == 2:
            writes.append(threads.submit(other.index, write_words(tmp_path / "asr/d.jsonl", CORRECT)))
            writes.append(threads.submit(other.delete, "a"))
            Event().wait(0.3)  # Lets them reach the store.
        return passes[-1]

    monkeypatch.setattr(rebuilding, "_catch_up", with_writers)
    with Archive(store_address) as other, ThreadPoolExecutor() as threads:
        filled.reindex()
    assert (writes[0].result().indexed, writes[1].result()) == (1, 1)
    assert places(filled.search("Liechtenstein")) == [("b", 6), ("c", 6), ("d", 6)]


def test_interrupted_rebuild_changes_nothing_and_resumes(filled, store_address, tmp_path):
    address = f"{store_address}?shards=2" if "://" in store_address else store_address
    with Archive(address) as archive:
        with pytest.raises(KeyboardInterrupt):
            archive.reindex(lexicon=LEXICON, runner=then(interrupt))
        assert not archive.store.settings().lexicon
        archive.index(write_words(tmp_path / "asr/d.jsonl", CORRECT))
        report = archive.reindex(lexicon=LEXICON)
        assert (report.indexed, report.unchanged) == (1, 3)
        assert [hit.recording for hit in archive.search("Xqzt")] == list("abcd")


def test_rebuild_gives_way_to_a_later_one_with_another_lexicon(filled):
    def rival():
        with pytest.raises(KeyboardInterrupt):
            filled.reindex(lexicon=LEXICON, runner=interrupt)

    with pytest.raises(StoreError, match="Another reindex"):
        filled.reindex(runner=then(rival))
    assert places(filled.search("Liechtenstein")) == EVERYWHERE
    assert filled.delete("a") == 1


def test_words_added_to_the_lexicon_meanwhile_are_not_lost(filled):
    with pytest.raises(StoreError, match="lexicon changed"):
        filled.reindex(runner=then(lambda: filled.index([], lexicon=LEXICON)))
    assert filled.store.settings().lexicon.lookup("Xqzt")


def test_delete_reaches_a_draft_whose_fields_are_out_of_date(filled):
    with pytest.raises(KeyboardInterrupt):
        filled.reindex(runner=then(interrupt))
    filled.index([], metadata={"b": {"expired": "yes"}})
    assert filled.delete(where={"expired": "yes"}) == 1
    with closing(open_store(filled.store.draft())) as draft:
        assert [entry.id for entry in draft.catalog(Filters())] == ["a", "c"]


def test_copy_there_and_back_gives_the_same_hits(store_address, tmp_path):
    write_words(tmp_path / "one/a.jsonl", CORRECT, speaker="agent")
    write_words(tmp_path / "two/a.jsonl", CORRECT)
    write_words(tmp_path / "one/ja.jsonl", JAPANESE)
    write_words(tmp_path / "one/x.jsonl", f"{UNRELATED} Xqzt")

    def contents(archive):
        hits = [said(archive, term) for term in ("Liechtenstein", "北海道")]
        return hits, said(archive, "Xqzt", speaker="agent", since="2024"), archive.recording("a")

    with Archive(tmp_path / "first.db") as first:
        first.index(
            [tmp_path / "one", tmp_path / "two"], metadata={"a": {"date": "2024-03-05"}}, lexicon=LEXICON
        )
        assert first.reindex(to=store_address).indexed == 3
        assert first.reindex(to=store_address).unchanged == 3
        expected = contents(first)
    assert [len(hits) for hits in (*expected[0], expected[1])] == [2, 1, 1]
    with Archive(store_address) as second, Archive(tmp_path / "third.db") as third:
        second.reindex(to=tmp_path / "third.db")
        assert contents(second) == contents(third) == expected


def test_copy_onto_itself_is_refused(archive, store_address):
    with pytest.raises(UsageError, match="leave out --to"):
        archive.reindex(to=store_address)
