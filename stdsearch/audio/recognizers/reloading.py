"""Following a folder of language models while `stdsearch lm update` replaces them."""

import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from stdsearch.errors import InputError, StdsearchError, UsageError

if TYPE_CHECKING:
    from stdsearch.lm.folder import ModelFolder, Version

_Decoder = TypeVar("_Decoder")
_log = logging.getLogger(__name__)
_FIRST_OPTION = re.compile(r",(?=\s*\w+\s*=)")  # A folder's name may hold a comma too.


def path_from(typed: str) -> Path:
    return Path(typed).expanduser() if typed.startswith("~/") else Path(typed).absolute()


def folder_from(argument: str, usage: str) -> tuple["ModelFolder", str]:
    """The folder that `FOLDER[,NAME=VALUE]...` names, checked, and the options."""
    from stdsearch.lm.folder import ModelFolder

    typed, *options = (it.strip() for it in _FIRST_OPTION.split(argument, maxsplit=1))
    if not typed or ("=" in typed and not path_from(typed).exists()):
        raise UsageError(f"Name the folder that `stdsearch lm build` made: {usage}.")
    folder = ModelFolder(path_from(typed))
    try:
        folder.current()
    except InputError as error:
        raise UsageError(str(error)) from None
    return folder, "".join(options)


class Newest(Generic[_Decoder]):
    """The decoder of a folder's current version, or the last good one where that cannot be loaded."""

    def __init__(self, folder: "ModelFolder", load: Callable[["Version"], _Decoder]) -> None:
        self._folder, self._load = folder, load
        self._decoder: _Decoder | None = None
        self._tried: Version | None = None
        self._warning = ""

    def get(self, recognizer: str) -> _Decoder:
        try:
            self._reload()
            self._warning = ""
        except (StdsearchError, OSError) as error:
            if not self._decoder:
                raise
            if self._warning != (warning := f"{recognizer} keeps the model that it has. {error}"):
                _log.warning("%s", warning)
            self._warning = warning
        assert self._decoder
        return self._decoder

    def _reload(self) -> None:
        while (version := self._folder.current()) != self._tried or not self._decoder:
            self._tried = version
            try:
                self._decoder = self._load(version)
                return
            except StdsearchError:
                # Two updates in quick succession delete a version while it is being loaded.
                if self._folder.current() == version:
                    raise
