"""A person's marks overrule the model, at once and for good. On every store."""

import io
from pathlib import Path

import pytest

from stdsearch import Archive, Filters, Options, Term, UsageError
from stdsearch.search import verdicts
from stdsearch.stores import marks
from stdsearch.stores.cluster import queries
from tests.samples import CORRECT, MISSPELLED, UNRELATED, places, write, write_words

TERM = "Liechtenstein"
WAYS = [{}, {"method": "network"}, {"method": "trigram"}, {"min_posterior": 0.5}, {"exhaustive": True}]
CALLS = {
    "a": f"{CORRECT} and {MISSPELLED}",
    "b": f"{MISSPELLED} and Lickten-Stine, again",
    "c": "our office in marmalade cottage is small",
    "d": "the marmelaid cottage is closed",
    "e": f"{UNRELATED} and listen to Einstein, or the lightest design, or Frankenstein",
}


@pytest.fixture
def calls(archive, tmp_path):
    for name, text in CALLS.items():
        write_words(tmp_path / f"asr/{name}.jsonl", text)
    archive.index(tmp_path / "asr", processes=1)
    return archive


def hit_at(archive, place, term=TERM, **how):
    return next(it for it in archive.search(term, all=True, limit=None, **how) if places([it]) == [place])


def test_wordings_count_all_hits_whatever_the_limit(calls):
    found = calls.wordings(TERM, possible=2, options=Options(limit=1))
    assert [(it.heard.lower(), it.matches) for it in found[:2]] == [("lickten-stine", 3), (TERM.lower(), 1)]
    assert [it.matches for it in found[2:]] == [0, 0]
    whole = calls.wordings(TERM, possible=None)
    assert sum(it.matches + it.possible for it in whole) == len(calls.search(TERM, all=True, limit=None))
    assert [it.matches for it in calls.wordings(TERM, possible=0, filters=Filters(recordings=("b",)))] == [2]


def test_wrong_wording_is_no_match_by_any_method_until_it_is_undone(calls):
    before = calls.search(TERM)
    calls.marks.add("liechtenstein", "LICKTEN STINE", right=False)
    for how in WAYS:
        assert places(calls.search(TERM, **how)) == [("a", 6)]
    last = calls.wordings(TERM)[-1]
    assert (last.verdict, last.possible, last.score) == ("wrong", 3, 0)
    assert len(calls.search("Lichtenstein")) == 4
    calls.marks.remove(TERM, "lickten-stine")
    assert calls.search(TERM) == before


def test_right_wording_is_found_where_it_is_written_and_finds_what_sounds_like_it(calls):
    calls.marks.add(TERM, "marmalade cottage", right=True)
    for how in WAYS:
        assert hit_at(calls, ("c", 3), **how).score == 1
    for method in ("reranked", "network", "trigram"):
        assert ("d", 1) in places(calls.search(TERM, method=method))
    assert ("e", 0) not in places(calls.search(TERM))


def test_longer_wording_overrules_the_one_inside_it(calls):
    calls.marks.add(TERM, "lickten-stine", right=True)
    calls.marks.add(TERM, "lickten-stine again", right=False)
    assert places(calls.search(TERM)) == [("a", 6), ("a", 20), ("b", 6)]


def test_marked_hit_overrules_its_wording_and_keeps_its_id(calls):
    hit = hit_at(calls, ("b", 6))
    calls.marks.add_hit(hit, right=False)
    assert places(calls.search(TERM)) == [("a", 6), ("a", 20), ("b", 14)]
    calls.marks.add(TERM, "lickten-stine", right=False)
    calls.marks.add_hit(calls.marks.find_hit(TERM, hit.id), right=True)
    for how in WAYS:
        assert [(it.id, it.heard, it.score) for it in calls.search(TERM, recording="b", **how)] == [
            (hit.id, hit.heard, 1)
        ]
    assert places(calls.search(TERM, recording="a")) == [("a", 6)]
    calls.marks.remove(TERM, id=hit.id)
    assert not calls.search(TERM, recording="b")


def test_right_hit_is_found_though_it_is_no_candidate(calls, monkeypatch):
    calls.marks.add_hit(hit_at(calls, ("c", 3), f"{TERM}|MAR-muh-layd"), right=True)
    monkeypatch.setattr(verdicts, "FIRST_CANDIDATES", 1)
    monkeypatch.setattr(queries, "_LEAST_DEPTH", 1)
    whole = calls.search(TERM, total=True)
    assert (places(whole).count(("c", 3)), whole.total) == (1, len(whole))
    assert calls.search(TERM, limit=2) == whole[:2]


def test_watchlists_that_hold_the_term_follow_at_once(calls, tmp_path):
    calls.watchlists.save("places", [TERM])
    calls.watchlists.save("other", ["order"])
    untouched = calls.watchlists.get("other").version
    calls.marks.add(TERM, "lickten-stine", right=False)
    calls.index(write_words(tmp_path / "f.jsonl", MISSPELLED), processes=1)
    assert calls.watchlists.counts() == {"places": 1, "other": 1}
    calls.marks.remove(TERM)
    assert (calls.watchlists.counts()["places"], calls.watchlists.get("other").version) == (5, untouched)


