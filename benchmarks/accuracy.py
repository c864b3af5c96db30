"""Measure every method on the test collections, for docs/measurements/accuracy.md and its curves.

python -m benchmarks.accuracy COLLECTIONS http://localhost:9200 --ablation
"""

import json
import re
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import click
import numpy as np
from opensearchpy import OpenSearch

from benchmarks.text_queries import TextIndex
from stdsearch import Archive, Hit
from stdsearch.evaluation import evaluate
from stdsearch.evaluation.charts import check_chart, draw_curves
from stdsearch.evaluation.evaluating import DEPTH
from stdsearch.evaluation.measures import Curve
from stdsearch.evaluation.tables import read_truth
from stdsearch.evaluation.timing import timed_transcripts
from stdsearch.formats import read_terms

PROCESSES = 2
_NEVER = 1e6  # seconds into a recording
PICTURE = "accuracy-curves.png"


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    language: str
    recognizers: tuple[str, ...]
    is_extra: bool = False
    """Measured by the default method alone."""
    collection: str = ""
    has_crowd: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    """`query` names one of OpenSearch's own; otherwise stdsearch is called with the `options`."""

    title: str
    options: Mapping[str, Any] = field(default_factory=dict)
    query: str | None = None
    on_opensearch: bool = False


_EN = ("amazon", "google", "microsoft", "speechmatics")
_JA = ("whisper-large-v3", "reazonspeech-nemo-v2", "kotoba-whisper-v2.0", "whisper-small")
COLUMNS = {
    "en1": Column("English, one", "en", _EN[:1]),
    "en4": Column("English, four", "en", _EN),
    "ja1": Column("Japanese, one", "ja", _JA[:1]),
    "ja4": Column("Japanese, four", "ja", _JA),
    "en-weak": Column("English, four and a weak one", "en", (*_EN, "librispeech-kaldi"), True),
    "ja-weak": Column("Japanese, four and two weak ones", "ja", (*_JA, "whisper-base", "whisper-tiny"), True),
    "en-crowd": Column("Amazon, among the crowd", "en", _EN[:1], True, has_crowd=True),
    "whisper": Column("Whisper", "en", _JA[:1], True, "whisper-"),
    "whisper-crowd": Column("Whisper, among the crowd", "en", _JA[:1], True, "whisper-", has_crowd=True),
}
ROWS = {
    "phrase": Row("OpenSearch phrase query", query="phrase"),
    "fuzzy": Row("OpenSearch fuzzy query", query="fuzzy"),
    "trigram": Row("`trigram`", {"method": "trigram"}),
    "unit-costs": Row("`network --unit-costs`", {"method": "network", "unit_costs": True}),
    "network": Row("`network`", {"method": "network"}),
    "default": Row("Default"),
    "opensearch": Row("Default, on OpenSearch", on_opensearch=True),
}


@dataclass(frozen=True, slots=True)
class Result:
    """One cell of the tables. `curve` holds thresholds, precisions and recalls."""

    best_f: float
    map: float
    best_f_oov: float | None
    f: float
    absent_matched: float | None
    curve: list[list[float]]


