"""Hits as a table, JSON Lines or CSV."""

import json
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, TextIO

from stdsearch.cli.terminal import clock, console_on, printable
from stdsearch.search.export import write_csv, write_rows
from stdsearch.search.hits import Hit, Hits
from stdsearch.transcript import Term

if TYPE_CHECKING:
    from rich.table import Table

    from stdsearch.search.wordings import Wording

Results = Iterable[tuple[Term, Iterable[Hit]]]
_ROWS_AT_ONCE = 1000


def _table(results: Results, out: TextIO) -> None:
    from rich.text import Text

    console = console_on(out)

    def tally(term: Term, matches: int, is_cut: bool) -> None:
        count = f"{matches or 'no'}{'+' if is_cut else ''} match{'' if matches == 1 else 'es'}"
        console.print(Text.assemble((printable(term.text), "bold"), f": {count}"))

    for term, found in results:
        hits = iter(found)
        rows = list(islice(hits, _ROWS_AT_ONCE))
        matches, is_long = sum(hit.match for hit in rows), len(rows) == _ROWS_AT_ONCE
        tally(term, matches, is_long or (isinstance(found, Hits) and found.truncated))
        while rows:
            console.print(_rows(rows))
            console.print()
            rows = list(islice(hits, _ROWS_AT_ONCE))
            matches += sum(hit.match for hit in rows)
        if is_long:
            tally(term, matches, isinstance(found, Hits) and found.truncated)


def _rows(hits: list[Hit]) -> "Table":
    from rich import box
    from rich.table import Table
    from rich.text import Text

    extras = [
        name
        for name in ("speaker", "channel")
        if len({getattr(hit, name) for hit in hits} - {None}) > (name == "channel")
    ]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, header_style="dim")
    for name in ("recording", "time", "score", *extras, "heard", "context"):
        table.add_column(
            name.title(), justify="right" if name in ("time", "score") else "left", overflow="fold"
        )
    for hit in hits:
        heard = printable(hit.heard)
        cells = [hit.recording, clock(hit.start), f"{hit.score:.2f}" if hit.match else f"({hit.score:.2f})"]
        cells += [*(getattr(hit, name) or "" for name in extras), heard]
        context = Text.assemble(printable(hit.before), (f"[{heard}]", "bold green"), printable(hit.after))
        table.add_row(*(Text(printable(cell)) for cell in cells), context, style=None if hit.match else "dim")
    return table


def _json_lines(results: Results, out: TextIO) -> None:
    for _, hits in results:
        out.writelines(json.dumps(hit.to_json(), ensure_ascii=False) + "\n" for hit in hits)


def _csv(results: Results, out: TextIO) -> None:
    hits = (hit for _, found in results for hit in found)
    first = list(islice(hits, 1))  # A search that fails at once must not leave a header behind.
    write_csv(chain(first, hits), out)


def write_counts(totals: Iterable[tuple[Term, int | None]], output: str, out: TextIO) -> None:
    rows = [(term.text, total) for term, total in totals]
    if output == "csv":
        write_rows(("term", "hits"), rows, out)
    elif output == "jsonl":
        out.writelines(json.dumps({"term": a, "hits": b}, ensure_ascii=False) + "\n" for a, b in rows)
    else:
        out.writelines(f"{printable(term)}: {total}\n" for term, total in rows)


def write_wordings(found: Iterable["Wording"], output: str, out: TextIO) -> None:
    from stdsearch.search.wordings import WORDING_FIELDS

    rows = [wording.to_json() for wording in found]
    if output == "csv":
        write_rows(WORDING_FIELDS, (row.values() for row in rows), out)
    elif output == "jsonl":
        out.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)
    elif rows:
        write_table(WORDING_FIELDS, ((row | {"score": f"{row['score']:.2f}"}).values() for row in rows), out)
    else:
        out.write("Nothing sounds like that.\n")


def write_table(names: Sequence[str], rows: Iterable[Iterable[object]], out: TextIO) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, header_style="dim")
    for name in names:
        table.add_column(name[:1].upper() + name[1:], overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if cell is None else printable(str(cell))) for cell in row))
    console_on(out).print(table)


WRITERS: dict[str, Callable[[Results, TextIO], None]] = {"table": _table, "jsonl": _json_lines, "csv": _csv}
