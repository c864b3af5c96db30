"""A real Elasticsearch node on loopback, from Elastic's integ-test distribution.

That has security, but neither analysis-common, Painless nor reindex, and it answers `GET /` with 405.
"""

import json
import subprocess
from base64 import b64encode
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from zipfile import ZipFile

from tests.services.java import find_jdk
from tests.services.opensearch_node import fetched
from tests.services.secured_node import BCRYPT_OF_PASSWORD, PASSWORD
from tests.services.server import HOST, Server, as_nobody

VERSION_8 = "8.19.21"
VERSION_9 = "9.5.3"
_QUICK_START = "-XX:TieredStopAtLevel=1 -XX:-UsePerfData -XX:-AlwaysPreTouch -Xms768m -Xmx768m"


class ElasticsearchNode(Server):
    """Root runs it as `nobody`, who must be able to reach `folder`. If `secured`, "admin" may do anything."""

    startup_seconds = 240.0

    def __init__(
        self,
        folder: Path | str,
        version: str = VERSION_9,
        *,
        secured: bool = False,
        java_options: str = _QUICK_START,
    ) -> None:
        super().__init__(folder)
        self.version, self._is_secured, self._java_options = version, secured, java_options
        self.url = f"http://{HOST}:{self.port}"
        self.admin_url = f"http://admin:{PASSWORD}@{HOST}:{self.port}"
        self._home = self.folder / f"elasticsearch-{version}"

    def api_key(self, **roles: dict) -> dict:
        """A new one with only these roles: see its `encoded`, `id` and `api_key`."""
        status, key = self.ask("POST", "/_security/api_key", {"name": "test", "role_descriptors": roles})
        assert status == 200, key
        return key

    def ask(self, method: str, path: str, body: dict | None = None) -> tuple[int, dict]:
        headers = {
            "Authorization": f"Basic {b64encode(f'admin:{PASSWORD}'.encode()).decode()}",
            "Content-Type": "application/json",
        }
        with closing(HTTPConnection(HOST, self.port, timeout=60)) as connection:
            connection.request(method, path, body and json.dumps(body), headers)
            reply = connection.getresponse()
            return reply.status, json.load(reply)

    def _prepare(self) -> list[str]:
        jdk = find_jdk(17 if self.version.startswith("8.") else 21)
        if not self._home.exists():
            with ZipFile(fetched("elasticsearch/fetch", self.version)) as archive:
                archive.extractall(self.folder)
            if self._is_secured:
                self._add_email_filters(jdk)
        for script in (self._home / "bin").iterdir():
            script.chmod(0o755)
        settings = {
            "network.host": HOST,
            "http.port": self.port,
            "transport.port": 0,
            "discovery.type": "single-node",
            "cluster.routing.allocation.disk.threshold_enabled": False,
            "xpack.security.enabled": self._is_secured,
        }
        (self._home / "config/elasticsearch.yml").write_text(json.dumps(settings))
        (self._home / "config/users").write_text(f"admin:{BCRYPT_OF_PASSWORD}\n")
        (self._home / "config/users_roles").write_text("superuser:admin\n")
        variables = [f"ES_JAVA_HOME={jdk}", f"ES_JAVA_OPTS={self._java_options}"]
        return [*as_nobody(self.folder), "env", *variables, str(self._home / "bin/elasticsearch")]

    def _add_email_filters(self, jdk: Path) -> None:
        source = Path(__file__).parent / "elasticsearch/EmailFilters.java"
        classes, plugin = self.folder / "classes", self._home / "plugins/email-filters"
        plugin.mkdir(parents=True)
        compiling = [jdk / "bin/javac", "-proc:none", "-cp", self._home / "lib/*", "-d", classes, source]
        subprocess.run(compiling, check=True)
        with ZipFile(plugin / "email-filters.jar", "w") as jar:
            for file in classes.iterdir():
                jar.write(file, file.name)
        (plugin / "plugin-descriptor.properties").write_text(
            "name=email-filters\ndescription=Filters\nversion=1\nclassname=EmailFilters\n"
            f"java.version=17\nelasticsearch.version={self.version}\n"
        )

    def _is_ready(self) -> bool:
        status, health = self.ask("GET", "/_cluster/health?wait_for_status=yellow&timeout=1s")
        return status == 200 and health["initializing_shards"] == 0
