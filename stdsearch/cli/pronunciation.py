"""stdsearch pronunciation"""

import click

from stdsearch.cli.options import TEXT, StoreChoice, store_options
from stdsearch.cli.terminal import counted, printable


@click.group()
def pronunciation() -> None:
    """Keep the ways in which a term is said, for every search and watchlist of the store."""


@pronunciation.command()
@click.argument("term", type=TEXT)
@click.argument("sound", type=TEXT, metavar="PRONUNCIATION")
@store_options
def add(store: StoreChoice, term: str, sound: str) -> None:
    """Add one to those that TERM already has: kana, or a respelling such as shuh-VAWN."""
    with store.open() as archive:
        archive.pronunciations.add(term, sound)
        click.echo(printable(f"{term}: {', '.join(archive.pronunciations.of(term))}"), err=True)


@pronunciation.command("list")
@click.argument("term", type=TEXT, required=False)
@store_options
def list_pronunciations(store: StoreChoice, term: str | None) -> None:
    """Print all, or those of TERM, as a lexicon file."""
    with store.open() as archive:
        kept = archive.pronunciations
        pairs = (
            [(it.text, it.pronunciation) for it in kept]
            if term is None
            else [(term, it) for it in kept.of(term)]
        )
    for text, sound in pairs:
        click.echo(f"{text}\t{sound}")


@pronunciation.command()
@click.argument("term", type=TEXT)
@click.argument("sound", type=TEXT, metavar="[PRONUNCIATION]", required=False)
@store_options
def remove(store: StoreChoice, term: str, sound: str | None) -> None:
    """Remove one of TERM's, or all."""
    with store.open() as archive:
        removed = archive.pronunciations.remove(term, sound)
    click.echo(f"Removed {counted(len(removed), 'pronunciation')}.", err=True)
