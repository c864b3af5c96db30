import json
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime
from itertools import pairwise

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import UsageError
from stdsearch.formats import TranscriptFile
from stdsearch.indexing.batches import Input
from stdsearch.stores.cluster.numbering import Numbering
from stdsearch.watching import polling, posting, sending
from tests.samples import CORRECT, ctm, write_words
from tests.service.calls import add, client_for
from tests.services.receiver import Receiver

TERM = "Liechtenstein"
TWICE = f"{CORRECT} in {TERM}"
every_store = pytest.mark.parametrize(
    "new_address", ["embedded", "opensearch2", "elasticsearch9"], indirect=True
)
one_store = pytest.mark.parametrize("new_address", ["embedded"], indirect=True)


@pytest.fixture
def receiver():
    with closing(Receiver()) as started:
        yield started


@pytest.fixture
def lists(archive):
    archive.watchlists.save("places", TERM)
    return archive.watchlists


def call(name, text=CORRECT, recognizer="asr"):
    return Input(name, [TranscriptFile(f"{name}.ctm", recognizer, name, ctm(name, text).encode())])


def edit(name, **fields):
    return Input(name, [], {name: fields})


def places(detections):
    return sorted((it.recording, round(it.offset)) for it in detections)


def die(*_, **__):
    raise SystemExit


def test_poller_gets_each_detection_once_and_later_alerts_too(archive, lists, receiver, monkeypatch):
    monkeypatch.setattr(polling, "_PAGE", 2)
    start, began = lists.poll(after="now").cursor, time.time()
    archive.index_batch([call(name) for name in "abc"])
    first = lists.poll("places", after=start, limit=2)
    assert began - 1 < datetime.fromisoformat(first[0].detected_at).timestamp() < time.time() + 1

    archive.index_batch([edit(name, date="1999-01-01") for name in "abc"])
    lists.save("places", [TERM, "Andorra"])
    rest = lists.poll(after=first.cursor)
    assert (places(first + rest), first.more, rest.more) == ([("a", 6), ("b", 6), ("c", 6)], True, False)
    assert rest[0].metadata == {"date": "1999-01-01"}
    assert {(it.id, it.detected_at) for it in lists.hits()} == {
        (it.id, it.detected_at) for it in first + rest
    }

    archive.webhooks.set("places", receiver.url)
    archive.index_batch([call("a", TWICE)])
    last = lists.poll(after=rest.cursor)
    assert (places(last), lists.poll(after=last.cursor)) == ([("a", 14)], [])
    assert (archive.webhooks.deliver(), receiver.accepted[0]["id"]) == (1, last[0].id)


@every_store
def test_poller_misses_nothing_of_concurrent_writers(archive, lists):
    def write(writer):
        for number in range(3):
            archive.index_batch([call(f"{writer}{number}")])

    seen, cursor = [], ""
    with ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write, writer) for writer in "abc"]
        while True:
            is_over = all(it.done() for it in writers)
            page = lists.poll(after=cursor, limit=2)
            seen, cursor = seen + page, page.cursor
            if is_over and not page.more:
                break
            time.sleep(0.02)
    assert [it.result() for it in writers] == [None] * 3
    assert places(seen) == [(f"{writer}{number}", 6) for writer in "abc" for number in range(3)]


@pytest.mark.parametrize("new_address", ["opensearch2"], indirect=True)
@pytest.mark.parametrize("step", ["number_all", "_finish"])
def test_detection_of_a_writer_that_died_while_numbering_is_not_passed_over(
    archive, lists, monkeypatch, step
):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Numbering, step, die)
        archive.index_batch([call("dead")])
    early = lists.poll()
    archive.index_batch([call("alive")])
    assert (early, places(lists.poll(after=early.cursor))) == ([], [("alive", 6), ("dead", 6)])


@one_store
@pytest.mark.parametrize(("cursor", "message"), [("yesterday", "not a cursor"), ("n999_z", "ahead")])
def test_foreign_cursor_is_refused(lists, cursor, message):
    with pytest.raises(UsageError, match=message):
        lists.poll(after=cursor)


