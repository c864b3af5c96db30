"""Runs the gateway in this process."""

import asyncio
import logging
import signal
import ssl
from contextlib import suppress
from pathlib import Path

from stdsearch.archive import Archive
from stdsearch.errors import UsageError
from stdsearch.service.gateway.app import serving
from stdsearch.service.gateway.finding import Finder
from stdsearch.service.gateway.upstream import trust_in
from stdsearch.service.running import bind, warm_up
from stdsearch.service.settings import Settings

_log = logging.getLogger(__name__)


def run(
    archive: Archive, host: str, port: int, ca_file: str | None, certificate: Path | None, key: Path | None
) -> None:
    """Serve until interrupted."""
    if not (followed := archive.followed()):
        raise UsageError(f"{archive.address.shown} follows no index. Run `stdsearch follow URL` first.")
    trust = trust_in(ca_file)
    tls = _identity(certificate, key) if certificate else None

    async def serve() -> None:
        stop = asyncio.Event()
        with suppress(NotImplementedError):  # Windows has no such signal.
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
        async with serving(Finder(archive), followed.cluster, trust, listener, tls):
            shown = f"{'https' if tls else 'http'}://{f'[{host}]' if ':' in host else host}"
            _log.info("Standing in front of %s at %s:%d/", followed.cluster, shown, listener.getsockname()[1])
            await stop.wait()

    with bind(host, port) as listener:
        _log.info("Loading dictionaries and compiling. The first start can take a minute.")
        warm_up(archive, Settings(read_only=True))
        asyncio.run(serve())


def _identity(certificate: Path, key: Path | None) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise UsageError(
            f"{certificate} and its key cannot be used ({error.strerror}). Both must be unencrypted PEM."
        ) from None
    return context
