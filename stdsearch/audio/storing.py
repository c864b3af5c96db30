"""Indexing one recording's transcripts, without a walk through all the others."""

from collections.abc import Iterable

from stdsearch.audio.output import Output
from stdsearch.formats import load
from stdsearch.indexing.batches import Input, in_batches
from stdsearch.indexing.indexer import index_batch
from stdsearch.indexing.report import Report
from stdsearch.stores.protocol import Store
from stdsearch.transcript import Metadata
from stdsearch.watching.following import catch_up


def index_output(
    store: Store, output: Output, recognizers: Iterable[str], fields: Metadata, language: str | None
) -> Report:
    """Stores what `index` would, so that it later finds them unchanged. Reports only what went wrong."""
    name, report = output.recording, Report()
    files = [load(output.transcript(it), it, name) for it in recognizers]
    for batch in in_batches([Input(name, files, {name: fields}, language)] if files else [], store):
        if not isinstance(batch, Report):
            report += index_batch(store, batch)
            store.publish()
            catch_up(store, {name})
    return Report(failures=report.failures, warnings=report.warnings)
