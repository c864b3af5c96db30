"""What the test servers share: a free loopback port, a child process, and waiting until it answers."""

import os
import shutil
import signal
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Self

HOST = "127.0.0.1"


class MissingServiceError(Exception):
    """A server cannot run on this machine. The message says what to install."""


def find_program(name: str, *, package: str) -> str:
    # Debian puts daemons in sbin, which is not on an ordinary user's PATH.
    program = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin")
    if program is None:
        raise MissingServiceError(f"{name} is not installed (apt install {package}).")
    return program


def as_nobody(folder: Path) -> list[str]:
    """For a server that refuses root: hands it its folder, and gives the start of its command."""
    if os.getuid() != 0:
        return []
    for path in (folder, *folder.rglob("*")):
        shutil.chown(path, "nobody")
    return [
        find_program("setpriv", package="util-linux"),
        "--reuid=nobody",
        "--regid=65534",
        "--clear-groups",
    ]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


class Server(ABC):
    """A server that keeps its port and its folder across restarts. `with` starts and stops it."""

    startup_seconds = 30.0

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder).resolve()
        self.port = free_port()
        self.log_file = self.folder / "server.log"
        self._process: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def _prepare(self) -> list[str]:
        """Write whatever the server needs, and return the command that runs it in the foreground."""

    @abstractmethod
    def _is_ready(self) -> bool:
        """Ask the server once. An OSError counts as not ready."""

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self) -> int:
        assert self._process is not None
        return self._process.pid

    def start(self) -> Self:
        """Return once the server answers. Starting a running server does nothing."""
        if self.running:
            return self
        self.folder.mkdir(parents=True, exist_ok=True)
        command = self._prepare()
        with self.log_file.open("ab") as log:
            self._process = subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT
            )
        try:
            self._wait_until_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self) -> None:
        """Shut down cleanly, as an operator would."""
        try:
            self._end(signal.SIGTERM)
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self) -> None:
        """End without warning, as a crash would."""
        self._end(signal.SIGKILL)

    def restart(self) -> Self:
        self.stop()
        return self.start()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _end(self, how: signal.Signals) -> None:
        if self._process is not None:
            self._process.send_signal(how)
            self._process.wait(timeout=30)

    def _wait_until_ready(self) -> None:
        deadline = time.monotonic() + self.startup_seconds
        while self.running and time.monotonic() < deadline:
            with suppress(OSError):
                if self._is_ready():
                    return
            time.sleep(0.1)
        problem = f"did not answer within {self.startup_seconds:.0f} s" if self.running else "exited"
        log = self.log_file.read_text(errors="replace")[-3000:]
        raise RuntimeError(f"{type(self).__name__} {problem}. {self.log_file} ends:\n{log}")
