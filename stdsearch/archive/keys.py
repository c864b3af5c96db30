"""Making, listing and revoking the keys to a store's service."""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime

from stdsearch.errors import UsageError
from stdsearch.query.filters import Filters, OneOrMore
from stdsearch.stores.keys import Key, digest_of
from stdsearch.stores.protocol import Writable

MAX_KEYS = 10_000  # Every change rewrites them all.
MAX_CONDITIONS = 100
MAX_NAME_LENGTH = 100


class Keys:
    """Iterating gives them by name. While there is any, even a revoked one, the service asks for one."""

    def __init__(self, store: Writable) -> None:
        self._store = store

    def __iter__(self) -> Iterator[Key]:
        return iter(self._store.settings().keys)

    def add(self, name: str, *, where: OneOrMore = None, read_only: bool = False) -> str:
        """Returns the secret, which the store does not keep. Each of `where` is KEY=VALUE."""
        if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable() or name != name.strip():
            raise UsageError(f"A key's name must have 1 to {MAX_NAME_LENGTH} printable characters.")
        secret = f"sts_{secrets.token_urlsafe(32)}"
        key = Key(name, digest_of(secret.encode()), _conditions(where), read_only, _now())

        def added(keys: dict[str, Key]) -> None:
            old = keys.setdefault(name, key)
            if old != key and not old.revoked_at:
                raise UsageError(f'There is a key "{name}" already. Revoke it, or choose another name.')
            keys[name] = key

        self._change(added)
        return secret

    def revoke(self, name: str) -> None:
        def revoked(keys: dict[str, Key]) -> None:
            if name not in keys:
                raise UsageError(f'There is no key "{name}". `stdsearch keys list` shows them.')
            keys[name] = replace(keys[name], revoked_at=keys[name].revoked_at or _now())

        self._change(revoked)

    def clear(self) -> None:
        """Forget the keys, once all are revoked, so that the store no longer asks for one."""

        def cleared(keys: dict[str, Key]) -> None:
            if valid := [key.name for key in keys.values() if not key.revoked_at]:
                raise UsageError(f'The key "{valid[0]}" is still valid. Revoke every key first.')
            keys.clear()

        self._change(cleared)

    def copy_from(self, other: "Keys") -> None:
        """Add another store's keys and revocations. Where a name has two keys, this store's stays."""

        def joined(keys: dict[str, Key]) -> None:
            for key in theirs:
                if keys.setdefault(key.name, key).digest == key.digest and key.revoked_at:
                    keys[key.name] = key

        if theirs := list(other):
            self._change(joined)

    def _change(self, change: Callable[[dict[str, Key]], None]) -> None:
        def changed(old: tuple[Key, ...]) -> tuple[Key, ...]:
            change(keys := {key.name: key for key in old})
            if len(keys) > MAX_KEYS:
                raise UsageError(f"A store keeps at most {MAX_KEYS:,} keys. Reuse a revoked one's name.")
            return tuple(keys[name] for name in sorted(keys))

        self._store.change_settings(lambda old: replace(old, keys=changed(old.keys)))


def _conditions(where: OneOrMore) -> tuple[str, ...]:
    if where is None:
        return ()
    if isinstance(where, dict):  # Iterating would drop its values.
        raise UsageError('Give a key\'s conditions as text, such as "team=sales".')
    conditions = (where,) if isinstance(where, str) else tuple(where)
    if len(conditions) > MAX_CONDITIONS:
        raise UsageError(f"A key can have at most {MAX_CONDITIONS} conditions.")
    for condition in conditions:
        filters = Filters.of(where=condition)
        if filters != Filters(labels=filters.labels) or not all(map(str.strip, condition.split("=", 1))):
            raise UsageError(f'A key is bound to values of fields, and "{condition}" is not KEY=VALUE.')
    return conditions


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")
