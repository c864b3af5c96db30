"""Every route, asked by a key that is bound to `team=ant`. All that belongs to others holds "zebra"."""

import json
from dataclasses import dataclass, field

import pytest
from fastapi.routing import iter_route_contexts

from stdsearch import Archive
from stdsearch.service.access import FOR_BOUND_KEYS
from stdsearch.service.callers import CALLERS_ARCHIVE
from tests.service.calls import add, captions, client_for, found

pytestmark = pytest.mark.parametrize("new_address", ["embedded", "opensearch2"], indirect=True)

ONE, LIST, HOOK = "/api/recordings/{id:path}", "/api/watchlists/{name:path}", "/api/webhooks/{name:path}"
SAID = {"text": "Affimed", "pronunciation": "AF-ih-med"}
TERM, QUERY = {"query": {"spoken_term": {"term": "Affimed"}}}, {"query": {"spoken_query": {"query": "NOT x"}}}


@dataclass
class Ask:
    """An answer that is `narrowed` differs from the one to an unrestricted key."""

    url: str
    status: int = 200
    body: object = None
    narrowed: bool = False
    headers: dict = field(default_factory=dict)


def narrowed(*urls, status=200, body=None):
    return [Ask(url, status, body, narrowed=True) for url in urls]


def refused(url, body=None):
    return [Ask(url, 403, body)]


DECISIONS = {
    "GET /health": [Ask("/health")],
    "GET /": [Ask("/"), Ask("/", headers={"accept": "application/json"})],
    "HEAD /": [Ask("/")],
    "GET /docs": [Ask("/docs")],
    "GET /docs/start.js": [Ask("/docs/start.js")],
    "GET /docs/assets": [Ask("/docs/assets/swagger-ui.css")],
    "GET /static": [Ask("/static/main.js")],
    "GET /openapi.json": [Ask("/openapi.json")],
    "HEAD /openapi.json": [Ask("/openapi.json")],
    "GET /metrics": refused("/metrics"),
    "GET /api/parse": [Ask("/api/parse?q=a")],
    "GET /api/search": narrowed(
        *(
            f"/api/search?q=Affimed&{it}"
            for it in ("total=true&all=true", "format=csv", "format=csv&limit=0")
        ),
        *(f"/api/search?q=Affimed&method={it}" for it in ("network", "trigram")),
        "/api/search?q=Affimed&where=team!=ant",
    ),
    "GET /api/query": narrowed(
        *(f"/api/query?q={it}" for it in ("Affimed", "NOT x", "affi*", '="Affimed"', "we NEAR/3 Affimed")),
        *(f"/api/query?q=Affimed&format={it}" for it in ("jsonl", "csv", "csv&limit=0")),
    ),
    "GET /api/count": narrowed("/api/count?q=Affimed", "/api/count?q=Affimed&by=*&by=speaker&by=year"),
    "GET /api/wordings": narrowed("/api/wordings?q=Affimed"),
    "GET /api/marks": narrowed("/api/marks", "/api/marks?term=Affimed", "/api/marks?format=csv"),
    "PUT /api/marks": refused("/api/marks", {"term": "Affimed", "heard": "today", "verdict": "right"}),
    "DELETE /api/marks": [
        *refused("/api/marks?term=Affimed&heard=zebras"),
        Ask("/api/marks?term=Affimed&all=true", 400),
    ],
    "GET /api/lexicon": [*refused("/api/lexicon"), Ask("/api/lexicon?text=Affimed")],
    "PUT /api/lexicon": refused("/api/lexicon", SAID),
    "POST /api/lexicon": refused("/api/lexicon", SAID),
    "DELETE /api/lexicon": refused("/api/lexicon?text=zebra&pronunciation=ZEE-bruh"),
    "GET /api/status": narrowed("/api/status"),
    "GET /api/facets": narrowed("/api/facets", "/api/facets?since=2000"),
    "GET /api/recordings": narrowed("/api/recordings", "/api/recordings?limit=1"),
    f"GET {ONE}": [Ask("/api/recordings/own"), *narrowed("/api/recordings/theirs", status=404)],
    f"PUT {ONE}": refused("/api/recordings/theirs?recognizer=asr", captions()),
    f"PATCH {ONE}": [Ask("/api/recordings/theirs", 404, {"team": "ant"})],
    f"DELETE {ONE}": [Ask("/api/recordings/theirs", 404)],
    "GET /media/{id:path}": [Ask("/media/own"), *narrowed("/media/theirs", status=404)],
    "HEAD /media/{id:path}": [Ask("/media/own"), *narrowed("/media/theirs", status=404)],
    "GET /api/watchlists": narrowed("/api/watchlists"),
    f"PUT {LIST}": refused("/api/watchlists/names", {"terms": ["x"]}),
    f"POST {LIST}/terms": refused("/api/watchlists/names/terms", {"terms": ["x"]}),
    f"DELETE {LIST}": refused("/api/watchlists/names"),
    f"GET {LIST}/detections": narrowed(
        "/api/watchlists/names/detections", "/api/watchlists/names/detections?format=csv&limit=0"
    ),
    "GET /api/detections": narrowed("/api/detections", "/api/detections?list=names&limit=1"),
    "GET /api/webhooks": refused("/api/webhooks"),
    f"PUT {HOOK}": refused("/api/webhooks/names", {"url": "not an address"}),
    f"DELETE {HOOK}": refused("/api/webhooks/names"),
    **{
        f"{method} /{{index}}/{verb}": [
            it for body in (TERM, QUERY) for it in narrowed(f"/INDEX/{verb}", body=body)
        ]
        for method in ("GET", "POST")
        for verb in ("_search", "_count")
    },
}


