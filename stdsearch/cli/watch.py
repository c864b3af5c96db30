"""stdsearch watch"""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stdsearch.cli.options import FILE, TEXT, StoreChoice, store_options
from stdsearch.cli.output import write_table
from stdsearch.cli.terminal import clock, counted, printable
from stdsearch.cli.webhooks import deliver, webhook

if TYPE_CHECKING:
    from stdsearch.stores.watches import Detection
    from stdsearch.watching.watchlists import Watchlists

_name = click.argument("name", type=TEXT)
_table_or_lines = click.option(
    "--format", "output", type=click.Choice(["table", "jsonl"]), default="table", show_default=True
)


@click.group()
def watch() -> None:
    """Keep lists of terms to find in every new recording."""


watch.add_command(webhook)
watch.add_command(deliver)


@watch.command()
@_name
@click.argument("typed", nargs=-1, type=TEXT, metavar="[TERM]...")
@click.option("--terms", "terms_file", type=FILE, metavar="FILE", help="Terms, as for `stdsearch search`.")
@click.option(
    "--query", "queries", multiple=True, type=TEXT, help="As for `stdsearch query`. May be repeated."
)
@click.option(
    "--threshold",
    "limits",
    multiple=True,
    type=TEXT,
    metavar="[TERM=]SCORE",
    help="The least score, for the list or for one term. May be repeated. By default, matches count.",
)
@click.option(
    "--player",
    type=TEXT,
    envvar="STDSEARCH_PLAYER",
    show_envvar=True,
    metavar="URL",
    help="Where `stdsearch serve` is reached, for links (default http://localhost:8000).",
)
@store_options
def save(
    store: StoreChoice,
    name: str,
    typed: tuple[str, ...],
    terms_file: Path | None,
    queries: tuple[str, ...],
    limits: tuple[str, ...],
    player: str | None,
) -> None:
    """Make or replace a list, and run it over the archive.

    Give a pronunciation after a bar: 'Siobhan|shuh-VAWN'.
    """
    from stdsearch.formats.terms import read_terms
    from stdsearch.query.tokens import hints_for
    from stdsearch.stores.watches import WatchedTerm
    from stdsearch.transcript import Term
    from stdsearch.watching.watchlists import DEFAULT_PLAYER

    terms: list[Term | WatchedTerm] = [
        *map(Term.parse, typed),
        *(read_terms(terms_file) if terms_file else []),
    ]
    terms += [WatchedTerm(query, is_query=True) for query in queries]
    for hint in (hint for text in typed for hint in hints_for(text, "--query")):
        click.echo(printable(hint), err=True)
    if not terms:
        raise click.UsageError("Give a TERM, a --query, or --terms FILE with at least one.")
    thresholds = {}
    for limit in limits:
        term, _, score = limit.rpartition("=")
        try:
            thresholds[term] = float(score)
        except ValueError:
            raise click.BadParameter(
                f'"{limit}" is not SCORE or TERM=SCORE.', param_hint="--threshold"
            ) from None
    threshold = thresholds.pop("", None)
    with store.open(create=True) as archive:
        found = archive.watchlists.save(
            name, terms, threshold=threshold, thresholds=thresholds, player=player or DEFAULT_PLAYER
        )
    click.echo(printable(f'Saved "{name}": {counted(found, "detection")} so far.'), err=True)


@watch.command("list")
@_table_or_lines
@store_options
def list_all(store: StoreChoice, output: str) -> None:
    """Show the lists, and how many detections each has."""
    with store.open() as archive:
        lists, counts = list(archive.watchlists), archive.watchlists.counts()
    if output == "jsonl":
        for it in lists:
            row = {"name": it.name, "terms": len(it.terms), "detections": counts.get(it.name, 0)}
            click.echo(json.dumps(row | {"threshold": it.threshold, "player": it.player}, ensure_ascii=False))
    elif lists:
        rows = ((it.name, len(it.terms), counts.get(it.name, 0), it.threshold, it.player) for it in lists)
        write_table(("List", "Terms", "Detections", "Threshold", "Player"), rows, sys.stdout)
    else:
        click.echo("There are no watchlists. Make one with `stdsearch watch save`.", err=True)


