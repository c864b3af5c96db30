"""Each passage's words, kept as they come, so that a run goes on where the last one died."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from stdsearch.audio.sound import Passage
from stdsearch.audio.state import FORMAT, check_format
from stdsearch.transcript import Alternative, Word


class Journal:
    """A header, then a line for each passage. One that was made by another `recipe` starts afresh."""

    def __init__(self, path: Path, recipe: str) -> None:
        self._path = path
        self._words: dict[tuple[float, float], list[Word]] = {}
        whole = 0
        # Reading stops at the first line that is torn or damaged.
        with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as lines:
            header = json.loads(first := lines.readline())
            check_format(header["format"], path)
            if header["recipe"] == recipe and first.endswith(b"\n"):
                whole = len(first)
                for line in (line for line in lines if line.endswith(b"\n")):
                    entry = json.loads(line)
                    self._words[entry["start"], entry["end"]] = [_word(**it) for it in entry["words"]]
                    whole += len(line)
        with path.open("ab") as stream:
            stream.truncate(whole)
        if not whole:
            self._append({"format": FORMAT, "recipe": recipe})

    def recall(self, passage: Passage) -> list[Word] | None:
        return self._words.pop((passage.start, passage.end), None)

    def note(self, passage: Passage, words: Sequence[Word]) -> None:
        self._append({"start": passage.start, "end": passage.end, "words": [asdict(it) for it in words]})

    def _append(self, entry: dict[str, Any]) -> None:
        with self._path.open("a", encoding="ascii", newline="\n") as stream:
            stream.write(json.dumps(entry, default=float) + "\n")


def _word(alternatives: list[dict[str, Any]], **fields: Any) -> Word:
    return Word(**fields, alternatives=tuple(Alternative(**it) for it in alternatives))
