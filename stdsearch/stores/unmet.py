"""Names the conditions that no recording meets, which are usually misspelt."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace

from stdsearch.query.filters import Filters
from stdsearch.query.ranges import INCOMPARABLE
from stdsearch.stores.protocol import Readable

log = logging.getLogger(__name__)
_MOST_ASKED_SINGLY = 10
_MOST_SHOWN = 3


def unmet_in(store: Readable, filters: Filters) -> tuple[str, ...]:
    """A warning for each such condition. They are logged too."""

    def is_met(condition: Filters) -> bool:
        return any(store.catalog(condition, at_once=1))

    warnings = tuple(dict.fromkeys(_unmet(filters, is_met)))
    for warning in warnings:
        log.warning("%s", warning)
    return warnings


def _unmet(filters: Filters, is_met: Callable[[Filters], bool]) -> Iterator[str]:
    for names in _asked(filters.recordings):
        if not is_met(Filters(recordings=names)):
            yield f"No recording has the id {_listed(names)}."
    for names in (*_asked(filters.speakers), *_asked(filters.excluded_speakers)):
        if not is_met(Filters(speakers=names)):
            yield f"No recording has the speaker {_listed(names)}."
    for labels in (part for group in filters.labels for part in _asked(group)):
        if not is_met(Filters(labels=(labels,))):
            shown = tuple(label if "=" in label else "(a long value)" for label in labels)
            yield f"No recording has the field and value {_listed(shown)}."
    for span in filters.ranges:
        if is_met(Filters(ranges=(replace(span, comparison=INCOMPARABLE),))):
            yield f'Some values of "{span.key}" cannot be compared with {span.bound}, and do not pass.'
        elif not is_met(Filters(ranges=(span,))):
            yield f"No recording has {span}."
    has_period = filters != replace(filters, since=None, until=None)
    if has_period and not (is_met(Filters(since=0)) or is_met(Filters(until=0))):
        yield "No recording has a date, so none lies in any period."
    for part in filters.excluded:
        yield from _unmet(part, is_met)


def _asked(values: tuple[str, ...] | None) -> list[tuple[str, ...]]:
    """Each question is a request to the store, so a long list is asked about as a whole."""
    values = values or ()
    return [values] if len(values) > _MOST_ASKED_SINGLY else [(value,) for value in values]


def _listed(values: tuple[str, ...]) -> str:
    shown = ", ".join(f'"{value[:200]}"' for value in values[:_MOST_SHOWN])
    return shown + (f" or any of {len(values) - _MOST_SHOWN:,} others" if len(values) > _MOST_SHOWN else "")