@dataclass(frozen=True, slots=True)
class Bench:
    collections: Path
    url: str
    stores: Path
    most_terms: int | None

    def collection(self, column: str) -> Path:
        return self.collections / f"{COLUMNS[column].language}-{COLUMNS[column].collection}test"

    def store(self, column: str) -> Path:
        return self.stores / f"{column}.db"

    def index(self, column: str, store: Path | str, processes: int) -> None:
        folders = [self.collection(column) / "recognizers" / name for name in COLUMNS[column].recognizers]
        folders += [self.collections / "en-crowd-test"] * COLUMNS[column].has_crowd
        with Archive(store) as archive:
            report = archive.index(folders, language=COLUMNS[column].language, processes=processes)
        if report.failures:
            raise RuntimeError(f"Indexing {column} failed: {report.failures[0]}")

    def measure(self, row: str, column: str) -> Result:
        collection = self.collection(column)
        terms = [term.text for term in read_terms(collection / "terms.txt")]
        count = min(self.most_terms or len(terms), len(terms))
        terms = [terms[number * len(terms) // count] for number in range(count)]
        with self._searching(ROWS[row], column) as search:
            hits = [hit for term in terms for hit in search(term)]
        truth, classes = collection / "truth.tsv", collection / "term-classes.tsv"
        hits = _all_judged(hits, read_truth(truth).recordings)
        groups = evaluate(None, terms, hits=hits, truth=truth, classes=classes).search
        overall = groups["all"].measures
        oov = groups["unknown"].measures.best_f if "unknown" in groups else None
        curve = [values.tolist() for values in groups["all"].curve]
        return Result(overall.best_f, overall.map, oov, overall.f, overall.absent_matched, curve)

    @contextmanager
    def _searching(self, row: Row, column: str) -> Iterator[Callable[[str], Sequence[Hit]]]:
        with ExitStack() as stack:
            store: Path | str = self.store(column)
            if row.query or row.on_opensearch:
                client, name = stack.enter_context(self._own_index(column))
            if row.on_opensearch:
                self.index(column, store := f"{self.url}/{name}", processes=1)
            archive = stack.enter_context(Archive(store, create=False))
            if row.query:
                recordings = filter(None, (archive.recording(entry.id) for entry in archive.recordings()))
                transcripts = [it for each in recordings for it in timed_transcripts(each.transcripts)]
                yield getattr(TextIndex(client, name, transcripts), row.query)
            else:
                yield lambda term: archive.search(term, all=True, limit=DEPTH, **row.options)

    @contextmanager
    def _own_index(self, column: str) -> Iterator[tuple[OpenSearch, str]]:
        """A name that nothing else has. Every index that begins with it is deleted afterwards."""
        name = f"acc-{column}-{uuid4().hex[:12]}"
        with closing(OpenSearch(self.url, timeout=300)) as client:
            try:
                yield client, name
            finally:
                for index in client.indices.get(index=f"{name}*"):
                    client.indices.delete(index=index)


def _all_judged(hits: Sequence[Hit], recordings: Collection[str]) -> list[Hit]:
    """A hit outside the truth's `recordings` is wrong. In the crowd, the term as written is ignored."""

    def is_ignored(hit: Hit) -> bool:
        term, heard = ("".join(filter(str.isalnum, it.lower())) for it in (hit.term, hit.heard))
        return hit.recording.startswith("crowd-") and term in heard

    wrong = partial(replace, recording=min(recordings), start=_NEVER, end=_NEVER)
    return [hit if hit.recording in recordings else wrong(hit) for hit in hits if not is_ignored(hit)]


Results = Mapping[tuple[str, str], Result]


def tables(results: Results) -> dict[str, str]:
    """Markdown, by the name of its marker."""

    def ranking(it: Result) -> str:
        return " / ".join(map(_figure, (it.best_f, it.map, it.best_f_oov)))

    def decision(it: Result) -> str:
        return f"{_figure(it.f)} / {'-' if it.absent_matched is None else f'{it.absent_matched:.1%}'}"

    def table(
        heading: str, cell: Callable[[Result], str], columns: Sequence[str], rows: Sequence[str]
    ) -> str:
        lines = [[heading, *(COLUMNS[column].title for column in columns)], ["---"] * (len(columns) + 1)]
        for row in rows:
            cells = [cell(results[row, column]) if (row, column) in results else "" for column in columns]
            if any(cells):
                lines.append([ROWS[row].title, *cells])
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    main = [name for name, column in COLUMNS.items() if not column.is_extra]
    crowds = ["en1", "en-crowd", "whisper", "whisper-crowd"]
    return {
        "ranking": table("Best F / MAP / best F, oov", ranking, main, list(ROWS)),
        "decision": table("F at the decision / absent terms matched", decision, main, list(ROWS)),
        "weak": table(
            "Best F / MAP / best F, oov", ranking, ["en4", "en-weak", "ja4", "ja-weak"], ["default"]
        ),
        "crowd": table("Best F / MAP / best F, oov", ranking, crowds, ["default"])
        + "\n\n"
        + table("F at the decision / absent terms matched", decision, crowds, ["default"]),
        "curves": f"![Precision against recall for each method]({PICTURE})",
    }


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}".removeprefix("0")


def with_blocks(page: str, blocks: Mapping[str, str]) -> str:
    """The page with each block between its markers, which are added at the end if it lacks them."""
    for name, block in blocks.items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        marked = f"{begin}\n\n{block}\n\n{end}"
        old = re.search(f"{begin}.*?{end}", page, re.DOTALL)
        page = page.replace(old[0], marked) if old else f"{page.rstrip()}\n\n{marked}\n"
    return page


def write_blocks(blocks: Mapping[str, str], docs: Path, name: str = "accuracy") -> None:
    page = docs / f"{name}.md"
    text = page.read_text(encoding="utf-8") if page.exists() else f"# {name.title()}\n"
    page.write_text(with_blocks(text, blocks), encoding="utf-8")


def write(results: Results, docs: Path) -> None:
    write_blocks(tables(results), docs)
    panels: dict[str, dict[str, Curve]] = {}
    for (row, column), result in results.items():
        # Those curves would only hide the default's.
        if not COLUMNS[column].is_extra and not ROWS[row].on_opensearch:
            curves = panels.setdefault(COLUMNS[column].title, {})
            curves[ROWS[row].title.replace("`", "")] = Curve(*map(np.array, result.curve))
    if panels:
        draw_curves(panels, docs / PICTURE, columns=2)


def run(bench: Bench, cells: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str, Result | BaseException]]:
    for column in dict.fromkeys(column for row, column in cells if not ROWS[row].on_opensearch):
        click.echo(f"Indexing {column}", err=True)
        bench.index(column, bench.store(column), PROCESSES)
    pool = ProcessPoolExecutor(PROCESSES, get_context("spawn"))
    try:
        futures = {pool.submit(bench.measure, *cell): cell for cell in cells}
        for future in as_completed(futures):
            yield *futures[future], future.exception() or future.result()
    finally:
        pool.shutdown(cancel_futures=True)


