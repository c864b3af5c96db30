"""Unpacks what the released commit wrote, and reads a store through public calls alone."""

import gzip
import json
from pathlib import Path
from uuid import uuid4

from opensearchpy import OpenSearch

DATA = Path(__file__).parent / "data"
CLUSTER_STORE = "released-store"

# Not the revision, the edition or the counts of segments and arcs, which a rebuild may change.
_ENTRY = "id language language_was_chosen metadata recognizers speakers seconds compact indexed_at"
_TRANSCRIPT = "recognizer channel language cue_times kind"
_WORD = "text start end confidence reading speaker"
_HIT = "recording start end heard context speaker channel metadata"
_DETECTION = "list term recording offset timestamp speaker channel heard context metadata link"


def load(name):
    return json.loads(gzip.decompress((DATA / f"{name}.json.gz").read_bytes()))


def unpack(name, folder):
    path = folder / name
    path.write_bytes(gzip.decompress((DATA / f"{name}.gz").read_bytes()))
    return path


def replay(url):
    """Sends the recorded writes to the node at `url`, under a new name. Gives the store's address."""
    name = f"test-{uuid4().hex}"
    with OpenSearch(url, timeout=60) as client:
        for request in load("cluster-requests"):
            method, path, parameters, body = json.loads(json.dumps(request).replace(CLUSTER_STORE, name))
            reply = client.transport.perform_request(method, path, params=parameters, body=body)
            errors = [it["error"] for item in reply.get("items", []) for it in item.values() if "error" in it]
            assert not errors
        client.indices.refresh(index=f"{name}*")
    return f"{url}/{name}"


def contents(archive):
    """All that a user stored, and what the watchlists found in it."""
    return {
        "entries": {entry.id: _fields(entry, _ENTRY) for entry in archive.recordings()},
        "transcripts": {
            entry.id: [
                _fields(it, _TRANSCRIPT) | {"words": [_fields(word, _WORD) for word in it.words]}
                for it in archive.recording(entry.id).transcripts
            ]
            for entry in archive.recordings()
        },
        "watchlists": [
            _fields(it, "name threshold player")
            | {"terms": [_fields(term, "text pronunciation threshold") for term in it.terms]}
            for it in archive.watchlists
        ],
        "detections": sorted((_fields(it, _DETECTION) for it in archive.watchlists.hits()), key=json.dumps),
    }


def place(hit):
    """Where it is and what is written there, without the verdict."""
    return _fields(hit, _HIT)


def _fields(value, names):
    return json.loads(json.dumps({name: getattr(value, name) for name in names.split()}, sort_keys=True))
