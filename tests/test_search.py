"""What a search finds, on every store."""

from datetime import date

import pytest

from stdsearch import Archive
from stdsearch.errors import UsageError
from stdsearch.search.options import Options
from stdsearch.stores.cluster import snapshot as cluster_snapshot
from tests.samples import CORRECT, JAPANESE, MISSPELLED, UNRELATED, places, srt, write, write_words

FIELDS = {
    "january": {"date": "2024-01-31T23:30:00", "team": "Sales", "tags": ["new", "export"]},
    "march": {"date": "2024-03-05", "team": "support", "priority": 2},
}


@pytest.fixture(scope="module")
def mixed(new_address, tmp_path_factory):
    """Both languages in one store, which no test changes."""
    folder = tmp_path_factory.mktemp("mixed") / "asr"
    write_words(folder / "january.jsonl", CORRECT, speaker="agent", channel="left")
    write_words(folder / "march.jsonl", CORRECT, speaker=["agent"] * 4 + ["caller"] * 9)
    write_words(folder / "undated.jsonl", MISSPELLED)
    write_words(folder / "hold.jsonl", UNRELATED, speaker="agent")
    write_words(folder / "hokkaido.jsonl", JAPANESE)
    write_words(folder / "trees.jsonl", "庭 に 大きな 木 が あります")
    write_words(folder / "company.jsonl", "それ は 株式 会社 の 三 本 の 柱 です")
    write_words(folder / "sounds.jsonl", "the report from kwazimodo arrived this morning")
    with Archive(new_address()) as archive:
        assert not archive.index(folder, metadata=FIELDS).failures
        yield archive


def test_misspelled_english_name_is_found_at_its_time(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", MISSPELLED))
    (hit,) = archive.search("Liechtenstein")
    assert (hit.heard, hit.start, hit.end) == pytest.approx(("lickten-stine", 6, 6.9), abs=0.05)


def test_misspelled_japanese_name_is_found_at_its_time(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", "来週 は 北海道 の 洞爺 子 温泉 で 会議 が あります"))
    (hit,) = archive.search("洞爺湖温泉")
    assert (hit.heard, hit.start, hit.end) == pytest.approx(("洞爺子温泉", 4, 6.9), abs=0.05)


@pytest.mark.parametrize(
    ("term", "written"), [("Liechtenstein", "lichtenstine"), ("オシャマンベ", "お社万部")]
)
def test_name_with_a_wrong_sound_ranks_first(archive, tmp_path, term, written):
    text = CORRECT.replace("Liechtenstein", written) if term.isascii() else JAPANESE.replace("工場", written)
    archive.index(write_words(tmp_path / "a.jsonl", text))
    assert archive.search(term, all=True)[0].heard == written


def test_one_store_answers_in_both_languages(mixed):
    assert places(mixed.search("Liechtenstein")) == [("january", 6), ("march", 6), ("undated", 6)]
    assert places(mixed.search("ほっかいどう")) == [("hokkaido", 2)]


@pytest.mark.parametrize("exhaustive", [False, True])
def test_list_of_terms_gives_what_each_gives_alone(mixed, exhaustive):
    terms = ["Liechtenstein", "北海道", "?!", "photosynthesis", "new office", "会社"] * 3
    together = mixed.search_many(terms, options=Options(exhaustive=exhaustive))
    assert list(together) == [mixed.search(term, exhaustive=exhaustive) for term in terms]


def test_hit_has_every_field(mixed):
    (hit,) = mixed.search("LIECHTENSTEIN", recording="january")
    fields = hit.to_json()
    assert 0 < fields.pop("score") <= 1
    assert len(fields.pop("id")) == 20
    assert fields == {
        "term": "LIECHTENSTEIN",
        "recording": "january",
        "start": pytest.approx(6, abs=0.02),
        "end": pytest.approx(6.9, abs=0.02),
        "match": True,
        "heard": "Liechtenstein",
        "context": CORRECT,
        "speaker": "agent",
        "channel": "left",
        "metadata": FIELDS["january"],
    }


def test_term_that_nobody_said_has_no_matches(mixed):
    assert mixed.search("photosynthesis") == []


def test_all_adds_the_rest_after_the_matches(mixed):
    matches, everything = mixed.search("Liechtenstein"), mixed.search("Liechtenstein", all=True)
    assert everything[: len(matches)] == matches
    assert not any(hit.match for hit in everything[len(matches) :])
    assert {hit.match for hit in mixed.search("Frankenstein", all=True)} >= {False}


@pytest.mark.parametrize(
    ("term", "place"),
    [("up", ("hold", 7)), ("木", ("trees", 3)), ("会社", ("company", 3)), ("本", ("company", 6))],
)
def test_written_term_is_found_however_short_and_however_read_in_context(mixed, term, place):
    recording, second = place
    assert [hit for hit in mixed.search(term, recording=recording) if hit.start < second + 0.5 < hit.end]


def test_phrase_split_across_two_captions_is_found_once(archive, tmp_path):
    archive.index(write(tmp_path / "a.srt", srt("we met the chief financial", "officer of the bank")))
    (hit,) = archive.search("chief financial officer")
    assert hit.start < 10 < hit.end


def test_phrase_is_found_once_wherever_a_segment_ends(archive, tmp_path):
    words, expected = [], []
    for number in range(120):
        words += UNRELATED.split()[: 1 + number % 7]
        expected.append(("a", len(words)))
        words += ["chief", "financial", "officer"]
    archive.index(write_words(tmp_path / "a.jsonl", " ".join(words)))
    assert archive.status().segments > 10
    assert places(archive.search("chief financial officer", limit=None)) == expected


def test_untimed_text_has_no_times_until_it_can_borrow_them(archive, tmp_path):
    archive.index(write(tmp_path / "typed/a.txt", CORRECT))
    (hit,) = archive.search("Liechtenstein")
    assert (hit.start, hit.end) == (None, None)
    archive.index(write_words(tmp_path / "timed/a.jsonl", CORRECT.replace("Liechtenstein", "licking time")))
    assert places(archive.search("Liechtenstein")) == [("a", 6)]


@pytest.mark.parametrize(
    ("term", "sound", "place"),
    [("QZX", "kwah-zee-MOH-doh", ("sounds", 3)), ("蝦夷", "ほっかいどう", ("hokkaido", 2))],
)
def test_term_is_found_by_the_pronunciation_given(mixed, tmp_path, term, sound, place):
    assert places(mixed.search(f"{term}|{sound}")) == [place]
    assert places(mixed.search(term, pronunciation=sound)) == [place]
    assert places(mixed.search(term, lexicon={term: sound})) == [place]
    assert places(mixed.search(term, lexicon=write(tmp_path / "words.txt", f"{term}\t{sound}"))) == [place]
    assert mixed.search(term) == []


def test_lexicon_given_to_index_stays_in_the_store(archive, store_address, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT), lexicon={"FL": "LIK-tuhn-styne"})
    archive.index([], lexicon={"HQ": "AW-fiss"})
    with Archive(store_address) as reopened:
        assert places(reopened.search("FL")) == [("a", 6)]
        assert places(reopened.search("new HQ")) == [("a", 3)]


def test_lexicon_gives_transcripts_their_sounds_too(archive, tmp_path):
    path = write_words(tmp_path / "a.jsonl", "来週 は 蝦夷 で 会議 が あります")
    archive.index(path, lexicon={"蝦夷": "ほっかいどう"})
    assert [hit.heard for hit in archive.search("北海道")] == ["蝦夷"]


@pytest.mark.parametrize("exhaustive", [False, True])
@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"recording": "march"}, ["march"]),
        ({"recording": ["march", "undated", "absent"]}, ["march", "undated"]),
        ({"recording": []}, []),
        ({"speaker": "agent"}, ["january"]),
        ({"speaker": ["agent", "caller"]}, ["january", "march"]),
        ({"speaker": "nobody"}, []),
        ({"since": "2024-02"}, ["march"]),
        ({"until": "2024-01"}, ["january"]),
        ({"until": date(2024, 1, 31)}, ["january"]),
        ({"since": "2024-03-05", "until": "2024-03-05"}, ["march"]),
        ({"where": {"team": "sales"}}, ["january"]),
        ({"where": {"team": ["sales", "support"]}}, ["january", "march"]),
        ({"where": {"tags": "export"}}, ["january"]),
        ({"where": {"priority": "2"}}, ["march"]),
        ({"where": {"team": "sales", "priority": 2}}, []),
        ({"speaker": "caller", "until": "2024-02"}, []),
    ],
    ids=str,
)
def test_filters_narrow_a_search(mixed, filters, expected, exhaustive):
    hits = mixed.search("Liechtenstein", exhaustive=exhaustive, **filters)
    assert sorted(hit.recording for hit in hits) == expected


