"""Document- and field-level security, on a node with the security plugin."""

import json
from dataclasses import dataclass

import pytest
import requests

from stdsearch.stores.connection import Connection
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
)
from tests.services.secured_node import PASSWORD
from tests.services.server import HOST
from tests.stores.test_secured import secured  # noqa: F401

RED = json.dumps({"term": {"team": "red"}})
RIGHTS = {
    "red": {"dls": RED},
    "no-text": {"fls": ["~text"]},
    "masked": {"masked_fields": ["text"]},
    "partly-masked": {"masked_fields": ["text::/merger/::XXX"]},
    "blanked": {"masked_fields": ["text::/.+/::***"]},
    "only-text": {"fls": ["text"]},
    "masked-speaker": {"masked_fields": ["who"]},
    "elsewhere": {"index_patterns": ["another"]},
}
HIDDEN = ("moved-2", "secret", "confidential", "merger", "blue", "chain")


@dataclass
class Site:
    archive: CountingArchive
    url: str

    def post(self, user, query, route="turns/_search", **body):
        return requests.post(f"{self.url}/{route}", json={"query": query, **body}, auth=(user, PASSWORD))

    def spoken(self, user, query):
        reply = self.post(user, query)
        assert reply.status_code == 200, reply.text
        return spoken(reply.json())


def grant(node, user, cluster=("indices:data/read/msearch", "indices:data/read/scroll*"), **rights):
    indices = {"index_patterns": ["turns"], "allowed_actions": ["indices:data/read/*"]} | rights
    node.url_for(user, {"cluster_permissions": cluster, "index_permissions": [indices]})


@pytest.fixture(scope="module")
def site(secured, tmp_path_factory):  # noqa: F811
    url, ca_file = f"https://admin:{PASSWORD}@{HOST}:{secured.port}/turns", str(secured.ca_file)
    create(url, verify=ca_file)
    assert secured.ask("PUT", "/turns/_alias/reds", {"filter": json.loads(RED)}) == 200
    for user, rights in RIGHTS.items():
        grant(secured, user, **rights)
    path, connection = tmp_path_factory.mktemp("gateway") / "calls.db", Connection("admin", PASSWORD, ca_file)
    with following(url, path, connection=connection) as archive, gateway(archive, ca_file=ca_file) as own:
        yield Site(archive, own)


def test_caller_whom_the_cluster_refuses_gets_its_answer_and_causes_no_search(site, secured):  # noqa: F811
    before, query = site.archive.searches, {"spoken_term": "monday"}
    anonymous = requests.post(f"{site.url}/turns/_search", json={"query": query})
    assert anonymous.status_code == 401 and "Basic" in anonymous.headers["WWW-Authenticate"]
    assert requests.get(f"{site.url}/turns/_doc/plain-1").status_code == 401
    assert site.post("stranger", query).status_code == 401
    assert site.post("elsewhere", query).status_code == 403
    assert site.post("elsewhere", query, "turns/_count").status_code == 403
    grant(secured, "no-msearch", cluster=())
    lines = ndjson({"index": "turns"}, {"query": query})
    replies = {
        user: requests.post(f"{site.url}/_msearch", lines, headers=NDJSON, auth=(user, PASSWORD))
        for user in ("no-msearch", "elsewhere")
    }
    assert replies["no-msearch"].status_code == 403
    assert replies["elsewhere"].json().get("responses", [replies["elsewhere"].json()])[0]["status"] == 403
    assert site.archive.searches == before


def test_hidden_documents_are_in_no_part_of_an_answer(site):
    assert {*site.spoken("admin", NAME)} == NAMED  # What is kept from this search must not leak either.
    named = {"spoken_term": {"term": "Liechtenstein", "_name": "place"}}
    reply = site.post("red", named, explain=True, aggs={"teams": {"terms": {"field": "team"}}})
    assert {*spoken(reply.json())} == NAMED - {"secret-1"} and reply.json()["hits"]["total"]["value"] == 3
    profiled = site.post("red", NAME, profile=True)
    failed = site.post("red", {"bool": {"must": [NAME, {"range": {"at": {"gt": "soon"}}}]}})
    assert failed.status_code == 400
    validated = site.post("red", NAME, "turns/_validate/query?explain=true&rewrite=true")
    explained = site.post("red", NAME, "turns/_explain/secret-1")
    texts = [it.text for it in (reply, profiled, failed, validated)] + [
        explained.text.replace("secret-1", "")
    ]
    assert [word for word in HIDDEN for text in texts if word in text] == []