@click.command(help=__doc__)
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("url", required=False)
@click.option("--row", "rows", multiple=True, type=click.Choice(list(ROWS)), help="May be repeated.")
@click.option("--column", "columns", multiple=True, type=click.Choice(list(COLUMNS)), help="May be repeated.")
@click.option("--terms", "most_terms", type=click.IntRange(1), help="Only so many, spread over each list.")
@click.option(
    "--docs",
    type=click.Path(file_okay=False, path_type=Path),
    default=Path(__file__).resolve().parents[1] / "docs" / "measurements",
    help="Where accuracy.md and the picture go.",
)
@click.option(
    "--results",
    "kept",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep each cell's figures here. Cells that a later run does not pick are taken from it.",
)
@click.option("--ablation", "with_ablation", is_flag=True, help="Also cross-validate the groups of features.")
def main(
    collections: Path,
    url: str | None,
    rows: Sequence[str],
    columns: Sequence[str],
    most_terms: int | None,
    docs: Path,
    kept: Path | None,
    with_ablation: bool,
) -> None:
    every = [
        (row, name) for name, it in COLUMNS.items() for row in ROWS if row == "default" or not it.is_extra
    ]
    cells = [
        (row, column) for row, column in every if row in (rows or ROWS) and column in (columns or COLUMNS)
    ]
    if not url and any(ROWS[row].query or ROWS[row].on_opensearch for row, _ in cells):
        raise click.UsageError("Give the URL of an OpenSearch node, or pick rows that need none.")
    docs.mkdir(parents=True, exist_ok=True)
    check_chart(docs / PICTURE)
    began, failures = time.monotonic(), 0
    with TemporaryDirectory() as scratch:
        folder = (kept or Path(scratch)) / f"{most_terms or 'all'}-terms"
        folder.mkdir(parents=True, exist_ok=True)
        files = {(row, column): folder / f"{column}-{row}.json" for row, column in every}
        bench = Bench(collections, (url or "").rstrip("/"), Path(scratch), most_terms)
        for row, column, outcome in run(bench, cells):
            if isinstance(outcome, Result):
                files[row, column].write_text(json.dumps(asdict(outcome)))
                note = f"best F {outcome.best_f:.3f}, MAP {outcome.map:.3f}"
            else:
                files[row, column].unlink(missing_ok=True)
                failures, note = failures + 1, f"FAILED: {outcome!r}"
            click.echo(f"{time.monotonic() - began:5.0f} s  {column} {row}: {note}", err=True)
        write({cell: Result(**json.loads(it.read_text())) for cell, it in files.items() if it.exists()}, docs)
    if with_ablation:
        from benchmarks import ablation  # Late, or every worker process would load scikit-learn.

        with ProcessPoolExecutor(PROCESSES, get_context("spawn")) as pool:
            ablated = pool.map(partial(ablation.ablate, collections), ("en", "ja"))
            write_blocks({"ablation": ablation.table(*ablated)}, docs)
    if failures:
        raise click.ClickException(f"{failures} of {len(cells)} cells failed, and are blank in the tables.")


if __name__ == "__main__":
    main()
