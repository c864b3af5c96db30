"""Webhooks, and what a store does to keep the detections that they are owed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from stdsearch.stores.watches import Detection


@dataclass(frozen=True, slots=True)
class Webhook:
    """Where a list posts its new detections. The address, too, may hold a token."""

    url: str = field(repr=False)
    secret: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Turn:
    """Nobody posts for a list before `due`, in seconds from 1970: a sender is at work, or backing off.

    `failures` counts the attempts that failed in a row, and `error` is why the last did.
    """

    due: float = 0.0
    failures: int = 0
    error: str | None = None


class Outbox(Protocol):
    """Detections that have yet to be posted. They go with their recording, and with their list."""

    def add(self, detections: Sequence["Detection"]) -> None:
        """At the back of their lists' queues, to where one that is already there moves."""

    def first(self, name: str, count: int) -> list["Detection"]: ...

    def count(self, name: str) -> int: ...

    def remove(self, ids: Collection[str]) -> None: ...

    def clear(self, name: str) -> None:
        """A list's queue and its turn."""

    def turn(self, name: str) -> Turn: ...

    def swap_turn(self, name: str, old: Turn, new: Turn) -> bool:
        """Only while the turn is `old`. Says whether it was."""
