"""Indexing one recording's transcripts, without a walk through all the others."""

from collections.abc import Iterable

from stdsearch.archive import Archive
from stdsearch.audio.output import Output
from stdsearch.formats import load
from stdsearch.indexing.batches import Input
from stdsearch.indexing.report import Report
from stdsearch.transcript import Metadata


def index_output(
    archive: Archive, output: Output, recognizers: Iterable[str], fields: Metadata, language: str | None
) -> Report:
    """Stores what `index` would, so that it later finds them unchanged. Reports only what went wrong."""
    name = output.recording
    files = [load(output.transcript(it), it, name) for it in recognizers]
    if not files:
        return Report()
    report = archive.index_batch([Input(name, files, {name: fields}, language)])
    archive.publish()
    return Report(failures=report.failures, warnings=report.warnings)