@every_store
def test_webhook_gets_what_is_new_and_nothing_of_the_past(archive, lists, receiver, new_address):
    archive.index_batch([call("old", f"{CORRECT} in Andorra")])
    secret = archive.webhooks.set("places", receiver.url)
    lists.save("places", [TERM, "Andorra"])
    archive.index_batch([edit("old", team="sales")])
    archive.marks.add(TERM, "office", right=True)
    archive.marks.remove(TERM)
    archive.reindex(lexicon={"Xq7": "LIK-ten-stine"}, processes=1)
    archive.index_batch([call("old", f"{CORRECT} in Andorra", "second")])
    assert [it.owed for it in archive.webhooks] == [0]

    archive.reindex(to=(target := new_address()), processes=1)
    archive.index_batch([call("old", TWICE)])
    archive.webhooks.remove("places")
    archive.reindex(to=target, processes=1)
    with Archive(target) as other:
        assert [(it.origin, it.owed) for it in other.webhooks] == [(receiver.origin, 0)]
        other.add([call("new")])
        receiver.wait_for(lambda: receiver.accepted)
    assert receiver.places() == [("new", 6)]
    assert receiver.is_signed_with(secret)
    assert receiver.posts[0][0]["webhook-id"] == receiver.accepted[0]["id"]


@every_store
@pytest.mark.parametrize("step", ["record", "add"])
def test_alert_survives_a_killed_writer_and_an_edit_after_it(archive, lists, receiver, monkeypatch, step):
    watches = archive.store.watches
    archive.webhooks.set("places", receiver.url)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(watches if step == "record" else watches.outbox, step, die)
        archive.index_batch([call("a")])
    archive.index_batch([edit("a", team="sales")])
    archive.publish()
    receiver.wait_for(lambda: receiver.accepted)
    assert receiver.places() == [("a", 6)]


@every_store
def test_refused_detection_blocks_no_other_and_goes_with_its_recording(archive, lists, receiver):
    receiver.answer = lambda detection: 307 if detection["recording"] == "a" else 204
    archive.webhooks.set("places", receiver.url)
    archive.index_batch([call("a"), call("b")])
    assert [archive.webhooks.deliver() for _ in range(2)] == [0, 1]
    assert [(it.owed, it.error) for it in archive.webhooks] == [(1, "it answered 307")]
    archive.delete("a")
    assert [it.owed for it in archive.webhooks] == [0]

    archive.index_batch([call("a")])
    lists.remove("places")
    lists.save("places", TERM)
    assert (list(archive.webhooks), archive.store.watches.outbox.count("places")) == ([], 0)


@one_store
def test_retries_back_off_until_the_receiver_accepts(archive, lists, receiver, monkeypatch):
    monkeypatch.setattr(sending, "FIRST_PAUSE", 0.1)
    monkeypatch.setattr(sending, "BETWEEN_LOOKS", 0.01)
    times = []
    receiver.answer = lambda _: times.append(time.time()) or (503 if len(times) < 4 else 200)
    archive.webhooks.set("places", receiver.url)
    archive.add([call("a")])
    receiver.wait_for(lambda: receiver.accepted)
    assert all(late - early >= 0.075 * 2**n for n, (early, late) in enumerate(pairwise(times)))
    assert [headers["webhook-id"] for headers, _ in receiver.posts] == [receiver.accepted[0]["id"]] * 4


@one_store
def test_indexing_ends_while_the_receiver_hangs(store_address, lists, receiver, monkeypatch):
    monkeypatch.setattr(sending, "GRACE", 0.1)
    monkeypatch.setattr(posting, "TIMEOUT", 600)
    released = threading.Event()
    receiver.answer = lambda _: released.wait() and 503
    with Archive(store_address) as writer:
        writer.webhooks.set("places", receiver.url)
        writer.add([call("a")])
        receiver.wait_for(lambda: receiver.posts)
        assert writer.add([call("b")]).indexed == 1
    with Archive(store_address) as later:
        assert [it.owed for it in later.webhooks] == [2]
    released.set()


