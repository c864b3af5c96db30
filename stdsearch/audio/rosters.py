"""Changing a roster file that other runs may be changing too."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from stdsearch.audio.speakers import Roster
from stdsearch.errors import InputError
from stdsearch.formats.files import printable


def load_roster(path: Path) -> Roster:
    if not path.exists():
        raise InputError(printable(path), "no such roster; `stdsearch speakers enroll` makes one")
    return Roster.load(path)


@contextmanager
def changing_roster(path: Path, *, create: bool = False) -> Iterator[Roster]:
    """The roster as it is now. It is saved afterwards, unless there was an error."""
    path = path.resolve()
    with FileLock(path.with_name(f".{path.name}.lock")):
        roster = Roster() if create and not path.exists() else load_roster(path)
        yield roster
        roster.save(path)
