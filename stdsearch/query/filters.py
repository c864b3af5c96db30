"""Which recordings and speakers a search or a deletion is about."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

from stdsearch.errors import UsageError
from stdsearch.formats import parse_date
from stdsearch.query.ranges import Range
from stdsearch.transcript import Metadata

OneOrMore: TypeAlias = str | Iterable[str] | None
Day: TypeAlias = str | date | None
Where: TypeAlias = Mapping[str, Any] | OneOrMore
"""Fields with their values, or conditions as they are typed: "queue=sales", "minutes>=5", "queue!=test"."""

_LONGEST_LABEL = 200
_CONDITION = re.compile(r"([^=]+?)(<=|>=|!=|<|>|=)(.*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Filters:
    """All of the conditions must hold, and any value within one. None sets no condition.

    `since` and `until` are milliseconds from 1970, both included. `labels` has a group of
    `field_label`s for each metadata field, and each of the `ranges` must admit some value of its field.

    `excluded` drops the recordings that pass any one of its filters, which name no speakers.
    `excluded_speakers` drops those speakers' hits and no recording, since others talk there too.
    """

    recordings: tuple[str, ...] | None = None
    speakers: tuple[str, ...] | None = None
    since: int | None = None
    until: int | None = None
    labels: tuple[tuple[str, ...], ...] = ()
    excluded: tuple["Filters", ...] = ()
    excluded_speakers: tuple[str, ...] = ()
    ranges: tuple[Range, ...] = ()

    def __post_init__(self) -> None:
        if any(part.names_speakers for part in self.excluded):
            raise UsageError("A [speaker] can be excluded only alone, not jointly with another condition.")

    @classmethod
    def of(
        cls,
        recording: OneOrMore = None,
        speaker: OneOrMore = None,
        since: Day = None,
        until: Day = None,
        where: Where = None,
    ) -> "Filters":
        """From what users write. `until="2024-03"` includes all of March."""
        fields, others = (where, cls()) if isinstance(where, Mapping) else _conditions(_names(where) or ())
        return others & cls(
            recordings=_names(recording),
            speakers=_names(speaker),
            since=milliseconds(since),
            until=milliseconds(until, end_of_period=True),
            labels=tuple(tuple(metadata_labels({key: value})) for key, value in fields.items()),
        )

    def __bool__(self) -> bool:
        return self != Filters()

    def __and__(self, other: "Filters") -> "Filters":
        """What passes both."""
        return Filters(
            recordings=_common(self.recordings, other.recordings),
            speakers=_common(self.speakers, other.speakers),
            since=max((day for day in (self.since, other.since) if day is not None), default=None),
            until=min((day for day in (self.until, other.until) if day is not None), default=None),
            labels=self.labels + other.labels,
            excluded=self.excluded + other.excluded,
            excluded_speakers=self.excluded_speakers + other.excluded_speakers,
            ranges=self.ranges + other.ranges,
        )

    def __invert__(self) -> "Filters":
        """What does not pass, which includes what has no date, speaker or such field at all."""
        if self.speakers is not None and self == Filters(speakers=self.speakers):
            return Filters(excluded_speakers=self.speakers)
        if self.excluded_speakers and self == Filters(excluded_speakers=self.excluded_speakers):
            return Filters(speakers=self.excluded_speakers)
        return Filters(excluded=(self,))

    @property
    def names_speakers(self) -> bool:
        return self.speakers is not None or bool(self.excluded_speakers)

    def admits_speaker(self, speaker: str | None) -> bool:
        return (self.speakers is None or speaker in self.speakers) and speaker not in self.excluded_speakers


def _conditions(typed: Iterable[str]) -> tuple[dict[str, list[str]], Filters]:
    """The values that each field may have, and all other conditions."""
    fields: dict[str, list[str]] = {}
    others = Filters()
    for condition in typed:
        if not (found := _CONDITION.fullmatch(condition)):
            raise UsageError(f'where: "{condition}" is not KEY=VALUE. For = may stand !=, <, <=, > or >=.')
        key, comparison, value = map(str.strip, found.groups())
        if comparison == "=":
            fields.setdefault(key, []).append(value)
        elif comparison == "!=":
            others &= ~Filters.of(where={key: value})
        elif key.casefold() == "date":  # The stores keep this one in order.
            edge = milliseconds(value, end_of_period=comparison in ("<=", ">")) or 0
            edge += {"<": -1, ">": 1}.get(comparison, 0)
            others &= Filters(since=edge) if ">" in comparison else Filters(until=edge)
        else:
            others &= Filters(ranges=(Range(key, comparison, value),))
    return fields, others


def milliseconds(day: Day, *, end_of_period: bool = False) -> int | None:
    if day is None:
        return None
    try:
        moment = parse_date(
            day.isoformat() if isinstance(day, date) else str(day), end_of_period=end_of_period
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    return round(moment.timestamp() * 1000)


def metadata_labels(metadata: Metadata) -> list[str]:
    """The `field_label` of every value, and of every item of a list."""
    lists = {
        key: value if isinstance(value, list | tuple | set) else [value] for key, value in metadata.items()
    }
    return sorted({field_label(key, value) for key, values in lists.items() for value in values})


def field_label(key: str, value: Any) -> str:
    """One keyword for a field and its value, so that users' fields need no mapping. Case is ignored."""
    text = value if isinstance(value, str) else json.dumps(value, sort_keys=True)
    label = unicodedata.normalize("NFC", f"{key}={text}").casefold()
    return label if len(label) <= _LONGEST_LABEL else hashlib.sha256(label.encode()).hexdigest()


def _names(given: OneOrMore) -> tuple[str, ...] | None:
    if given is None:
        return None
    return tuple(
        unicodedata.normalize("NFC", name) for name in ([given] if isinstance(given, str) else given)
    )


def _common(first: tuple[str, ...] | None, second: tuple[str, ...] | None) -> tuple[str, ...] | None:
    if first is None or second is None:
        return second if first is None else first
    return tuple(sorted(set(first) & set(second)))
