"""The methods that list and read recordings."""

from collections.abc import Collection, Iterator

from stdsearch.archive.opened import Opened, Progress
from stdsearch.errors import UsageError
from stdsearch.indexing.batches import pages
from stdsearch.indexing.report import Report
from stdsearch.phonetics import language_for
from stdsearch.query.filters import Day, Filters, OneOrMore, Where
from stdsearch.search.options import DEFAULT_LIMIT
from stdsearch.selection.doubts import Doubt, DoubtfulWord, Tally, doubts_in
from stdsearch.stores.protocol import Entry, Stored
from stdsearch.stores.unmet import unmet_in
from stdsearch.transcript import Recording

_RECORDINGS_PER_READ = 20


class Reading(Opened):
    def recordings(
        self,
        *,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Where = None,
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
