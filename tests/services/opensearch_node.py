"""A real OpenSearch node on loopback, without Docker."""

import json
import subprocess
from collections.abc import Sequence
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from tests.services.java import find_jdk
from tests.services.server import HOST, MissingServiceError, Server, free_port

VERSION_2 = "2.19.6"
VERSION_3 = "3.9.0"
LAUNCHER = Path(__file__).parent / "opensearch"
# A test node lives for minutes, so a quick start is worth more than the optimising compiler.
QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData -Xms256m"


def fetched(script: str, version: str) -> Path:
    """Done before a launch, so that a slow first download does not count as a slow start."""
    fetch = subprocess.run([LAUNCHER.parent / script, version], capture_output=True, text=True)
    if fetch.returncode:
        raise MissingServiceError(f"{script} {version} failed: {fetch.stderr.strip()[:1000]}")
    return Path(fetch.stdout.strip())


class OpenSearchNode(Server):
    """One node with its data in `folder`. Benchmarks pass `java_options=""` for full speed."""

    startup_seconds = 180.0

    def __init__(
        self,
        folder: Path | str,
        version: str = VERSION_2,
        *,
        java_options: str = QUICK_START,
        settings: Sequence[str] = (),
    ) -> None:
        super().__init__(folder)
        self.version = version
        self.url = f"http://{HOST}:{self.port}"
        self._java_options, self._settings = java_options, settings

    def _prepare(self) -> list[str]:
        jdk = find_jdk(17 if self.version.startswith("2.") else 21)
        fetched("opensearch/fetch", self.version)
        settings = [f"JAVA_HOME={jdk}", f"JAVA_OPTS={self._java_options}"]
        arguments = [str(self.folder), str(self.port), self.version, *self._settings]
        return ["env", *settings, str(LAUNCHER / "start"), *arguments]

    def _is_ready(self) -> bool:
        # Yellow, because a single node has nowhere to put replicas.
        with closing(HTTPConnection(HOST, self.port, timeout=5)) as connection:
            connection.request("GET", "/_cluster/health?wait_for_status=yellow&timeout=1s")
            reply = connection.getresponse()
            return reply.status == 200 and json.load(reply)["initializing_shards"] == 0


def cluster_of(count: int, folder: Path) -> list[OpenSearchNode]:
    """Nodes that are yet to be started. The first alone manages the cluster, so any other may be stopped."""
    seed = free_port()
    shared = [
        "discovery.type=zen",
        f"discovery.seed_hosts={HOST}:{seed}",
        "cluster.initial_cluster_manager_nodes=node0",
    ]
    own = [[f"transport.port={seed}"], *[["node.roles=data"]] * (count - 1)]
    return [
        OpenSearchNode(folder / f"node{number}", settings=[f"node.name=node{number}", *shared, *settings])
        for number, settings in enumerate(own)
    ]
