"""Remembers recordings' doubtful stretches, which take as long to find as the recording took to index."""

import threading
from collections import OrderedDict
from typing import Any

from stdsearch.archive import Archive
from stdsearch.stores.protocol import Stored

_MOST_RECORDINGS = 256


class Doubts:
    """What is remembered holds until the recording, the lexicon or a model changes."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._lock = threading.Lock()
        self._known: OrderedDict[tuple[str, str, int], list[dict[str, Any]]] = OrderedDict()

    def of(self, stored: Stored) -> list[dict[str, Any]]:
        models = (model.to_json() for model in self._archive.kept_models().values())
        key = stored.entry.id, stored.entry.revision, hash((self._archive.lexicon().to_json(), *models))
        with self._lock:
            if key in self._known:
                self._known.move_to_end(key)
                return self._known[key]
        found = [
            {name: getattr(doubt, name) for name in ("channel", "start", "end", "score")}
            for doubt in self._archive.doubts(stored)
        ]
        with self._lock:
            self._known[key] = found
            if len(self._known) > _MOST_RECORDINGS:
                self._known.popitem(last=False)
        return found
