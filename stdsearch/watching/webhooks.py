"""Setting, listing and removing the webhooks of a store's lists."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from stdsearch.errors import UsageError
from stdsearch.stores.outbox import Turn
from stdsearch.stores.protocol import Writable
from stdsearch.watching.posting import new_webhook, origin_of
from stdsearch.watching.sending import Courier, send_owed
from stdsearch.watching.watchlists import Watchlists


@dataclass(frozen=True, slots=True)
class WebhookStatus:
    """`origin` is the address without its path. `failures` counts attempts since the last success."""

    list: str
    origin: str
    owed: int
    failures: int
    error: str | None


class Webhooks:
    """Iterating gives the state of each, in order of its list's name, and never a secret."""

    def __init__(self, store: Writable) -> None:
        self._store, self._lists, self._courier = store, Watchlists(store), Courier(store)

    def __iter__(self) -> Iterator[WebhookStatus]:
        outbox = self._store.watches.outbox
        for name, webhook in sorted(self._store.settings().webhooks.items()):
            turn = outbox.turn(name)
            yield WebhookStatus(name, origin_of(webhook), outbox.count(name), turn.failures, turn.error)

    def set(self, name: str, url: str, *, secret: str | None = None) -> str:
        """Post the list's detections in transcripts that are indexed from now on. Returns the secret.

        It takes the place of the list's webhook, and gets what that was owed.
        """
        name, webhook, outbox = (
            self._lists.get(name).name,
            new_webhook(url, secret),
            self._store.watches.outbox,
        )
        if name not in self._store.settings().webhooks:
            outbox.clear(name)  # Of what a sender put back while an earlier one was being removed.
        self._store.change_settings(lambda old: replace(old, webhooks={**old.webhooks, name: webhook}))
        outbox.swap_turn(name, outbox.turn(name), Turn())
        return webhook.secret

    def remove(self, name: str) -> None:
        """The webhook, and what it is owed."""
        if not self._lists.drop_webhook(self._lists.get(name).name):
            raise UsageError(f'The watchlist "{name}" has no webhook.')

    def deliver(self) -> int:
        """Try what is owed now, whatever the back-off, and say how many detections were accepted."""
        names = self._store.settings().webhooks
        return sum(sum(send_owed(self._store, name, at_once=True)) for name in names)

    def send_soon(self) -> bool:
        """Send what is owed in the background, with retries, until none is left or the archive is closed.

        Says whether the store has any webhook.
        """
        if has_any := bool(self._store.settings().webhooks):
            self._courier.call()
        return has_any

    def keep_sending(self) -> None:
        """As `send_soon`, and also whatever comes to be owed before the archive is closed."""
        self._courier.call(stays=True)

    def close(self) -> None:
        self._courier.close()
