"""stdsearch inspect"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stdsearch.cli.options import FILE
from stdsearch.cli.terminal import clock, counted, printable

if TYPE_CHECKING:
    from stdsearch.indexing.inspection import Inspection, Summary

_MOST_LISTED = 10


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--words",
    type=click.IntRange(0),
    default=12,
    show_default=True,
    metavar="N",
    help="Words to show of each transcript, 0 for all.",
)
@click.option("--format", "output", type=click.Choice(["text", "json"]), default="text", show_default=True)
def inspect(file: Path, words: int, output: str) -> None:
    """Show how a transcript file is read. Nothing is stored."""
    from stdsearch.indexing.inspection import inspect_file

    if file.is_dir():
        raise click.BadParameter(
            f"{printable(str(file))} is a folder; name one file in it.", param_hint="FILE"
        )
    found = inspect_file(file, words or None)
    if output == "json":
        click.echo(json.dumps(asdict(found), ensure_ascii=False))
    else:
        for line in _lines(found):
            click.echo(printable(line.rstrip()))


def _lines(found: "Inspection") -> Iterator[str]:
    yield _row("Format", found.format)
    yield _row("Encoding", found.encoding)
    for warning in found.warnings:
        yield _row("Warning", warning)
    for omission in found.left_out:
        examples = ", ".join(f'"{example}"' for example in omission.examples)
        yield _row("Left out", f"{omission.kind} ({omission.count:,}): {examples}")
    for summary in found.transcripts[:_MOST_LISTED]:
        yield ""
        yield from _transcript(summary)
    if (more := len(found.transcripts) - _MOST_LISTED) > 0:
        yield ""
        yield f"And {counted(more, 'more transcript')}; --format json lists all."


def _transcript(summary: "Summary") -> Iterator[str]:
    yield _row("Recording", summary.recording + (f", channel {summary.channel}" if summary.channel else ""))
    declared = f" (the file says {summary.declared_language})" if summary.declared_language else ""
    yield _row("Language", (summary.language or "unknown") + declared)
    others = len(summary.speakers) - _MOST_LISTED
    speakers = ", ".join(summary.speakers[:_MOST_LISTED]) + (f" and {others:,} more" if others > 0 else "")
    yield _row("Speakers", speakers or "none")
    timing = f"timed by {summary.times}, to {clock(summary.end)}" if summary.times else "without times"
    yield _row("Words", f"{summary.word_count:,}, {timing}")
    speaker = None
    for word in summary.words:
        times = f"{clock(word.start):>9} {clock(word.end):>9}" if summary.times else ""
        label = f"{word.speaker}: " if word.speaker and word.speaker != speaker else ""
        speaker = word.speaker
        yield f"{times}  {label}{word.text}" + (f" [{word.reading}]" if word.reading else "")


def _row(name: str, value: str) -> str:
    return f"{name + ':':<11}{value}"
