"""Time searching and indexing beside their baselines, for the tables of docs/measurements/performance.md.

python -m benchmarks.speed COLLECTIONS http://localhost:9200
"""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.speed import report
from benchmarks.speed.corpus import Corpus
from benchmarks.speed.figures import STORES
from benchmarks.speed.node import Node
from benchmarks.speed.running import Run
from stdsearch.evaluation.charts import check_chart

_FOLDER = click.Path(file_okay=False, path_type=Path)
_COUNT = click.IntRange(1)
_COLUMNS = ("en1", "en4", "ja1", "ja4")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("url", required=False)
@click.option(
    "--archive",
    "archives",
    multiple=True,
    type=(click.Choice(_COLUMNS), _COUNT),
    default=(("en1", 100), ("en1", 1000), ("en4", 100), ("ja1", 100)),
    metavar="RECOGNISERS HOURS",
    help=f"Of {', '.join(_COLUMNS)}. May be repeated.",
)
@click.option("--store", type=click.Choice(list(STORES)), help="Measure only this one.")
@click.option("--terms", type=_COUNT, default=200, help="How many to time, spread over the list.")
@click.option("--recall-terms", type=_COUNT, default=200, help="How many to search exhaustively as well.")
@click.option(
    "--work", type=_FOLDER, help="Keep files and stores here, and the node's stores on it, and reuse them."
)
@click.option("--fresh", is_flag=True, help="Index again, even if --work has the stores.")
@click.option("--results", type=_FOLDER, help="Keep each cell's figures here, for later runs of other cells.")
@click.option(
    "--docs",
    type=_FOLDER,
    default=Path(__file__).resolve().parents[2] / "docs" / "measurements",
    show_default=False,
    help="Where performance.md and the picture go.",
)
@click.option(
    "--patience", default=70.0, help="Seconds to wait, before merging, for the node to let go of its history."
)
def main(
    collections: Path,
    url: str | None,
    archives: Sequence[tuple[str, int]],
    store: str | None,
    terms: int,
    recall_terms: int,
    work: Path | None,
    fresh: bool,
    results: Path | None,
    docs: Path,
    patience: float,
) -> None:
    if store == "opensearch" and not url:
        raise click.UsageError("Give the URL of an OpenSearch node.")
    stores = [store] if store else list(STORES) if url else ["embedded"]
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        node = stack.enter_context(closing(Node(url))) if url else None
        results = results or scratch / "results"
        for folder in docs, results:
            folder.mkdir(parents=True, exist_ok=True)
        check_chart(docs / report.PICTURE)
        for column in dict(archives):
            corpus = Corpus(collections, column, (work or scratch) / column)
            run = Run(corpus, node, stores, terms, recall_terms, patience, fresh)
            try:
                for hours in sorted({hours for own, hours in archives if own == column}):
                    for cell in run.cells(hours):
                        report.save(cell, results)
                    report.write(report.load(results), docs)
            finally:
                for name in run.names_on_node:
                    if work:
                        click.echo(f"Kept on the node for the next run: {name}-*", err=True)
                    elif node:
                        node.delete(name)


if __name__ == "__main__":
    main()
