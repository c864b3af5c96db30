"""One language's index by sound, as a search reads it. Only the directories of its runs are in memory."""

import logging
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stdsearch.network.transition import vowel_table
from stdsearch.phonetics import LANGUAGES, language_for
from stdsearch.stores.embedded import rows, runs
from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.postings import GONE, Directory
from stdsearch.stores.embedded.vocabulary import Vocabulary
from stdsearch.support.arrays import Ints

_QUICK_TO_DERIVE = 20_000  # segments
_BURDEN_OF_A_RUN = 150  # Finding a sound there takes as long as reading so many postings.
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Part:
    """A run, whose postings are in the file under its `number`, or else in `held` as `runs.as_rows`."""

    number: int
    directory: Directory
    held: Ints | None = None


class Sounds:
    """The runs as one. R runs have V sounds and N segments in all, and each array is run after run.

    `numbers` gives each run's sounds their place in the vocabulary, and `starts` the first of their
    postings. `sound_stops` and `slot_stops` (R + 1,) part those and `slots` by run.
    """

    def __init__(self, language: str, parts: Sequence[Part]) -> None:
        self.parts, self._language = parts, language
        self.slots = np.concatenate([it.directory.slots for it in parts])
        self.slot_stops = np.cumsum([0, *(len(it.directory.slots) for it in parts)])
        self.sound_stops = np.cumsum([0, *(len(it.directory.sounds) for it in parts)])
        self.is_present = (self.slots != GONE).view(np.uint8)
        self.size = int(np.count_nonzero(self.is_present))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        sounds = np.unique(np.concatenate([it.directory.sounds for it in self.parts]))
        return Vocabulary(sounds, vowel_table(language_for(self._language)))

    @cached_property
    def numbers(self) -> np.ndarray:
        sounds = self.vocabulary.sounds
        return np.concatenate([np.searchsorted(sounds, it.directory.sounds) for it in self.parts]).astype(
            np.int32
        )

    @cached_property
    def starts(self) -> np.ndarray:
        """With one more for each run, which ends its last sound."""
        return np.concatenate([np.append(0, it.directory.counts.cumsum()) for it in self.parts]).astype(
            np.int32
        )

    @cached_property
    def burdens(self) -> Ints:
        """(V,): the time that it takes to read each sound's postings, as a number of them."""
        overhead = min(_BURDEN_OF_A_RUN, self.size // 32)  # In a small archive, sounds share their rows.
        every = np.concatenate([it.directory.counts for it in self.parts])
        return np.bincount(self.numbers, every + overhead).astype(np.int64)

    @cached_property
    def _by_slot(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.slots, kind="stable")
        return order, self.slots[order]

    def places_of(self, slots: Ints) -> Ints:
        """Where each is among `slots`, or -1 for one of another language."""
        order, ascending = self._by_slot
        near = np.searchsorted(ascending, slots).clip(max=len(order) - 1)
        return np.where(ascending[near] == slots, order[near], -1)

    def read(self, connection: sqlite3.Connection, owners: Ints, numbers: Ints) -> Ints:
        """Rows of postings, by the place of their run and their number in it."""
        if self.parts[0].held is None:
            return runs.read_rows(
                connection, runs.row_ids(np.array([it.number for it in self.parts])[owners], numbers)
            )
        held = [
            it.held[numbers[owners == place]] for place, it in enumerate(self.parts) if it.held is not None
        ]
        found = np.concatenate(held)
        found.flags.writeable = False  # As from the file, so that no kernel is compiled twice.
        return found


class KeptSounds:
    """After a write, only the directories of the runs that changed are read again."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._changes = -1
        self._parts: dict[int, Part] = {}
        self._sounds: dict[str, Sounds] = {}

    def read(self, connection: sqlite3.Connection) -> Mapping[str, Sounds]:
        """Of each language that has any, as the connection's transaction sees them."""
        select = "SELECT changes, user_version FROM settings, pragma_user_version"
        ((changes, version),) = whole_rows(connection.execute(select), "the settings", 1)
        with self._lock:
            if changes != self._changes:
                parts = list(_derived(connection) if version == 1 else self._stored(connection))
                own = {code: [it for language, it in parts if language == code] for code in LANGUAGES}
                self._sounds = {code: self._joined(code, it) for code, it in own.items() if it}
                self._changes = changes
            return self._sounds

    def _stored(self, connection: sqlite3.Connection) -> Iterator[tuple[str, Part]]:
        stamps = runs.stamps(connection)
        self._parts = {
            stamp: self._parts.get(stamp) or Part(number, runs.directory(connection, number))
            for number, _, stamp in stamps
        }
        return ((language, self._parts[stamp]) for _, language, stamp in stamps)

    def _joined(self, language: str, parts: list[Part]) -> Sounds:
        known = self._sounds.get(language)
        return known if known and [*map(id, known.parts)] == [*map(id, parts)] else Sounds(language, parts)


def _derived(connection: sqlite3.Connection) -> Iterator[tuple[str, Part]]:
    """A store of format 1 has no runs until it is next written to."""
    if connection.execute("SELECT count(*) FROM segments").fetchone()[0] > _QUICK_TO_DERIVE:
        _log.warning(
            "This store is of format 1, and slow to open. Any write converts it, as does `stdsearch reindex`."
        )
    for language in LANGUAGES:
        for run in runs.runs_of(rows.stored_windows(connection, language)):
            yield language, Part(0, run.directory, runs.as_rows(run.postings))
