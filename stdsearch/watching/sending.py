"""Posts what the outbox holds. Senders take turns through the store, and so share one back-off."""

import logging
import random
import threading
import time
from collections.abc import Iterator
from dataclasses import replace

from stdsearch.errors import StdsearchError
from stdsearch.stores.outbox import Turn, Webhook
from stdsearch.stores.protocol import Writable
from stdsearch.watching.posting import TIMEOUT, origin_of, post

FIRST_PAUSE, LONGEST_PAUSE = 2.0, 300.0  # seconds, as are the next three
LEASE = 4 * TIMEOUT
BETWEEN_LOOKS = 2.0
GRACE = 3.0
_PAGE = 50
_log = logging.getLogger(__name__)


def send_owed(store: Writable, name: str, *, at_once: bool = False) -> Iterator[bool]:
    """Whether each post was accepted, up to the first that is not. `at_once` does not wait for its turn.

    A detection leaves the outbox after it was accepted, so a kill repeats at most a page.
    """
    outbox = store.watches.outbox
    while (webhook := store.settings().webhooks.get(name)) and (page := outbox.first(name, _PAGE)):
        turn, now = outbox.turn(name), time.time()
        # A turn that is further off than any pause was set by a wrong clock.
        if not at_once and now < turn.due <= now + 2 * LONGEST_PAUSE:
            return
        held = replace(turn, due=now + LEASE)
        if not outbox.swap_turn(name, turn, held):
            continue
        stored = store.entries({it.recording for it in page})
        done, error = [it.id for it in page if it.recording not in stored], None
        for detection in (it for it in page if it.recording in stored):
            if error := post(webhook, detection):
                outbox.add([detection])  # So one that is always refused does not block the rest.
                break
            done.append(detection.id)
            yield True
            if time.time() > now + LEASE / 4:
                break
        if done:
            outbox.remove(done)
        failures = 1 if done else turn.failures + 1
        outbox.swap_turn(name, held, _back_off(name, webhook, failures, error) if error else Turn())
        if error:
            yield False
            return


def _back_off(name: str, webhook: Webhook, failures: int, error: str) -> Turn:
    pause = min(FIRST_PAUSE * 2 ** min(failures - 1, 20), LONGEST_PAUSE) * random.uniform(0.75, 1)
    _log.warning('Cannot post "%s" to %s (%s). Its detections stay owed.', name, origin_of(webhook), error)
    return Turn(time.time() + pause, failures, error)


class Courier:
    """Sends in a thread of its own, so that no writer waits for a receiver."""

    def __init__(self, store: Writable) -> None:
        self._store = store
        self._changed = threading.Condition()
        self._is_running = self._is_called = self._is_closing = self._is_abandoned = self._stays = False

    def call(self, *, stays: bool = False) -> None:
        """Send until nothing is owed. One that `stays` goes on looking for what other processes leave."""
        with self._changed:
            self._is_called, self._stays = True, self._stays or stays
            self._changed.notify_all()
            if not self._is_running and not self._is_closing:
                self._is_running = True
                threading.Thread(target=self._run, name="webhooks", daemon=True).start()

    def close(self) -> None:
        """Waits for a last round, as long as receivers keep accepting. One that stays has a stop to obey."""
        with self._changed:
            self._is_closing, deadline = True, time.monotonic() + GRACE
            self._changed.notify_all()
            while self._is_running and not self._is_abandoned:
                if not self._changed.wait(deadline - time.monotonic() if self._stays else GRACE):
                    self._is_abandoned = True
                    _log.warning("A webhook is slow. `stdsearch watch deliver` sends what is still owed.")

    def _run(self) -> None:
        while True:
            with self._changed:
                self._is_called = False
            is_owing = self._round()
            with self._changed:
                if is_owing or self._stays:
                    self._changed.wait_for(lambda: self._is_called or self._is_closing, BETWEEN_LOOKS)
                is_wanted = self._is_called or ((is_owing or self._stays) and not self._is_closing)
                if self._is_abandoned or not is_wanted:
                    self._is_running = False
                    self._changed.notify_all()
                    return

    def _round(self) -> bool:
        """Says whether anything may still be owed."""
        try:
            names = list(self._store.settings().webhooks)
            for name in names:
                for _ in send_owed(self._store, name):
                    with self._changed:
                        self._changed.notify_all()
                        if self._is_abandoned:
                            return True
            return any(map(self._store.watches.outbox.count, names))
        except StdsearchError as error:
            _log.debug("Cannot send detections: %s", error)  # Whoever uses the store reports its faults.
        except Exception:
            _log.exception("Cannot send detections.")
        return True