@watch.command()
@_name
@click.option(
    "--format", "output", type=click.Choice(["table", "jsonl", "csv"]), default="table", show_default=True
)
@store_options
def show(store: StoreChoice, name: str, output: str) -> None:
    """Show a list's terms, each with the threshold that applies to it."""
    from stdsearch.watching.export import write_csv

    with store.open() as archive:
        watchlist = archive.watchlists.get(name)
    columns = ("term", "pronunciation", "threshold")
    rows = [(term.text, term.pronunciation, watchlist.threshold_of(term)) for term in watchlist.terms]
    if output == "table":
        write_table([column.title() for column in columns], rows, sys.stdout)
    elif output == "csv":
        write_csv(columns, rows, sys.stdout)
    else:
        for row in rows:
            click.echo(json.dumps(dict(zip(columns, row, strict=True)), ensure_ascii=False))


@watch.command()
@click.argument("name", required=False, type=TEXT)
@click.option(
    "--format", "output", type=click.Choice(["table", "jsonl", "csv"]), default="table", show_default=True
)
@click.option("--limit", type=click.IntRange(0), help="0 for all. By default 50 in a table, else all.")
@click.option(
    "--after",
    type=TEXT,
    metavar="CURSOR",
    help="Poll: show what was stored after this cursor, 'now' or '', and print the next on standard error.",
)
@click.option(
    "--cursor-file",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Poll from the cursor in this file, and keep the next there. --after holds while it is missing.",
)
@store_options
def hits(
    store: StoreChoice,
    name: str | None,
    output: str,
    limit: int | None,
    after: str | None,
    cursor_file: Path | None,
) -> None:
    """Show the detections of one list or of all, the latest first, or poll for new ones."""
    limit = 50 if limit is None and output == "table" else limit
    if cursor_file and cursor_file.exists():
        after = cursor_file.read_text(errors="replace").strip()
    with store.open() as archive:
        if after is None and not cursor_file:
            with closing(archive.watchlists.hits(name)) as found:
                _write_detections(islice(found, limit or None), output)
                has_more = next(found, None) is not None
        else:
            has_more = _poll(archive.watchlists, name, after or "", limit, output, cursor_file)
    if has_more:
        click.echo(f"There are more than {limit}. --limit 0 shows them all.", err=True)


def _poll(
    lists: "Watchlists", name: str | None, after: str, limit: int | None, output: str, file: Path | None
) -> bool:
    """Says whether there are more. The cursor moves only once all before it has been written out."""
    page = lists.poll(name, after=after, limit=limit) if limit else lists.poll(name, after=after)

    def detections() -> Iterator["Detection"]:
        nonlocal page
        yield from page
        while page.more and not limit:
            page = lists.poll(name, after=page.cursor)
            yield from page

    _write_detections(detections(), output)
    sys.stdout.flush()
    if file:
        (fresh := file.with_name(f"{file.name}.new")).write_text(f"{page.cursor}\n")
        fresh.replace(file)
    else:
        click.echo(f"Next: --after {page.cursor}", err=True)
    return page.more


def _write_detections(found: Iterable["Detection"], output: str) -> None:
    from stdsearch.stores.watches import DETECTION_FIELDS
    from stdsearch.watching.export import write_csv

    if output == "csv":
        write_csv(DETECTION_FIELDS, (it.to_json().values() for it in found), sys.stdout)
    elif output == "jsonl":
        sys.stdout.writelines(json.dumps(it.to_json(), ensure_ascii=False) + "\n" for it in found)
    elif rows := [
        (
            *(it.timestamp[:19].replace("T", " "), it.list, it.term, it.recording),
            *(clock(it.offset), f"{it.score:.2f}", it.speaker, it.context),
        )
        for it in found
    ]:
        write_table(
            ("When (UTC)", "List", "Term", "Recording", "Time", "Score", "Speaker", "Context"),
            rows,
            sys.stdout,
        )
    else:
        click.echo("No detections.", err=True)


@watch.command()
@_name
@store_options
def remove(store: StoreChoice, name: str) -> None:
    """Remove a list, its detections and its webhook."""
    with store.open() as archive:
        archive.watchlists.remove(name)
    click.echo(printable(f'Removed "{name}".'), err=True)


@watch.group()
def dashboard() -> None:
    """The dashboard for OpenSearch Dashboards and Kibana."""


@dashboard.command("import")
@click.argument("url", type=TEXT)
@store_options
def import_to(store: StoreChoice, url: str) -> None:
    """Import the store's dashboard into the server at URL, and print its address."""
    from stdsearch.watching.dashboard import import_dashboard

    click.echo(printable(import_dashboard(url, store.address, store.connection())))
