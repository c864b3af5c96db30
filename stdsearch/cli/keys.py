"""stdsearch keys"""

import json
import sys

import click

from stdsearch.cli.options import TEXT, StoreChoice, store_options
from stdsearch.cli.output import write_table
from stdsearch.cli.terminal import printable

_FIELDS = ("name", "where", "read_only", "created_at", "revoked_at")


@click.group()
def keys() -> None:
    """Make and revoke keys to the service. A running one follows at once."""


@keys.command()
@click.argument("name", type=TEXT)
@click.option(
    "--where",
    multiple=True,
    type=TEXT,
    metavar="KEY=VALUE",
    help="Reach only recordings with this metadata. May be repeated.",
)
@click.option("--read-only", is_flag=True, help="Refuse every change.")
@store_options
def add(store: StoreChoice, name: str, where: tuple[str, ...], read_only: bool) -> None:
    """Print a new key. From now on, the service asks every client for one."""
    with store.open() as archive:
        secret = archive.keys.add(name, where=where, read_only=read_only)
        click.echo(printable(f'Keep the key "{name}", which is not shown again:'), err=True)
        click.echo(secret)
        archive.warnings(next(key for key in archive.keys if key.name == name).filters)


@keys.command("list")
@click.option("--format", "output", type=click.Choice(["table", "jsonl"]), default="table", show_default=True)
@store_options
def list_all(store: StoreChoice, output: str) -> None:
    """Show the keys' names and rights."""
    with store.open() as archive:
        found = list(archive.keys)
    if output == "jsonl":
        for key in found:
            click.echo(json.dumps({name: getattr(key, name) for name in _FIELDS}, ensure_ascii=False))
    elif found:
        rows = (
            (
                it.name,
                ", ".join(it.where) or "all",
                "read" if it.read_only else "write",
                it.created_at,
                it.revoked_at,
            )
            for it in found
        )
        write_table(("Key", "Recordings", "May", "Made", "Revoked"), rows, sys.stdout)
    else:
        click.echo("There are no keys. Make one with `stdsearch keys add`.", err=True)


@keys.command()
@click.argument("name", type=TEXT)
@store_options
def revoke(store: StoreChoice, name: str) -> None:
    """End a key. The service goes on asking for one, even after the last."""
    with store.open() as archive:
        archive.keys.revoke(name)
    click.echo(printable(f'Revoked "{name}".'), err=True)


@keys.command()
@store_options
def clear(store: StoreChoice) -> None:
    """Forget the keys, once all are revoked. A service on loopback then asks for none."""
    with store.open() as archive:
        archive.keys.clear()
    click.echo("The store no longer asks for a key.", err=True)
