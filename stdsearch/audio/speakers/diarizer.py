"""Follows the speakers of one recording as its passages arrive."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from stdsearch.audio.sound import Passage, Turn
from stdsearch.audio.speakers.clustering import cluster
from stdsearch.audio.speakers.pieces import Piece, cut
from stdsearch.audio.speakers.roster import Lesson, Roster
from stdsearch.audio.speakers.statistics import SIZE, Statistics
from stdsearch.transcript import Word

# In pieces, of which a second of speech has about three. When more than OPEN are waiting, all but
# the last CARRIED are settled: their speaker may still be merged with another, but they stay with it.
OPEN, CARRIED = 600, 150
REMEMBERED_SPEAKERS = 64
BRIDGED = 0.3


@dataclass(slots=True)
class _Cast:
    """Speakers by serial number: the `models` of those remembered, least recently heard first, whom
    each merged one was `absorbed` by, and the `names` of the enrolled ones among the forgotten."""

    models: dict[int, Statistics] = field(default_factory=dict)
    absorbed: dict[int, int] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    spans: list[tuple[float, float, int]] = field(default_factory=list)
    serials: int = 0

    def copy(self) -> "_Cast":
        return _Cast(dict(self.models), dict(self.absorbed), dict(self.names), list(self.spans), self.serials)

    def settle(self, pieces: Sequence[Piece], stop: int) -> None:
        """Take in the pieces before `stop`. The others only help to decide."""
        known = list(self.models)
        owners, labels = cluster(pieces, np.array(list(self.models.values())).reshape(-1, SIZE))
        serials = dict(enumerate(known))
        for serial, owner in zip(known, owners, strict=True):
            if known[owner] != serial:
                self.absorbed[serial] = known[owner]
                self.models[known[owner]] = self.models[known[owner]] + self.models.pop(serial)
        for piece, label in zip(pieces[:stop], labels.tolist(), strict=False):
            if label not in serials:
                serials[label], self.serials = self.serials, self.serials + 1
            serial, start = serials[label], piece.start
            self.models[serial] = self.models.pop(serial, 0) + piece.statistics
            if self.spans and self.spans[-1][2] == serial and start - self.spans[-1][1] < BRIDGED:
                start = self.spans.pop()[0]
            self.spans.append((start, piece.end, serial))


class Diarizer:
    """Feed it one recording's passages in order. Asking for `turns` never changes a later answer."""

    def __init__(self, roster: Roster | None = None) -> None:
        self._roster = roster or Roster()
        self._settled = _Cast()
        self._open: list[Piece] = []
        self._guess: _Cast | None = None

    def feed(self, passage: Passage, words: Sequence[Word] = ()) -> None:
        """Speakers may change at the edges of `words`, whose times are from the recording's beginning."""
        self._open += cut(passage, words)
        self._guess = None
        if len(self._open) > OPEN:
            cast = self._settled
            cast.settle(self._open, len(self._open) - CARRIED)
            del self._open[:-CARRIED]
            for serial in list(cast.models)[:-REMEMBERED_SPEAKERS]:
                if name := self._roster.identify(cast.models.pop(serial)):
                    cast.names[serial] = name

    def turns(self) -> list[Turn]:
        """All turns so far. More speech may change their speakers, and the edges of the latest."""
        cast = self._cast()
        names = cast.names | {serial: self._roster.identify(model) for serial, model in cast.models.items()}
        numbers = (f"speaker-{number}" for number in count(1))
        turns: list[Turn] = []
        for start, end, serial in cast.spans:
            while serial in cast.absorbed:
                serial = cast.absorbed[serial]
            name = names[serial] = names.get(serial) or next(numbers)
            if turns and turns[-1].speaker == name and start - turns[-1].end < BRIDGED:
                start = turns.pop().start
            turns.append(Turn(start, end, name))
        return turns

    def lessons(self) -> list[Lesson]:
        """What this recording teaches about the enrolled speakers, for `Roster.learn`."""
        models = self._cast().models.values()
        return [Lesson(name, model) for model in models if (name := self._roster.identify(model))]

    def _cast(self) -> _Cast:
        if self._guess is None:
            self._guess = self._settled.copy()
            if self._open:
                self._guess.settle(self._open, len(self._open))
        return self._guess
