"""A user's index to follow, and the store that reading it afresh would give."""

import json
from dataclasses import replace
from uuid import uuid4

from opensearchpy import OpenSearch

from stdsearch import Archive, IndexSource

MAPPING = {
    "call": {"type": "keyword"},
    "at": {"type": "long"},
    "text": {"type": "text"},
    "agent": {"type": "keyword"},
    "queue": {"type": "keyword"},
    "changed": {"type": "date"},
}
OPTIONS = "--text-field text --id-field call --start-field at --keep-field agent --keep-field queue"
NOON = 1_700_000_000_000


class Turns:
    """An alias, with one index behind it until it is rolled over."""

    def __init__(self, node, shards=2):
        self.client, self.name = OpenSearch(hosts=[node.url]), f"turns-{uuid4().hex}"
        self.url, self._shards = f"{node.url}/{self.name}", shards
        self.source = IndexSource(self.url, "text", id="call", start="at", keep=["agent", "queue"])
        self.arguments = [self.url, *OPTIONS.split(), "--changed-field", "changed"]
        self.create()

    def create(self):
        body = {
            "settings": {"number_of_shards": self._shards, "number_of_replicas": 0},
            "mappings": {"properties": MAPPING},
            "aliases": {self.name: {"is_write_index": True}},
        }
        self.client.indices.create(index=f"{self.name}-000001", body=body)

    def write(self, documents, index=None):
        """None deletes a document."""
        lines = []
        for key, fields in documents.items():
            lines += [{"delete": {"_id": key}}] if fields is None else [{"index": {"_id": key}}, fields]
        body = "\n".join(map(json.dumps, lines))
        assert not self.client.bulk(index=index or self.name, body=body, refresh=True)["errors"]

    def drop(self):
        for index in self.client.indices.get(index=f"{self.name}-*"):
            self.client.indices.delete(index=index)

    def afresh(self, path):
        archive = Archive(path)
        assert not archive.index(replace(self.source, name=self.name), processes=1).failures
        return archive


def turn(call, at, text, changed=NOON, **fields):
    return {"call": call, "at": at, "text": text, "changed": changed, **fields}


def contents(archive):
    return {entry.id: archive.recording(entry.id) for entry in archive.recordings()}


def sources(archive, term="Liechtenstein", **filters):
    return sorted(hit.metadata["source_id"] for hit in archive.search(term, limit=None, **filters))
