"""The OpenAPI document, against what the service really answers."""

import socket
from fnmatch import fnmatch

import pytest
from openapi_schema_validator import OAS30Validator
from openapi_spec_validator import validate

from stdsearch import Archive
from stdsearch.service.reference import OUTCOMES
from tests.service.calls import add, captions, client_for

SOUND = {"text": "Affimed", "pronunciation": "AF-ih-med"}
HOOK = {"url": None}  # The `receiver` fills it in.
SPOKEN = {"json": {"query": {"spoken_term": {"term": "Affimed"}}}}
RECORDING, LIST = "/api/recordings/{id}", "/api/watchlists/{name}"
# In order: the status, the route, what stands for the name in its path, and the request.
REQUESTS = [
    (200, "GET /health", "", {}),
    (200, "GET /metrics", "", {}),
    (201, f"PUT {RECORDING}", "b", {"content": "Affimed has no times here"}),
    (200, f"PUT {RECORDING}", "b", {"content": captions(), "params": {"recognizer": "other"}}),
    (400, f"PUT {RECORDING}", "b", {}),
    (413, f"PATCH {RECORDING}", "b", {"content": " " * 2**21}),
    (415, f"PUT {RECORDING}", "b", {"files": {"file": b"text"}}),
    (422, f"PUT {RECORDING}", "b", {"json": {"no": "transcript"}}),
    (200, f"PATCH {RECORDING}", "b", {"json": {"tags": ["x"]}}),
    (404, f"PATCH {RECORDING}", "none", {"json": {"tags": ["x"]}}),
    (200, f"GET {RECORDING}", "a", {}),
    (200, f"GET {RECORDING}", "b", {}),
    (404, f"GET {RECORDING}", "none", {}),
    (200, "GET /api/recordings", "", {"params": {"limit": 1, "unknown": 1}}),
    (400, "GET /api/recordings", "", {"params": {"limit": "many"}}),
    (200, "GET /api/status", "", {}),
    (200, "GET /api/facets", "", {}),
    (200, "GET /media/{id}", "a", {}),
    (206, "GET /media/{id}", "a", {"headers": {"Range": "bytes=0-1"}}),
    (404, "GET /media/{id}", "b", {}),
    (200, "GET /api/search", "", {"params": {"q": "Affimed"}}),
    (200, "GET /api/search", "", {"params": {"q": "Affimed", "format": "csv"}}),
    (400, "GET /api/search", "", {}),
    (401, "GET /api/search", "", {"headers": {"X-API-Key": "wrong"}}),
    (200, "GET /api/query", "", {"params": {"q": "Affimed OR call", "limit": 1}}),
    (200, "GET /api/query", "", {"params": {"q": "Affimed", "format": "jsonl"}}),
    (400, "GET /api/query", "", {"params": {"q": "Affimed OR"}}),
    (200, "GET /api/count", "", {"params": {"q": "Affimed", "by": ["week", "*"]}}),
    (200, "GET /api/parse", "", {"params": {"q": "Affimed OR call"}}),
    (200, "GET /api/wordings", "", {"params": {"q": "Affimed"}}),
    (200, "PUT /api/marks", "", {"json": {"term": "Affimed", "heard": "a famed", "verdict": "right"}}),
    (403, "PUT /api/marks", "", {"headers": {"Sec-Fetch-Site": "cross-site"}}),
    (200, "GET /api/marks", "", {}),
    (200, "DELETE /api/marks", "", {"params": {"term": "Affimed", "all": True}}),
    (200, "PUT /api/lexicon", "", {"json": SOUND}),
    (200, "POST /api/lexicon", "", {"json": SOUND | {"pronunciation": "uh-FY-med"}}),
    (200, "GET /api/lexicon", "", {}),
    (200, "DELETE /api/lexicon", "", {"params": SOUND}),
    (201, f"PUT {LIST}", "firms", {"json": {"terms": ["Affimed"]}}),
    (200, f"POST {LIST}/terms", "firms", {"json": {"terms": [{"text": "NOT cancel", "is_query": True}]}}),
    (200, "GET /api/watchlists", "", {}),
    (200, f"GET {LIST}/detections", "firms", {}),
    (200, "GET /api/detections", "", {}),
    (200, "PUT /api/webhooks/{name}", "firms", {"json": HOOK}),
    (200, "GET /api/webhooks", "", {}),
    (200, "DELETE /api/webhooks/{name}", "firms", {}),
    (200, f"DELETE {LIST}", "firms", {}),
    (404, f"DELETE {LIST}", "firms", {}),
    (200, "POST /{index}/_search", "calls", SPOKEN),
    (404, "POST /{index}/_search", "none", SPOKEN),
    (200, "POST /{index}/_count", "calls", SPOKEN),
    (400, "POST /{index}/_count", "calls", {"json": {"query": {"unknown": {}}}}),
    (200, f"DELETE {RECORDING}", "b", {}),
]


@pytest.fixture
def client(tmp_path):
    (tmp_path / "a.mp3").write_bytes(b"sound")
    with Archive(tmp_path / "calls.db") as archive:
        client = client_for(archive, api_key="secret", media=(tmp_path,))
        client.headers["X-API-Key"] = "secret"
        yield client


@pytest.fixture
def receiver(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listening:
        monkeypatch.setitem(HOOK, "url", f"http://127.0.0.1:{listening.getsockname()[1]}/")
        yield


def test_document_is_valid_and_has_422_only_for_an_unreadable_transcript(client):
    validate(document := client.get("/openapi.json").json())
    with_422 = [
        (method, path)
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        if "422" in operation["responses"]
    ]
    assert with_422 == [("put", RECORDING)]


def test_real_answers_have_the_statuses_and_exactly_the_fields_described(client, receiver):
    add(client, "a", date="2024-03-05", media="a.mp3")
    document = client.get("/openapi.json").json()
    for schema in document["components"]["schemas"].values():
        schema.setdefault("additionalProperties", False)
    for status, route, name, request in REQUESTS:
        method, path = route.split()
        response = client.request(method, path.format(id=name, name=name, index=name), **request)
        assert response.status_code == status, (route, response.text)
        content = document["paths"][path][method.lower()]["responses"][str(status)]["content"]
        (kind,) = (it for it in content if fnmatch(response.headers["content-type"].split(";")[0], it))
        if kind == "application/json":
            schema = {"allOf": [content[kind]["schema"]], "components": document["components"]}
            OAS30Validator(schema).validate(response.json())
    assert {route for status, route, *_ in REQUESTS if status < 300} == set(OUTCOMES)