def test_many_documents_are_checked_by_the_page(secured, site, tmp_path):  # noqa: F811
    url, ca_file = f"https://admin:{PASSWORD}@{HOST}:{secured.port}/many", str(secured.ca_file)
    turn = TURNS["plain-1"]
    create(
        url,
        {f"t{n}": turn | {"at": 9 * n, "team": "red" if n else "blue"} for n in range(150)},
        verify=ca_file,
    )
    grant(secured, "many-red", index_patterns=["many"], dls=RED)
    connection = Connection("admin", PASSWORD, ca_file)
    with (
        following(url, tmp_path / "calls.db", connection=connection) as archive,
        gateway(archive, ca_file=ca_file) as own,
    ):
        for user, expected in (("admin", 150), ("many-red", 149)):
            reply = Site(archive, own).post(user, asking('="Liechtenstein"'), "many/_search", size=200)
            assert len(spoken(reply.json())) == expected
        found = Site(archive, own).post("many-red", asking("NOT office FIRST/8s"), "many/_count")
        assert found.json()["count"] == 149  # Only the hidden document says it that early.


def test_context_ends_where_the_document_does(site):
    for id, (hit,) in site.spoken("red", NAME).items():
        assert hit["context"] == TURNS[id]["text"] and not {"id", "metadata"} & hit.keys()


def test_phrase_that_runs_into_a_hidden_document_is_not_found(site):
    for phrase in ("the supply chain", "refund Liechtenstein it is"):
        assert site.spoken("admin", {"spoken_term": phrase})
        assert site.spoken("red", {"spoken_term": phrase}) == {}


def test_query_is_decided_as_if_the_hidden_documents_were_not_there(site):
    assert {*site.spoken("red", asking("Liechtenstein AND refund"))} == {"plain-1", "plain-2"}
    assert {*site.spoken("red", asking("Liechtenstein AND NOT refund"))} == {"moved-1", "moved-3"}
    assert site.spoken("red", asking("NOT confidential")) == site.spoken("red", asking("NOT Ouagadougou"))
    assert site.spoken("red", asking("Liechtenstein NEAR/30s confidential")) == {}


@pytest.mark.parametrize("query", ["Liechtenstein LAST/1s", "asked NEAR/3 goodbye"])
def test_what_measures_across_hidden_documents_is_refused(site, query):
    reply = site.post("red", asking(query))
    assert reply.status_code == 403 and "only part" in reply.text
    assert site.post("admin", asking(query)).status_code == 200


def test_filtered_alias_limits_a_search_likewise(site):
    reply = site.post("admin", asking("Liechtenstein AND refund"), "reds/_search", profile=True)
    assert {*spoken(reply.json())} == {"plain-1", "plain-2"} and "moved" not in reply.text


@pytest.mark.parametrize("user", ["no-text", "masked", "partly-masked", "blanked"])
def test_caller_who_may_not_read_the_transcripts_cannot_tell_what_was_said(site, user):
    before = site.archive.searches
    for query in (NAME, asking("NOT merger"), asking("merger OR refund")):
        reply = site.post(user, query)
        assert reply.json()["hits"]["total"]["value"] == 0 and "no transcript" in reply.headers["Warning"]
        assert site.post(user, {"bool": {"must_not": query}}, "turns/_count").json()["count"] == len(TURNS)
    assert site.archive.searches == before


def test_hidden_fields_are_not_in_hits_and_cannot_be_asked_about(site):
    (hit,) = site.spoken("only-text", NAME)["plain-1"]
    assert hit.keys() == {"term", "score", "match", "heard", "context", "channel"}
    (hit,) = site.spoken("masked-speaker", NAME)["plain-1"]
    assert "speaker" not in hit and hit["recording"] == "plain"
    for user, query, field in (
        ("only-text", "refund FIRST/5s", "at"),
        ("only-text", "refund AND office", "call"),
        ("masked-speaker", "refund BY caller", "who"),
    ):
        reply = site.post(user, asking(query))
        assert reply.status_code == 403 and f"[{field}]" in reply.text


def test_change_of_rights_counts_at_once(site, secured):  # noqa: F811
    grant(secured, "demoted")
    assert {*site.spoken("demoted", NAME)} == NAMED
    grant(secured, "demoted", fls=["~text"])
    assert site.spoken("demoted", NAME) == {}


def test_another_callers_scroll_shows_no_hits(site):
    step = {
        "scroll": "1m",
        "scroll_id": site.post("admin", NAME, "turns/_search?scroll=1m", size=1).json()["_scroll_id"],
    }
    replies = {
        it: requests.post(f"{site.url}/_search/scroll", json=step, auth=(it, PASSWORD))
        for it in ("admin", "no-text")
    }
    assert "spoken" not in replies["no-text"].text and all(spoken(replies["admin"].json()).values())
