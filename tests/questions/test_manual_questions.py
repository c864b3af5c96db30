"""The manual's worked questions, and every way of asking them."""

import csv
import io
import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from stdsearch import Archive, Said, UsageError, WatchedTerm
from stdsearch.cli import main
from tests.samples import write_words
from tests.service.calls import client_for

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "guides" / "ask-questions.md"
DISCLOSURE, WAIT = "this call is recorded", " the weather is fine" * 10
# What the agent says, what the caller says, the date, the queue and the minutes.
CALLS = {
    "a": (DISCLOSURE, "I will cancel and move to Nordex", "2024-03-04", "retention", "12"),
    "b": (f"hello{WAIT} {DISCLOSURE}", f"Nordex is dear{WAIT} so do not cancel", "2024-03-06", "sales", 9),
    "c": ("hello there", f"{DISCLOSURE} right and Nordecks said cancel it", "2024-03-12", "sales", "1,200"),
    "d": (DISCLOSURE, "all is well", "2024-03-13", "sales", "unknown"),
}
RIVAL = "Nordex NEAR/10s cancel"


@pytest.fixture(scope="module")
def calls(new_address, tmp_path_factory):
    folder, fields, address = tmp_path_factory.mktemp("calls") / "asr", {}, new_address()
    for name, (agent, caller, date, queue, minutes) in CALLS.items():
        speakers = ["agent"] * len(agent.split()) + ["caller"] * len(caller.split())
        write_words(folder / f"{name}.jsonl", f"{agent} {caller}", speaker=speakers)
        fields[name] = {"date": date, "queue": queue, "minutes": minutes, "due": date, "media": "/srv/a.wav"}
    with Archive(address) as archive:
        archive.index(folder, metadata=fields, language="en", processes=1)
        yield archive, address


def run(address, *arguments):
    return CliRunner().invoke(main, arguments, env={"STDSEARCH_STORE": address}, catch_exceptions=False)


def test_questions_in_the_guide_have_the_right_answers(calls):
    commands = re.findall(r"^stdsearch (query .*)$", GUIDE.read_text(encoding="utf-8"), re.MULTILINE)
    outputs = [run(calls[1], *shlex.split(it), "--format", "jsonl").stdout for it in commands[:4]]
    rivals, undisclosed, weeks, queues = ([*map(json.loads, it.splitlines())] for it in outputs)
    assert [(it["recording"], len(it["hits"])) for it in rivals] == [("a", 2), ("c", 2)]
    assert [(it["recording"], it["hits"]) for it in undisclosed] == [("b", []), ("c", [])]
    assert weeks == [
        {"key": day, "recordings": 1, "hits": 0, "total": 2} for day in ("2024-03-04", "2024-03-11")
    ]
    assert queues == [{"key": "sales", "recordings": 2, "hits": 0, "total": 3}]


def test_command_shows_tables_says_what_it_cut_and_points_at_a_fault(calls):
    address = calls[1]
    result = run(address, "query", RIVAL, "--limit", "1")
    assert "[cancel]" in result.stdout
    assert '4 hits in 2 recordings. --limit 0 shows them all, and --after "a"' in result.stderr
    assert "33%" in run(address, "query", RIVAL, "--by", "queue").stdout
    rows = csv.DictReader(io.StringIO(run(address, "query", "NOT Nordex", "--format", "csv").stdout))
    assert [(it["recording"], it["queue"], it["heard"]) for it in rows] == [("d", "sales", "")]
    broken = run(address, "query", "(a OR b")
    assert (broken.exit_code, "character 1" in broken.stderr) == (2, True)
    assert "stdsearch query" in run(address, "search", "hydro*").stderr


@pytest.mark.parametrize(
    ("where", "names"),
    [
        (["minutes>9"], "ac"),
        (["Minutes >= 9", "minutes<100"], "ab"),
        (["queue!=Sales"], "a"),
        (["date>2024-03-06"], "cd"),
        (["due<=2024-03-06", "due>=2024"], "ab"),
        (["due>2024-03"], ""),
    ],
)
def test_ranges_order_numbers_and_dates(calls, where, names):
    archive = calls[0]
    assert "".join(it.id for it in archive.recordings(where=where)) == names
    assert "".join(it.recording for it in archive.query("NOT zebra", where=where)) == names
    assert "".join(sorted(it.recording for it in archive.search("recorded", where=where))) == names


def test_value_without_an_order_is_named(calls):
    assert "cannot be compared" in calls[0].search("recorded", where="minutes>9").warnings[0]
    with pytest.raises(UsageError, match="only a number or a date"):
        calls[0].search("recorded", where="queue>sales")


def test_api_pages_counts_and_exports(calls):
    client = client_for(calls[0])
    first = client.get("/api/query", params={"q": RIVAL, "limit": 1}).json()
    second = client.get("/api/query", params={"q": RIVAL, "after": first["next"]}).json()
    assert [it["recording"] for it in first["recordings"] + second["recordings"]] == ["a", "c"]
    assert (first["total"], first["total_hits"], second["next"]) == (2, 4, None)
    counts = client.get("/api/count", params={"q": RIVAL, "by": ["month", "*"]}).json()
    assert counts["groups"]["month"] == [{"key": "2024-03", "recordings": 2, "hits": 4, "total": 4}]
    assert len(counts["groups"]["metadata.queue"]) == 2
    for route, query, count in (("query", RIVAL, 4), ("search", "recorded", 4)):
        export = client.get(f"/api/{route}", params={"q": query, "format": "csv", "limit": 0})
        rows = list(csv.DictReader(io.StringIO(export.content.decode("utf-8-sig"))))
        assert (len(rows), rows[0]["queue"], "/srv" in export.text) == (count, "retention", False)
        assert f"hits-{query.split()[0]}" in export.headers["content-disposition"]
    assert client.get("/api/query", params={"q": "a AND"}).json()["position"] == 5


@pytest.mark.parametrize(
    ("clause", "count"),
    [({"spoken_query": {"query": f"{RIVAL} OR NOT Nordex"}}, 3), ({"spoken_term": "recorded"}, 4)],
)
def test_search_after_reaches_what_count_counts(calls, clause, count):
    client, name = client_for(calls[0]), calls[0].address.name
    assert client.post(f"/{name}/_count", json={"query": clause}).json()["count"] == count
    body, seen = {"query": clause, "size": 1, "sort": ["_score", {"_id": "asc"}]}, []
    while hits := client.post(f"/{name}/_search", json=body).json()["hits"]["hits"]:
        seen, body["search_after"] = seen + hits, hits[-1]["sort"]
    assert seen == client.post(f"/{name}/_search", json={"query": clause}).json()["hits"]["hits"]
    assert len(seen) == count
    long = {"bool": {"must": clause, "filter": {"range": {"minutes": {"gt": 100}}}}}
    assert client.post(f"/{name}/_count", json={"query": long}).json()["count"] == 1


def test_query_is_an_entry_of_a_watchlist(archive, tmp_path):
    def index(name, text):
        write_words(tmp_path / name / f"{name}.jsonl", text, speaker="agent")
        archive.index({"asr": tmp_path / name}, language="en", processes=1)

    index("old", "please cancel since Nordex called")
    archive.watchlists.save("risk", [WatchedTerm(RIVAL, is_query=True), ~Said("please").by("agent")])
    index("new", f"Nordex called{WAIT} to cancel")
    found = sorted((it.recording, it.term, it.heard) for it in archive.watchlists.hits())
    assert found == [
        ("new", 'NOT "please" BY "agent"', ""),
        ("old", RIVAL, "Nordex"),
        ("old", RIVAL, "cancel"),
    ]
