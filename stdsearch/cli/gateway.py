"""stdsearch gateway"""

from contextlib import suppress
from pathlib import Path

import click

from stdsearch.cli.options import StoreChoice, model_option, store_options

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=9201, show_default=True)
@click.option("--tls-cert", type=_FILE, help="Serve HTTPS with this certificate chain, in PEM.")
@click.option("--tls-key", type=_FILE, help="Its private key, unless the same file holds it.")
@model_option
@store_options
def gateway(
    store: StoreChoice,
    host: str,
    port: int,
    tls_cert: Path | None,
    tls_key: Path | None,
    models: tuple[Path, ...],
) -> None:
    """Stand in front of the followed cluster, and answer spoken_term and spoken_query in its searches.

    Everything else passes through, under each caller's own credentials.
    """
    if tls_key and not tls_cert:
        raise click.UsageError("--tls-key needs --tls-cert.")
    with store.open(models=models) as archive, suppress(KeyboardInterrupt):
        from stdsearch.service.gateway.running import run

        run(archive, host, port, store.ca_file, tls_cert, tls_key)