@one_store
def test_sender_killed_midway_is_made_up_for_under_the_same_id(archive, lists, receiver, store_address):
    archive.webhooks.set("places", receiver.url)
    archive.index_batch([call("a")])
    command = [sys.executable, "-m", "stdsearch", "watch", "deliver", "--store", store_address]
    with subprocess.Popen(command) as sender:
        receiver.answer = lambda _: sender.kill() or (sender.wait() and 200)
        receiver.wait_for(lambda: receiver.accepted)
    receiver.answer = lambda _: 200
    assert (archive.webhooks.deliver(), archive.webhooks.deliver()) == (1, 0)
    assert receiver.accepted[0] == receiver.accepted[1]


def test_signature_is_that_of_the_specification():
    arguments = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330
    signed = posting.signature(*arguments, b'{"test": 2432232314}')
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


@pytest.mark.parametrize(
    ("url", "secret"),
    [
        *(
            (url, None)
            for url in ("ftp://host/", "host/a", "http://me:hush@host/", "http://host:x/", "http://a/\n")
        ),
        *(("http://host/", secret) for secret in ("hush", "whsec_hush", "whsec_" + "é" * 40)),
    ],
)
def test_bad_address_or_secret_is_refused_and_not_repeated(url, secret):
    with pytest.raises(UsageError, match="webhook") as caught:
        posting.new_webhook(url, secret)
    assert "hush" not in str(caught.value)


def test_commands(tmp_path, receiver):
    def run(*arguments, code=0):
        words = [*map(str, arguments), "--store", str(tmp_path / "archive.db")]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def index(name):
        return run("index", write_words(tmp_path / f"{name}.jsonl", CORRECT), "--processes", 1)

    def polled():
        lines = run("watch", "hits", "--format", "jsonl", "--cursor-file", tmp_path / "cursor").stdout
        return [json.loads(line)["recording"] for line in lines.splitlines()]

    run("watch", "save", "places", TERM)
    secret = run("watch", "webhook", "set", "places", receiver.url).stdout.strip()
    index("a")
    assert (receiver.places(), polled(), polled()) == ([("a", 6)], ["a"], [])
    cursor = run("watch", "hits", "--after", "now").stderr.split()[-1]

    receiver.answer = lambda _: 500
    assert "stay owed" in index("b").stderr
    assert "Still owed: 1" in run("watch", "deliver", code=1).stderr
    shown = (
        run("watch", "webhook", "list").stdout + run("watch", "webhook", "list", "--format", "jsonl").stdout
    )
    assert "it answered 500" in shown and secret not in shown and "token-in-path" not in shown
    receiver.answer = lambda _: 200
    run("watch", "deliver")
    assert (receiver.places(), polled()) == ([("a", 6), ("b", 6)], ["b"])
    assert len(run("watch", "hits", "--after", cursor, "--format", "csv").stdout.splitlines()) == 2
    assert receiver.is_signed_with(secret)
    run("watch", "webhook", "remove", "places")
    assert "no webhook" in run("watch", "webhook", "remove", "places", code=2).stderr


@one_store
def test_routes(archive, lists, receiver):
    with client_for(archive) as client:
        secret = client.put("/api/webhooks/places", json={"url": receiver.url}).json()["secret"]
        cursor = client.get("/api/detections", params={"after": "now"}).json()["cursor"]
        add(client, "a", CORRECT)
        receiver.wait_for(lambda: receiver.accepted)
        page = client.get("/api/detections", params={"after": cursor, "list": "places"}).json()
        assert (page["detections"], page["more"]) == (receiver.accepted, False)
        assert receiver.is_signed_with(secret)
        assert secret not in client.get("/api/webhooks").text + client.get("/api/watchlists").text
        assert client.put("/api/webhooks/none", json={"url": receiver.url}).status_code == 404
        assert client.get("/api/detections", params={"after": "x"}).status_code == 400
        assert client.delete("/api/webhooks/places").is_success
        assert client.get("/api/webhooks").json() == {"webhooks": []}
