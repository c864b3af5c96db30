"""Speakers' turns that the user has from elsewhere."""

from pathlib import Path

from stdsearch.audio.sound import Turn
from stdsearch.audio.speakers import read_turns
from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.formats.rttm import is_rttm


class GivenTurns:
    """From an RTTM file, or from all those below a folder."""

    def __init__(self, path: Path) -> None:
        files = _below(path) if path.is_dir() else [path]
        if not files:
            raise InputError(printable(path), "it holds no .rttm files")
        self._turns: dict[str, list[Turn]] = {}
        origins: dict[str, Path] = {}
        for file in files:
            for recording, turns in read_turns(file).items():
                if (other := origins.setdefault(recording, file)) != file:
                    raise InputError(printable(file), f'{printable(other)} also has turns for "{recording}"')
                self._turns[recording] = turns

    def of(self, recording: str) -> list[Turn] | None:
        """Other programs write an underscore for a space, and leave out the folders."""
        ids = (recording, recording.rpartition("/")[2])
        spellings = (spelling for it in ids for spelling in (it, "_".join(it.split())))
        return next((self._turns[it] for it in spellings if it in self._turns), None)


def _below(folder: Path) -> list[Path]:
    """Not in hidden folders, where earlier runs left their own."""
    files = filter(is_rttm, folder.rglob("*"))
    return sorted(
        it for it in files if not any(part.startswith(".") for part in it.relative_to(folder).parts)
    )
