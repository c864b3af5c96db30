"""stdsearch follow"""

import signal
import threading
from typing import Any

import click

from stdsearch.cli.index import field_options, index_source, queue_at, work_options
from stdsearch.cli.options import TEXT, StoreChoice, store_options
from stdsearch.cli.reporting import conclude, reporting
from stdsearch.phonetics import LANGUAGES


@click.command()
@click.argument("url", required=False, metavar="[[NAME=]URL]")
@field_options
@click.option(
    "--changed-field",
    "changed",
    metavar="FIELD",
    help="When a document was last written. With it, a round reads only what has changed.",
)
@click.option("--once", is_flag=True, help="Run one round and stop.")
@click.option(
    "--interval", type=float, default=10, show_default=True, metavar="SECONDS", help="Between two rounds."
)
@click.option(
    "--language", type=click.Choice(["auto", *LANGUAGES]), help="Detected per recording by default."
)
@click.option("--compact/--no-compact", default=None, help="Keep a smaller index of these recordings.")
@click.option(
    "--restore",
    multiple=True,
    type=TEXT,
    metavar="RECORDING",
    help="Let back in one that was deleted from the store. May be repeated.",
)
@click.option(
    "--allow-mass-deletion", is_flag=True, help="With --once: remove what the index lacks, however much."
)
@click.option("--forget", is_flag=True, help="Follow no index any more. The recordings stay.")
@work_options
@store_options
def follow(
    store: StoreChoice,
    url: str | None,
    fields: dict[str, Any],
    once: bool,
    forget: bool,
    queue: str | None,
    lease: int | None,
    **options: Any,
) -> None:
    """Keep a store in step with an index, alias or pattern at http(s)://host:port/index.

    What is added, edited or deleted there is here too. Without URL, it goes on with the index and the
    fields that the store remembers.
    """
    if url and "://" not in url:
        raise click.UsageError("URL must be an index, as in http://localhost:9200/turns.")
    if not url and (
        fields["time_unit"] != 1 or any(it for name, it in fields.items() if name != "time_unit")
    ):
        raise click.UsageError("The field options need the index's URL.")
    if forget:
        if url:
            raise click.UsageError("--forget takes no URL.")
        with store.open() as archive:
            archive.unfollow()
        return
    source = index_source(url, fields) if url else None
    if not once:
        _end_on_sigterm()
    with (
        queue_at(queue, lease=lease) as runner,
        store.open(create=bool(source)) as archive,
        reporting(lambda: None) as show,
    ):
        report = archive.follow(source, once=once, runner=runner, progress=show, **options)
    conclude(report)


def _end_on_sigterm() -> None:
    """A container's first process would ignore it. The checkpoint makes any moment a good one."""

    def end(*_: object) -> None:
        raise SystemExit(0)

    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, end)
