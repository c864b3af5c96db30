"""stdsearch mark"""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stdsearch.cli.options import FILE, TEXT, StoreChoice, store_options
from stdsearch.cli.output import write_table
from stdsearch.cli.terminal import clock, counted, printable

if TYPE_CHECKING:
    from stdsearch.marking.marks import Marks


@click.command()
@click.argument("term", type=TEXT, required=False)
@click.argument("wording", type=TEXT, required=False)
@click.option("--right", is_flag=True, help="It is the term.")
@click.option("--wrong", is_flag=True, help="It is something else.")
@click.option("--undo", is_flag=True, help="Take the mark back.")
@click.option("--hit", type=TEXT, metavar="ID", help="In place of a wording: one hit, by its id.")
@click.option("--recording", type=TEXT, metavar="ID", help="With --hit: where it lies, to find it sooner.")
@click.option("--all", "everything", is_flag=True, help="With --undo: every mark of the term.")
@click.option("--file", type=FILE, metavar="FILE", help="A table with the columns term, heard and verdict.")
@click.option("--list", "listing", is_flag=True, help="Show the marks: all, or those of TERM.")
@click.option(
    "--format",
    "output",
    type=click.Choice(["table", "jsonl", "csv"]),
    default="table",
    help="With --list. The CSV can be read back with --file.",
)
@store_options
def mark(
    store: StoreChoice,
    term: str | None,
    wording: str | None,
    right: bool,
    wrong: bool,
    undo: bool,
    hit: str | None,
    recording: str | None,
    everything: bool,
    file: Path | None,
    listing: bool,
    output: str,
) -> None:
    """Say whether a wording, or one hit, is the term. Searches and watchlists follow at once.

    `stdsearch search TERM --wordings` lists what was heard.
    """
    if sum([right, wrong, undo, listing, file is not None]) != 1:
        raise click.UsageError("Give one of --right, --wrong, --undo, --list and --file.")
    subjects = sum([wording is not None, hit is not None, everything])
    if (file and (term is not None or subjects)) or (listing and subjects):
        raise click.UsageError("--file stands alone, and --list takes only a TERM.")
    if not (file or listing) and (term is None or subjects != 1 or (everything and not undo)):
        raise click.UsageError("Give the TERM and either a WORDING or --hit ID. --undo also takes --all.")
    if recording is not None and hit is None:
        raise click.UsageError("--recording goes with --hit. A wording is marked in every recording.")
    with store.open() as archive:
        marks = archive.marks
        if listing:
            _list(marks, term, output)
        elif term is None:
            loaded = marks.load(file or "")
            rights = sum(it.right for it in loaded)
            _tell(f"Kept {counted(len(loaded), 'mark')}: {rights:,} right, {len(loaded) - rights:,} wrong.")
        elif undo:
            _tell(f"Undid {counted(len(marks.remove(term, wording, id=hit)), 'mark')}.")
        elif hit is not None:
            kept = marks.add_hit(marks.find_hit(term, hit, recording=recording), right=right)
            place = f"{kept.recording} at {clock(kept.start)}"
            _tell(f'"{kept.heard}" in {place} is {kept.verdict} for "{kept.term}".')
        else:
            kept = marks.add(term, wording or "", right=right)
            _tell(f'"{kept.heard}" is {kept.verdict} for "{kept.term}".')


def _tell(message: str) -> None:
    click.echo(printable(message), err=True)


def _list(marks: "Marks", term: str | None, output: str) -> None:
    if output == "csv":
        marks.export(sys.stdout, term)
        return
    found = list(marks) if term is None else marks.of(term)
    if output == "jsonl":
        sys.stdout.writelines(json.dumps(it.to_json(), ensure_ascii=False) + "\n" for it in found)
    elif found:
        rows = (
            (
                it.term,
                it.heard,
                it.verdict,
                f"{it.recording} {clock(it.start)}" if it.id else "everywhere",
                it.id,
            )
            for it in found
        )
        write_table(("term", "heard", "verdict", "where", "hit"), rows, sys.stdout)
    else:
        _tell("No marks.")
