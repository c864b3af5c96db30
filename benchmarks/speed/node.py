"""What a node does without us: the fuzzy phrase query, and taking ready-made documents."""

import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from opensearchpy import OpenSearch

from benchmarks.accuracy import PROCESSES
from benchmarks.speed.baselines import stored_segments
from benchmarks.speed.figures import Timing, spread
from stdsearch import Archive
from stdsearch.query.filters import Filters
from stdsearch.stores.cluster.client import Action
from stdsearch.stores.cluster.documents import Manifest, key_of, segment_writes
from stdsearch.stores.protocol import Store, Update
from tests.services.elasticsearch_node import ElasticsearchNode
from tests.services.opensearch_node import OpenSearchNode

_SAMPLE_HOURS = 100
_BULK_BYTES = 4 << 20
_PLAIN = {"settings": {"number_of_replicas": 0}, "mappings": {"properties": {"words": {"type": "text"}}}}


class Node:
    def __init__(self, url: str) -> None:
        self.url = url.rstrip("/")
        self._client = OpenSearch(self.url, timeout=3600)

    def close(self) -> None:
        self._client.close()

    def merge(self, name: str, patience: float) -> None:
        """A merge keeps each document's whole source until the shard's leases pass it, within a minute."""
        deadline = time.monotonic() + patience
        while self._holds_history(name) and time.monotonic() < deadline:
            time.sleep(1)
        self._client.indices.flush(index=name, force=True)
        self._client.indices.forcemerge(index=name, max_num_segments=1)
        self._client.indices.refresh(index=name)
        self._client.indices.flush(index=name, force=True)

    def plain_text(
        self, passages: Sequence[str], warm_up: Sequence[str], terms: Sequence[str]
    ) -> tuple[float, Timing]:
        """The seconds to index the passages, and the time of the fuzzy phrase query over them."""
        with self.scratch() as name:
            self._client.indices.create(index=name, body=_PLAIN)
            seconds = self._load(name, (Action("index", {}, {"words": text}) for text in passages))
            self.merge(name, patience=0)

            def search(query: dict[str, Any]) -> None:
                self._client.search(index=name, body={"query": query, "size": 20, "track_total_hits": False})

            for term in warm_up:
                search(self._fuzzy(term))
            return seconds, Timing.of(search, [self._fuzzy(term) for term in terms])

    def document_rate(self, store: Store, language: str) -> float:
        """Hours a second at which the node takes our documents, for a sample of the store."""
        entries = list(store.catalog(Filters()))
        hours = sum(entry.seconds for entry in entries) / 3600
        sample = spread(entries, max(1, round(len(entries) * _SAMPLE_HOURS / hours)))
        with self.scratch() as name:
            Archive(f"{self.url}/{name}").close()
            repeats = "token_closeness" not in str(self._client.indices.get_mapping(index=name))
            seconds = self._load(name, _documents(store, language, [entry.id for entry in sample], repeats))
        return sum(entry.seconds for entry in sample) / 3600 / seconds

    def _fuzzy(self, term: str) -> dict[str, Any]:
        tokens = self._client.indices.analyze(body={"analyzer": "standard", "text": term})["tokens"]
        clauses = [
            {"span_multi": {"match": {"fuzzy": {"words": {"value": it["token"], "fuzziness": "AUTO"}}}}}
            for it in tokens or [{"token": term}]
        ]
        return {"span_near": {"clauses": clauses, "slop": 0, "in_order": True}} if clauses[1:] else clauses[0]

    def _load(self, name: str, actions: Iterable[Action]) -> float:
        """The requests are encoded first, so that the seconds are the node's alone."""
        bodies = [bytearray()]
        for action in actions:
            if len(bodies[-1]) > _BULK_BYTES:
                bodies.append(bytearray())
            bodies[-1] += action.encode()

        def send(body: bytes) -> None:
            if self._client.bulk(index=name, body=body, filter_path="errors")["errors"]:
                raise RuntimeError(f"The node refused some documents for {name}.")

        began = time.perf_counter()
        with ThreadPoolExecutor(PROCESSES) as pool:
            list(pool.map(lambda body: send(bytes(body)), bodies))
        self._client.indices.refresh(index=name)
        return time.perf_counter() - began

    def _holds_history(self, name: str) -> bool:
        indices = self._client.indices.stats(index=name, level="shards")["indices"].values()
        return any(
            lease["retaining_seq_no"] <= copy["seq_no"]["max_seq_no"]
            for index in indices
            for copies in index["shards"].values()
            for copy in copies
            for lease in copy["retention_leases"]["leases"]
        )

    @contextmanager
    def scratch(self) -> Iterator[str]:
        """A name that nothing else has. Every index that begins with it is deleted afterwards."""
        name = f"speed-{uuid4().hex[:12]}"
        try:
            yield name
        finally:
            for index in self._client.indices.get(index=f"{name}*"):
                self._client.indices.delete(index=index)


@contextmanager
def own_node(engine: str) -> Iterator[str]:
    """The address of a node that runs meanwhile, with all of its compiler and 3 GB of heap."""
    kind = ElasticsearchNode if engine == "elasticsearch" else OpenSearchNode
    with TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)  # Elasticsearch runs as another user.
        with kind(Path(folder, "node"), java_options="-Xms3g -Xmx3g") as node:
            yield node.url


def _documents(
    store: Store, language: str, recordings: Sequence[str], repeats_tokens: bool
) -> Iterator[Action]:
    for name in recordings:
        stored = store.read([name])[name]
        batches = stored_segments(store, language, Filters.of(name))
        segments = [batch[index] for batch in batches for index in range(len(batch))]
        yield from segment_writes(Update(stored, segments, None), repeats_tokens)
        yield Manifest(key_of(name), stored).save()
