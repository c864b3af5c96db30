"""Write every figure of docs/measurements/performance.md, each beside its peer, in one run.

python -m benchmarks.speed COLLECTIONS
"""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.speed import compact, first_run, gateway, report
from benchmarks.speed.corpus import Corpus
from benchmarks.speed.figures import STORES, Cell
from benchmarks.speed.node import Node, own_node
from benchmarks.speed.running import Run, say
from stdsearch.evaluation.charts import check_chart

_FOLDER = click.Path(file_okay=False, path_type=Path)
_COUNT = click.IntRange(1)
_COLUMNS = ("en1", "en4", "ja1", "ja4")
_EVERY_CELL = (
    *(("en1", 100, store) for store in STORES),
    ("en1", 1000, "embedded"),
    ("en1", 1000, "opensearch"),
    ("en1", 10_000, "embedded"),
    *((column, 100, store) for column in ("en4", "ja1") for store in ("embedded", "opensearch")),
)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--cell",
    "chosen",
    multiple=True,
    type=(click.Choice(_COLUMNS), _COUNT, click.Choice(list(STORES))),
    metavar="RECOGNISERS HOURS STORE",
    help="Measure only this, such as en1 1000 embedded. May be repeated.",
)
@click.option("--opensearch", metavar="URL", help="Use this node instead of starting one.")
@click.option("--elasticsearch", metavar="URL", help="Likewise.")
@click.option("--terms", type=_COUNT, default=200, help="How many to search for, spread over the list.")
@click.option(
    "--work", type=_FOLDER, help="Keep files, embedded stores and exhaustive answers here for reuse."
)
@click.option("--fresh", is_flag=True, help="Index again, even if --work has the stores.")
@click.option(
    "--docs",
    type=_FOLDER,
    default=Path(__file__).resolve().parents[2] / "docs" / "measurements",
    show_default=False,
    help="Where performance.md and the picture go.",
)
@click.option(
    "--patience", default=70.0, help="Seconds to wait, before merging, for a node to let go of its history."
)
def main(
    collections: Path,
    chosen: Sequence[tuple[str, int, str]],
    terms: int,
    work: Path | None,
    fresh: bool,
    docs: Path,
    patience: float,
    **urls: str | None,
) -> list[Cell]:
    plan, cells = chosen or _EVERY_CELL, list[Cell]()
    docs.mkdir(parents=True, exist_ok=True)
    check_chart(docs / report.PICTURE)
    report.write_blocks({"machine": report.machine()}, docs)
    with ExitStack() as stack:
        work = work or Path(stack.enter_context(TemporaryDirectory()))
        engines = {"opensearch", *(store for *_, store in plan)} - {"embedded"}
        addresses = {it: urls[it] or stack.enter_context(own_node(it)) for it in sorted(engines)}
        nodes = {engine: stack.enter_context(closing(Node(url))) for engine, url in addresses.items()}
        for column in dict.fromkeys(column for column, *_ in plan):
            run = Run(Corpus(collections, column, work / column), nodes, terms, patience, fresh)
            for hours in sorted({hours for own, hours, _ in plan if own == column}):
                cells += run.cells(hours, [store for *archive, store in plan if archive == [column, hours]])
                report.write(cells, docs)
        if not chosen:
            say("the compact index")
            report.write_blocks({"compact": compact.table(collections, work)}, docs)
            say("the gateway")
            report.write_blocks({"gateway": gateway.tables(addresses["opensearch"])}, docs)
    if not chosen:
        say("first runs")
        report.write_blocks({"first run": first_run.table()}, docs)
    return cells


if __name__ == "__main__":
    main()
