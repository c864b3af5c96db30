"""The public object."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from types import TracebackType
from typing import Any, Self, TypeAlias

from stdsearch.arguments import (
    Location,
    Pronunciations,
    Sources,
    kinds_from,
    metadata_from,
    model_from,
    request_from,
    sources_from,
    term_from,
    terms_from,
)
from stdsearch.errors import DamagedError, UsageError
from stdsearch.indexing import checking, deleting, rebuilding
from stdsearch.indexing.batches import Input, Runner, Work, in_batches, pages
from stdsearch.indexing.folders import gather
from stdsearch.indexing.indexer import Indexer, warm_up
from stdsearch.indexing.local import LocalCores
from stdsearch.indexing.report import Failure, Report
from stdsearch.marking.marks import Marks
from stdsearch.marking.pronunciations import KeptPronunciations
from stdsearch.models import Model, model_in
from stdsearch.network.encoding import SegmentBatch
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Day, Filters, OneOrMore
from stdsearch.query.spoken import Query
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.search.searcher import Searcher
from stdsearch.search.verdicts import first_count
from stdsearch.search.wordings import POSSIBLE_WORDINGS, Wording
from stdsearch.selection.doubts import Doubt, DoubtfulWord, Tally, doubts_in
from stdsearch.stores import open_store
from stdsearch.stores.address import parse_address
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Entry, Status, Store, Stored
from stdsearch.stores.settings import Settings
from stdsearch.stores.unmet import unmet_in
from stdsearch.support.retrying import patiently
from stdsearch.transcript import Kind, Metadata, Recording, Term
from stdsearch.watching.following import WatchedWriter
from stdsearch.watching.watchlists import Watchlists

Progress: TypeAlias = Callable[[Report], None]
"""Gets a report of each step."""
_RECORDINGS_PER_READ = 20


class Archive:
    """Recordings that can be searched by sound. Safe to share between threads.

    `store` is a file path, or `http(s)://host:port/name` for OpenSearch. It is made if it is missing,
    unless `create` is false. `models` from `stdsearch train` take the place of the store's in this
    object's searches.
    """

    def __init__(
        self,
        store: Location | Store = "stdsearch.db",
        *,
        connection: Connection | None = None,
        create: bool = True,
        models: Iterable[Location | Model] = (),
    ) -> None:
        opened, given = (None, store) if isinstance(store, str | PathLike) else (store, store.address)
        self.address = parse_address(given)
        self._given, self._connection = str(given), connection
        self._models = {model.language: model for model in map(model_from, models)}
        self.store = opened or open_store(self.address, connection, create=create)
        self.watchlists = Watchlists(self.store)
        self._searcher = Searcher(self.store, self._model)
        self.marks = Marks(self.store, self._searcher)
        self.pronunciations = KeptPronunciations(self.store)
        self._writer = WatchedWriter(self.store)
        self._indexer = Indexer(self.store, self._writer, lambda *which: self._model(*which).selector)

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
        fields, units = metadata_from(metadata), kinds_from(kinds or {}, [*folders, *indices])
        if lexicon is not None:
            self.add_pronunciations(lexicon)
        bridged = (item for index in indices for item in index.gather(self._connection, only))
        found = gather(folders, fields, self.store, only, bridged)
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
        """Return once searches and watchlists have seen all that was written."""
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
            with Archive(to, connection=self._connection) as target:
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
        with Archive(to, connection=self._connection) as target:
            report = checking.salvage(
                self.store, target.store, str(to), target._run(None, processes, progress)
            )
            target.publish()
            try:
                target.watchlists.copy_from(self.watchlists)
            except DamagedError:
                report += Report(failures=(Failure("", "The watchlists are lost"),))
        return report

    def search(
        self,
        term: str | Term,
        *,
        pronunciation: str | None = None,
        lexicon: Pronunciations | None = None,
        limit: int | None = DEFAULT_LIMIT,
        all: bool = False,
        method: Method | str = Method.RERANKED,
        exhaustive: bool = False,
        unit_costs: bool = False,
        syllables: bool = False,
        distances: Location | None = None,
        min_posterior: float | None = None,
        recording: OneOrMore = None,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Mapping[str, Any] | None = None,
        filters: Filters | None = None,
        min_score: float | None = None,
        total: bool = False,
        after: str | None = None,
    ) -> Hits:
        """Where `term` was said, best first. See `Options` for how, and `Filters` for where, to look.

        Ready-made `filters`, which can also exclude, hold together with the other conditions.
        """
        term = term_from(term)
        folder = None if distances is None else Path(distances)
        how = (Method.named(method), limit, all, exhaustive, unit_costs, syllables, folder, min_posterior)
        found = self.search_many(
            [Term(term.text, pronunciation or term.pronunciation)],
            lexicon=lexicon,
            filters=Filters.of(recording, speaker, since, until, where) & (filters or Filters()),
            options=Options(*how, min_score, total, after),
        )
        return next(found)

    def search_many(
        self,
        terms: Iterable[str | Term],
        *,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> Iterator[Hits]:
        """Each term's hits in turn, as from `search`, but sooner: terms share a pass or a request."""
        return self._searcher.pages([*map(term_from, terms)], request_from(filters, options, lexicon))

    def stream(
        self,
        term: str | Term,
        *,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> Iterator[Hit]:
        """The hits of `search` in bounded memory; without `options`, every match."""
        request = request_from(filters, options or Options(limit=None), lexicon)
        self.warnings(request.filters)
        return next(self._searcher.streams([term_from(term)], request))

    def wordings(
        self,
        term: str | Term,
        *,
        possible: int | None = POSSIBLE_WORDINGS,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> list[Wording]:
        """How the term's matches are written, with counts, and the best `possible` other wordings."""
        return self._searcher.wordings(term_from(term), request_from(filters, options, lexicon), possible)

    def recordings(
        self,
        *,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Mapping[str, Any] | None = None,
        filters: Filters | None = None,
        after: str = "",
    ) -> Iterator[Entry]:
        """The stored recordings, in order of id, beginning with the one that follows `after`."""
        filters = Filters.of(None, speaker, since, until, where) & (filters or Filters())
        self.warnings(filters)
        return self.store.catalog(filters, after=after)

    def warnings(self, filters: Filters) -> tuple[str, ...]:
        """Name and log the conditions that no recording meets."""
        return unmet_in(self.store, filters)

    def recording(self, name: str) -> Recording | None:
        """A recording with all its transcripts."""
        stored = self.store.read([name]).get(name)
        return stored.recording() if stored else None

    def entries(self, names: Collection[str]) -> dict[str, Entry]:
        """What is known about those of the recordings that are stored."""
        return self.store.entries(names)

    def stored(self, names: Collection[str]) -> dict[str, Stored]:
        """The same, with their transcripts."""
        return self.store.read(names)

    def languages(self) -> list[str]:
        """The codes of the languages that the recordings are in."""
        with self.store.snapshot() as snapshot:
            return list(snapshot.sizes)

    def lexicon(self) -> Lexicon:
        """The pronunciations that the store keeps."""
        return self.store.settings().lexicon

    def add_pronunciations(self, lexicon: Pronunciations) -> None:
        """Keep these in the store, in place of any that it had for the same words."""
        terms = list(terms_from(lexicon))
        self.store.change_settings(lambda old: replace(old, lexicon=old.lexicon.overlaid(terms)))

    def kept_models(self) -> dict[str, Model]:
        """By language."""
        settings = self.store.settings()
        return {code: model_in(settings, code) for code in sorted(settings.models)}

    def keep_model(self, model: Location | Model) -> None:
        """Use it for its language in every search, worker and watchlist of this store from now on."""
        loaded = model_from(model)
        self.store.change_settings(
            lambda old: replace(old, models={**old.models, loaded.language: loaded.to_json()})
        )
        self.watchlists.run_all()

    def remove_model(self, language: str) -> None:
        """Go back to the shipped one."""
        if language not in self.store.settings().models:
            raise UsageError(f'The store keeps no model for "{language}". `stdsearch model list` shows them.')
        self.store.change_settings(
            lambda old: replace(old, models={code: it for code, it in old.models.items() if code != language})
        )
        self.watchlists.run_all()

    def candidates(self, query: Query) -> SegmentBatch:
        """The segments that a search verifies first, and judges all others against."""
        with self.store.snapshot() as snapshot:
            size = snapshot.sizes.get(query.language.code, 0)
            return snapshot.candidates([query], first_count(size))[0].first

    def pronounce(self, term: Term) -> dict[str, list[str]]:
        """The ways in which a search says the term, by language, likeliest first."""
        queries = (Query.of(term, language_for(code), self.lexicon()) for code in self.languages())
        return {it.language.code: [*map(it.language.spell_out, it.variants)] for it in queries if it.variants}

    def doubts(self, stored: Stored) -> list[Doubt]:
        """The stretches of a recording that were probably misrecognised."""
        code, settings = stored.entry.language, self.store.settings()
        selector = self._model(settings, code).selector
        return doubts_in(stored.recording(), language_for(code), settings.lexicon, selector)

    def doubtful_words(
        self,
        limit: int | None = DEFAULT_LIMIT,
        filters: Filters | None = None,
        *,
        progress: Progress | None = None,
    ) -> list[DoubtfulWord]:
        """What was probably misrecognised, grouped by sound, the commonest first.

        It reads every transcript that passes the filters, which takes about as long as indexing them.
        """
        if limit is not None and limit < 1:
            raise UsageError("The limit must be at least 1.")
        filters, tally = filters or Filters(), Tally()
        self.warnings(filters)
        for page in pages((entry.id for entry in self.store.catalog(filters)), _RECORDINGS_PER_READ):
            for _, stored in sorted(self.store.read(page).items()):
                for doubt in self.doubts(stored):
                    is_named = filters.speakers is None or doubt.speaker in filters.speakers
                    if is_named and doubt.speaker not in filters.excluded_speakers:
                        tally.add(doubt, stored.entry.language)
                if progress:
                    progress(Report(inputs=1, seconds=stored.entry.seconds))
        return tally.commonest(limit)

    def delete(
        self,
        recording: OneOrMore = None,
        *,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Mapping[str, Any] | None = None,
        erase: bool = False,
    ) -> int:
        """Remove the recordings that meet every condition given, and say how many there were.

        `erase` also writes an embedded store anew, whatever its size, so that not one stray byte stays.
        """
        filters = Filters.of(recording, speaker, since, until, where)
        return deleting.delete(self.store, self._connection, filters, erase=erase)

    def status(self) -> Status:
        return self.store.status()

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _model(self, settings: Settings, language: str) -> Model:
        return self._models.get(language) or model_in(settings, language)

    def _run(self, runner: Runner | None, processes: int | None, progress: Progress | None) -> rebuilding.Run:
        # They travel with the inputs, since a draft has no models of its own.
        selectors = {code: model.selector for code, model in (self.kept_models() | self._models).items()}
        local = LocalCores(partial(Archive, connection=self._connection), processes)

        def run(work: Work, address: str) -> Report:
            total = Report()
            work = (
                batch if isinstance(batch, Report) else [replace(it, selectors=selectors) for it in batch]
                for batch in work
            )
            for report in (runner or local)(work, address):
                total += report
                if progress:
                    progress(report)
            return total

        return run
