"""stdsearch status and stdsearch delete"""

import json
import unicodedata
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stdsearch.cli.jobs import queue_address, show_jobs
from stdsearch.cli.options import TEXT, StoreChoice, filter_options, model_option, store_options
from stdsearch.cli.terminal import clock, console_on, counted, printable, progress_bar
from stdsearch.errors import StdsearchError

if TYPE_CHECKING:
    from stdsearch.archive import Archive
    from stdsearch.indexing.following.checkpoint import Lag
    from stdsearch.selection.doubts import DoubtfulWord
    from stdsearch.stores.followed import Followed

_DOUBTFUL_WORDS = 20


@click.command()
@click.argument("job", required=False)
@click.option("--queue", metavar="URL", help="Show the jobs in this queue, or JOB and its failures.")
@click.option("--recordings", "lists_recordings", is_flag=True, help="List the recordings.")
@click.option("--doubtful", is_flag=True, help="List what was probably misrecognised, the commonest first.")
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help=f"With --doubtful: {_DOUBTFUL_WORDS} by default, 0 for all.",
)
@model_option
@click.option("--format", "output", type=click.Choice(["table", "json"]), default="table", show_default=True)
@store_options
def status(
    store: StoreChoice,
    job: str | None,
    queue: str | None,
    lists_recordings: bool,
    doubtful: bool,
    limit: int | None,
    models: tuple[Path, ...],
    output: str,
) -> None:
    """Show what a store holds, or how jobs are doing."""
    if doubtful and (job or queue or lists_recordings):
        raise click.UsageError("--doubtful cannot be combined with JOB, --queue or --recordings.")
    if limit is not None and not doubtful:
        raise click.UsageError("--limit needs --doubtful.")
    if doubtful:
        with store.open(models=models) as archive:
            _show_doubtful(archive, _DOUBTFUL_WORDS if limit is None else limit, as_json=output == "json")
        return
    if job or queue:
        show_jobs(queue_address(queue), job, as_json=output == "json")
        return
    with store.open() as archive:
        if lists_recordings:
            for entry in archive.recordings():
                row = "\t".join([entry.id, entry.language, clock(entry.seconds or None), *entry.recognizers])
                click.echo(entry.to_json() if output == "json" else printable(row))
            return
        totals, address = archive.status(), archive.address.shown
        followed, lag = archive.followed(), archive.lag()
    if output == "json":
        shown = asdict(totals)
        if followed and lag:
            shown["following"] = {"url": followed.url, "kept_out": len(followed.deleted), "lag": asdict(lag)}
        click.echo(json.dumps(shown, ensure_ascii=False))
        return
    rows = {
        "Store": address,
        "Recordings": f"{totals.recordings:,}",
        "Hours": f"{totals.hours:,.2f}",
        "Languages": ", ".join(f"{name} ({count:,})" for name, count in sorted(totals.languages.items())),
        "Recognisers": ", ".join(f"{name} ({count:,})" for name, count in sorted(totals.recognizers.items())),
        "Segments": f"{totals.segments:,}",
        "Arcs": f"{totals.arcs:,}",
        "Size": f"{totals.bytes / 1e6:,.1f} MB",
    }
    if totals.hours >= 1:
        rows["Per hour"] = (
            f"{totals.arcs / totals.hours:,.0f} arcs, {totals.bytes / 1e6 / totals.hours:.2f} MB"
        )
    if followed and lag:
        rows |= _following_rows(followed, lag)
    for name, value in rows.items():
        click.echo(printable(f"{name:<13}{value}"))


def _following_rows(followed: "Followed", lag: "Lag") -> dict[str, str]:
    behind = timedelta(seconds=round(lag.seconds))
    rows = {
        "Follows": followed.url,
        "Lag": f"{behind}" if lag.synced_at else f"{behind}, with no whole round yet",
    }
    if followed.deleted:
        rows["Kept out"] = f"{counted(len(followed.deleted), 'recording')} deleted here"
    if lag.failed:
        rows["Failed"] = f"{counted(lag.failed, 'recording')}. `stdsearch follow` names them when it starts"
    return rows | ({"Last round": lag.error} if lag.error else {})


def _show_doubtful(archive: "Archive", limit: int, *, as_json: bool) -> None:
    with progress_bar() as bar:
        task = bar.add_task("Reading", total=archive.status().recordings, note="")
        words = archive.doubtful_words(limit or None, progress=lambda done: bar.advance(task, done.inputs))
    if not words:
        click.echo("Nothing is doubtful.", err=True)
    elif as_json:
        for word in words:
            click.echo(json.dumps(word.to_json(), ensure_ascii=False))
    else:
        _print_doubtful(words)


def _print_doubtful(words: list["DoubtfulWord"]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, header_style="dim")
    for name in ("Count", "Heard", "Pronunciation", "Example", "Time"):
        table.add_column(name, justify="right" if name in ("Count", "Time") else "left", overflow="fold")
    for word in words:
        place = word.example.recording, clock(word.example.start)
        cells = f"{word.count:,}", " / ".join(word.spellings), word.pronunciation, *place
        table.add_row(*(Text(printable(cell)) for cell in cells))
    console_on().print(table)


@click.command()
@click.argument("names", nargs=-1, type=TEXT, metavar="[RECORDING]...")
@click.option("--erase", is_flag=True, help="Also write a large embedded store anew, leaving no stray bytes.")
@filter_options
@store_options
def delete(store: StoreChoice, names: tuple[str, ...], erase: bool, filters: dict[str, Any]) -> None:
    """Remove whole recordings, by id or by filter."""
    names = tuple(unicodedata.normalize("NFC", name) for name in (*names, *(filters["recording"] or ())))
    filters["recording"] = names or None
    with store.open() as archive:
        unknown = sorted(set(names) - archive.entries(names).keys())
        removed = archive.delete(**filters, erase=erase)
    click.echo(f"Deleted {counted(removed, 'recording')}.", err=True)
    if unknown:
        raise StdsearchError(
            f"Not in the store: {', '.join(unknown)}. `stdsearch status --recordings` lists the ids."
        )
