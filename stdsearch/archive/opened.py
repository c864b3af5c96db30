"""What the archive's other parts share: the open store, and what it keeps."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from types import TracebackType
from typing import Self, TypeAlias

from stdsearch.archive.keys import Keys
from stdsearch.arguments import (
    Location,
    Pronunciations,
    model_from,
    terms_from,
)
from stdsearch.errors import UsageError
from stdsearch.indexing.indexer import Indexer
from stdsearch.indexing.report import Report
from stdsearch.marking.marks import Marks
from stdsearch.marking.pronunciations import KeptPronunciations
from stdsearch.models import Model, model_in
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.search.searcher import Searcher
from stdsearch.stores import open_store
from stdsearch.stores.address import parse_address
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Status, Store
from stdsearch.stores.settings import Settings
from stdsearch.watching.following import WatchedWriter
from stdsearch.watching.watchlists import Watchlists
from stdsearch.watching.webhooks import Webhooks

Progress: TypeAlias = Callable[[Report], None]
"""Gets a report of each step."""


class Opened:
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
        self.keys = Keys(self.store)
        self.webhooks = Webhooks(self.store)
        self._searcher = Searcher(self.store, self._model)
        self.marks = Marks(self.store, self._searcher)
        self.pronunciations = KeptPronunciations(self.store)
        self._writer = WatchedWriter(self.store)
        self._indexer = Indexer(self.store, self._writer, lambda *which: self._model(*which).selector)

    def languages(self) -> list[str]:
        """The codes of the languages that the recordings are in."""
        with self.store.snapshot() as snapshot:
            return list(snapshot.sizes)

    def settings(self) -> Settings:
        """All that the store keeps beside its recordings, as one value to compare with a later one."""
        return self.store.settings()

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

    def status(self) -> Status:
        return self.store.status()

    def close(self) -> None:
        self.webhooks.close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _model(self, settings: Settings, language: str) -> Model:
        return self._models.get(language) or model_in(settings, language)
