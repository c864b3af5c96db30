"""Each job replaces every recording while a thread searches, and meets a fault on the way."""

import signal

import pytest
import redis

from stdsearch import Archive
from tests.jobs.corpus import NAMES, PER_BATCH, forms_in, hits_in, searching
from tests.jobs.rig import caught_writing, wait_for


def in_mid_job(caught, writers, archive, searcher):
    """Some recordings are new, some old, and `writers` have written segments that are not yet live."""
    wait_for(lambda: len(caught) == writers)
    archive.store.publish()
    searcher.wait_to_see("old", "new")


def test_job_survives_a_killed_worker(workers, filled, store, new, launch, queued, jobs, clean_hits):
    with searching(store) as searcher:
        with caught_writing(workers, after=2) as caught:
            job = launch("index", new, *queued)
            in_mid_job(caught, 2, filled, searcher)
            caught[0].command.process.kill()
            caught[0].command.finish(-signal.SIGKILL)
            caught[0].command.close()
        assert f"Indexed {len(NAMES)} recordings" in job.finish()
    assert hits_in(filled) == clean_hits
    assert [(job["state"], job["inputs"], job["waiting"]) for job in jobs()] == [("done", len(NAMES), 0)]


def test_job_survives_a_restart_of_opensearch(workers, node, filled, store, new, launch, queued, clean_hits):
    with searching(store, through_outage=True) as searcher:
        with caught_writing(workers, after=2) as caught:
            job = launch("index", new, *queued)
            in_mid_job(caught, 2, filled, searcher)
            node.kill()
        node.start()
        assert f"Indexed {len(NAMES)} recordings" in job.finish()
    assert hits_in(filled) == clean_hits


def test_rerun_after_redis_lost_the_job_does_what_is_left(
    workers, broker, filled, store, new, launch, run, queued, clean_hits
):
    with searching(store) as searcher:
        with caught_writing(workers, after=2) as caught:
            job = launch("index", new, *queued)
            in_mid_job(caught, 2, filled, searcher)
            broker.restart()
            output = job.finish(1)
        assert "run the same command again" in output
        assert "Traceback" not in output
        searcher.wait_to_see("old", "new")
        assert " unchanged" in run("index", new, *queued).stderr
    assert hits_in(filled) == clean_hits


def test_job_survives_a_restart_of_redis_that_keeps_its_data(
    workers, broker, filled, store, new, launch, queued, clean_hits
):
    with searching(store) as searcher:
        with caught_writing(workers, after=2) as caught:
            job = launch("index", new, *queued)
            in_mid_job(caught, 2, filled, searcher)
            with redis.Redis.from_url(broker.url) as client:
                client.save()
            broker.kill()
        broker.start()
        (broker.folder / "dump.rdb").unlink()
        assert f"Indexed {len(NAMES)} recordings" in job.finish()
    assert hits_in(filled) == clean_hits


def test_same_job_twice_at_once_indexes_each_recording_once(
    workers, filled, store, new, launch, run, queued, jobs, clean_hits
):
    with searching(store) as searcher:
        with caught_writing(workers, after=1, most=1) as caught:
            first = launch("index", new, *queued)
            in_mid_job(caught, 1, filled, searcher)
            run("index", new, *queued)  # It overtakes the first on the recordings that were caught.
            assert [job["state"] for job in jobs()] == ["done", "running"]
        assert f"{PER_BATCH} unchanged" in first.finish()
    assert hits_in(filled) == clean_hits
    assert sum(job["indexed"] for job in jobs()) == len(NAMES)


@pytest.mark.slow
def test_killed_embedded_index_resumes(old, new, tmp_path, launch, run, clean_hits):
    store = tmp_path / "archive.db"
    with Archive(store) as archive:
        archive.index([old], processes=1)
        before = archive.store.entries(NAMES)
        with searching(store) as searcher:
            job = launch("index", new, "--store", store, "--processes", 2)
            wait_for(lambda: archive.store.entries(NAMES) != before)
            job.process.kill()
            job.finish(-signal.SIGKILL)
            assert forms_in(archive) == {"old", "new"}
            searcher.wait_to_see("old", "new")
            assert " unchanged" in run("index", new, "--store", store, "--processes", 1).stderr
        assert hits_in(archive) == clean_hits
