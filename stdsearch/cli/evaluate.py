"""stdsearch evaluate"""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from stdsearch.cli.options import FILE, StoreChoice, model_option, store_options
from stdsearch.cli.terminal import clock, console_on, counted, printable, progress_bar
from stdsearch.search.options import Method

if TYPE_CHECKING:
    from rich.table import Table

    from stdsearch.evaluation import Evaluation
    from stdsearch.evaluation.judging import Mistake

_TEXT_SEARCH = "text search"


@click.command()
@click.option("--terms", type=FILE, metavar="FILE", required=True, help="One term a line, or a NIST kwlist.")
@click.option("--reference", type=FILE, help="What was said: transcripts in any format, or RTTM.")
@click.option("--truth", type=FILE, metavar="FILE", help="Or a table of term, recording, start and end.")
@click.option("--ecf", type=FILE, metavar="FILE", help="A NIST ECF: judge only its excerpts.")
@click.option("--classes", type=FILE, metavar="FILE", help="A table of term and class (known or unknown).")
@click.option("--hits", type=FILE, metavar="FILE", help="Judge this jsonl or kwslist instead of searching.")
@click.option("--method", type=click.Choice([method.value for method in Method]), help="As for search.")
@click.option("--format", "output", type=click.Choice(["table", "json"]), default="table", show_default=True)
@click.option("--curves", type=FILE, metavar="FILE", help="Draw precision against recall, as .png or .svg.")
@click.option(
    "--worst",
    type=click.IntRange(0),
    default=10,
    show_default=True,
    help="How many misses, and how many false alarms, to list.",
)
@model_option
@store_options
def evaluate(
    store: StoreChoice,
    method: str | None,
    output: str,
    curves: Path | None,
    models: tuple[Path, ...],
    **given: Any,
) -> None:
    """Measure searches against what was really said.

    Only the recordings that --reference or --truth covers are judged.
    """
    from stdsearch import evaluation
    from stdsearch.evaluation.charts import check_chart, draw_curves

    if (given["reference"] is None) == (given["truth"] is None):
        raise click.UsageError("Give either --reference PATH or --truth FILE.")
    if curves:
        check_chart(curves)
    # A store that happens to lie in this folder may have nothing to do with the hits.
    is_named = click.get_current_context().get_parameter_source("address") is not ParameterSource.DEFAULT
    searches = given["hits"] is None
    if method:
        given["method"] = method
    with (
        store.open(models=models) if searches or is_named else nullcontext() as archive,
        progress_bar() as bar,
    ):
        task = bar.add_task("Searching" if searches else "Judging", total=None, note="")
        result = evaluation.evaluate(
            archive,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
            **given,
        )
    name = (method or "stdsearch") if searches else "hits"
    if output == "json":
        click.echo(json.dumps(result.to_json(), ensure_ascii=False, indent=2))
    else:
        _show(result, name)
    if curves:
        systems = {name: result.search, _TEXT_SEARCH: result.text}
        panels = {
            f"{group.title()} terms": {label: it[group].curve for label, it in systems.items() if it}
            for group in result.search
        }
        draw_curves(panels, curves)


def _show(result: "Evaluation", name: str) -> None:

    console = console_on(markup=False, highlight=False)
    overall = result.search["all"]
    console.print(
        f"{counted(result.recordings, 'recording')} ({clock(result.seconds)}); {overall.measures.terms:,} of "
        f"{counted(result.terms, 'term')} said, {counted(overall.value.targets, 'time')} in all\n"
    )
    console.print(_figures(result, name))
    if (share := overall.measures.absent_matched) is not None:
        absent = counted(result.terms - overall.measures.terms, "term")
        console.print(f"\nOf {absent} never said, {share:.0%} got a match.")
    for title, mistakes in (("Worst misses", result.misses), ("Worst false alarms", result.false_alarms)):
        if mistakes:
            console.print(f"\n{title}", style="bold")
            console.print(_mistakes(mistakes))


def _table(*headings: str, numbers: range) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, header_style="dim", padding=(0, 1, 0, 0))
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index in numbers else "left", overflow="fold")
    return table


def _figures(result: "Evaluation", name: str) -> "Table":
    headings = ("Terms", "Search", "Precision", "Recall", "F", "Best F", "MAP", "ATWV", "MTWV")
    table = _table(*headings, numbers=range(2, 9))
    for group in result.search:
        for label, groups in ((name, result.search), (_TEXT_SEARCH, result.text)):
            if groups:
                it, value = groups[group].measures, groups[group].value
                table.add_row(
                    f"{group} ({it.terms:,})" if label == name else "",
                    label,
                    *(f"{number:.3f}" for number in (it.precision, it.recall, it.f, it.best_f, it.map)),
                    *(f"{number:.4f}" for number in (value.atwv, value.mtwv)),
                )
    return table


def _mistakes(mistakes: Sequence["Mistake"]) -> "Table":
    table = _table("Term", "Recording", "Time", "Score", "Written there", numbers=range(2, 4))
    for it in mistakes:
        written = " | ".join(dict.fromkeys(it.written.values())) or it.heard
        score = "no hit" if it.score is None else f"{it.score:.2f}"
        cells = (it.term, it.place.recording, clock(max(it.place.start, 0)), score, written)
        table.add_row(*map(printable, cells))
    return table
