"""The OpenSearch-style API, through an unmodified opensearch-py client and a real server."""

import gzip
from datetime import UTC, datetime
from pathlib import PurePath

import httpx
import pytest
from opensearchpy import NotFoundError, OpenSearch, OpenSearchWarning, RequestError

from stdsearch import Archive
from stdsearch.query.filters import Filters, milliseconds
from stdsearch.service.dsl.dates import period
from tests.samples import CORRECT, MISSPELLED, write_words
from tests.services.http_service import HttpService

SPOKEN = {"spoken_term": {"term": "Liechtenstein"}}
FIELDS = {
    "january": {"date": "2024-01-31T23:30:00", "team": "Sales", "tags": ["new", "export"]},
    "march": {"date": "2024-03-05", "team": "support", "tags": ["new"], "priority": 2},
}
EVERY = ["january", "march", "undated"]


@pytest.fixture(scope="module", params=["embedded", "opensearch2"])
def address(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dsl") / "asr"
    write_words(folder / "january.jsonl", CORRECT, speaker="agent")
    write_words(folder / "march.jsonl", CORRECT, speaker=["agent"] * 4 + ["caller"] * 9)
    write_words(folder / "undated.jsonl", MISSPELLED)
    write_words(folder / "markup.jsonl", "the x<y report & Quasimodo arrived")
    write_words(folder / "chant.jsonl", "we like Madagascar a lot " * 1050, speaker="choir")
    write_words(folder / "solo.jsonl", "we like Madagascar a lot", speaker="soloist")
    if request.param == "embedded":
        store = str(folder.parent / "dsl-calls.db")
    else:
        store = f"{request.getfixturevalue(request.param).url}/dsl-calls"
    with Archive(store) as archive:
        assert not archive.index(folder, metadata=FIELDS, processes=1).failures
    return store


@pytest.fixture(scope="module")
def url(address, tmp_path_factory):
    with HttpService(tmp_path_factory.mktemp("service"), address) as service:
        yield service.url


@pytest.fixture(scope="module")
def search(address, url):
    with OpenSearch(url) as client:
        yield lambda query=SPOKEN, params=None, **body: client.search(
            index=PurePath(address).stem, body={"query": query, **body}, params=params or {}
        )["hits"]


def recordings(hits):
    return sorted(hit["_source"]["recording"] for hit in hits["hits"])


def term(field, value):
    return {"term": {field: value}}


def dated(**bounds):
    return {"range": {"date": bounds}}


def within(**clauses):
    return {"bool": {"must": SPOKEN, **clauses}}


def test_client_pings_and_searches_with_gzip(url):
    with OpenSearch(url, http_compress=True) as client:
        assert client.ping()
        assert client.info()["cluster_name"] == "dsl-calls"
        reply = client.search(index="dsl-calls", body={"query": SPOKEN})
    assert list(reply) == ["took", "timed_out", "_shards", "hits"]
    assert reply["hits"]["total"] == {"value": 3, "relation": "eq"}
    best = reply["hits"]["hits"][0]
    assert (best["_index"], best["_score"]) == ("dsl-calls", reply["hits"]["max_score"])
    assert best["_source"]["start"] == pytest.approx(6, abs=0.05)


def test_browser_does_not_get_the_cluster_information(url):
    assert "cluster_name" not in httpx.get(url, headers={"accept": "text/html"}).text


@pytest.mark.parametrize(
    ("clause", "expected"),
    [
        (term("speaker", "agent"), ["january"]),
        ({"terms": {"speaker.keyword": ["agent", "caller"]}}, ["january", "march"]),
        (term("recording", {"value": "march"}), ["march"]),
        ({"ids": {"values": ["undated", "march"]}}, ["march", "undated"]),
        (term("metadata.team.keyword", "sales"), ["january"]),
        (term("priority", 2), ["march"]),
        ({"terms": {"team": []}}, []),
        ({"match_all": {}}, EVERY),
        (term("date", "2024-01-31"), ["january"]),
        ({"terms": {"date": ["2024-01-31", "2024-03-05"]}}, ["january", "march"]),
        (dated(gt="2024-01-31"), ["march"]),
        (dated(gte="2024-01-31", lt="2024-03-05"), ["january"]),
        (dated(lte="2024-02-10||+1M/M"), ["january", "march"]),
        (dated(gte="now+1d"), []),
        ({"bool": {"filter": [term("tags", "new"), term("tags", "export")]}}, ["january"]),
        ({"bool": {"filter": [term("recording", "march"), term("recording", "january")]}}, []),
        ({"bool": {"filter": [term("speaker", "agent"), term("speaker", "caller")]}}, []),
        ({"bool": {"filter": term("tags", "new"), "must_not": term("team", "sales")}}, ["march"]),
        ({"bool": {"must_not": term("speaker", "caller")}}, ["january", "undated"]),
    ],
)
def test_filter_keeps_what_must_not_drops(search, clause, expected):
    assert recordings(search(within(filter=[clause]))) == expected
    assert recordings(search(within(must_not=[clause]))) == sorted(set(EVERY) - set(expected))


@pytest.mark.parametrize("clause", [term("recording", "chant"), term("speaker", "choir")])
def test_excluded_hits_do_not_fill_the_window(search, clause):
    hits = search({"bool": {"must": {"spoken_term": "Madagascar"}, "must_not": clause}})
    assert (recordings(hits), hits["total"]) == (["solo"], {"value": 1, "relation": "eq"})


def test_ready_made_filters_hold_together_with_the_others(address):
    with Archive(address) as archive:
        hits = archive.search("Liechtenstein", since="2024", filters=~Filters.of(recording="march"))
    assert [hit.recording for hit in hits] == ["january"]


def test_pages_of_a_common_term_join_up(search):
    query = {"spoken_term": "Madagascar"}
    whole = search(query, size=1000)
    assert whole["total"] == {"value": 1000, "relation": "gte"}
    assert len({hit["_id"] for hit in whole["hits"]}) == 1000
    assert search(query, {"from": 7, "size": 5})["hits"] == whole["hits"][7:12]


def test_total_does_not_depend_on_the_page(search):
    assert search(size=0) == {"total": {"value": 3, "relation": "eq"}, "max_score": None, "hits": []}
    assert search(track_total_hits=2)["total"] == {"value": 2, "relation": "gte"}
    assert "total" not in search(track_total_hits=False)


@pytest.mark.parametrize("least", [0, 0.5])
def test_total_is_true_beyond_the_window_when_asked_for(search, least):
    def total(tracked):
        return search({"spoken_term": "Madagascar"}, track_total_hits=tracked, min_score=least)["total"]

    assert total(True) == total(5000) == {"value": 1051, "relation": "eq"}
    assert total(1020) == {"value": 1020, "relation": "gte"}


@pytest.mark.parametrize("occurrence", ["filter", "must_not"])
def test_client_is_warned_of_a_field_that_no_recording_has(search, occurrence):
    with pytest.warns(OpenSearchWarning, match="taem=sales"):
        search(within(**{occurrence: term("metadata.taem", "sales")}))


def test_min_score_drops_hits_from_the_total_too(search):
    score = search()["hits"][-1]["_score"] + 1e-6
    for hits in (search(min_score=score), search(params={"min_score": str(score)})):
        assert (recordings(hits), hits["total"]["value"]) == (["january", "march"], 2)


def test_pronunciation_and_method_reach_the_search(search):
    spoken = {"term": "Zork", "method": "network"}
    assert not search({"spoken_term": spoken})["hits"]
    assert "march" in recordings(search({"spoken_term": spoken | {"pronunciation": "LIK-tuhn-stine"}}))


def test_highlight_escapes_the_transcript(search):
    tags = {"pre_tags": ["<b>"], "post_tags": ["</b>"], "fields": {"context": {}}}
    (hit,) = search({"spoken_term": "Quasimodo"}, highlight=tags)["hits"]
    assert hit["highlight"] == {"context": ["the x&lt;y report &amp; <b>Quasimodo</b> arrived"]}


def test_source_is_filtered(search):
    query = within(filter=term("recording", "march"))
    (hit,) = search(query, _source={"includes": ["hea*", "metadata.t*"], "excludes": "*.tags"})["hits"]
    assert hit["_source"] == {"heard": "Liechtenstein", "metadata": {"team": "support"}}
    assert search(query, {"_source": "speaker"})["hits"][0]["_source"] == {"speaker": "caller"}
    assert "_source" not in search(query, _source=False)["hits"][0]


def nested(depth):
    return {"bool": {"must": nested(depth - 1)}} if depth else SPOKEN


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"aggs": {}}, "[aggs]"),
        ({"params": {"scroll": "1m"}}, "[scroll]"),
        ({"size": -1}, "[size]"),
        ({"from": 995}, "[1005]"),
        ({"min_score": "high"}, "[min_score]"),
        ({"highlight": {"fragment_size": 5}}, "[fragment_size]"),
        ({"query": {"match": {"text": "a"}}}, "[match]"),
        ({"query": {"spoken_term": {"term": "a", "boost": 2}}}, "[boost]"),
        ({"query": {"spoken_term": {"term": "a", "method": "magic"}}}, "magic"),
        ({"query": {"spoken_term": " "}}, "empty"),
        ({"query": {"bool": {"must": [SPOKEN, SPOKEN]}}}, "found 2"),
        ({"query": within(should=[])}, "[should]"),
        ({"query": within(must_not=SPOKEN)}, "[spoken_term]"),
        ({"query": within(filter=term("channel", "left"))}, "[channel]"),
        ({"query": within(filter={"range": {"score": {"gte": 1}}})}, "[score]"),
        ({"query": within(filter=dated(gte="soon"))}, "[soon]"),
        ({"query": within(filter=dated(gte="2024", time_zone="+09:00"))}, "[time_zone]"),
        ({"query": within(filter={"ids": {"values": ["a#0123456789abcdef"]}})}, "[_id]"),
        ({"query": within(must_not={"bool": {"filter": [term("speaker", "a"), term("b", 1)]}})}, "[speaker]"),
        ({"query": within(filter=[term("a", 1)] * 100)}, "100 clauses"),
        ({"query": nested(6)}, "5 deep"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(search, body, named):
    with pytest.raises(RequestError) as raised:
        search(**body)
    assert named in raised.value.info["error"]["root_cause"][0]["reason"]


@pytest.mark.parametrize(
    ("content", "encoding", "status"),
    [
        (b"{x", "identity", 400),
        (b'{"query": {"spoken_term": "a"}, "size": 1, "size": 2}', "identity", 400),
        (b'{"query": {"spoken_term": "\\ud800"}}', "identity", 400),
        (b"[" * 20_000, "identity", 400),
        (b"{}", "gzip", 400),
        (gzip.compress(b" " * 2_000_000), "gzip", 413),
    ],
    ids=["syntax", "repeated key", "surrogate", "deep", "not gzip", "large when unpacked"],
)
def test_bad_body_is_refused(url, content, encoding, status):
    reply = httpx.post(f"{url}/dsl-calls/_search", content=content, headers={"content-encoding": encoding})
    assert (reply.status_code, reply.json()["status"]) == (status, status)


@pytest.mark.parametrize("address", ["opensearch2"], indirect=True)
def test_missing_index_is_reported_as_opensearch_does(address, url):
    errors = []
    for server in (url, address.rpartition("/")[0]):
        with OpenSearch(server) as client, pytest.raises(NotFoundError) as raised:
            client.search(index="dsl-missing")
        errors.append(raised.value.info)
    assert errors[0] == errors[1]


@pytest.mark.parametrize(
    ("written", "first", "last"),
    [
        ("now-1M/d", "2024-02-29", "2024-02-29"),
        ("now/w", "2024-03-25", "2024-03-31"),
        ("now+1y/y", "2025", "2025"),
        ("2024-01-01||+36h/h", "2024-01-02T12", "2024-01-02T12"),
    ],
)
def test_date_math_names_a_period(written, first, last):
    now = datetime(2024, 3, 31, 15, 20, tzinfo=UTC)
    assert period(written, now) == (milliseconds(first), milliseconds(last, end_of_period=True))
