"""Spoken clauses inside a real cluster's own searches."""

import gzip
import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from uuid import uuid4

import pytest
import requests

from stdsearch.questions.documents import DocumentId
from stdsearch.service.gateway.scoring import query_for
from tests.service.gateway.rig import (
    NAME,
    NAMED,
    NDJSON,
    TURNS,
    CountingArchive,
    asking,
    create,
    following,
    gateway,
    ndjson,
    spoken,
    write,
)

pytestmark = pytest.mark.server
JSON = {"Content-Type": "application/json"}


@dataclass
class Site:
    cluster: str
    index: str
    archive: CountingArchive
    url: str

    def post(self, route="_search", **options):
        return requests.post(f"{self.url}/{self.index}/{route}", **options)

    def search(self, query, route="_search", **body):
        reply = self.post(route, json={"query": query, **body})
        assert reply.status_code == 200, reply.text
        return reply.json()

    def ids(self, query):
        return {*spoken(self.search(query))}


@pytest.fixture(scope="module", params=["opensearch2", "elasticsearch9"])
def site(request, tmp_path_factory):
    cluster, index = request.getfixturevalue(request.param).url, f"turns-{uuid4().hex}"
    create(f"{cluster}/{index}")
    path = tmp_path_factory.mktemp("gateway") / "calls.db"
    with following(f"{cluster}/{index}", path) as archive, gateway(archive) as url:
        yield Site(cluster, index, archive, url)


def test_documents_have_the_librarys_hits_and_the_best_ones_score(site):
    expected = {hit.metadata["source_id"]: hit for hit in site.archive.search("Liechtenstein")}
    reply = site.search(NAME)
    assert {*spoken(reply)} == {*expected} == NAMED
    for document in reply["hits"]["hits"]:
        hit, (shown,) = expected[document["_id"]], document["spoken"]
        assert document["_source"] == TURNS[document["_id"]]
        assert document["_score"] == pytest.approx(hit.score)
        assert shown["context"] == document["_source"]["text"]
        assert shown | {"context": hit.context, "id": hit.id, "metadata": hit.metadata} == hit.to_json()


def test_clauses_combine_with_the_clusters_own(site):
    assert site.ids({"bool": {"must": NAME, "filter": {"match": {"text": "merger"}}}}) == {"secret-1"}
    assert site.ids({"bool": {"must_not": [NAME]}}) == {*TURNS} - NAMED
    assert site.ids({"dis_max": {"queries": [NAME, {"spoken_term": "weather"}]}}) == NAMED | {"other-1"}
    assert site.ids({"spoken_term": "Ouagadougou"}) == set()
    assert site.search(NAME, "_count")["count"] == 4
    page = site.search(NAME, sort=["date", "at"], collapse={"field": "call"}, **{"from": 1})
    assert [*spoken(page)] == ["moved-1", "secret-1"]


def test_boost_and_name_apply(site):
    plain = site.search(NAME)["hits"]["max_score"]
    hits = site.search({"spoken_term": {"term": "Liechtenstein", "boost": 2.5, "_name": "place"}})["hits"]
    assert hits["max_score"] == pytest.approx(2.5 * plain)
    assert hits["hits"][0]["matched_queries"] == ["place"]


def test_query_matches_the_documents_with_its_hits_or_else_the_whole_recording(site):
    assert site.ids(asking("Liechtenstein AND refund")) == {*TURNS} - {"secret-1", "other-1"}
    assert site.ids(asking("Liechtenstein BEFORE/15s refund")) == {"plain-1", "plain-2", "moved-1", "moved-2"}
    assert site.ids(asking("Liechtenstein LAST/3s")) == {"moved-3", "secret-1"}
    assert spoken(site.search(asking("NOT confidential"))) == {"plain-1": [], "plain-2": [], "other-1": []}


def test_phrase_across_two_documents_lies_in_one(site):
    ((hit,),) = spoken(site.search({"spoken_term": "supply chain"})).values()
    assert hit["heard"] == "supply chain"


