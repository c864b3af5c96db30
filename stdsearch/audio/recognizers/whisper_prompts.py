"""Words for Whisper to expect, from a list that may change while it runs."""

import logging
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.formats.decoding import read_text
from stdsearch.phonetics import PROFILES

# The prompt and what is heard share a context of 448 tokens.
MOST_TOKENS = 200
_OPTION = re.compile(r"(?:^|,)\s*hotwords\s*=\s*")
_JAPANESE = re.compile("[\u3041-\u30fa\u3400-\u9fff]")
_ECHO = 3
_log = logging.getLogger(__name__)


def split_hot_words(argument: str) -> tuple[str, "HotWords | None"]:
    """`MODEL[,hotwords=PATH]`. Either may hold commas."""
    model, *rest = _OPTION.split(argument, maxsplit=1)
    if not rest or Path(argument).is_dir():
        return argument, None
    if not rest[0]:
        raise UsageError("hotwords= needs a list of words, or the folder that `stdsearch lm update` keeps.")
    path = Path(rest[0]).expanduser() if rest[0].startswith("~/") else Path(rest[0]).absolute()
    return model.strip(), HotWords(path)


class HotWords:
    """A file with a word or a phrase on each line, most useful first; or a folder of language models."""

    def __init__(self, path: Path) -> None:
        self._path, self._is_folder = path, path.is_dir()
        self._words: list[str] = []
        self._stamp: tuple[object, ...] = ()
        self._warning = ""
        try:
            self._refresh()
        except InputError as error:
            raise UsageError(f"hotwords={error}") from None

    def current(self, language: str) -> list[str]:
        """If the list cannot be read now, it is as it last was."""
        try:
            self._refresh()
            self._warning = ""
        except InputError as error:
            if self._warning != str(error):
                _log.warning("Whisper keeps the hot words that it has. %s", error)
            self._warning = str(error)
        # A prompt in one language draws the transcript into it.
        if not PROFILES[language].is_spaced:
            return self._words if any(map(_JAPANESE.search, self._words)) else []
        return [word for word in self._words if not _JAPANESE.search(word)]

    def _refresh(self) -> None:
        file = self._path
        if self._is_folder:
            from stdsearch.lm.folder import ModelFolder

            folder = ModelFolder(self._path)
            if (version := folder.current()) == folder.base():
                self._words, self._stamp = [], ()
                return
            file = version.hot_words_file
        try:
            status = file.stat()
            stamp = (file, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        except OSError:
            stamp = None  # Reading it says why.
        if stamp != self._stamp:
            lines = [line for line in read_text(file).split("\n") if not line.lstrip().startswith("#")]
            # A list of search terms has pronunciations after a bar or a tab.
            words = (
                it.strip() for line in lines for it in re.split("[,、]", re.split("[|\t]", line.strip())[0])
            )
            self._words, self._stamp = list(dict.fromkeys(filter(_letters, words))), stamp or ()


def prompt_of(words: Sequence[str], language: str, encode: Callable[[str], list[int]]) -> list[int]:
    """The tokens of as many of the first words as fit."""
    lead, comma, stop = (" ", ",", ".") if PROFILES[language].is_spaced else ("", "、", "。")
    tokens: list[int] = []
    for word in words:
        more = encode(f"{comma if tokens else ''}{lead}{word}")
        if len(tokens) + len(more) >= MOST_TOKENS:
            break
        tokens += more
    return tokens + encode(stop) if tokens else []


def is_echo(text: str, words: Sequence[str]) -> bool:
    """Whether this may be the prompt and not the speech: a run of the list, or nothing but its words."""
    heard, listed = _letters(text), [_letters(word) for word in words[:MOST_TOKENS]]
    runs = ("".join(listed[start : start + _ECHO]) for start in range(len(listed) - _ECHO + 1))
    if any(run in heard for run in runs):
        return True
    for word in sorted(listed, key=len, reverse=True):
        heard = heard.replace(word, "")
    return not heard


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
