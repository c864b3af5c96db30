"""pocketsphinx on one of the four models in a folder from `stdsearch lm build`."""

import logging
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from stdsearch.audio.recognizers.engines import RecognizerError, running
from stdsearch.audio.recognizers.sphinx import checked_options, new_decoder, options_from
from stdsearch.audio.sound import Passage
from stdsearch.errors import InputError, StdsearchError, UsageError
from stdsearch.formats.files import printable
from stdsearch.transcript import Kind, Word

if TYPE_CHECKING:
    from stdsearch.audio.recognizers.readings import ReadingDecoder
    from stdsearch.lm.folder import Version

_log = logging.getLogger(__name__)
_FIRST_OPTION = re.compile(r",(?=\s*\w+\s*=)")  # A folder's name may hold a comma too.
_ALL_KINDS = re.compile(r",\s*kind\s*=\s*all\s*(?=,|$)")
_SET_BY_THE_FOLDER = ("lm", "dict", "language", "lmctl", "jsgf", "fsg", "kws", "keyphrase", "allphone")


def each_kind(argument: str) -> dict[Kind, str]:
    """The four arguments that one with `kind=all` stands for; none for any other."""
    if not _ALL_KINDS.search(argument):
        return {}
    return {kind: _ALL_KINDS.sub(f",kind={kind}", argument) for kind in Kind}


class Subwords:
    """`FOLDER[,kind=KIND][,NAME=VALUE]...`. Each passage is heard with the folder's current version."""

    languages = frozenset({"en"})

    def __init__(self, argument: str) -> None:
        from stdsearch.lm.folder import ModelFolder

        folder, *rest = _FIRST_OPTION.split(argument, maxsplit=1)
        if not (folder := folder.strip()) or folder.startswith("kind="):
            raise UsageError("lm needs the folder that `stdsearch lm build` made: lm:FOLDER[,kind=KIND].")
        options = options_from("".join(rest))
        if (kind := options.pop("kind", Kind.WORD)) not in list(Kind):
            raise UsageError(f"kind={kind} is not one of {', '.join(Kind)}, all.")
        for name in _SET_BY_THE_FOLDER:
            if name in options:
                raise UsageError(
                    f"lm takes its model from its folder. For {name}=, use pocketsphinx:OPTIONS."
                )
        self.name, self.kind = f"lm-{kind}", Kind(kind)
        self._options = checked_options(options)
        path = Path(folder).expanduser() if folder.startswith("~/") else Path(folder).absolute()
        self._folder = ModelFolder(path)
        self._decoder: ReadingDecoder | None = None
        self._tried: Version | None = None
        self._warning = ""
        try:
            self._current()
        except InputError as error:
            raise UsageError(str(error)) from None

    def identify(self, passage: Passage) -> Mapping[str, float]:
        return {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        with running(self, language):
            try:
                self._load_newest()
                self._warning = ""
            except (StdsearchError, OSError) as error:
                if not self._decoder:
                    raise
                if self._warning != (warning := f"{self.name} keeps the model that it has. {error}"):
                    _log.warning("%s", warning)
                self._warning = warning
            assert self._decoder
            return self._decoder.recognize(passage)

    def _load_newest(self) -> None:
        while (version := self._current()) != self._tried or not self._decoder:
            self._tried = version
            try:
                self._decoder = self._loaded(version)
                return
            except (InputError, RecognizerError):
                # Two updates in quick succession delete a version while it is being loaded.
                if self._current() == version:
                    raise

    def _loaded(self, version: "Version") -> "ReadingDecoder":
        from stdsearch.audio.recognizers.readings import ReadingDecoder
        from stdsearch.lm.arpa import check_complete

        model, dictionary = version.arpa_file(self.kind), version.dictionary_file(self.kind)
        check_complete(model)
        last_token = max(version.dictionary(self.kind), default="")
        decoder = new_decoder(self.name, {"lm": str(model), "dict": str(dictionary), **self._options})
        if decoder.lookup_word(last_token) is None:
            raise InputError(
                printable(dictionary), "is cut short. Copy the whole folder again, or rebuild it"
            )
        return ReadingDecoder(decoder)

    def _current(self) -> "Version":
        version = self._folder.current()
        if version.language.code != "en":
            model, dictionary = (
                shlex.quote(f"{self._folder.path / self.kind}.{it}") for it in ("arpa", "dict")
            )
            spec = (
                f"lm-{self.kind}=command:language=ja kind={self.kind} julius -C am.jconf -nlr {model} "
                f"-v {dictionary} -iwspword -input rawfile -filelist {{list}} -walign"
            )
            raise UsageError(
                f"{printable(self._folder.path)} holds Japanese models, and pocketsphinx hears only English. "
                f"Run Julius on them: --recognizer {shlex.quote(spec)}, where am.jconf names your HMMs."
            )
        return version