def test_aggregations_take_clauses_and_their_documents_get_hits(site):
    named = {"filters": {"filters": {"spoken_term": NAME, "meta": {"spoken_term": "refund"}}}}
    aggs = {"params": named | {"aggs": {"top": {"top_hits": {"size": 9}}}}}
    reply = site.search({"match_all": {}}, aggs=aggs)
    buckets = reply["aggregations"]["params"]["buckets"]
    assert {name: it["doc_count"] for name, it in buckets.items()} == {"spoken_term": 4, "meta": 2}
    assert all(spoken(buckets["meta"]["top"]).values()) and not any(spoken(reply).values())
    collapsed = site.search(NAME, collapse={"field": "team", "inner_hits": {"name": "all"}})["hits"]["hits"]
    assert {id for it in collapsed for id, hits in spoken(it["inner_hits"]["all"]).items() if hits} == NAMED


def test_field_that_is_called_like_a_clause_is_left_alone(site):
    for query in ({"term": {"spoken_term": "x"}}, {"prefix": {"spoken_term": "x"}}):
        assert site.ids(query) == set()


def test_each_search_of_an_msearch_stands_alone(site):
    lines = [{}, {"query": NAME}, {}, {"query": asking("a AND")}, {"index": [site.index]}, {"size": 1}]
    lines += [{"index": "absent"}, {"query": NAME}]
    found, bad, plain, absent = site.post("_msearch", data=ndjson(*lines), headers=NDJSON).json()["responses"]
    assert {*spoken(found)} == NAMED and "spoken" not in plain["hits"]["hits"][0]
    assert bad["status"] == 400 and "AND" in bad["error"]["reason"]
    assert (absent["status"], absent["error"]["type"]) == (404, "index_not_found_exception")


def test_repeated_clauses_are_searched_once(site):
    before, query = site.archive.searches, {"spoken_term": "goodbye"}
    with ThreadPoolExecutor(8) as pool:
        assert [*pool.map(site.ids, [query, {"bool": {"filter": [query, query]}}] * 4)] == [{"moved-3"}] * 8
    site.post("_msearch", data=ndjson(*[{}, {"query": query}] * 5), headers=NDJSON).raise_for_status()
    assert site.archive.searches == before + 1


def test_idle_round_of_the_follower_costs_no_new_search(site):
    stop, query = threading.Event(), {"spoken_term": "today"}
    before = site.archive.lag().synced_at

    def after_a_round(since):
        while (now := site.archive.lag().synced_at) == since:
            assert not follower.done()
            time.sleep(0.02)
        assert site.ids(query) == {"other-1"}
        return now, site.archive.searches

    with ThreadPoolExecutor(1) as pool:
        follower = pool.submit(site.archive.follow, interval=0.05, stop=stop, processes=1)
        try:
            first, searches = after_a_round(before)
            assert after_a_round(first)[1] == searches
        finally:
            stop.set()


def test_scroll_and_point_in_time_have_hits_on_every_page(site):
    page, seen = site.search(NAME, "_search?scroll=1m", size=1), {}
    while page["hits"]["hits"]:
        seen |= spoken(page)
        step = {"scroll": "1m", "scroll_id": page["_scroll_id"]}
        page = requests.post(f"{site.url}/_search/scroll", json=step).json()
    assert {*seen} == NAMED and all(seen.values())
    opened = next(
        it for route in ("_search/point_in_time", "_pit") if (it := site.post(f"{route}?keep_alive=1m"))
    )
    moment = {"id": opened.json().get("pit_id") or opened.json()["id"]}
    assert spoken(requests.post(f"{site.url}/_search", json={"query": NAME, "pit": moment}).json()) == seen


