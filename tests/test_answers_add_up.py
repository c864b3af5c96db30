"""A verdict belongs to a term and a place, and answers are whole. On every store."""

import json
import random
from dataclasses import replace
from itertools import chain

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import UsageError
from stdsearch.models import shipped_model
from stdsearch.query.filters import Filters
from stdsearch.search import verdicts
from stdsearch.search.options import Options
from stdsearch.stores.cluster import queries
from tests.network.speech import VOCABULARY
from tests.samples import CORRECT, MISSPELLED, UNRELATED, write, write_words

LOOKALIKES = "Nordex Nordecks Nordics northern Liechtenstein lickten-stine lichtenstine and and hand end"
JAPANESE = "北海道 の の 工場 向上 で 会議 洞爺 子 湖 温泉 もの が あります"
TERMS = ["Nordex", "Liechtenstein", "and", "の", "洞爺湖温泉"]


def verdict(hit):
    return hit.id, hit.recording, hit.start, hit.score, hit.match


@pytest.fixture
def drawn(drawn_once, monkeypatch):
    """With so few candidates at first, its terms need many pages."""
    archive, number = drawn_once
    monkeypatch.setattr(verdicts, "FIRST_CANDIDATES", 3 * number)
    monkeypatch.setattr(queries, "_LEAST_DEPTH", 1)
    return archive


@pytest.fixture(scope="module", params=[1, 2])
def drawn_once(request, new_address, tmp_path_factory):
    """A random archive. The second has marks."""
    generator, folder = random.Random(request.param), tmp_path_factory.mktemp("drawn")
    for number in range(9):
        pool = JAPANESE.split() if number % 3 == 2 else [*VOCABULARY, *LOOKALIKES.split()]
        words = generator.choices(pool, k=generator.randint(5, 500))
        speakers = [generator.choice("ab") for _ in words]
        write_words(folder / f"one/r{number}.jsonl", " ".join(words), speaker=speakers)
        if generator.random() < 0.5:
            others = [generator.choice(pool) if generator.random() < 0.2 else word for word in words]
            write_words(folder / f"two/r{number}.jsonl", " ".join(others), speaker=speakers)
    with Archive(new_address()) as archive:
        assert not archive.index(sorted(folder.iterdir()), processes=1).failures
        if request.param == 2:
            archive.marks.add("Nordex", "northern", right=True)
            archive.marks.add("Nordex", "Nordecks", right=False)
            for term in TERMS:
                for hit in archive.search(term, all=True, limit=None)[:40:7]:
                    archive.marks.add_hit(hit, right=not hit.match)
        yield archive, request.param


@pytest.mark.parametrize("options", [{}, {"all": True}, {"method": "network"}])
def test_filters_only_remove_hits(drawn, options):
    def search(**filters):
        how = {"filters": Filters.of(**filters), "options": Options(limit=None, **options)}
        return [[*map(verdict, hits)] for hits in drawn.search_many(TERMS, **how)]

    whole = search()
    assert sum(map(bool, whole)) >= 4
    for name in (entry.id for entry in drawn.recordings()):
        assert search(recording=name) == [[it for it in hits if it[1] == name] for hits in whole]
    for hits, first, second in zip(whole, search(speaker="a"), search(speaker="b"), strict=True):
        assert sorted(first + second) == sorted(hits)
        assert len({it[0] for it in hits}) == len(hits)


def test_all_only_adds_hits_after_the_matches(drawn):
    for term in TERMS:
        matches, every = (drawn.search(term, limit=None, all=it) for it in (False, True))
        assert [hit for hit in every if hit.match] == every[: len(matches)] == matches


