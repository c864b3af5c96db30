"""Counts of all that a query finds, by time, speaker, term or field."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from stdsearch.query.filters import field_label
from stdsearch.search.hits import Hit
from stdsearch.stores.protocol import Entry
from stdsearch.transcript import DOCUMENTS

PERIODS: dict[str, Callable[[date], str]] = {
    "day": date.isoformat,
    "week": lambda day: (day - timedelta(day.weekday())).isoformat(),
    "month": lambda day: day.isoformat()[:7],
    "year": lambda day: day.isoformat()[:4],
}
EVERY_FIELD = "*"
_NOT_FIELDS = {"date", "media", DOCUMENTS}
_EPOCH, _DAY = date(1970, 1, 1), 86_400_000


@dataclass(slots=True)
class Group:
    """The `recordings` that match and their `hits`, out of the `total` of recordings that have this key.

    The key of a week is its Monday, and None stands for those without the date, speaker or field.
    """

    key: str | None
    recordings: int = 0
    hits: int = 0
    total: int = 0


GROUP_FIELDS = ("key", "recordings", "hits", "total")


@dataclass(slots=True)
class Counts:
    """As in a `Group`, for all that passes the filters; and the `groups` of each key that was asked for."""

    recordings: int = 0
    hits: int = 0
    total: int = 0
    groups: dict[str, list[Group]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Counting:
    sees_all = True

    def __init__(self, keys: Sequence[str]) -> None:
        self._keys, self._whole = keys, Group(None)
        self._groups: defaultdict[str, dict[str | None, Group]] = defaultdict(dict)

    def add(self, entry: Entry, hits: Sequence[Hit] | None) -> None:
        _count(self._whole, None if hits is None else len(hits))
        keys = [key for key in self._keys if key != EVERY_FIELD]
        keys += [
            f"metadata.{key}"
            for key in entry.metadata
            if EVERY_FIELD in self._keys and key not in _NOT_FIELDS
        ]
        for key in dict.fromkeys(keys):
            for value, count in _values(key, entry, hits).items():
                # Values that one filter would select are one group.
                same = value if value is None or key == "speaker" else field_label("", value)
                _count(self._groups[key].setdefault(same, Group(value)), count)

    def counts(self, warnings: tuple[str, ...]) -> Counts:
        whole, groups = self._whole, {key: self._listed(key) for key in (*self._keys, *self._groups)}
        groups.pop(EVERY_FIELD, None)
        warnings += tuple(
            f'No recording has "{"date" if key in PERIODS else key}" to count by.'
            for key in self._keys
            if key != "term" and [*self._groups[key]] == [None]
        )
        return Counts(whole.recordings, whole.hits, whole.total, groups, warnings)

    def _listed(self, key: str) -> list[Group]:
        """Periods in order, also those with no match; anything else by its count."""
        groups = [*self._groups.get(key, {}).values()]
        if key in PERIODS:
            return sorted(groups, key=lambda it: (it.key is None, it.key or ""))
        for group in groups if key == "term" else ():
            group.total = self._whole.total
        return sorted(
            (it for it in groups if it.recordings), key=lambda it: (-it.recordings, -it.hits, it.key or "")
        )


def _count(group: Group, hits: int | None) -> None:
    group.total += 1
    if hits is not None:
        group.recordings, group.hits = group.recordings + 1, group.hits + hits


def _values(key: str, entry: Entry, hits: Sequence[Hit] | None) -> dict[str | None, int | None]:
    """The recording's values for a key, each with its number of hits, or None where it does not match."""
    count = None if hits is None else len(hits)
    if key == "term":
        return dict(Counter[str | None](hit.term for hit in hits or ()))
    if key == "speaker":
        speakers: Iterable[str | None] = entry.speakers or [None]
        return {
            **dict.fromkeys(speakers, None if hits else count),
            **Counter(hit.speaker for hit in hits or ()),
        }
    if key in PERIODS:
        return {None if entry.date is None else PERIODS[key](_EPOCH + timedelta(entry.date // _DAY)): count}
    name = key.removeprefix("metadata.").casefold()
    value = next((it for own, it in entry.metadata.items() if own.casefold() == name), None)
    items = [it for it in (value if isinstance(value, list) else [value]) if it not in (None, "")]
    texts = (it if isinstance(it, str) else json.dumps(it, ensure_ascii=False) for it in items)
    return dict.fromkeys({field_label("", text): text for text in texts}.values() or [None], count)
