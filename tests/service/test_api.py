"""The native routes, on every kind of store."""

import csv
import gzip
import io
import re

import pytest

from stdsearch import Archive
from stdsearch.errors import UnavailableError
from stdsearch.search.hits import HIT_FIELDS
from stdsearch.service import facets
from stdsearch.stores.protocol import Entry
from tests.service.calls import SENTENCE, add, captions, client_for, found


@pytest.fixture(scope="module")
def filled(new_address):
    with Archive(new_address()) as archive:
        client = client_for(archive)
        add(client, "2023/a", date="2023-05-01", team="sales", tags=["x", "y"])
        add(client, "b", "=SUM(1) Affimed <b>said</b> so", "caller", date="2024-03-05", team="support")
        add(client, "c", "nothing of interest was said", team="support")
        yield client


@pytest.fixture
def embedded(tmp_path):
    with Archive(tmp_path / "a.db") as archive:
        yield archive


def test_hit_has_the_contracts_fields_and_what_a_player_needs(filled):
    answer = filled.get("/api/search", params={"q": "Affimed", "recording": "2023/a"}).json()
    (hit,) = answer["hits"]
    assert set(hit) == {*HIT_FIELDS, "before", "after", "recognized", "media", "media_type"}
    assert hit["before"] + hit["heard"] + hit["after"] == SENTENCE
    assert (hit["start"], hit["speaker"], hit["recognized"]) == (3, "agent", {"asr": "Affimed"})
    assert [item["language"] for item in answer["pronunciations"]] == ["en"]
    assert not answer["truncated"]
    assert filled.get("/api/search?q=Affimed&limit=1").json()["truncated"]


def test_filters_narrow_a_search_and_empty_ones_do_not(filled):
    assert found(filled, speaker="", since="", where="") == ["2023/a", "b"]
    assert found(filled, speaker="caller") == found(filled, since="2024") == ["b"]
    assert found(filled, until="2023-05") == found(filled, where="tags=y") == ["2023/a"]
    assert found(filled, where=["team=sales", "team=support"], method="network") == ["2023/a", "b"]
    assert found(filled, where=["team=support", "tags=x"]) == []


def test_csv_opens_in_a_spreadsheet_without_running_anything(filled):
    response = filled.get("/api/search?q=Affimed&recording=b&format=csv")
    assert response.content.startswith(b"\xef\xbb\xbf")
    assert response.headers["content-disposition"].startswith("attachment")
    (row,) = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert row["context"].startswith("'=SUM(1) Affimed")


def test_recordings_are_listed_page_by_page(filled):
    first = filled.get("/api/recordings?limit=2").json()
    second = filled.get("/api/recordings", params={"limit": 1, "after": first["next"]}).json()
    assert [item["id"] for item in first["recordings"] + second["recordings"]] == ["2023/a", "b", "c"]
    assert second["next"] is None


def test_page_of_recordings_reads_none_before_it(filled, monkeypatch):
    read, parse = [], Entry.from_json
    monkeypatch.setattr(Entry, "from_json", lambda text: read.append(parse(text).id) or parse(text))
    assert [item["id"] for item in filled.get("/api/recordings?after=b").json()["recordings"]] == ["c"]
    assert read == ["c"]


def test_hits_are_counted_paged_and_cut_by_score(filled):
    def search(**parameters):
        return filled.get("/api/search", params={"q": "Affimed", **parameters}).json()

    first = search(limit=1, total=True)
    second = search(limit=1, total=True, after=first["next"])
    assert (first["total"], second["total"], second["next"]) == (2, 2, None)
    assert first["hits"] + second["hits"] == search()["hits"]
    scores = [hit["score"] for hit in search(q="Affirmed", all=True)["hits"]]
    assert scores and max(scores) < 1
    assert search(q="Affirmed", min_score=0, total=True)["total"] == len(scores)
    assert search(q="Affirmed", min_score=1)["hits"] == []
    assert filled.get("/api/search?q=Affimed&after=nonsense").status_code == 400
    assert filled.get("/api/search?q=Affimed&min_score=2").status_code == 400


def test_recordings_and_facets_take_filters(filled):
    listed = filled.get("/api/recordings?where=team=support&limit=1").json()
    assert ([item["id"] for item in listed["recordings"]], listed["next"]) == (["b"], "b")
    assert filled.get("/api/facets?speaker=caller").json() == {
        "speakers": ["caller"],
        "fields": {"team": ["support"]},
    }


