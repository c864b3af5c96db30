"""stdsearch model"""

from pathlib import Path

import click

from stdsearch.cli.options import FILE, StoreChoice, store_options


@click.group()
def model() -> None:
    """Keep a model from `train` in the store, for its searches, workers, watchlists and service."""


@model.command()
@click.argument("file", type=FILE)
@store_options
def keep(store: StoreChoice, file: Path) -> None:
    """Use FILE for its language from now on. Watchlists are run anew."""
    with store.open() as archive:
        archive.keep_model(file)
    click.echo(f"The store now uses {file}.", err=True)


@model.command("list")
@store_options
def list_models(store: StoreChoice) -> None:
    """Show which model each of the store's languages uses."""
    with store.open() as archive:
        kept = archive.kept_models()
        for code in sorted({*archive.languages(), *kept}):
            click.echo(f"{code}  {'kept' if code in kept else 'shipped'}")


@model.command()
@click.argument("language")
@store_options
def remove(store: StoreChoice, language: str) -> None:
    """Go back to the shipped model for LANGUAGE. Watchlists are run anew."""
    with store.open() as archive:
        archive.remove_model(language)
