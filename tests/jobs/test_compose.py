"""docker-compose.yml without Docker: its structure, and its commands as plain processes."""

import shutil
import subprocess
from pathlib import Path

import yaml

from stdsearch import Archive
from tests.jobs.corpus import hits_in
from tests.services.server import HOST, find_program

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]


def test_compose_file_is_sound():
    assert set(SERVICES) == {"opensearch", "dashboards", "redis", "worker", "service", "follower", "gateway"}
    for service in SERVICES.values():
        assert service["healthcheck"]["test"][0] == "CMD"
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert set(service.get("depends_on", ())) <= set(SERVICES)
        assert "image" in service or (ROOT / service["build"]["dockerfile"]).is_file()
    for name in ("opensearch", "redis"):
        assert SERVICES[name]["volumes"][0].partition(":")[0] in COMPOSE["volumes"]
    assert not {"ports", "container_name", "volumes"} & set(SERVICES["worker"])  # So that it scales.
    if program := shutil.which("docker-compose"):
        checked = subprocess.run([program, "config", "--quiet"], cwd=ROOT, capture_output=True, timeout=60)
        assert checked.returncode == 0, checked.stderr


def test_worker_and_health_checks_run_as_written(node, broker, store, new, launch, run, clean_hits):
    queue = broker.url.removesuffix("0") + "1"  # Apart from the other tests' workers.

    def here(text):
        text = text.replace("redis://redis:6379/0", queue)
        return text.replace("http://opensearch:9200", node.url).replace("http://localhost:9200", node.url)

    def check(name):
        return [here(word) for word in SERVICES[name]["healthcheck"]["test"][1:]]

    lines = (ROOT / SERVICES["worker"]["env_file"]).read_text().splitlines()
    settings = dict(here(line).split("=", 1) for line in lines if line and not line.startswith("#"))
    assert settings["STDSEARCH_QUEUE"] == queue and settings["STDSEARCH_STORE"].startswith(node.url)
    worker = launch(*SERVICES["worker"]["command"], **settings)
    run("index", new, "--queue", queue, "--store", store)
    with Archive(store) as archive:
        assert hits_in(archive) == clean_hits

    program, *arguments = check("worker")
    assert program == "stdsearch" and queue in arguments
    launch(*arguments, **settings).finish()
    program, *arguments = check("opensearch")
    assert arguments[-1].startswith(node.url)
    assert b'"status"' in subprocess.check_output([find_program(program, package="curl"), *arguments])
    program, *arguments = check("redis")
    client = [find_program(program, package="redis-tools"), "-h", HOST, "-p", str(broker.port)]
    assert subprocess.check_output([*client, *arguments]) == b"PONG\n"

    worker.process.terminate()
    assert "Traceback" not in worker.finish()