@pytest.mark.parametrize("route", ["search?q=Affimed&", "recordings?", "facets?"])
@pytest.mark.parametrize(
    ("condition", "named"),
    [
        ("where=taem=sales", '"taem=sales"'),
        ("speaker=agent&speaker=agnet", 'speaker "agnet"'),
        ("recording=z", 'id "z"'),
        ("speakr=agent", '"speakr" is unknown'),
        ("since=2020&since=2021", '"since" has several'),
    ],
)
def test_condition_without_effect_is_named(filled, route, condition, named):
    (warning,) = filled.get(f"/api/{route}{condition}").json()["warnings"]
    assert named in warning


def test_conditions_that_only_exclude_each_other_get_no_warning(filled):
    answer = filled.get("/api/search?q=Affimed&where=team=sales&speaker=caller&since=2030").json()
    assert (answer["hits"], answer["warnings"]) == ([], [])


def test_download_has_its_warnings_in_headers(filled):
    response = filled.get("/api/search", params={"q": "a", "format": "csv", "speaker": "誰\r\n", "x": 1})
    unmet, unknown = response.headers.get_list("warning")
    assert "\\u8ab0\\r\\n" in unmet and "unknown" in unknown


def test_library_warns_of_a_period_where_nothing_is_dated(archive, caplog):
    add(client_for(archive), "a")
    (warning,) = archive.search("Affimed", since="2024").warnings
    assert "No recording has a date" in warning
    caplog.clear()
    assert not list(archive.recordings(until="2024"))
    assert warning in caplog.text


def test_network_is_not_rebuilt_until_what_it_is_built_from_changes(embedded, monkeypatch):
    built, doubts = [], embedded.doubts
    monkeypatch.setattr(embedded, "doubts", lambda stored: built.append(stored) or doubts(stored))
    client, url = client_for(embedded), "/api/recordings/a"
    add(client, "a")
    assert "doubtful" not in client.get(f"{url}?doubtful=false").json() and not built
    assert client.get(url).json() == client.get(url).json() and len(built) == 1
    add(client, "a", "something else was said")
    client.get(url)
    embedded.add_pronunciations({"else": "EL-see"})
    client.get(url)
    assert len(built) == 3


def test_status_and_facets_describe_the_store(filled):
    status = filled.get("/api/status").json()
    assert (status["recordings"], status["writable"]) == (3, True)
    assert filled.get("/api/facets").json() == {
        "speakers": ["agent", "caller"],
        "fields": {"team": ["support", "sales"], "tags": ["x", "y"]},
    }


def test_recording_is_added_joined_described_replaced_and_deleted(archive):
    client, url = client_for(archive), "/api/recordings/会議%2F1"
    assert add(client, "会議/1", team="sales").status_code == 201
    again = add(client, "会議/1")
    assert (again.status_code, again.json()["changed"]) == (200, False)

    client.put(f"{url}?recognizer=notes", content=gzip.compress(b"we welcome a fee med to the call"))
    timed, untimed = client.get(url).json()["transcripts"]
    assert [word["text"] for word in timed["words"]] == SENTENCE.split()
    borrowed = {word["text"]: word["start"] for word in untimed["words"]}
    assert (borrowed["welcome"], borrowed["med"], borrowed["to"]) == (2, 3, 4)

    assert client.patch(url, json={"room": 4}).json()["metadata"] == {"team": "sales", "room": 4}
    assert found(client, where="room=4") == ["会議/1"]
    add(client, "会議/1", "we welcome Siobhan to the call")
    assert found(client, "Siobhan") == ["会議/1"]

    assert client.delete(url).json() == {"deleted": "会議/1"}
    assert found(client, "Siobhan") == []
    assert {client.request(verb, url, json={}).status_code for verb in ("GET", "PATCH", "DELETE")} == {404}


def test_corrected_pronunciation_is_kept_in_the_store(archive, store_address):
    client = client_for(archive)
    add(client, "a")
    assert found(client, "Xq7") == []
    assert client.put("/api/lexicon", json={"text": "Xq7", "pronunciation": "KWOR-ter-lee"}).is_success
    with Archive(store_address) as reopened:
        assert found(client_for(reopened), "Xq7") == ["a"]


