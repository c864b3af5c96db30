"""A follower that is killed again and again, while the source keeps changing."""

import random
import signal
import threading
from uuid import uuid4

import pytest

from stdsearch import Archive
from tests.indexing.following.source import NOON, Turns, contents, sources, turn
from tests.jobs.rig import PATIENCE
from tests.samples import CORRECT, UNRELATED
from tests.services.faulty_proxy import FaultyProxy

# The follower dies as the store takes the nth request that holds these bytes.
DEATHS = [
    (b'"kind":"segment"', 1),
    (b'"kind":"memo"', 1),
    (b'"kind":"memo"', 2),
    (b'"kind":"recording"', 1),
    (b'{"delete"', 1),
    (b'"kind":"memo"', 4),
]


def changes(chance, documents, count):
    """Adds, edits, moves and deletions, with timestamps that are often late or equal."""
    for _ in range(count):
        draw, key = chance.random(), chance.choice(sorted(documents) or ["first"])
        if draw < 0.3 and documents:
            del documents[key]
            yield key, None
            continue
        key = key if draw < 0.6 else f"{chance.getrandbits(40):x}"
        call = documents[key]["call"] if key in documents and draw < 0.5 else f"c{chance.randrange(120)}"
        text = " ".join(chance.sample(f"{CORRECT} {UNRELATED}".split(), chance.randrange(9)))
        fields = {name: chance.choice("xyz") for name in ("agent", "queue") if chance.random() < 0.6}
        documents[key] = turn(call, 10 * chance.randrange(5), text, NOON + chance.randrange(3), **fields)
        yield key, documents[key]


def detections(archive):
    return sorted((it.recording, it.offset, sorted(it.metadata.items())) for it in archive.watchlists.hits())


@pytest.mark.slow
def test_store_equals_a_fresh_one_after_a_thousand_changes_and_six_kills(opensearch2, launch, tmp_path):
    def change(count):
        for first in range(0, count, 25):
            turns.write(dict(changes(chance, documents, min(25, count - first))))

    def fatal(path, body, forward):
        reply = forward()
        if "_bulk" in path and marker in body and not seen.append(path) and len(seen) == nth:
            follower.signal_all(signal.SIGKILL)
            is_dead.set()
        return reply

    chance, documents, turns, name = random.Random(20), {}, Turns(opensearch2, 3), f"test-{uuid4().hex}"
    with Archive(f"{opensearch2.url}/{name}") as archive, FaultyProxy(opensearch2.port) as proxy:
        archive.watchlists.save("places", "Liechtenstein")
        command = ["follow", *turns.arguments, "--store", f"{proxy.url}/{name}", "--processes", 1]
        change(100)
        archive.follow(turns.source, changed="changed", once=True, processes=1)
        proxy.fault = fatal
        for marker, nth in DEATHS:  # noqa: B007
            seen, is_dead = [], threading.Event()
            change(75)
            follower = launch(*command, "--interval", 0.1)
            for _ in range(3):  # While it runs.
                is_dead.wait(1)
                change(25)
            assert is_dead.wait(PATIENCE), follower.output
            follower.finish(-signal.SIGKILL)
        proxy.fault = None
        launch(*command, "--once").finish()
        with turns.afresh(tmp_path / "fresh.db") as fresh:
            fresh.watchlists.save("places", "Liechtenstein")
            assert contents(archive) == contents(fresh)
            assert detections(archive) == detections(fresh)
        said = sorted(key for key, fields in documents.items() if "Liechtenstein" in fields["text"])
        assert sources(archive) == said and len(said) > 10
        assert archive.check() == []
    turns.drop()
    turns.client.close()
