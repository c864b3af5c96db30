"""A real `stdsearch serve` process on loopback."""

import sys
from http.client import HTTPConnection
from pathlib import Path

from tests.services.server import HOST, Server


class HttpService(Server):
    """`with HttpService(folder, store, "--media", path) as service:` then use `service.url`."""

    startup_seconds = 240.0  # With a cold cache, it compiles every kernel first.

    def __init__(self, folder: Path | str, store: Path | str, *options: Path | str, workers: int = 1) -> None:
        super().__init__(folder)
        self._options = ["--store", str(store), "--workers", str(workers), *map(str, options)]
        self.url = f"http://{HOST}:{self.port}"

    def _prepare(self) -> list[str]:
        return [sys.executable, "-m", "stdsearch", "serve", "--port", str(self.port), *self._options]

    def _is_ready(self) -> bool:
        connection = HTTPConnection(HOST, self.port, timeout=5)
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
        finally:
            connection.close()