def test_facets_are_bounded_and_remembered_until_the_service_writes(embedded, monkeypatch):
    monkeypatch.setattr(facets, "MOST_VALUES", 2)
    monkeypatch.setattr(facets, "_FRESH_SECONDS", 3600)
    client = client_for(embedded)
    add(client, "a", tags=["x", "y", "z"])
    assert client.get("/api/facets").json()["fields"] == {"tags": ["x", "y"]}
    embedded.delete("a")
    assert client.get("/api/facets").json()["fields"] == {"tags": ["x", "y"]}
    add(client, "b", tags="w")
    assert client.get("/api/facets").json()["fields"] == {"tags": ["w"]}


@pytest.mark.parametrize(
    ("request_line", "body", "status", "cause"),
    [
        ("GET /api/search", "", 400, "q: "),
        ("GET /api/search?q=+", "", 400, "empty"),
        ("GET /api/search?q=" + "a" * 501, "", 400, "500"),
        ("GET /api/search?q=a&limit=1001", "", 400, "limit: "),
        ("GET /api/search?q=a&method=magic", "", 400, "method: "),
        ("GET /api/search?q=a&since=soon", "", 400, "soon"),
        ("GET /api/search?q=a&where=team", "", 400, "KEY=VALUE"),
        ("GET /api/search?q=a" + "&speaker=a" * 101, "", 400, "speaker: "),
        ("GET /api/nothing", "", 404, "Not Found"),
        ("PUT /api/lexicon", '{"text": "a", "pronunciation": "???"}', 400, "Cannot read"),
        ("PUT /api/lexicon", '{"text": "\\ud800", "pronunciation": "ah"}', 400, "text: "),
        ("PUT /api/recordings/a", "", 400, "empty"),
        ("PUT /api/recordings/a", '{"segments": [', 422, "body.json"),
        ("PUT /api/recordings/a", '{"some": "thing"}', 422, "not a known kind"),
        ("PUT /api/recordings/a", "other 1 0.0 0.5 hello\nother 1 0.5 0.5 there\n", 422, '"other"'),
        ("PUT /api/recordings/", captions(), 400, "blank"),
        ("PUT /api/recordings/a%00b", captions(), 400, "control"),
        ("PUT /api/recordings/" + "a" * 1001, captions(), 422, "1000"),
        ("PUT /api/recordings/a?language=fr", captions(), 400, "fr"),
        ('PUT /api/recordings/a?metadata={"date":"soon"}', captions(), 400, "soon"),
        ("PATCH /api/recordings/a", '{"x": NaN}', 400, "JSON"),
        ("PATCH /api/recordings/a", '{"x": "\\ud800"}', 400, "JSON"),
        ("PATCH /api/recordings/a", "[1]", 400, "object"),
        ("PATCH /api/recordings/a", '{"_documents": 1}', 400, "reserved"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_request_is_told_why_and_stores_nothing(embedded, request_line, body, status, cause):
    headers = {"Content-Type": "application/json"} if body.startswith("{") else {}
    response = client_for(embedded).request(*request_line.split(), content=body, headers=headers)
    assert response.status_code == status, response.text
    assert cause in response.json()["error"]
    assert (embedded.status().recordings, len(embedded.store.settings().lexicon)) == (0, 0)


def test_health_follows_the_store_without_naming_it(embedded, monkeypatch):
    def down(_):
        raise UnavailableError("Cannot reach OpenSearch at inner-name")

    client = client_for(embedded)
    assert client.get("/health").json() == {"status": "ok"}
    monkeypatch.setattr(type(embedded.store), "entries", staticmethod(down))
    response = client.get("/health")
    assert response.status_code == 503 and "inner-name" not in response.text


def test_metrics_count_routes_and_name_no_recording(embedded):
    client = client_for(embedded)
    client.get("/api/recordings/confidential")
    text = client.get("/metrics").text
    assert 'stdsearch_requests_total{method="GET",route="/api/recordings/{id:path}",status="404"} 1.0' in text
    assert "confidential" not in text


def test_docs_load_only_what_the_service_serves(embedded):
    client = client_for(embedded)
    links = re.findall(r'(?:src|href)="(.*?)"', client.get("/docs").text)
    assert len(links) == 4
    assert all(re.match(r"/\w", link) and client.get(link).status_code == 200 for link in links)
    assert "/api/search" in client.get("/openapi.json").json()["paths"]
