"""stdsearch watch webhook, and stdsearch watch deliver"""

import json
import os
import sys
import threading
from contextlib import suppress
from dataclasses import asdict, astuple

import click

from stdsearch.cli.options import TEXT, StoreChoice, store_options
from stdsearch.cli.output import write_table
from stdsearch.cli.terminal import counted, printable
from stdsearch.errors import StdsearchError


@click.group()
def webhook() -> None:
    """Post a list's new detections to an address."""


@webhook.command("set")
@click.argument("name", type=TEXT)
@click.argument("url", type=TEXT)
@store_options
def set_address(store: StoreChoice, name: str, url: str) -> None:
    """Post to URL what the list NAME finds in transcripts that are indexed from now on.

    It prints a new secret to check signatures with, unless STDSEARCH_WEBHOOK_SECRET has one.
    """
    given = os.environ.get("STDSEARCH_WEBHOOK_SECRET") or None
    with store.open() as archive:
        secret = archive.webhooks.set(name, url, secret=given)
    click.echo(printable(f'"{name}" now posts its new detections.'), err=True)
    if not given:
        click.echo("Keep its secret, which is not shown again:", err=True)
        click.echo(secret)


@webhook.command("list")
@click.option("--format", "output", type=click.Choice(["table", "jsonl"]), default="table", show_default=True)
@store_options
def list_all(store: StoreChoice, output: str) -> None:
    """Show the webhooks, what each is owed, and why its last attempt failed."""
    with store.open() as archive:
        found = list(archive.webhooks)
    if output == "jsonl":
        sys.stdout.writelines(json.dumps(asdict(it), ensure_ascii=False) + "\n" for it in found)
    elif found:
        write_table(("List", "Receiver", "Owed", "Failures", "Last error"), map(astuple, found), sys.stdout)
    else:
        click.echo("There are no webhooks. Set one with `stdsearch watch webhook set`.", err=True)


@webhook.command()
@click.argument("name", type=TEXT)
@store_options
def remove(store: StoreChoice, name: str) -> None:
    """Stop posting for the list NAME, and drop what is owed."""
    with store.open() as archive:
        archive.webhooks.remove(name)
    click.echo(printable(f'"{name}" no longer posts.'), err=True)


@click.command()
@click.option("--forever", is_flag=True, help="Keep sending, with back-off, until interrupted.")
@store_options
def deliver(store: StoreChoice, forever: bool) -> None:
    """Send the detections that webhooks are owed. It fails if some are left."""
    with store.open() as archive:
        archive.catch_up()
        click.echo(f"Sent {counted(archive.webhooks.deliver(), 'detection')}.", err=True)
        if forever:
            archive.webhooks.keep_sending()
            with suppress(KeyboardInterrupt):
                threading.Event().wait()
        elif owed := sum(it.owed for it in archive.webhooks):
            raise StdsearchError(
                f"Still owed: {counted(owed, 'detection')}. See `stdsearch watch webhook list`."
            )
