"""Writes data/ with the code of commit 2ff69c9. From the root of a checkout:

mkdir build/released && git archive 2ff69c9 | tar -x -C build/released
PYTHONPATH=build/released:. python -P tests/released/make.py [stores] [model] [surface]
"""

import gzip
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import stdsearch
from stdsearch import Archive
from stdsearch.cli import main
from tests.released import surface, transcripts
from tests.released.stores import CLUSTER_STORE, DATA, contents, place
from tests.services.opensearch_node import OpenSearchNode


def make_stores(folder):
    sources = transcripts.write_sources(folder)
    for name, compact in {"file": False, "compact": True}.items():
        path = folder / f"{name}.db"
        _save_json(f"{name}-answers", _fill(path, sources, compact=compact))
        _save(path.name, path.read_bytes())
    node = OpenSearchNode(folder / "node")
    node.start()
    try:
        _make_cluster(f"{node.url}/{CLUSTER_STORE}", sources)
    finally:
        node.kill()


def make_model(folder):
    transcripts.write_lessons(folder)
    store, out = folder / "lessons.db", folder / "model.json"
    with Archive(store) as archive:
        archive.index(folder / "heard", language="en", processes=1)
    options = [f"--store={store}", f"--reference={folder / 'said'}", f"--out={out}"]
    main(["train", *options, "--drawn-terms=200", "--hold-out=0"], standalone_mode=False)
    _save(out.name, out.read_bytes())


def make_surface(folder):
    parts = {
        "library": {path: surface.library_facts(path) for path in surface.library_paths()},
        "commands": surface.commands(),
        "routes": surface.routes(folder),
        "outputs": surface.outputs(folder),
    }
    for name, subjects in parts.items():
        lines = (f"{json.dumps(key)}: {json.dumps(facts)}" for key, facts in sorted(subjects.items()))
        (DATA / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _make_cluster(address, sources):
    """Keeps the requests, since an index does not give back the fields that `_source` excludes."""
    from stdsearch.stores.opensearch.cluster import Cluster

    send, writes = Cluster._request, []

    def record(cluster, method, path, body, parameters):
        reply = send(cluster, method, path, body, parameters)
        if method not in ("GET", "HEAD") and not path.endswith(
            ("/_search", "/_msearch", "/_mget", "/scroll")
        ):
            writes.append([method, path, parameters, body.decode() if isinstance(body, bytes) else body])
        return reply

    with patch.object(Cluster, "_request", record):
        _save_json("cluster-answers", _fill(address, sources, compact=False))
    _save_json("cluster-requests", writes)


def _fill(address, sources, *, compact):
    with Archive(address) as archive:
        report = archive.index(
            sources, metadata=transcripts.METADATA, lexicon=transcripts.LEXICON, compact=compact, processes=1
        )
        assert not report.failures, report.failures
        archive.watchlists.save(
            "rivals", transcripts.WATCHED, thresholds={"Affimed": 0.3}, player="https://listen.example.com"
        )
        matches = {
            method: {
                term: [{"place": place(it), "score": it.score} for it in archive.search(term, method=method)]
                for term in transcripts.TERMS
            }
            for method in ("reranked", "network")
        }
        return {"contents": contents(archive), "matches": matches}


def _save(name, data):
    (DATA / f"{name}.gz").write_bytes(gzip.compress(data, mtime=0))


def _save_json(name, value):
    _save(f"{name}.json", json.dumps(value, ensure_ascii=False).encode())


if __name__ == "__main__":
    if Path(stdsearch.__file__).resolve().parents[1] == DATA.resolve().parents[2]:
        sys.exit(f"This would record today's code.\n\n{__doc__}")
    DATA.mkdir(exist_ok=True)
    makers = {"stores": make_stores, "model": make_model, "surface": make_surface}
    for chosen in sys.argv[1:] or makers:
        with TemporaryDirectory() as scratch:
            makers[chosen](Path(scratch))
