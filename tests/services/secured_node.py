"""A real OpenSearch node with the security plugin, on loopback."""

import json
import shutil
import ssl
from base64 import b64encode
from contextlib import closing
from http.client import HTTPSConnection
from pathlib import Path
from zipfile import ZipFile

from tests.services.certificates import write_certificates
from tests.services.java import find_jdk
from tests.services.opensearch_node import QUICK_START, fetched
from tests.services.server import HOST, Server, as_nobody

VERSION = "2.19.4"
PASSWORD = "test-password"
BCRYPT_OF_PASSWORD = "$2y$04$abcdefghijklmnopqrstuuobFaEJANklW4I6zZpcLRbXjrME4Qa2m"
_BASIC = {
    "http_enabled": True,
    "order": 0,
    "http_authenticator": {"type": "basic", "challenge": True},
    "authentication_backend": {"type": "intern"},
}
_SECURITY = {
    "config": {"config": {"dynamic": {"authc": {"basic": _BASIC}}}},
    "internal_users": {"admin": {"hash": BCRYPT_OF_PASSWORD}},
    "roles_mapping": {"all_access": {"users": ["admin"]}},
    "audit": {"config": {"enabled": False}},
    **{name: {"config": {"enabled": False, "requests": {}}} for name in ("allowlist", "whitelist")},
    **{name: {} for name in ("roles", "action_groups", "tenants", "nodes_dn")},
}


class SecuredNode(Server):
    """OpenSearch refuses root, so root runs it as `nobody`, who must be able to reach `folder`."""

    startup_seconds = 240.0

    def __init__(self, folder: Path | str) -> None:
        super().__init__(folder)
        self._home = self.folder / f"opensearch-{VERSION}"
        self.ca_file = self._home / "config/ca.pem"

    def url_for(self, user: str, *roles: dict) -> str:
        """Makes the user, or gives them these roles in place of their old ones."""
        names = [f"{user}-{number}" for number in range(len(roles))]
        bodies = {f"roles/{name}": role for name, role in zip(names, roles, strict=True)}
        bodies[f"internalusers/{user}"] = {"hash": BCRYPT_OF_PASSWORD, "opendistro_security_roles": names}
        for path, body in bodies.items():
            assert self.ask("PUT", f"/_plugins/_security/api/{path}", body) in (200, 201)
        return f"https://{user}:{PASSWORD}@{HOST}:{self.port}"

    def _prepare(self) -> list[str]:
        jdk = find_jdk(17)
        self._unpack(fetched("opensearch/fetch-secured", VERSION))
        self._configure(self._home / "config")
        options = f"{QUICK_START} -XX:-UseG1GC -XX:-AlwaysPreTouch -Xmx512m"
        settings = [f"OPENSEARCH_JAVA_HOME={jdk}", f"OPENSEARCH_JAVA_OPTS={options}"]
        return [*as_nobody(self.folder), "env", *settings, str(self._home / "bin/opensearch")]

    def _unpack(self, cache: Path) -> None:
        places = {
            f"opensearch-{VERSION}.zip": self.folder,
            f"opensearch-security-{VERSION}.0.zip": self._home / "plugins/opensearch-security",
        }
        for name, place in places.items():
            with ZipFile(cache / name) as archive:
                archive.extractall(place)
        for script in (self._home / "bin").iterdir():
            script.chmod(0o755)
        module = self._home / "modules/analysis-common"
        module.mkdir(exist_ok=True)
        shutil.copy(cache / f"analysis-common-{VERSION}.jar", module)
        (module / "plugin-descriptor.properties").write_text(
            f"name=analysis-common\ndescription=Analysis\nversion={VERSION}\nopensearch.version={VERSION}\n"
            "java.version=11\nclassname=org.opensearch.analysis.common.CommonAnalysisPlugin\n"
        )

    def _configure(self, config: Path) -> None:
        """JSON is YAML."""
        write_certificates(config)
        (config / "opensearch-security").mkdir(exist_ok=True)
        for name, content in _SECURITY.items():
            meta = {"_meta": {"type": name.replace("_", ""), "config_version": 2}}
            (config / f"opensearch-security/{name}.yml").write_text(json.dumps(meta | content))
        keys = {
            "pemcert_filepath": "server.pem",
            "pemkey_filepath": "server.key",
            "pemtrustedcas_filepath": "ca.pem",
        }
        settings = {
            "network.host": HOST,
            "http.port": self.port,
            "transport.port": 0,
            "discovery.type": "single-node",
            "cluster.routing.allocation.disk.threshold_enabled": False,
            "plugins.security": {
                "allow_default_init_securityindex": True,
                "restapi.roles_enabled": ["all_access"],
                "ssl.transport": keys,
                "ssl.http": {"enabled": True, **keys},
            },
        }
        (config / "opensearch.yml").write_text(json.dumps(settings))

    def _is_ready(self) -> bool:
        return self.ask("GET", "/_cluster/health?wait_for_status=yellow&timeout=1s") == 200

    def ask(self, method: str, path: str, body: dict | None = None) -> int:
        trust = ssl.create_default_context(cafile=self.ca_file)
        headers = {
            "Authorization": f"Basic {b64encode(f'admin:{PASSWORD}'.encode()).decode()}",
            "Content-Type": "application/json",
        }
        with closing(HTTPSConnection(HOST, self.port, timeout=30, context=trust)) as connection:
            connection.request(method, path, body and json.dumps(body), headers)
            return connection.getresponse().status