@pytest.fixture(scope="module")
def media(tmp_path_factory):
    folder = tmp_path_factory.mktemp("media")
    for name in ("ant", "zebra"):
        (folder / f"{name}.mp3").write_text(name)
    return (folder,)


@pytest.fixture(scope="module")
def store(new_address):
    with Archive(new_address()) as archive:
        client = client_for(archive)
        add(client, "own", team="ant", media="ant.mp3")
        fields = {"team": "zebra", "media": "zebra.mp3", "date": "2024-03-05", "zebra_minutes": 5}
        add(client, "theirs", "we welcome Affimed and the zebra", "zebra", **fields)
        archive.add_pronunciations({"zebra": "ZEE-bruh"})
        archive.marks.add("Affimed", "zebras", right=False)
        archive.marks.add_hit(archive.search("Affimed", recording="theirs")[0], right=True)
        archive.watchlists.save("names", ["Affimed", "zebra"])
        yield archive, archive.keys.add("ant", where="team=ant"), archive.keys.add("all")


@pytest.fixture
def clients(store, media):
    archive, *keys = store
    with client_for(archive, media=media) as bound:
        whole = type(bound)(bound.app, base_url="http://localhost")
        for client, key in zip((bound, whole), keys, strict=True):
            client.headers["X-API-Key"] = key
        yield bound, whole


def send(client, method, ask, archive):
    body = ask.body if isinstance(ask.body, str | None) else json.dumps(ask.body)
    headers = ({"content-type": "application/json"} if isinstance(ask.body, dict) else {}) | ask.headers
    return client.request(
        method, ask.url.replace("INDEX", archive.address.name), content=body, headers=headers
    )


def gist(response):
    is_timed = "took" in response.text[:10]
    return response.status_code, response.json() | {"took": 0} if is_timed else response.text


def state(archive):
    return archive.store.settings().to_json(), [*archive.recordings()], [*archive.watchlists]


def test_every_route_has_a_decision(clients):
    routes = iter_route_contexts(clients[0].app.routes)
    present = {f"{method} {it.path}" for it in routes for method in it.methods or ["GET"]}
    assert present == DECISIONS.keys(), "Decide what a bound key gets: see stdsearch/service/access.py."
    assert {f"{method} {path}" for path, methods in FOR_BOUND_KEYS.items() for method in methods} <= present


def test_no_route_shows_or_changes_what_lies_beyond_the_key(store, clients):
    archive, (bound, whole) = store[0], clients
    before = state(archive)
    for route, asks in DECISIONS.items():
        method = route.split()[0]
        for ask in asks:
            unbound = ask.narrowed and send(whole, method, ask, archive)  # First, to fill any cache.
            answer = send(bound, method, ask, archive)
            assert answer.status_code == ask.status, (route, ask, answer.text)
            assert "zebra" not in f"{answer.text} {answer.headers}".lower(), (route, ask)
            assert ask.status != 200 or "theirs" not in answer.text, (route, ask)
            assert not unbound or (unbound.is_success and gist(unbound) != gist(answer)), (route, ask)
    assert state(archive) == before