def test_limit_keeps_the_best_and_says_when_it_cut_matches_off(mixed):
    two, three = mixed.search("Liechtenstein", limit=2), mixed.search("Liechtenstein", limit=3)
    assert (two.truncated, three.truncated) == (True, False)
    assert two == three[:2]
    assert [hit.score for hit in three] == sorted((hit.score for hit in three), reverse=True)


@pytest.mark.parametrize("term", ["Liechtenstein", "new office", "北海道", "会社"])
def test_exhaustive_search_agrees_with_the_default(mixed, term):
    hits = mixed.search(term)
    assert hits
    assert places(mixed.search(term, exhaustive=True)) == places(hits)


def test_term_said_thousands_of_times_is_found_every_time(archive, tmp_path, monkeypatch):
    for name in "abcd":
        write_words(tmp_path / f"asr/{name}.jsonl", f"{MISSPELLED} " * 500)
    archive.index(tmp_path / "asr")
    expected = [(name, 13 * number + 6) for name in "abcd" for number in range(500)]
    assert places(archive.search("Liechtenstein", limit=None)) == expected
    monkeypatch.setattr(cluster_snapshot, "_FIRST_PAGE", 30)
    monkeypatch.setattr(cluster_snapshot, "_LARGEST_PAGE", 70)
    assert archive.status().segments > 200
    assert places(archive.search("Liechtenstein", limit=None)) == expected
    assert places(archive.search("Liechtenstein", limit=None, exhaustive=True)) == expected


@pytest.mark.parametrize("term", ["?!", '"', "a AND b*", "Москва"])
def test_odd_term_is_searched_without_error(mixed, term):
    assert mixed.search(term) == []


@pytest.mark.parametrize(
    ("term", "options"), [(" ", {}), ("x", {"limit": 0}), ("x", {"since": "soon"}), ("x", {"method": "luck"})]
)
def test_senseless_search_is_a_usage_error(mixed, term, options):
    with pytest.raises(UsageError):
        mixed.search(term, **options)
