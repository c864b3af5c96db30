"""Replaces a recording's many documents as if in one step.

1. A fence in the recording's manifest hides the new revision.
2. The new segments are written.
3. One conditional write of the manifest makes the new revision live and fences the old one.
4. The old segments are deleted, and then their fence.

A shard applies these in order, and every search reads fences and segments at one point in time. So whatever
moment a search sees, it sees one whole revision, and a writer that dies leaves only hidden documents.
"""

import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from stdsearch.stores.cluster.client import Cluster, Json
from stdsearch.stores.cluster.documents import (
    Fence,
    Manifest,
    key_of,
    segment_deletions,
    segment_writes,
    version_in,
)
from stdsearch.stores.cluster.indices import write_alias
from stdsearch.stores.protocol import Update
from stdsearch.support.retrying import patiently

FENCE_LIFETIME = 3600  # seconds
_Manifests = dict[str, Manifest]


def fetch(cluster: Cluster, index: str, keys: Iterable[str], **parameters: str) -> list[Json]:
    """Manifests as they are this instant, refreshed or not."""
    return cluster.get_many(index, [{"_id": key, "routing": key} for key in keys], **parameters)


class Writer:
    """Writes to one generation. Raises MissingError once that has been replaced."""

    def __init__(self, cluster: Cluster, generation: str) -> None:
        self._cluster = cluster
        self._alias = write_alias(generation)

    def write(self, updates: Sequence[Update]) -> set[str]:
        """Returns the recordings that another writer got to first."""
        by_key = {key_of(update.stored.entry.id): update for update in updates}
        manifests = self._amend(self._read(by_key), lambda manifest: _claim(manifest, by_key[manifest.key]))
        claimed = [
            update for key, update in by_key.items() if update.stored.entry.revision in manifests[key].fences
        ]
        repeats = self._cluster.dialect.repeats_tokens
        self._cluster.bulk(self._alias, [it for update in claimed for it in segment_writes(update, repeats)])
        manifests = self._amend(manifests, lambda manifest: _commit(manifest, by_key[manifest.key]))
        self._sweep(manifests, own={update.stored.entry.revision for update in updates})
        entries = {key: update.stored.entry for key, update in by_key.items()}
        return {entry.id for key, entry in entries.items() if manifests[key].revision != entry.revision}

    def delete(self, recordings: Collection[str]) -> int:
        before = self._read(map(key_of, recordings))
        self._sweep(self._amend(before, _retire))
        return sum(manifest.stored is not None for manifest in before.values())

    def tidy(self, keys: Collection[str]) -> None:
        """Clear away what dead writers left."""
        self._sweep(self._read(keys))

    @patiently()
    def _read(self, keys: Iterable[str]) -> _Manifests:
        replies = fetch(self._cluster, self._alias, keys, **self._cluster.dialect.from_primary)
        return {reply["_id"]: Manifest.from_reply(reply) for reply in replies}

    def _amend(self, manifests: _Manifests, change: Callable[[Manifest], Manifest]) -> _Manifests:
        """Apply `change` to each manifest, and again to a fresh copy wherever someone else wrote first."""
        settled: _Manifests = {}
        while manifests:
            settled |= manifests
            changed = [new for old in manifests.values() if (new := change(old)) != old]
            stale = []
            for manifest, result in zip(
                changed, self._cluster.bulk(self._alias, [m.save() for m in changed]), strict=True
            ):
                if result["status"] == 409:
                    stale.append(manifest.key)
                else:
                    settled[manifest.key] = replace(manifest, version=version_in(result))
            manifests = self._read(stale)
        return settled

    def _sweep(self, manifests: _Manifests, own: Collection[str] = ()) -> None:
        """Delete the segments behind closed fences. A fence itself stays while its writer may be alive."""
        now = time.time()

        def is_over(revision: str, fence: Fence) -> bool:
            return revision in own or fence.expires < now

        def close(manifest: Manifest) -> Manifest:
            fences = manifest.fences.items()
            return replace(
                manifest, fences={r: replace(f, is_open=f.is_open and not is_over(r, f)) for r, f in fences}
            )

        manifests = self._amend(manifests, close)
        closed = {
            (m.key, r, f.segments) for m in manifests.values() for r, f in m.fences.items() if not f.is_open
        }
        self._cluster.bulk(self._alias, [action for item in closed for action in segment_deletions(*item)])
        emptied = {revision for _, revision, _ in closed}

        def lift(manifest: Manifest) -> Manifest:
            fences = manifest.fences.items()
            return replace(manifest, fences={r: f for r, f in fences if not (r in emptied and is_over(r, f))})

        self._amend(manifests, lift)


def _claim(manifest: Manifest, update: Update) -> Manifest:
    entry = update.stored.entry
    if manifest.revision != update.replaces or entry.revision in manifest.fences:
        return manifest
    fence = Fence(entry.segments, time.time() + FENCE_LIFETIME, is_open=True)
    return replace(manifest, fences={**manifest.fences, entry.revision: fence})


def _commit(manifest: Manifest, update: Update) -> Manifest:
    revision = update.stored.entry.revision
    if revision not in manifest.fences or not manifest.fences[revision].is_open:
        return manifest
    fences = {name: fence for name, fence in _retire(manifest).fences.items() if name != revision}
    return replace(manifest, stored=update.stored, fences=fences)


def _retire(manifest: Manifest) -> Manifest:
    """Fence the live revision, and close the fences of all who meant to replace it."""
    fences: Mapping[str, Fence] = {
        name: replace(fence, is_open=False) for name, fence in manifest.fences.items()
    }
    if manifest.stored:
        entry = manifest.stored.entry
        fences = {**fences, entry.revision: Fence(entry.segments, expires=0, is_open=False)}
    return replace(manifest, stored=None, fences=fences)
