"""The follower of docker-compose.yml, with workers to do its indexing."""

from stdsearch import Archive
from tests.indexing.following.source import Turns, sources, turn
from tests.jobs.rig import wait_for
from tests.jobs.test_compose import SERVICES
from tests.samples import CORRECT


def test_follower_runs_as_written_and_hands_its_work_to_the_queue(
    node, broker, workers, store, launch, run, jobs
):
    turns, service = Turns(node), SERVICES["follower"]
    turns.write({key: turn(key, 0, CORRECT) for key in "ab"})
    run("follow", *turns.arguments, "--once", "--queue", broker.url, "--store", store)
    assert len(jobs()) == 1
    turns.write({"a": None, "c": turn("c", 0, CORRECT)})
    assert service["environment"]["STDSEARCH_STORE"] == SERVICES["service"]["environment"]["STDSEARCH_STORE"]
    command = [word.replace("redis://redis:6379/0", broker.url) for word in service["command"]]
    follower = launch(*command, STDSEARCH_STORE=store)
    wait_for(lambda: "1 indexed, 1 removed" in follower.output or follower.process.poll() is not None)
    follower.process.terminate()
    assert "Traceback" not in follower.finish()
    with Archive(store) as archive:
        assert (sources(archive), len(jobs())) == (["b", "c"], 2)
    assert turns.url in run(*service["healthcheck"]["test"][2:], "--store", store).stdout
    turns.client.close()
