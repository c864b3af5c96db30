"""A real `stdsearch gateway` process on loopback."""

import socket
import sys
from pathlib import Path

from tests.services.server import HOST, Server


class GatewayProcess(Server):
    """`arguments` begin with "gateway". It listens only once it is ready."""

    startup_seconds = 240.0  # With a cold cache, it compiles every kernel first.

    def __init__(self, folder: Path | str, *arguments: Path | str) -> None:
        super().__init__(folder)
        self._arguments = [*map(str, arguments)]
        self.url = f"http://{HOST}:{self.port}"

    def _prepare(self) -> list[str]:
        return [sys.executable, "-m", "stdsearch", *self._arguments, "--port", str(self.port)]

    def _is_ready(self) -> bool:
        socket.create_connection((HOST, self.port), timeout=5).close()
        return True
