"""stdsearch check"""

import click

from stdsearch.cli.options import StoreChoice, store_options
from stdsearch.cli.reporting import conclude, reporting
from stdsearch.cli.terminal import printable
from stdsearch.errors import StdsearchError


@click.command()
@click.option(
    "--rebuild", metavar="FILE|URL", help="Build this new store from the transcripts that can still be read."
)
@store_options
def check(store: StoreChoice, rebuild: str | None) -> None:
    """Look a store over for damage. The store itself is only read."""
    with store.open() as archive:
        faults = archive.check()
        for fault in faults:
            click.echo(printable(f"{fault}."))
        if rebuild:
            with reporting(lambda: None) as show:
                report = archive.salvage(rebuild, progress=show)
            conclude(report)
        elif faults:
            raise StdsearchError("The store is damaged. --rebuild NEW_STORE saves what is left.")
        else:
            click.echo("No damage was found.", err=True)
