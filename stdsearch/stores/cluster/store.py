"""The `Store` protocol over a stock OpenSearch or Elasticsearch cluster."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from stdsearch.errors import StoreError
from stdsearch.phonetics import LANGUAGES
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.filters import Filters
from stdsearch.stores.address import DRAFT_SUFFIX, ClusterAddress
from stdsearch.stores.cluster import drafts, indices, memos
from stdsearch.stores.cluster.client import Cluster, Json
from stdsearch.stores.cluster.documents import Manifest, key_of
from stdsearch.stores.cluster.queries import FENCED, filtered
from stdsearch.stores.cluster.ranges import Labels
from stdsearch.stores.cluster.refusals import ExistsError, MissingError
from stdsearch.stores.cluster.settings import KeptSettings
from stdsearch.stores.cluster.sharing import SharedSnapshots
from stdsearch.stores.cluster.watches import ClusterWatches
from stdsearch.stores.cluster.writing import Writer, fetch
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Entry, Lost, Snapshot, Status, Stored, Update
from stdsearch.stores.settings import Settings
from stdsearch.stores.watches import Watches
from stdsearch.support.retrying import WRITE_PATIENCE, patiently


class ClusterStore:
    def __init__(self, address: ClusterAddress, connection: Connection, *, create: bool = True) -> None:
        self._address = address
        self.address, self._name = self._address.shown, self._address.name
        self._cluster = Cluster(self._address.url, connection)
        self._settings = KeptSettings(self._cluster, self.address)
        self._snapshots = SharedSnapshots(self._cluster, self._name, self._settings)
        self._is_switching = False
        self._watches = ClusterWatches(self._cluster, self._name, self._address.options, self.entries)
        self.watches: Watches = self._watches
        try:
            indices.first_settings(self._cluster, self._name, self.address, patience=0)
        except MissingError:
            if DRAFT_SUFFIX.search(self._name):
                raise StoreError(f"The rebuild that {self.address} belonged to is over.") from None
            if not create:
                raise StoreError(
                    f"There is no store at {self.address}. Make one with `stdsearch index`."
                ) from None
            with suppress(ExistsError):
                first = f"{self._name}-stdsearch-1"
                indices.create_generation(self._cluster, first, Lexicon(), self._address.options, self._name)

    @contextmanager
    def snapshot(self) -> Iterator[Snapshot]:
        with self._snapshots.current() as snapshot:
            yield snapshot

    def settings(self) -> Settings:
        return self._settings.read(self._name)

    def change_settings(self, change: Callable[[Settings], Settings]) -> None:
        try:
            self._settings.change(self._name, change)
        except MissingError:  # The store was rebuilt meanwhile.
            self._settings.change(self._name, change)

    def entries(self, recordings: Collection[str]) -> dict[str, Entry]:
        replies = fetch(self._cluster, self._name, map(key_of, recordings), _source_includes="entry")
        found = [Entry.from_json(reply["_source"]["entry"]) for reply in replies if reply.get("_source")]
        return {entry.id: entry for entry in found}

    def read(self, recordings: Collection[str]) -> dict[str, Stored]:
        manifests = map(Manifest.from_reply, fetch(self._cluster, self._name, map(key_of, recordings)))
        return {manifest.stored.entry.id: manifest.stored for manifest in manifests if manifest.stored}

    def catalog(self, filters: Filters, *, after: str = "", at_once: int = 500) -> Iterator[Entry]:
        filters = Labels(lambda body: self._cluster.search(self._name, body)).in_place_of_ranges(filters)
        body = {
            "query": filtered(filters, kind="recording"),
            "_source": ["entry"],
            "sort": ["recording"],
            "size": at_once,
            **({"search_after": [after]} if after else {}),
        }
        while hits := self._cluster.search(self._name, body)["hits"]["hits"]:
            yield from (Entry.from_json(hit["_source"]["entry"]) for hit in hits)
            body["search_after"] = hits[-1]["sort"]

    @patiently()
    def write(self, updates: Sequence[Update], settings: Settings) -> set[str]:
        try:
            self._settings.upgrade(settings.generation)
            return Writer(self._cluster, settings.generation).write(updates)
        except MissingError:  # The store was rebuilt meanwhile.
            return {update.stored.entry.id for update in updates}

    @patiently()
    def delete(self, recordings: Collection[str]) -> int:
        with self._watches.forgetting(recordings):
            try:
                return Writer(self._cluster, self._generation()).delete(recordings)
            except MissingError:  # The store was rebuilt meanwhile.
                return Writer(self._cluster, self._generation()).delete(recordings)

    @patiently()
    def purge(self, *, rewrite: bool = False) -> None:
        self._watches.purge()
        drafts.drop_previous(self._cluster, self._generation())

    @patiently()
    def publish(self) -> None:
        self._refresh()
        body = {"query": FENCED, "_source": False, "size": 500}
        left = [hit["_id"] for hit in self._cluster.search(self._name, body)["hits"]["hits"]]
        if left and not self._is_switching:
            with suppress(MissingError):
                Writer(self._cluster, self._generation()).tidy(left)
            self._refresh()

    def faults(self) -> list[str]:
        """The engine has checksums of its own, so this looks only for documents that have gone."""
        self._snapshots.close()  # Such a loss changes no manifest, so an earlier snapshot would seem current.
        with self.snapshot() as snapshot:
            counted = {code: sum(map(len, snapshot.segments(code, Filters()))) for code in snapshot.sizes}
            short = sum(snapshot.sizes.values()) - sum(counted.values())
        return [f"The segments: {short:,} are missing"] if short > 0 else []

    def salvage(self) -> Iterator[Stored | Lost]:
        for entry in self.catalog(Filters()):
            yield from self.read([entry.id]).values()

    def memo(self, key: str) -> str | None:
        return memos.read_memo(self._cluster, self._name, key)

    @patiently()
    def keep_memos(self, texts: Mapping[str, str | None], settings: Settings) -> None:
        memos.write_memos(self._cluster, settings.generation, texts)

    def draft(self) -> str | None:
        if name := drafts.neighbour(self._generation(), 1):
            with suppress(MissingError):
                indices.first_settings(self._cluster, name, self.address)
                return self._address.of(indices.draft_alias(name))
        return None

    def begin_draft(self, lexicon: Lexicon) -> str:
        draft = drafts.begin(self._cluster, self._address, self._generation(), lexicon)
        return self._address.of(indices.draft_alias(draft))

    @contextmanager
    def replaced_by_draft(self) -> Iterator[None]:
        self._is_switching = True
        try:
            generation = self._generation()
            with drafts.switching(self._cluster, self._name, generation):
                yield
                self._snapshots.close()  # The old index is not dropped while one is open.
                kept, draft = self.settings(), drafts.next_generation(generation)
                self._settings.change(draft, lambda own: replace(kept, lexicon=own.lexicon))
        finally:
            self._is_switching = False

    def status(self) -> Status:
        summary = self._summary(
            languages={"terms": {"field": "language", "include": list(LANGUAGES)}},
            recognizers={"terms": {"field": "recognizers", "size": 1000}},
            **{name: {"sum": {"field": name}} for name in ("seconds", "segments", "arcs")},
        )
        languages = _counts(summary["languages"])
        return Status(
            recordings=sum(languages.values()),
            hours=summary["seconds"]["value"] / 3600,
            segments=round(summary["segments"]["value"]),
            arcs=round(summary["arcs"]["value"]),
            bytes=self._cluster.request("GET", f"/{self._name}/_stats/store")["_all"]["primaries"]["store"][
                "size_in_bytes"
            ],
            languages=languages,
            recognizers=_counts(summary["recognizers"]),
        )

    def close(self) -> None:
        self._snapshots.close()
        self._cluster.close()

    def _generation(self) -> str:
        return self.settings().generation

    def _refresh(self) -> None:
        self._cluster.request("POST", f"/{self._name}/_refresh", patience=WRITE_PATIENCE)

    def _summary(self, **aggregations: Json) -> Json:
        body = {"query": filtered(Filters(), kind="recording"), "size": 0, "aggs": aggregations}
        return self._cluster.search(self._name, body)["aggregations"]


def _counts(aggregation: Json) -> dict[str, int]:
    return {bucket["key"]: bucket["doc_count"] for bucket in aggregation["buckets"]}
