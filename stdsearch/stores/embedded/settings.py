"""Reads and writes the file's settings."""

import sqlite3
from pathlib import Path
from typing import Any

from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.stores.embedded.damage import whole_rows
from stdsearch.stores.embedded.database import format_of
from stdsearch.stores.settings import Settings


class KeptSettings:
    """They may hold models, so they are parsed only when they have changed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known: tuple[int, Settings] | None = None

    def read(self, connection: sqlite3.Connection) -> Settings:
        lexicon, generation = _only_row(connection, "SELECT lexicon, generation FROM settings")
        if format_of(connection, self._path) == 1:
            return Settings(Lexicon.from_json(lexicon), str(generation))
        (version,), known = _only_row(connection, "SELECT version FROM kept"), self._known
        if not known or known[0] != version:
            (text,) = _only_row(connection, "SELECT settings FROM kept")
            known = self._known = version, Settings.from_json(text, str(generation), str(self._path))
        return known[1]

    def write(self, connection: sqlite3.Connection, settings: Settings) -> None:
        update = "UPDATE kept SET version = (SELECT changes FROM settings), settings = ?"
        connection.execute(update, (settings.to_json(),))


def _only_row(connection: sqlite3.Connection, select: str) -> Any:
    return whole_rows(connection.execute(select), "the settings", 1)[0]
