"""stdsearch serve"""

import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from stdsearch.cli.options import TEXT, StoreChoice, model_option, store_options
from stdsearch.errors import StoreError, UsageError

_MOST_BY_DEFAULT = 4


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option(
    "--api-key",
    envvar="STDSEARCH_API_KEY",
    show_envvar=True,
    type=TEXT,
    metavar="KEY",
    help="Ask every client for this key.",
)
@click.option("--no-api-key", is_flag=True, help="Listen beyond loopback without a key.")
@click.option("--read-only", is_flag=True, help="Refuse every change.")
@click.option(
    "--media",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Serve audio and video from this folder. May be repeated.",
)
@click.option(
    "--allow-host",
    "hosts",
    multiple=True,
    metavar="NAME",
    help="Answer to this name, besides localhost and IP addresses. May be repeated.",
)
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    envvar="STDSEARCH_WORKERS",
    show_envvar=True,
    metavar="N",
    help=f"Processes that answer, on Linux. By default one for each core, up to {_MOST_BY_DEFAULT}.",
)
@model_option
@store_options
def serve(
    store: StoreChoice,
    host: str,
    port: int,
    api_key: str | None,
    no_api_key: bool,
    read_only: bool,
    media: tuple[Path, ...],
    hosts: tuple[str, ...],
    workers: int | None,
    models: tuple[Path, ...],
) -> None:
    """Serve the search page and the HTTP API."""
    from stdsearch.service.settings import Settings, is_loopback

    if api_key is not None and not api_key.strip():
        raise UsageError("The API key is empty.")
    if api_key and no_api_key:
        raise UsageError("There is an API key (--api-key or STDSEARCH_API_KEY) and --no-api-key. Drop one.")
    needs_key = not (no_api_key or is_loopback(host))
    if needs_key and not api_key:
        _check_has_keys(store, host)
    from stdsearch.service.running import run

    settings = Settings(
        api_key and api_key.strip(), read_only, media, (*hosts, host or "localhost"), needs_key=needs_key
    )
    opener, count = partial(store.open, create=not read_only, models=models), _count_of(workers)
    with suppress(KeyboardInterrupt):
        with opener() as archive:
            if no_api_key and any(archive.keys):
                raise UsageError(
                    "The store has keys. Drop --no-api-key, or see `stdsearch keys clear --help`."
                )
            if count == 1:
                run(archive, settings, host, port)
                return
        from stdsearch.service.workers import run_workers

        run_workers(opener, settings, host, port, count)


def _count_of(workers: int | None) -> int:
    import loky  # Its count heeds a container's quota.

    if sys.platform == "linux":
        return workers or min(int(loky.cpu_count()), _MOST_BY_DEFAULT)
    # Windows cannot fork, and macOS's system libraries do not survive it.
    if workers and workers > 1:
        click.echo("Several workers need Linux. Serving with one.", err=True)
    return 1


def _check_has_keys(store: StoreChoice, host: str) -> None:
    advice = (
        f'Other machines could reach "{host}". Set STDSEARCH_API_KEY or --api-key, make a key with '
        "`stdsearch keys add`, or pass --no-api-key."
    )
    try:
        with store.open() as archive:
            if not any(archive.keys):
                raise UsageError(advice)
    except StoreError as error:
        raise UsageError(f"{advice} {error}") from None
