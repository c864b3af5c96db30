"""Shows how indexing goes, and how it went."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

from stdsearch.cli.terminal import counted, printable, progress_bar
from stdsearch.errors import StdsearchError
from stdsearch.indexing.report import Report

_MOST_SHOWN = 20


@contextmanager
def reporting(count_inputs: Callable[[], int | None]) -> Iterator[Callable[[Report], None]]:
    """A callback that moves a progress bar, and prints failures and warnings as they come."""
    began, hours, failures = time.monotonic(), 0.0, 0

    def count() -> None:
        with suppress(StdsearchError):
            bar.update(task, total=count_inputs())

    def show(report: Report) -> None:
        nonlocal hours, failures
        hours, failures = hours + report.seconds / 3600, failures + len(report.failures)
        for message in (*report.warnings, *(failure.message for failure in report.failures)):
            bar.console.print(printable(message), markup=False, highlight=False, emoji=False, soft_wrap=True)
        rate = 60 * hours / (time.monotonic() - began)
        bar.update(task, advance=report.inputs, note=f"{rate:,.0f} hours a minute, {failures:,} failed")

    with progress_bar() as bar:
        task = bar.add_task("Indexing", total=None, note="")
        if not bar.disable:  # Counting a huge tree must not hold up the work.
            threading.Thread(target=count, daemon=True).start()
        yield show


def conclude(report: Report) -> None:
    """Print the totals, and exit with 1 if anything failed."""
    for name in report.passed_over_files[:_MOST_SHOWN]:
        click.echo(f"Passed over {printable(name)}", err=True)
    if len(report.passed_over_files) > _MOST_SHOWN:
        click.echo(f"Passed over {report.passed_over - _MOST_SHOWN:,} more.", err=True)
    length = (
        f"{report.seconds / 3600:,.1f} hours"
        if report.seconds >= 3600
        else f"{report.seconds / 60:.1f} minutes"
    )
    parts = [f"Indexed {counted(report.indexed, 'recording')}" + (f" ({length})" if report.seconds else "")]
    parts += [f"{report.unchanged:,} unchanged"] if report.unchanged else []
    parts += [f"{report.removed:,} removed"] if report.removed else []
    parts += [f"{counted(report.passed_over, 'other file')} passed over"] if report.passed_over else []
    parts += [f"{len(report.failures):,} failed"] if report.failures else []
    click.echo(", ".join(parts) + ".", err=True)
    if report.failures:
        raise click.exceptions.Exit(1)