def test_no_route_answers_without_a_key_or_writes_for_a_read_only_one(store, media):
    archive = store[0]
    reader = {"X-API-Key": archive.keys.add("reader", read_only=True)}
    with client_for(archive, media=media) as client:
        for route, (ask, *_) in DECISIONS.items():
            method = route.split()[0]
            assert send(client, method, ask, archive).status_code == (200 if "health" in route else 401), (
                route
            )
            is_read = method in ("GET", "HEAD") or "{index}" in route
            answer = send(client, method, Ask(ask.url, body=ask.body, headers=reader), archive)
            assert answer.status_code == (200 if is_read else 403), route
        assert client.get("/api/status", headers=reader).json()["writable"] is False


def test_own_part_is_whole(clients):
    bound, whole = clients
    assert found(bound) == ["own"]
    assert (
        bound.get("/api/search?q=Affimed").json() == whole.get("/api/search?q=Affimed&where=team=ant").json()
    )
    assert bound.get("/api/status").json()["recordings"] == 1
    assert bound.get("/api/facets").json() == {"speakers": ["agent"], "fields": {"team": ["ant"]}}
    assert bound.get("/api/watchlists").json()["watchlists"][0]["detections"] == 1
    page = bound.get("/api/detections?limit=1").json()
    assert ([it["recording"] for it in page["detections"]], page["more"]) == (["own"], False)


@pytest.mark.parametrize(
    "condition", ["recording=theirs", "speaker=zebra", "where=team=zebra", "where=zebra_minutes>1"]
)
def test_value_of_another_tenant_is_answered_like_one_that_nobody_has(clients, condition):
    def unknown(text):
        return text.replace("theirs", "nobody").replace("zebra", "okapi")

    for route in ("search", "query", "count", "wordings", "facets", "recordings"):
        url = f"/api/{route}?q=Affimed&{condition}"
        answer = clients[0].get(url).text
        assert "No recording has" in answer
        assert unknown(answer) == clients[0].get(unknown(url)).text


def test_writes_stay_within_the_key(store, clients):
    bound, whole = clients
    assert add(bound, "new").json()["metadata"] == {"team": "ant"}
    before = state(store[0])
    moves = [{"team": it} for it in ("zebra", None, ["ant", "zebra"])] + [
        {"TEAM": "zebra"},
        {"media": "zebra.mp3"},
    ]
    for fields in moves:
        assert bound.patch("/api/recordings/new", json=fields).status_code == 403, fields
        upload = bound.put(
            "/api/recordings/other", params={"metadata": json.dumps(fields)}, content=captions()
        )
        assert upload.status_code == 403, fields
    assert state(store[0]) == before

    assert whole.patch("/api/recordings/new", json={"team": ["ant", "zebra"]}).is_success
    assert bound.patch("/api/recordings/new", json={"team": "ant"}).status_code == 403
    assert bound.patch("/api/recordings/new", json={"topic": "sales"}).is_success
    assert bound.delete("/api/recordings/new").is_success
    assert (found(whole), len([*store[0].marks])) == (["own", "theirs"], 2)


def test_key_marks_its_own_hits_and_no_others(store, clients):
    bound, whole = clients
    hits = {it["recording"]: it["id"] for it in whole.get("/api/search?q=Affimed").json()["hits"]}
    wrong = {"term": "Affimed", "verdict": "wrong"}
    for place in ({}, {"recording": "theirs"}):
        assert bound.put("/api/marks", json=wrong | {"id": hits["theirs"]} | place).status_code == 400
    assert bound.delete("/api/marks", params={"term": "Affimed", "id": hits["theirs"]}).status_code == 400
    assert bound.put("/api/marks", json=wrong | {"id": hits["own"], "recording": "own"}).is_success
    assert (found(whole), len(bound.get("/api/marks").json()["marks"])) == (["theirs"], 1)
    assert bound.delete("/api/marks?term=Affimed&all=true").is_success
    assert (found(whole), len([*store[0].marks])) == (["own", "theirs"], 2)


def test_new_route_is_closed_to_a_bound_key_and_so_is_a_new_method(clients, monkeypatch):
    bound, whole = clients
    bound.app.get("/api/new")(lambda: [it.id for it in CALLERS_ARCHIVE.recordings()])
    assert (bound.get("/api/new").status_code, whole.get("/api/new").json()) == (403, ["own", "theirs"])
    monkeypatch.setitem(FOR_BOUND_KEYS, "/api/new", {"GET"})
    assert bound.get("/api/new").json() == ["own"]

    bound.app.get("/api/raw")(lambda: CALLERS_ARCHIVE.store.status())
    monkeypatch.setitem(FOR_BOUND_KEYS, "/api/raw", {"GET"})
    assert bound.get("/api/raw").status_code == 403