def test_marks_survive_a_reindex_that_moves_every_bin_and_are_copied(archive, tmp_path):
    def ids(opened):
        return {hit.id for hit in opened.search(TERM, limit=None, method="network")}

    archive.index(write(tmp_path / "untimed.txt", f"Xq7 {MISSPELLED} " * 40))
    hits = archive.search(TERM, limit=None, method="network")
    for hit in hits[::3]:
        archive.marks.add_hit(hit, right=False)
    left = {hit.id for hit in hits} - {hit.id for hit in hits[::3]}
    assert ids(archive) == left
    archive.reindex(lexicon={"Xq7": "kwah-zee-MOH-doh-KAH-lee-FOR-nee-uh"}, processes=1)
    archive.reindex(to=tmp_path / "copy.db", processes=1)
    with Archive(tmp_path / "copy.db") as copy:
        assert ids(archive) == ids(copy) == left


def test_marked_hit_stays_when_a_recogniser_joins_and_lapses_with_its_words(calls, tmp_path):
    calls.marks.add_hit(hit_at(calls, ("b", 6)), right=False)
    write_words(tmp_path / "another/b.jsonl", CALLS["b"].replace("we opened", "I've reopened"))
    calls.index(tmp_path / "another", processes=1)
    assert places(calls.search(TERM, recording="b")) == [("b", 14)]
    for folder in ("asr", "another"):
        write_words(tmp_path / f"{folder}/b.jsonl", CORRECT)
        calls.index(tmp_path / folder, processes=1)
    assert places(calls.search(TERM, recording="b")) == [("b", 6)]


def test_deleted_recording_leaves_no_words_in_marks(calls, store_address):
    hit = hit_at(calls, ("c", 3), f"{TERM}|MAR-muh-layd")
    calls.marks.add_hit(hit, right=True)
    kept = calls.marks.add(TERM, "lickten-stine", right=True)
    calls.delete(["c", "d"])
    with pytest.raises(UsageError, match='no recording "c"'):
        calls.marks.add_hit(hit, right=True)
    assert list(calls.marks) == [kept]
    if Path(store_address).exists():
        assert not any(b"marmalade" in file.read_bytes() for file in Path(store_address).parent.iterdir())


def test_export_restores_every_mark(calls, tmp_path):
    calls.marks.add_hit(hit_at(calls, ("b", 14)), right=False)
    calls.marks.add("=SUM", '@home, "they" said', right=True)
    before, out = list(calls.marks), io.StringIO()
    calls.marks.export(out)
    assert "'=SUM" in out.getvalue()
    calls.marks.remove(TERM)
    calls.marks.remove("=SUM")
    calls.marks.load(write(tmp_path / "marks.csv", out.getvalue()))
    assert list(calls.marks) == before


def test_japanese_wordings_and_hits(archive, tmp_path):
    archive.index(
        write_words(tmp_path / "a.jsonl", "来週 は 向上 で 会議 、 工場 と 向上 の 件 、 林檎 です")
    )
    archive.marks.add("工場", "向上", right=False)
    archive.marks.add("工場", "林檎", right=True)
    assert sorted(hit.heard for hit in archive.search("工場")) == ["工場", "林檎"]
    archive.marks.add_hit(hit_at(archive, ("a", 8), "工場"), right=True)
    assert places(archive.search("工場")) == [("a", 6), ("a", 8), ("a", 12)]
    archive.marks.add("Кремль", "会議", right=True)
    assert places(archive.search("Кремль")) == [("a", 4)]


def test_hits_of_a_recording_in_two_languages_are_marked_one_by_one(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", f"{MISSPELLED} 来週 は 向上 で 会議 です {MISSPELLED}"))
    archive.marks.add_hit(hit_at(archive, ("a", 6)), right=True)
    archive.marks.add_hit(hit_at(archive, ("a", 15), "工場"), right=True)
    archive.marks.add_hit(hit_at(archive, ("a", 25)), right=False)
    assert [places(archive.search(term)) for term in (TERM, "工場")] == [[("a", 6)], [("a", 15)]]


def test_signs_tell_terms_apart_and_bad_marks_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(marks, "MAX_MARKS", 2)
    monkeypatch.setattr(marks, "MAX_RIGHT_WORDINGS", 1)
    with Archive(tmp_path / "a.db") as archive:
        kept = [archive.marks.add("C#", "see sharp", right=True)]
        with pytest.raises(UsageError, match="at most 1 right"):
            archive.marks.add("C#", "sea sharp", right=True)
        kept.append(archive.marks.add("C", "see sharp", right=False))
        for heard, cause in [
            ("", "empty"),
            ("...", "no letters"),
            ("a" * 501, "longer"),
            ("sea", "at most 2"),
        ]:
            with pytest.raises(UsageError, match=cause):
                archive.marks.add("C", heard, right=False)
        with pytest.raises(UsageError, match="no mark"):
            archive.marks.remove("C", "")
        with pytest.raises(UsageError, match="no hit"):
            archive.marks.find_hit("C", "0" * 20)
        assert (list(archive.marks), archive.marks.of("ｃ＃")) == (kept, kept[:1])


def test_term_keeps_several_pronunciations(calls):
    calls.watchlists.save("names", "Xq")
    calls.pronunciations.add("Xq", "MAR-muh-layd")
    calls.pronunciations.add("xq", "OH-puhnd")
    calls.pronunciations.add("Xq", "OH-puhnd")
    assert {hit.heard for hit in calls.search("Xq")} == {"marmalade", "marmelaid", "opened"}
    assert calls.watchlists.counts() == {"names": 5}
    assert calls.pronunciations.remove("XQ", "mar-muh-layd") == ["MAR-muh-layd"]
    assert (list(calls.pronunciations), calls.watchlists.counts()) == ([Term("xq", "OH-puhnd")], {"names": 3})
    with pytest.raises(UsageError, match="only OH-puhnd"):
        calls.pronunciations.remove("Xq", "OH")
