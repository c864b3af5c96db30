import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from stdsearch import Archive
from stdsearch.errors import StoreError
from stdsearch.indexing.local import LocalCores
from stdsearch.query.filters import Filters
from stdsearch.stores.embedded.database import Database
from stdsearch.stores.embedded.written import written_tokens
from stdsearch.stores.settings import FORMAT_VERSION
from tests.samples import CORRECT, MISSPELLED, UNRELATED, places, write, write_words


@pytest.fixture
def store_address(tmp_path):
    return tmp_path / "archive.db"


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


@pytest.mark.parametrize(
    "make", [lambda path: write(path, CORRECT * 9), lambda path: sql(path, "CREATE TABLE accounts (id)")]
)
def test_file_that_is_not_a_store_is_refused_and_left_alone(store_address, make):
    make(store_address)
    before = store_address.read_bytes()
    with pytest.raises(StoreError, match="not a stdsearch store"):
        Archive(store_address)
    assert store_address.read_bytes() == before


def test_empty_file_becomes_a_store_only_when_asked(store_address):
    store_address.touch()
    with pytest.raises(StoreError, match="There is no store"):
        Archive(store_address, create=False)
    assert store_address.read_bytes() == b""
    Archive(store_address).close()
    Archive(store_address, create=False).close()


def test_newer_format_asks_for_an_upgrade(store_address):
    Archive(store_address).close()
    sql(store_address, f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    with pytest.raises(StoreError, match="Upgrade stdsearch"):
        Archive(store_address)


def test_freed_slot_is_reused_without_a_trace_of_their_last_segment(archive, store_address, tmp_path):
    archive.index([write_words(tmp_path / f"{name}.jsonl", CORRECT) for name in "abc"])
    slots = sql(store_address, "SELECT slot FROM segments")
    assert len(archive.search("lickten-stine")) == 3
    archive.delete("c")
    archive.index(write_words(tmp_path / "d.jsonl", UNRELATED))
    assert sql(store_address, "SELECT slot FROM segments") == slots
    assert places(archive.search("Liechtenstein")) == [("a", 6), ("b", 6)]
    assert places(archive.search("pleeze hold the lyne")) == [("d", 0)]


def test_open_archive_sees_what_another_process_wrote(archive, store_address, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", UNRELATED))
    assert archive.search("Liechtenstein") == []
    path = write_words(tmp_path / "b.jsonl", MISSPELLED)
    subprocess.run([sys.executable, "-m", "stdsearch", "index", path, "--store", store_address], check=True)
    assert places(archive.search("Liechtenstein")) == [("b", 6)]


@pytest.mark.parametrize(
    "condition", [{"recording": "zanzibar"}, {"where": {"team": "quokka"}}], ids=["id", "filter"]
)
def test_deleted_recording_leaves_no_bytes_in_the_store_or_its_draft(archive, tmp_path, condition):
    def interrupted(work, address):
        yield from LocalCores(Archive)(work, address)
        raise KeyboardInterrupt

    def on_disk():
        # In another process: closing a file here would drop the locks that SQLite holds on it.
        return subprocess.run(["cat", *tmp_path.glob("archive.db*")], capture_output=True, check=True).stdout

    write_words(tmp_path / "asr/kept.jsonl", UNRELATED)
    write_words(tmp_path / "asr/zanzibar.jsonl", "Liechtenstein", speaker="marguerite")
    archive.index(tmp_path / "asr", metadata={"zanzibar": {"team": "quokka"}})
    with pytest.raises(KeyboardInterrupt):
        archive.reindex(runner=interrupted)
    with archive.store.snapshot() as snapshot:
        (segment,) = snapshot.segments("en", Filters.of("zanzibar"))
    # The text index drops the characters that a token shares with the one before it.
    hashed = written_tokens(segment[0])[2:].encode()
    traces = [
        b"zanzibar",
        b"marguerite",
        b"quokka",
        hashed,
        archive.store.read(["zanzibar"])["zanzibar"].transcripts,
    ]
    assert all(trace in on_disk() for trace in traces)
    assert archive.delete(**condition) == 1
    assert [trace for trace in traces if trace in on_disk()] == []
    assert places(archive.search("your order")) == [("kept", 8)]


def test_full_disk_is_named_and_the_store_survives(archive, store_address, tmp_path, monkeypatch):
    borrow = Database._borrow

    def without_room(database):
        connection = borrow(database)
        connection.execute("PRAGMA max_page_count = 1")  # No more than it has.
        return connection

    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    monkeypatch.setattr(Database, "_borrow", without_room)
    with pytest.raises(StoreError, match=r"disk that holds .*archive\.db is full"):
        archive.index(write_words(tmp_path / "b.jsonl", f"{CORRECT} " * 500))
    assert places(archive.search("Liechtenstein")) == [("a", 6)]


@pytest.mark.parametrize("erase", [False, True])
def test_large_store_is_written_anew_only_when_asked(archive, store_address, tmp_path, monkeypatch, erase):
    monkeypatch.setattr("stdsearch.stores.embedded.store.QUICK_TO_REWRITE", 0)
    archive.index([write_words(tmp_path / f"{name}.jsonl", f"{CORRECT} " * 500) for name in "ab"])
    archive.delete("a", erase=erase)
    assert (sql(store_address, "PRAGMA freelist_count") == [(0,)]) == erase
