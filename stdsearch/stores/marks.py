"""What people have said of a term's hits. A store keeps it with its settings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from typing import Any, NamedTuple

from stdsearch.errors import UsageError
from stdsearch.phonetics.spelling import wording_key

MAX_MARKS = 20_000  # Every change rewrites them all.
MAX_RIGHT_WORDINGS = 100  # Each is a clause of the term's query.
MARK_FIELDS = ("term", "heard", "verdict", "id", "recording", "channel", "start", "position")


class Position(NamedTuple):
    """Where a hit begins, as its id counts it: `letters` into the track, then `bins` into the next word."""

    letters: int
    bins: int
    length: int

    def __str__(self) -> str:
        return "p{}_{}_{}".format(*self)  # In a form that spreadsheets leave alone.


@dataclass(frozen=True, slots=True)
class Mark:
    """Whether `heard` is the term: wherever it is written, or only in the hit with this `id`."""

    term: str
    heard: str
    right: bool
    id: str | None = None
    recording: str | None = None
    channel: str | None = None
    start: float | None = None
    position: Position | None = None

    @property
    def verdict(self) -> str:
        return "right" if self.right else "wrong"

    @property
    def subject(self) -> tuple[str, str | None, str | None]:
        """The same for two marks where the later takes the other's place."""
        return wording_key(self.term), None if self.id else wording_key(self.heard), self.id

    def to_json(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in MARK_FIELDS}
        return fields | {"position": self.position and str(self.position)}


class MarkSet:
    """One mark for each subject, the oldest first."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self._marks: dict[tuple[str, str | None, str | None], Mark] = {}
        for mark in marks:
            self._marks.pop(subject := mark.subject, None)
            self._marks[subject] = mark
        self._by_term: dict[str, list[Mark]] = {}
        for (term, _, _), mark in self._marks.items():
            self._by_term.setdefault(term, []).append(mark)

    def __iter__(self) -> Iterator[Mark]:
        return iter(self._marks.values())

    def __len__(self) -> int:
        return len(self._marks)

    def of(self, term: str) -> list[Mark]:
        return list(self._by_term.get(wording_key(term), ())) if self._marks else []

    def with_marks(self, newer: Iterable[Mark]) -> "MarkSet":
        joined = MarkSet([*self, *newer])
        if len(joined) > MAX_MARKS:
            raise UsageError(
                f"A store keeps at most {MAX_MARKS:,} marks, and these would make {len(joined):,}. "
                "Undo some, or mark wordings in place of single hits."
            )
        for marks in joined._by_term.values():
            if sum(mark.right and not mark.id for mark in marks) > MAX_RIGHT_WORDINGS:
                raise UsageError(f'"{marks[0].term}" may have at most {MAX_RIGHT_WORDINGS} right wordings.')
        return joined

    def without(self, is_unwanted: Callable[[Mark], bool]) -> "MarkSet":
        return MarkSet(mark for mark in self if not is_unwanted(mark))

    def to_json(self) -> list[tuple[Any, ...]]:
        return [astuple(mark) for mark in self]

    @classmethod
    def from_json(cls, stored: Iterable[list[Any]]) -> "MarkSet":
        return cls(replace(Mark(*fields), position=at and Position(*at)) for *fields, at in stored)
