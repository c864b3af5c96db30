"""stdsearch query"""

import json
import sys
from collections.abc import Iterable
from dataclasses import asdict, astuple
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stdsearch.cli.options import TEXT, StoreChoice, filter_options, model_option, store_options
from stdsearch.cli.output import write_table
from stdsearch.cli.terminal import clock, counted, printable
from stdsearch.search.export import write_rows, write_sheet
from stdsearch.search.options import DEFAULT_LIMIT, Options

if TYPE_CHECKING:
    from stdsearch.questions.counting import Group
    from stdsearch.questions.matches import Match

_RECORDINGS_IN_A_TABLE = 200
_HITS_SHOWN = 5


@click.command()
@click.argument("text", type=TEXT, metavar="QUERY")
@click.option(
    "--by",
    "key",
    type=TEXT,
    metavar="KEY",
    help="Count all matches by day, week, month, year, speaker, term or a metadata field.",
)
@click.option(
    "--format", "output", type=click.Choice(["table", "jsonl", "csv"]), default="table", show_default=True
)
@click.option(
    "--limit",
    type=click.IntRange(0),
    help=f"Recordings (default {DEFAULT_LIMIT}), or with --by groups (default all); 0 for all.",
)
@click.option("--after", type=TEXT, metavar="ID", help="Go on after this recording.")
@click.option(
    "--min-score", type=click.FloatRange(0, 1), metavar="S", help="Take hits from this score up as matches."
)
@model_option
@filter_options
@store_options
def query(
    store: StoreChoice,
    text: str,
    key: str | None,
    output: str,
    limit: int | None,
    after: str | None,
    min_score: float | None,
    models: tuple[Path, ...],
    filters: dict[str, Any],
) -> None:
    """Find the recordings that meet a query, or count them.

    \b
    Affimed, "supply chain"       said so, by sound; "Siobhan|shuh-VAWN" gives the sound
    ="supply chain", hydro*       written so; a word begins so
    a AND b, a OR b, NOT a, ( )
    a NEAR/10s b, a NEAR/5 b      at most 10 seconds, or 5 words, apart
    a BEFORE/10s b                in that order
    a NOT NEAR/10s b              an a with no b near it
    a BY agent, a ON left         said by that speaker, or on that channel
    a FIRST/30s, a LAST/30s       in the first or last 30 seconds
    """
    from stdsearch.query.parsing import parse_query
    from stdsearch.support.compiled import do_without_blas

    parsed, how = parse_query(text), {"options": Options(min_score=min_score), **filters}
    if key is not None and (after is not None or key in ("", "*")):
        raise click.UsageError("--by takes one key, and counts all recordings, so it has no --after.")
    do_without_blas()
    with store.open(models=models) as archive:
        if key is not None:
            counts = archive.count(parsed, key, **how)
            groups = counts.groups[key]
            _write_groups(key, groups[: limit or None], output)
            summary = f"{counted(counts.hits, 'hit')} in {counts.recordings:,} of "
            summary += f"{counted(counts.total, 'recording')}."
            if limit and limit < len(groups):
                summary += f" --limit left out {counted(len(groups) - limit, 'group')}."
        elif limit == 0:
            stream = archive.stream_query(parsed, **how)
            _write_matches((it for it in stream if it.recording > (after or "")), output)
            summary = f"{counted(stream.total_hits, 'hit')} in {counted(stream.total, 'recording')}."
        else:
            page = archive.query(parsed, limit=limit or DEFAULT_LIMIT, after=after, **how)
            _write_matches(page, output)
            summary = f"{counted(page.total_hits, 'hit')} in {counted(page.total, 'recording')}."
            summary += f' --limit 0 shows them all, and --after "{page.next}" the next.' if page.next else ""
    click.echo(printable(summary), err=True)


def _write_groups(key: str, groups: list["Group"], output: str) -> None:
    from stdsearch.questions.counting import GROUP_FIELDS

    if output == "jsonl":
        sys.stdout.writelines(json.dumps(asdict(it), ensure_ascii=False) + "\n" for it in groups)
    elif output == "csv":
        write_rows(GROUP_FIELDS, map(astuple, groups), sys.stdout)
    elif groups:
        cells = (
            (it.key or "(none)", it.recordings, it.total, f"{it.recordings / it.total:.0%}", it.hits)
            for it in groups
        )
        write_table((key, "recordings", "out of", "share", "hits"), cells, sys.stdout)


def _write_matches(found: Iterable["Match"], output: str) -> None:
    matches = iter(found)
    if output == "jsonl":
        sys.stdout.writelines(json.dumps(it.to_json(), ensure_ascii=False) + "\n" for it in matches)
    elif output == "csv":
        write_sheet((row for it in matches for row in it.rows()), sys.stdout)
    else:
        while some := list(islice(matches, _RECORDINGS_IN_A_TABLE)):
            names = ("recording", "time", "term", "speaker", "context")
            write_table(names, (row for it in some for row in _lines(it)), sys.stdout)


def _lines(match: "Match") -> list[tuple[str | None, ...]]:
    lines: list[tuple[str | None, ...]] = [
        (clock(hit.start), hit.term, hit.speaker, f"{hit.before}[{hit.heard}]{hit.after}")
        for hit in match.hits[:_HITS_SHOWN]
    ]
    if (more := len(match.hits) - len(lines)) > 0:
        lines.append((None, None, None, f"and {more:,} more"))
    return [(None if number else match.recording, *line) for number, line in enumerate(lines or [()])]
