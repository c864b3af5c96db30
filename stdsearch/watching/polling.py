"""Detections in the order in which they were stored, from a cursor on."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from stdsearch.errors import UsageError
from stdsearch.stores.watches import Detection, Numbered, Watches

NOW = "now"
_CURSOR = re.compile(r"n(\d{1,18})_([0-9a-f]{32}|z)")
_END = "z"  # Above every id.
_PAGE = 1000


class Polled(list[Detection]):
    """Pass `cursor` as `after` to get what follows, now or later. There is `more` already, or not."""

    def __init__(self, detections: Iterable[Detection], cursor: str, more: bool) -> None:
        super().__init__(detections)
        self.cursor, self.more = cursor, more


def poll(
    watches: Watches,
    name: str | None,
    after: str,
    limit: int,
    visible: Callable[[list[Detection]], list[Detection]] = list,
) -> Polled:
    if limit < 1:
        raise UsageError("The limit must be at least 1.")
    last = watches.last_number()
    start = _position(after, last)

    def following(position: tuple[int, str]) -> Iterator[Numbered]:
        while page := watches.following(name, position, last, _PAGE):
            shown = {it.id for it in visible([it.detection for it in page])}
            yield from (it for it in page if it.detection.id in shown)
            if len(page) < _PAGE:
                return
            position = page[-1].position

    found = list(islice(following(start), limit + 1))
    more = len(found) > limit
    number, key = found[limit - 1].position if more else max(start, (last, _END))
    return Polled((it.detection for it in found[:limit]), f"n{number}_{key}", more)


def _position(after: str, last: int) -> tuple[int, str]:
    if after in ("", NOW):
        return (last, _END) if after else (0, "")
    if not (found := _CURSOR.fullmatch(after)):
        raise UsageError(f'"{after[:60]}" is not a cursor. Give that of an earlier poll, "{NOW}" or nothing.')
    if int(found[1]) > last + 1:  # A replica may be one step behind.
        raise UsageError(
            "This cursor is ahead of the store, which was restored or is another. Poll without it."
        )
    return int(found[1]), found[2]
