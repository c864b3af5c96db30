"""The methods that index, rebuild and delete."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from stdsearch.archive.opened import Opened, Progress
from stdsearch.arguments import (
    Location,
    Pronunciations,
    Sources,
    kinds_from,
    metadata_from,
    sources_from,
    terms_from,
)
from stdsearch.errors import DamagedError
from stdsearch.indexing import checking, deleting, rebuilding
from stdsearch.indexing.batches import Input, Runner, Work, in_batches
from stdsearch.indexing.folders import gather
from stdsearch.indexing.indexer import warm_up
from stdsearch.indexing.local import LocalCores
from stdsearch.indexing.report import Failure, Report
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Day, Filters, OneOrMore, Where
from stdsearch.support.retrying import patiently
from stdsearch.transcript import Kind, Metadata


class Writing(Opened):
    @patiently()
    def index(
        self,
        sources: Sources,
        *,
        language: str | None = None,
        metadata: Location | Mapping[str, Metadata] | None = None,
        lexicon: Pronunciations | None = None,
        compact: bool | None = None,
        kinds: Mapping[str, Kind | str] | None = None,
        only: Collection[str] | None = None,
        processes: int | None = None,
        runner: Runner | None = None,
        progress: Progress | None = None,
    ) -> Report:
        """Add recognisers' output: files or folders, each as `PATH` or `NAME=PATH`, or an `IndexSource`.

        What is unchanged is skipped. A bad file is named in the report, and the rest are indexed; `only`
        takes the `recording` of such failures, to try them again. The `lexicon` joins the store's own.
        The work is done by local `processes`, or by a `runner` such as `stdsearch.jobs.Queue`.

        `compact` keeps only selected arcs and units, and `kinds` says which recognisers write subwords.
        Both stay with a recording until they are given otherwise.
        """
        chosen = None if language in (None, "auto") else language_for(str(language)).code
        folders, indices = sources_from(sources)
        warnings: list[str] = []
        fields, units = (
            metadata_from(metadata, warnings.append),
            kinds_from(kinds or {}, [*folders, *indices]),
        )
        if lexicon is not None:
            self.add_pronunciations(lexicon)
        bridged = (item for index in indices for item in index.gather(self._connection, only))
        found = gather(
            folders,
            fields,
            self.store,
            only,
            chain([Report(warnings=tuple(warnings))] if warnings else [], bridged),
        )
        inputs = (
            replace(item, language=chosen, compact=compact, kinds=units)
            if isinstance(item, Input) and item.files
            else item
            for item in found
        )
        return self.add(inputs, processes=processes, runner=runner, progress=progress)

    @patiently()
    def add(
        self,
        inputs: Iterable[Input | Report],
        *,
        processes: int | None = 1,
        runner: Runner | None = None,
        progress: Progress | None = None,
    ) -> Report:
        """Index what is already in memory, as `index` does with files. Searches see it on return."""
        report = self._run(runner, processes, progress)(in_batches(inputs, self.store), self._given)
        self.publish()
        return report

    @patiently()
    def index_batch(self, batch: Sequence[Input]) -> Report:
        """A `Runner`'s unit of work. Harmless to repeat."""
        return self._indexer.index(batch)

    @staticmethod
    def warm_up() -> None:
        """Compile what indexing needs and load the dictionaries, so that the first batch does not wait."""
        warm_up()

    @patiently()
    def publish(self) -> None:
        """Return once searches and watchlists have seen all that was written. Webhooks hear of it soon."""
        self.catch_up()
        self.webhooks.send_soon()

    @patiently()
    def catch_up(self) -> None:
        """Store the detections of recordings whose writers were killed."""
        self.store.publish()
        self._writer.catch_up()

    @patiently()
    def reindex(
        self,
        *,
        to: Location | None = None,
        lexicon: Pronunciations | None = None,
        processes: int | None = None,
        runner: Runner | None = None,
        progress: Progress | None = None,
    ) -> Report:
        """Rebuild from the stored transcripts, while searches go on, and switch in one step.

        `lexicon` takes the place of the store's. With `to`, fill that store and leave this one as it is.
        An interrupted run resumes.
        """
        words = None if lexicon is None else Lexicon(terms_from(lexicon))
        run = self._run(runner, processes, progress)
        if to is not None:
            with Writing(to, connection=self._connection) as target:
                target.keys.copy_from(self.keys)  # First, so that the copy is never open to all.
                report = rebuilding.copy(self.store, target.store, str(to), words, run)
                target.publish()
                target.marks.copy_from(self.marks)
                clash = '{} has another watchlist "{}", and keeps it.'
                names = target.watchlists.copy_from(self.watchlists)
                return report + Report(warnings=tuple(clash.format(target.store.address, it) for it in names))
        before = self.lexicon().to_json()
        report = rebuilding.rebuild(
            self.store, self._connection, words, run, self._run(None, processes, None)
        )
        self._writer.catch_up()
        if self.lexicon().to_json() != before:  # Terms and transcripts may now sound otherwise.
            self.watchlists.run_all()
        return report

    def check(self) -> list[str]:
        """Read the whole store, and say what is damaged."""
        return checking.faults(self.store)

    def salvage(
        self, to: Location, *, processes: int | None = None, progress: Progress | None = None
    ) -> Report:
        """Build a new store from what can still be read of this one. The report names what is lost."""
        with Writing(to, connection=self._connection) as target:
            report = checking.salvage(
                self.store, target.store, str(to), target._run(None, processes, progress)
            )
            target.publish()
            try:
                target.watchlists.copy_from(self.watchlists)
            except DamagedError:
                report += Report(failures=(Failure("", "The watchlists are lost"),))
        return report

    def delete(
        self,
        recording: OneOrMore = None,
        *,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Where = None,
        erase: bool = False,
    ) -> int:
        """Remove the recordings that meet every condition given, and say how many there were.

        `erase` also writes an embedded store anew, whatever its size, so that not one stray byte stays.
        """
        filters = Filters.of(recording, speaker, since, until, where)
        return deleting.delete(self.store, self._connection, filters, erase=erase)

    def _run(self, runner: Runner | None, processes: int | None, progress: Progress | None) -> rebuilding.Run:
        # They travel with the inputs, since a draft has no models of its own.
        selectors = {code: model.selector for code, model in (self.kept_models() | self._models).items()}
        local = LocalCores(partial(Writing, connection=self._connection), processes)

        def run(work: Work, address: str) -> Report:
            total = Report()
            work = (
                batch if isinstance(batch, Report) else [replace(it, selectors=selectors) for it in batch]
                for batch in work
            )
            for report in (runner or local)(work, address):
                total += report
                if report.indexed:
                    self.webhooks.send_soon()
                if progress:
                    progress(report)
            return total

        return run
