"""A generation's settings: one document, so that every change is a conditional write."""

from collections.abc import Callable

from stdsearch.stores.cluster.client import Action, Cluster, Json
from stdsearch.stores.cluster.documents import version_in
from stdsearch.stores.cluster.indices import first_settings, meta, write_alias
from stdsearch.stores.cluster.writing import fetch
from stdsearch.stores.settings import Settings
from stdsearch.support.retrying import WRITE_PATIENCE

KEY = "settings"


class KeptSettings:
    """They may hold models, so they are fetched only when they have changed."""

    def __init__(self, cluster: Cluster, address: str) -> None:
        self._cluster, self._address = cluster, address
        self._known: tuple[Json, Settings] | None = None

    def read(self, index: str) -> Settings:
        (reply,) = fetch(self._cluster, index, [KEY], _source="false")
        return self.seen_in(reply if reply["found"] else None, index)

    def seen_in(self, hit: Json | None, index: str) -> Settings:
        """Given what a request for the document without its source found."""
        if hit is None:
            return first_settings(self._cluster, index, self._address)
        known = self._known
        if not known or (known[0], known[1].generation) != (version_in(hit), hit["_index"]):
            return self._fetch(index)[1]
        return known[1]

    def change(self, index: str, change: Callable[[Settings], Settings]) -> None:
        while True:
            version, old = self._fetch(index)
            if not version:  # Format 1 knows no such document, and its readers must be turned away.
                self._cluster.request("PUT", f"/{old.generation}/_mapping", {"_meta": meta(old.lexicon)})
            document = {"kind": KEY, "entry": change(old).to_json()}
            save = Action("index" if version else "create", {"_id": KEY, "routing": KEY, **version}, document)
            (result,) = self._cluster.bulk(write_alias(old.generation), [save])
            if result["status"] != 409:
                self._cluster.request("POST", f"/{old.generation}/_refresh", patience=WRITE_PATIENCE)
                return

    def upgrade(self, generation: str) -> None:
        """Mark a generation as format 2, unless it is known to be."""
        alias, known = write_alias(generation), self._known
        if not (known and known[1].generation == generation) and not self._fetch(alias)[0]:
            self.change(alias, lambda settings: settings)

    def _fetch(self, index: str) -> tuple[Json, Settings]:
        """The version is empty where there is no document yet."""
        (reply,) = fetch(self._cluster, index, [KEY])
        if not reply["found"]:
            return {}, first_settings(self._cluster, index, self._address)
        settings = Settings.from_json(reply["_source"]["entry"], reply["_index"], self._address)
        known = self._known = version_in(reply), settings
        return known