@pytest.mark.parametrize("term", TERMS)
def test_limits_pages_counts_and_streams_agree(drawn, term):
    whole = drawn.search(term, limit=None)
    for limit in (1, 7):
        first = drawn.search(term, limit=limit)
        assert (first, first.truncated) == (whole[:limit], len(whole) > limit)
    for total in False, True:
        pages = [drawn.search(term, limit=len(whole) // 5 + 1, total=total)]
        while pages[-1].next:
            pages.append(drawn.search(term, limit=len(pages[0]), after=pages[-1].next, total=total))
        assert [*chain(*pages)] == [*drawn.stream(term)] == whole
    assert {page.total for page in pages} == {len(whole)}


@pytest.mark.parametrize("threshold", [None, 0.05])
def test_watchlist_holds_what_a_search_finds(drawn, threshold):
    drawn.watchlists.save("all", TERMS, threshold=threshold)
    found = drawn.search_many(TERMS, options=Options(limit=None, min_score=threshold))
    assert sorted((it.term, it.recording, it.offset, it.score) for it in drawn.watchlists.hits()) == sorted(
        (hit.term, hit.recording, hit.start, hit.score) for hit in chain(*found)
    )


def test_ids_survive_a_reindex_that_moves_every_bin(archive, tmp_path):
    archive.index(write(tmp_path / "untimed.txt", f"Xq7 {MISSPELLED} " * 40))
    before = [hit.id for hit in archive.search("Liechtenstein", limit=None, method="network")]
    archive.reindex(lexicon={"Xq7": "kwah-zee-MOH-doh-KAH-lee-FOR-nee-uh"}, processes=1)
    assert {hit.id for hit in archive.search("Liechtenstein", limit=None, method="network")} == set(before)
    assert len(set(before)) == 40


def test_work_follows_the_matches_and_not_the_limit(tmp_path, monkeypatch):
    for number in range(30):
        write_words(tmp_path / f"asr/{number:02}.jsonl", f"{UNRELATED} " * 300)
    write_words(tmp_path / "asr/needle.jsonl", MISSPELLED)
    verified, detect = [], verdicts.Inquiry._places_in
    monkeypatch.setattr(
        verdicts.Inquiry, "_places_in", lambda self, batch: verified.append(len(batch)) or detect(self, batch)
    )
    with Archive(tmp_path / "archive.db") as archive:
        archive.index(tmp_path / "asr", processes=1)
        assert (len(archive.search("Liechtenstein", limit=100_000)), verified) == (1, [])
        assert (archive.search("order", limit=5).truncated, verified) == (True, [])
        assert archive.search("order", limit=5, method="network").truncated
        assert 0 < sum(verified) < archive.status().segments / 4
        assert archive.search("order", limit=5, total=True).total == 30 * 300


def test_search_reads_one_state_of_the_store(archive, tmp_path, monkeypatch):
    for name in "abc":
        write_words(tmp_path / f"asr/{name}.jsonl", f"{CORRECT} " * 200)
    archive.index(tmp_path / "asr", metadata={"c": {"team": "sales"}})
    before, begin = archive.search("Liechtenstein", limit=None), verdicts.Inquiry.__init__

    def delete_midway(*arguments):
        begin(*arguments)
        archive.store.delete(["c"])
        archive.store.publish()

    monkeypatch.setattr(verdicts.Inquiry, "__init__", delete_midway)
    assert archive.search("Liechtenstein", limit=None) == before
    assert len(archive.search("Liechtenstein", limit=None)) == 400


@pytest.mark.parametrize("cursor", ["", "h", "page2", "hé", "h" + "A" * 50 + "!"])
def test_mangled_cursor_is_refused(tmp_path, cursor):
    with Archive(tmp_path / "archive.db") as archive, pytest.raises(UsageError, match="not a cursor"):
        archive.search("order", after=cursor)


def test_command_counts_pages_and_streams(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(main, [*arguments, f"--store={tmp_path / 'a.db'}"])
        assert result.exit_code == 0, result.output
        return result

    run("index", str(write_words(tmp_path / "a.jsonl", f"{UNRELATED} " * 1200)))
    assert run("search", "order", "zebra", "--count").stdout == "order: 1200\nzebra: 0\n"
    whole = run("search", "order", "--limit=0", "--format=jsonl").stdout.splitlines()
    cursor = run("search", "order", "--limit=2").stderr.split("--after ")[1].split()[0]
    assert run("search", "order", "--format=jsonl", "--after", cursor).stdout.splitlines() == whole[2:22]
    assert len({json.loads(line)["id"] for line in whole}) == 1200
    assert run("search", "order", "--limit=0").stdout.endswith("order: 1200 matches\n")


def test_kept_model_serves_every_caller_until_it_is_removed(archive, store_address, tmp_path):
    def found(opened):
        return len(opened.search("Lichtenstern")), opened.watchlists.counts()["places"]

    shipped = shipped_model("en")
    strict = replace(shipped, reranker=replace(shipped.reranker, threshold=1.1))
    lenient = replace(shipped, reranker=replace(shipped.reranker, threshold=0.001))
    archive.index(write_words(tmp_path / "a.jsonl", "Liechtenstein"))
    archive.watchlists.save("places", "Lichtenstern")
    archive.keep_model(strict)
    with Archive(store_address) as other:
        assert found(other) == (0, 0)
        archive.keep_model(lenient)
        other.index(write_words(tmp_path / "b.jsonl", "Liechtenstein"))
        assert found(other) == (2, 2)
        archive.reindex(processes=1)
        archive.reindex(to=tmp_path / "copy.db", processes=1)
        with Archive(tmp_path / "copy.db") as copy:
            assert [it.kept_models()["en"].reranker.threshold for it in (other, copy)] == [0.001, 0.001]
        archive.remove_model("en")
        assert other.kept_models() == {}
    with pytest.raises(UsageError, match="keeps no model"):
        archive.remove_model("en")


def test_change_of_settings_that_is_overtaken_loses_neither(opensearch2):
    address = f"{opensearch2.url}/overtaken-settings"
    with Archive(address) as first, Archive(address) as second:
        rivals = [{"Siobhan": "shuh-VAWN"}]

        def change(settings):
            if rivals:
                second.add_pronunciations(rivals.pop())
            return replace(settings, models={"en": "{}"})

        first.store.change_settings(change)
        assert (len(second.lexicon()), second.store.settings().models) == (1, {"en": "{}"})


def test_limit_beyond_any_count_gives_every_match(archive, tmp_path):
    archive.index(write_words(tmp_path / "asr/a.jsonl", CORRECT))
    assert len(archive.search("Liechtenstein", limit=10**12)) == 1
