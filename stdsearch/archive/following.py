"""The methods that keep the store in step with an index."""

import threading
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from stdsearch.archive.opened import Progress
from stdsearch.archive.writing import Writing
from stdsearch.errors import UsageError
from stdsearch.indexing import deleting
from stdsearch.indexing.batches import Runner
from stdsearch.indexing.bridge import IndexSource
from stdsearch.indexing.following.checkpoint import Lag, forget, lag_of
from stdsearch.indexing.following.follower import Follower, described, source_of
from stdsearch.indexing.following.round import Target
from stdsearch.indexing.report import Report
from stdsearch.phonetics import language_for
from stdsearch.query.filters import Filters
from stdsearch.stores.followed import Followed


class Following(Writing):
    def follow(
        self,
        source: IndexSource | None = None,
        *,
        changed: str | None = None,
        once: bool = False,
        interval: float = 10.0,
        stop: threading.Event | None = None,
        language: str | None = None,
        compact: bool | None = None,
        restore: Collection[str] = (),
        allow_mass_deletion: bool = False,
        processes: int | None = None,
        runner: Runner | None = None,
        progress: Progress | None = None,
    ) -> Report:
        """Bring the store in step with an index: `once`, or every `interval` seconds until `stop` is set.

        Without a `source`, go on with the one that the store remembers. With `changed`, the field that says
        when a document was last written, a round reads only what has changed. `restore` lets recordings
        that were deleted from the store back in. A round that would remove most of the store fails,
        unless it is run `once` with `allow_mass_deletion`. The other arguments are those of `index`.
        """
        if not 0 < interval <= threading.TIMEOUT_MAX:
            raise UsageError("The interval must be more than 0 seconds.")
        if allow_mass_deletion and not once:
            raise UsageError("A mass deletion can be allowed only for one round. Add --once.")
        source, followed = self._to_follow(source)
        if language is not None:
            followed = replace(followed, language=None if language == "auto" else language_for(language).code)
        followed = replace(
            followed,
            changed=changed or followed.changed,
            compact=followed.compact if compact is None else compact,
        )
        add = partial(self.add, processes=processes, runner=runner, progress=progress)
        target = Target(self.store, add, self._drop)
        follower = Follower(target, source, followed, self._connection, self._to_restore(restore))
        if once:
            return follower.round(allow_mass_deletion=allow_mass_deletion)
        return follower.run(interval, stop or threading.Event())

    def followed(self) -> Followed | None:
        """The index that the store follows, and its fields."""
        return self.store.settings().followed

    def lag(self) -> Lag | None:
        """How far the store is behind the index that it follows."""
        return lag_of(self.store)

    def unfollow(self) -> None:
        """Forget the index, and which recordings were deleted on purpose. Its follower stops."""
        self.store.change_settings(lambda old: replace(old, followed=None))
        forget(self.store)

    def _to_follow(self, source: IndexSource | None) -> tuple[IndexSource, Followed]:
        known = self.followed()
        if source is None:
            if known is None:
                raise UsageError(f"{self.address.shown} follows no index yet. Give its URL and --text-field.")
            return source_of(known), known
        if source.address.is_same(self.address):
            raise UsageError(f"{self.address.shown} is the store itself. Name an index of transcripts.")
        # Under another name, every recording would get a second transcript and keep its first for ever.
        source = replace(source, name=source.name or (known.name if known else None))
        return source, described(source)

    def _to_restore(self, names: Collection[str]) -> set[str]:
        wanted = {unicodedata.normalize("NFC", it) for it in ([names] if isinstance(names, str) else names)}
        known = self.followed()
        if unknown := sorted(wanted - (known.deleted if known else set())):
            raise UsageError(f'"{unknown[0]}" was not deleted from this store, so it cannot be restored.')
        return wanted

    def _drop(self, names: Collection[str]) -> int:
        filters = Filters(recordings=tuple(names))
        return deleting.delete(self.store, self._connection, filters, erase=False, for_good=False)
