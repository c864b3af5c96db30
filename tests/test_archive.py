"""Looking after an archive, on every store."""

import pytest

from stdsearch import Archive
from stdsearch.errors import StoreError, UsageError
from tests.samples import CORRECT, JAPANESE, MISSPELLED, UNRELATED, places, write, write_words


@pytest.fixture
def filled(archive, tmp_path):
    for name in ("a", "calls/b c", "会議"):
        write_words(tmp_path / f"one/{name}.jsonl", CORRECT)
    write_words(tmp_path / "one/ja.jsonl", JAPANESE)
    write_words(tmp_path / "two/a.jsonl", CORRECT)
    archive.index([tmp_path / "one", tmp_path / "two"], metadata={"会議": {"date": "2019-05-01"}})
    return archive


def test_empty_store_has_nothing_to_find_list_or_delete(archive):
    assert archive.search("anything") == archive.search("anything", exhaustive=True) == []
    assert list(archive.recordings()) == []
    assert archive.recording("a") is None
    assert archive.delete("a") == 0
    status = archive.status()
    assert (status.recordings, status.hours, status.segments, status.languages) == (0, 0, 0, {})


def test_missing_store_is_not_made_unless_asked(store_address):
    for _ in range(2):
        with pytest.raises(StoreError, match="There is no store at"):
            Archive(store_address, create=False)


def test_store_gives_back_what_it_holds(filled):
    status = filled.status()
    assert (status.recordings, status.segments) == (4, 4)
    assert (status.languages, status.recognizers) == ({"en": 3, "ja": 1}, {"one": 4, "two": 1})
    assert status.hours * 3600 == pytest.approx(3 * 12.9 + 8.9, abs=0.1)
    assert min(status.arcs, status.bytes) > 0
    assert [entry.id for entry in filled.recordings()] == ["a", "calls/b c", "ja", "会議"]
    words = filled.recording("calls/b c").transcripts[0].words
    assert [(word.start, word.text) for word in words] == list(enumerate(CORRECT.split()))


def test_recordings_are_deleted_by_id_and_by_filter(filled):
    assert filled.delete(["calls/b c", "absent"]) == 1
    assert places(filled.search("Liechtenstein")) == [("a", 6), ("会議", 6)]
    assert filled.delete(until="2019") == 1
    assert places(filled.search("Liechtenstein", exhaustive=True)) == [("a", 6)]
    assert [entry.id for entry in filled.recordings()] == ["a", "ja"]


def test_delete_without_a_condition_removes_nothing(filled):
    with pytest.raises(UsageError):
        filled.delete()
    assert filled.delete([]) == 0
    assert filled.status().recordings == 4


def test_deleted_recording_can_be_indexed_again(filled, tmp_path):
    filled.delete("ja")
    assert filled.index(tmp_path / "one").indexed == 1
    assert places(filled.search("北海道")) == [("ja", 2)]


def test_namesake_from_another_folder_warns_and_a_correction_does_not(tmp_path):
    def warnings(month, text):
        return archive.index(write(tmp_path / month / "whisper/call1.txt", text).parent).warnings

    with Archive(tmp_path / "archive.db") as archive:
        assert warnings("jan", CORRECT) == warnings("jan", MISSPELLED) == warnings("copy", MISSPELLED) == ()
        (warning,) = warnings("feb", UNRELATED)
    assert 'Recording "call1": whisper/call1 replaces another transcript' in warning
