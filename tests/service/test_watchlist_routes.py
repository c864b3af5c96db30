"""Watchlists over HTTP, on every kind of store."""

import csv
import io

import pytest

from stdsearch import Archive
from tests.service.calls import add, client_for

LISTS = "/api/watchlists"


@pytest.fixture(scope="module")
def client(new_address):
    with Archive(new_address()) as archive:
        client = client_for(archive)
        for name in "abc":  # Their detections share a timestamp.
            add(client, name, date="2024-03-05", media="/srv/private/a.mp3")
        add(client, "d", "Affimed wants to cancel", date="2024-01-01")
        yield client


def test_list_is_saved_added_to_and_removed(client):
    made = client.put(f"{LISTS}/a/b", json={"terms": ["quarterly"], "threshold": 0.6})
    assert (made.status_code, made.json()["detections"]) == (201, 3)
    query = {"text": "Affimed AND NOT quarterly", "is_query": True}
    grown = client.post(f"{LISTS}/a/b/terms", json={"terms": [query]}).json()
    assert [it["text"] for it in grown["terms"]] == ["quarterly", query["text"]]
    assert (grown["detections"], grown["threshold"], grown["player"]) == (4, 0.6, "http://localhost")
    assert grown in client.get(LISTS).json()["watchlists"]
    assert client.delete(f"{LISTS}/a/b").json() == {"deleted": "a/b"}
    assert client.delete(f"{LISTS}/a/b").status_code == 404
    assert client.get(f"{LISTS}/a/b/detections").status_code == 404


def test_detections_are_paged_to_their_end_and_exported_whole(client):
    assert client.post(f"{LISTS}/firms/terms", json={"terms": ["Affimed"]}).status_code == 201
    url, seen, after = f"{LISTS}/firms/detections", [], ""
    while after is not None:
        page = client.get(url, params={"limit": 1, "after": after}).json()
        seen, after = seen + [it["recording"] for it in page["detections"]], page["next"]
    assert (sorted(seen), seen[-1]) == ([*"abcd"], "d")
    text = client.get(url, params={"limit": 0, "format": "csv"}).content.decode("utf-8-sig")
    assert [row["recording"] for row in csv.DictReader(io.StringIO(text))] == seen
    assert "/srv/private" not in text
    assert client.get(url, params={"after": "x"}).status_code == 400


@pytest.mark.parametrize("terms", [[], [{"text": "a AND", "is_query": True}], [{"text": "a", "query": True}]])
def test_bad_list_is_refused_and_not_stored(client, terms):
    assert client.put(f"{LISTS}/bad", json={"terms": terms}).status_code == 400
    assert "bad" not in [it["name"] for it in client.get(LISTS).json()["watchlists"]]
