"""Runs the service in this process."""

import logging
import socket
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from stdsearch.archive import Archive
from stdsearch.errors import StdsearchError
from stdsearch.formats import TranscriptFile
from stdsearch.phonetics import PROFILES
from stdsearch.search.options import Method
from stdsearch.service.app import create_app
from stdsearch.service.lanes import Lanes
from stdsearch.service.settings import Settings
from stdsearch.service.shared import Shared
from stdsearch.service.uploads import add_transcript
from stdsearch.stores import unmet

GRACE_SECONDS = 3
_log = logging.getLogger(__name__)


class Server(uvicorn.Server):
    def __init__(self, archive: Archive, settings: Settings, shared: Shared | None = None) -> None:
        unmet.log.disabled = True  # Clients get these warnings, which tell what they search for.
        if not settings.read_only:
            archive.webhooks.keep_sending()
        app = create_app(archive, settings, shared)
        self._lanes: Lanes = app.state.lanes
        config = uvicorn.Config(
            app,
            log_level="warning",  # An access log would record what people search for.
            server_header=False,
            ws="none",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=GRACE_SECONDS + 2,
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._lanes.stop(GRACE_SECONDS)
        await super().shutdown(sockets)


def run(archive: Archive, settings: Settings, host: str, port: int) -> None:
    """Serve until interrupted."""
    # Bound first, so that a port in use is reported at once. It accepts nothing until uvicorn starts.
    with bind(host, port) as listener:
        prepare(archive, settings)
        server = Server(archive, settings)
        announce(archive, host, listener)
        server.run([listener])


def prepare(archive: Archive, settings: Settings) -> None:
    _log.info("Loading dictionaries and compiling. The first start can take a minute.")
    warm_up(archive, settings)


def announce(archive: Archive, host: str, listener: socket.socket) -> None:
    shown = f"[{host}]" if ":" in host else host
    _log.info("Serving %s at http://%s:%d/", archive.address.shown, shown, listener.getsockname()[1])


def warm_up(archive: Archive, settings: Settings) -> None:
    """Spare the first request the compiling. An empty archive would reach no kernel, hence the samples."""
    if not settings.read_only:
        Archive.warm_up()
    with TemporaryDirectory() as folder, Archive(Path(folder) / "samples.db") as samples:
        for code, profile in PROFILES.items():
            add_transcript(samples, TranscriptFile(code, "sample", code, profile.sample.encode()), code, {})
            for method in Method:
                samples.search(profile.sample_term, method=method, all=True)
    warm_up_on(archive)


def warm_up_on(archive: Archive) -> None:
    for code in archive.languages():
        archive.search(PROFILES[code].sample_term, limit=1)


def bind(host: str, port: int) -> socket.socket:
    # With the protocol named, asyncio turns off Nagle's algorithm, which would delay every response.
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        cause = f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --host or --port."
        raise StdsearchError(cause) from None
    return listener
