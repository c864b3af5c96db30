"""The public object."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from operator import methodcaller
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
    sources_from,
    terms_from,
)
from stdsearch.errors import StoreError, UsageError
from stdsearch.indexing import rebuilding
from stdsearch.indexing.batches import Input, Runner, Work, in_batches, pages
from stdsearch.indexing.folders import gather
from stdsearch.indexing.indexer import index_batch, warm_up
from stdsearch.indexing.local import LocalCores
from stdsearch.indexing.report import Report
from stdsearch.models import Model, shipped_model
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Day, Filters, OneOrMore
from stdsearch.query.spoken import Query
from stdsearch.search.hits import Hits
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.search.searcher import Searcher
from stdsearch.selection.doubts import Doubt, DoubtfulWord, Tally, doubts_in
from stdsearch.stores import open_store
from stdsearch.stores.address import parse_address
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Entry, Status, Store, Stored
from stdsearch.transcript import Kind, Metadata, Recording, Term
from stdsearch.watching.following import catch_up
from stdsearch.watching.watchlists import Watchlists

Progress: TypeAlias = Callable[[Report], None]
"""Gets a report of each step."""
_RECORDINGS_PER_READ = 20


class Archive:
    """Recordings that can be searched by sound. Safe to share between threads.

    `store` is a file path, or `http(s)://host:port/name` for OpenSearch. It is made if it is missing,
    unless `create` is false. `models` from `stdsearch train` take the place of the shipped ones.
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
        loaded = [model if isinstance(model, Model) else Model.load(Path(model)) for model in models]
        self._models = {model.language: model for model in loaded}
        self.store = opened or open_store(self.address, connection, create=create)
        self.watchlists = Watchlists(self.store)
        self._searcher = Searcher(self.store, self._model)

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

    def index_batch(self, batch: Sequence[Input]) -> Report:
        """A `Runner`'s unit of work. Harmless to repeat."""
        return index_batch(self.store, batch)

    @staticmethod
    def warm_up() -> None:
        """Compile what indexing needs and load the dictionaries, so that the first batch does not wait."""
        warm_up()

    def publish(self) -> None:
        """Return once searches and watchlists have seen all that was written."""
        self.store.publish()
        catch_up(self.store)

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
            return rebuilding.copy(self.store, str(to), self._connection, words, run)
        return rebuilding.rebuild(self.store, self._connection, words, run, self._run(None, processes, None))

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
    ) -> Hits:
        """Where `term` was said, best first. See `Options` for how, and `Filters` for where, to look.

        Ready-made `filters`, which can also exclude, hold together with the other conditions.
        """
        term = Term.parse(term) if isinstance(term, str) else term
        folder = None if distances is None else Path(distances)
        return self._searcher.search(
            Term(term.text, pronunciation or term.pronunciation),
            self._lexicon(lexicon),
            Filters.of(recording, speaker, since, until, where) & (filters or Filters()),
            Options(
                Method.named(method), limit, all, exhaustive, unit_costs, syllables, folder, min_posterior
            ),
        )

    def search_many(
        self,
        terms: Iterable[str | Term],
        *,
        lexicon: Pronunciations | None = None,
        filters: Filters | None = None,
        options: Options | None = None,
    ) -> Iterator[Hits]:
        """Each term's hits in turn, as from `search`, but sooner: terms share a pass or a request."""
        parsed = [Term.parse(term) if isinstance(term, str) else term for term in terms]
        return self._searcher.search_many(
            parsed, self._lexicon(lexicon), filters or Filters(), options or Options()
        )

    def recordings(
        self,
        *,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Mapping[str, Any] | None = None,
    ) -> Iterator[Entry]:
        """The stored recordings, in order of id."""
        return self.store.catalog(Filters.of(None, speaker, since, until, where))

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
        return list(self.store.languages())

    def lexicon(self) -> Lexicon:
        """The pronunciations that the store keeps."""
        return self.store.settings().lexicon

    def add_pronunciations(self, lexicon: Pronunciations) -> None:
        """Keep these in the store, in place of any that it had for the same words."""
        self.store.save_lexicon(self.lexicon().overlaid(terms_from(lexicon)))

    def pronounce(self, term: Term) -> dict[str, list[str]]:
        """The ways in which a search says the term, by language, likeliest first."""
        queries = (Query.of(term, language_for(code), self.lexicon()) for code in self.languages())
        return {it.language.code: [*map(it.language.spell_out, it.variants)] for it in queries if it.variants}

    def doubts(self, stored: Stored) -> list[Doubt]:
        """The stretches of a recording that were probably misrecognised."""
        code, lexicon = stored.entry.language, self.store.settings().lexicon
        return doubts_in(stored.recording(), language_for(code), lexicon, self._model(code).selector)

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
        if not filters:
            raise UsageError("Name the recordings to delete, or give a filter.")
        self.store.publish()
        names: Iterable[str] = (entry.id for entry in self.store.catalog(filters))
        if filters == Filters(recordings=filters.recordings):
            names = filters.recordings or ()  # This also reaches what a killed writer left of them.
        removed = 0
        for page in pages(names, 200):
            removed += self.store.delete(page)
            # By id, since the fields of the copies may be out of date.
            self._in_draft(methodcaller("delete", page))
        self._in_draft(lambda draft: _settle(draft, erase))
        _settle(self.store, erase)
        return removed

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

    def _model(self, language: str) -> Model:
        return self._models.get(language) or shipped_model(language)

    def _lexicon(self, added: Pronunciations | None) -> Lexicon:
        known = self.store.settings().lexicon
        return known if added is None else known.overlaid(terms_from(added))

    def _in_draft(self, action: Callable[[Store], object]) -> None:
        """Act on the copies that an unfinished rebuild holds."""
        if address := self.store.draft():
            try:
                with closing(open_store(address, self._connection, create=False)) as draft:
                    action(draft)
            except StoreError:
                if self.store.draft() == address:  # Otherwise the rebuild has just ended.
                    raise

    def _run(self, runner: Runner | None, processes: int | None, progress: Progress | None) -> rebuilding.Run:
        selectors = {code: model.selector for code, model in self._models.items()}

        def run(work: Work, address: str) -> Report:
            total = Report()
            work = (
                batch if isinstance(batch, Report) else [replace(it, selectors=selectors) for it in batch]
                for batch in work
            )
            for report in (runner or LocalCores(self._connection, processes))(work, address):
                total += report
                if progress:
                    progress(report)
            return total

        return run


def _settle(store: Store, erase: bool) -> None:
    store.publish()
    store.purge(rewrite=erase)
