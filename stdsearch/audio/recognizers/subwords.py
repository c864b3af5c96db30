"""pocketsphinx on one of the four models in a folder from `stdsearch lm build`."""

import re
import shlex
from collections.abc import Mapping
from typing import TYPE_CHECKING

from stdsearch.audio.recognizers.engines import running
from stdsearch.audio.recognizers.reloading import Newest, folder_from
from stdsearch.audio.recognizers.sphinx import checked_options, new_decoder, options_from
from stdsearch.audio.sound import Passage
from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import printable
from stdsearch.transcript import Kind, Word

if TYPE_CHECKING:
    from stdsearch.audio.recognizers.readings import ReadingDecoder
    from stdsearch.lm.folder import Version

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
        self._folder, rest = folder_from(argument, "lm:FOLDER[,kind=KIND]")
        options = options_from(rest)
        if (kind := options.pop("kind", Kind.WORD)) not in list(Kind):
            raise UsageError(f"kind={kind} is not one of {', '.join(Kind)}, all.")
        for name in _SET_BY_THE_FOLDER:
            if name in options:
                raise UsageError(
                    f"lm takes its model from its folder. For {name}=, use pocketsphinx:OPTIONS."
                )
        self.name, self.kind = f"lm-{kind}", Kind(kind)
        self._options = checked_options(options)
        self._check_language(self._folder.current())
        self._newest = Newest(self._folder, self._loaded)

    def identify(self, passage: Passage) -> Mapping[str, float]:
        return {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        with running(self, language):
            return self._newest.get(self.name).recognize(passage)

    def _loaded(self, version: "Version") -> "ReadingDecoder":
        from stdsearch.audio.recognizers.readings import ReadingDecoder
        from stdsearch.lm.arpa import check_complete

        self._check_language(version)
        model, dictionary = version.arpa_file(self.kind), version.dictionary_file(self.kind)
        check_complete(model)
        last_token = max(version.dictionary(self.kind), default="")
        decoder = new_decoder(self.name, {"lm": str(model), "dict": str(dictionary), **self._options})
        if decoder.lookup_word(last_token) is None:
            raise InputError(
                printable(dictionary), "is cut short. Copy the whole folder again, or rebuild it"
            )
        return ReadingDecoder(decoder)

    def _check_language(self, version: "Version") -> None:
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