def test_compressed_and_escaped_bodies_are_read(site):
    body = json.dumps({"query": NAME}).replace("spoken_", "spoke\\u006e_").encode()
    reply = site.post(data=gzip.compress(body), headers=JSON | {"Content-Encoding": "gzip"})
    assert {*spoken(reply.json())} == NAMED


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"query": {"spoken_term": {"term": " "}}}', "empty"),
        ('{"query": {"spoken_term": {"term": 1.5}}}', "must be a string"),
        ('{"query": {"spoken_term": {"term": "a\\ud800"}}}', "surrogate"),
        ('{"query": {"spoken_term": {"trem": "a"}}}', "trem"),
        ('{"query": {"spoken_term": "a", "match_all": {}}}', "exactly one key"),
        ('{"query": {"spoken_term": "a"', "spoken_term"),
        ('{"query": ' + '{"bool": {"must": ' * 150 + '{"spoken_term": "a"}' + "}}" * 150 + "}", "deep"),
        (json.dumps({"query": {"bool": {"should": [{"spoken_term": f"a{n}"} for n in range(101)]}}}), "100"),
    ],
    ids=range(8),
)
def test_bad_clause_is_refused_with_its_cause(site, body, cause):
    reply = site.post(data=body, headers=JSON)
    assert reply.status_code == 400 and cause in reply.text


def test_past_the_limit_a_term_is_refused_and_not_cut_short(site):
    for most, status in ((3, 400), (4, 200)):
        with gateway(site.archive, most=most) as url:
            reply = requests.post(f"{url}/{site.index}/_count", json={"query": NAME})
        assert reply.status_code == status and ("over 3 documents" in reply.text) == (most == 3)


def test_same_id_in_another_index_does_not_match(site):
    other = f"other-{uuid4().hex}"
    create(f"{site.cluster}/{other}")
    hits = requests.post(f"{site.url}/{site.index},{other}/_search", json={"query": NAME}).json()["hits"][
        "hits"
    ]
    assert [it["_index"] for it in hits] == [site.index] * 4


def test_index_that_begins_with_empty_transcripts_is_searched(site, tmp_path):
    url = f"{site.cluster}/silent-{uuid4().hex}"
    create(url, {str(number): {"call": "silent", "at": number, "text": ""} for number in range(60)} | TURNS)
    with following(url, tmp_path / "calls.db") as archive, gateway(archive) as own:
        reply = requests.post(f"{url.replace(site.cluster, own)}/_search", json={"query": NAME})
    assert {*spoken(reply.json())} == NAMED


def test_many_different_scores_arrive_within_a_ten_thousandth(site):
    index, draw = f"scores-{uuid4().hex}", random.Random(1)
    scores = {str(number): draw.random() for number in range(3000)} | {"none": 0.0, "full": 1.0}
    create(f"{site.cluster}/{index}", {id: {} for id in [*scores, "unmatched"]})
    query = query_for({DocumentId(index, id): score for id, score in scores.items()}, is_scored=True)
    hits = requests.post(f"{site.cluster}/{index}/_search", json={"query": query, "size": 5000}).json()[
        "hits"
    ]
    assert {it["_id"]: it["_score"] for it in hits["hits"]} == pytest.approx(scores, abs=1e-4)


def test_next_round_shows_at_once_and_numbers_keep_their_digits(site, tmp_path):
    url, price = f"{site.cluster}/fresh-{uuid4().hex}", "0.12345678901234567890"
    create(url)
    with following(url, tmp_path / "calls.db") as archive, gateway(archive) as own:
        search = f"{url.replace(site.cluster, own)}/_search"
        assert {*spoken(requests.post(search, json={"query": NAME}).json())} == NAMED
        write(url, {"plain-1": TURNS["plain-1"] | {"text": "our office is closed"}})
        added = f'{{"call": "new", "at": 0, "text": "in Liechtenstein", "price": {price}}}'
        requests.put(f"{url}/_doc/new-1?refresh=true", added, headers=JSON).raise_for_status()
        archive.follow(once=True, processes=1)
        reply = requests.post(search, json={"query": NAME})
        assert {*spoken(reply.json())} == NAMED - {"plain-1"} | {"new-1"} and f":{price}}}" in reply.text
