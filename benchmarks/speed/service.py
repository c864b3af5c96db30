"""How many searches `stdsearch serve` answers in a second."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from urllib.parse import urlencode

CLIENTS = 16
_HOST = "127.0.0.1"


def request_rates(address: str, terms: Sequence[str]) -> tuple[float, float]:
    """From one client and from CLIENTS, which share the machine. Both find the service warm."""
    with _serving(address) as port:
        _rate(port, [*terms, *reversed(terms)], CLIENTS)
        return _rate(port, terms, 1), _rate(port, terms, CLIENTS)


def _rate(port: int, terms: Sequence[str], clients: int) -> float:
    waiting = iter(terms)

    def ask(_: int) -> None:
        with closing(HTTPConnection(_HOST, port)) as connection:
            for term in waiting:
                connection.request("GET", f"/api/search?{urlencode({'q': term})}")
                reply = connection.getresponse()
                if (body := reply.read()) and reply.status != 200:
                    raise RuntimeError(f"The service answered {reply.status}: {body.decode()}")

    began = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(ask, range(clients)))
    return len(terms) / (time.perf_counter() - began)


@contextmanager
def _serving(address: str) -> Iterator[int]:
    with socket.create_server((_HOST, 0)) as free:
        port = free.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "stdsearch",
        "serve",
        "--store",
        address,
        "--read-only",
        "--port",
        str(port),
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            while not _listens(port):
                if process.poll() is not None:
                    raise RuntimeError(f"This failed: {' '.join(command)}")
                time.sleep(0.1)
            yield port
        finally:
            process.terminate()


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection((_HOST, port)):
        return True
    return False
