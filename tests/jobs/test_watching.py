from contextlib import closing

from stdsearch import Archive
from tests.samples import MISSPELLED, write_words
from tests.services.receiver import Receiver


def test_worker_stores_a_detection_even_if_killed_between_its_two_writes(
    workers, store, tmp_path, run, queued
):
    deaths = []

    def fault_for(worker):
        def fault(path, body, forward):
            if "detections/_bulk" in path and not deaths:
                deaths.append(worker)
                worker.kill_child()
                return 503, b"{}"
            return forward()

        return fault

    run("watch", "save", "places", "Liechtenstein", "--store", store)
    with Archive(store) as archive, closing(Receiver()) as receiver:
        archive.webhooks.set("places", receiver.url)
        receiver.answer = lambda _: 503
        for name in ("calm", "killed"):
            run("index", write_words(tmp_path / name / f"{name}.jsonl", MISSPELLED).parent, *queued)
            assert [hit.heard for hit in archive.watchlists.hits() if hit.recording == name] == [
                "lickten-stine"
            ]
            for worker in workers:
                worker.proxy.fault = fault_for(worker)
        receiver.answer = lambda _: 200  # The submitter has gone, so the retries are the workers'.
        receiver.wait_for(lambda: {it["recording"] for it in receiver.accepted} == {"calm", "killed"})
    assert deaths
