"""A folder of models that can be replaced while recognisers read it.

Each version is a folder below `versions` that never changes, and `model.json` names the current one, so one
rename swaps every file. The files at the top are the current version's, for other programs.
"""

import filecmp
import json
import logging
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from filelock import FileLock, Timeout

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.lm.arpa import write_arpa
from stdsearch.lm.dictionaries import write_dictionary
from stdsearch.lm.ngrams import NGrams
from stdsearch.lm.storage import dump, flush, understood
from stdsearch.lm.units import Dictionary, Merges
from stdsearch.phonetics import LANGUAGES, language_for
from stdsearch.phonetics.language import Language
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Kind, Term

FORMAT = 1
_HOT_WORDS = "hotwords.txt"
# Dictionaries come first, so that no model names a new word that cannot be said.
_FOR_OTHER_PROGRAMS = (*(f"{kind}.{suffix}" for suffix in ("dict", "arpa") for kind in Kind), _HOT_WORDS)
_VERSION_NAME = re.compile("[0-9a-f]{32}")

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Version:
    path: Path
    language: Language

    def arpa_file(self, kind: Kind) -> Path:
        return self.path / f"{kind}.arpa"

    def dictionary_file(self, kind: Kind) -> Path:
        return self.path / f"{kind}.dict"

    @property
    def hot_words_file(self) -> Path:
        """Only a version that an update made has one."""
        return self.path / _HOT_WORDS

    def lexicon(self) -> Lexicon:
        if not (path := self.path / "lexicon.json").exists():
            return Lexicon()
        with understood(path) as pairs:
            return Lexicon(Term(*pair) for pair in pairs)

    def write_lexicon(self, lexicon: Lexicon) -> None:
        dump([(entry.text, entry.pronunciation) for entry in lexicon], self.path / "lexicon.json")

    def dictionary(self, kind: Kind) -> Dictionary:
        """With the syllables, which the recognisers' own form loses."""
        with understood(self.path / f"{kind}.json") as entries:
            return {token: list(map(bytes.fromhex, ways)) for token, ways in entries.items()}

    def merges(self) -> Merges:
        with understood(self.path / "merges.json") as fields:
            pairs = [(first, second) for first, second in fields["pairs"]]
            return Merges(list(map(bytes.fromhex, fields["syllables"])), pairs)

    def write_model(self, kind: Kind, model: NGrams, dictionary: Dictionary) -> None:
        write_arpa(model, self.arpa_file(kind))
        write_dictionary(dictionary, self.language, self.dictionary_file(kind))
        dump(
            {token: [it.hex() for it in ways] for token, ways in dictionary.items()},
            self.path / f"{kind}.json",
        )

    def write_merges(self, merges: Merges) -> None:
        dump(
            {"syllables": [it.hex() for it in merges.syllables], "pairs": merges.pairs},
            self.path / "merges.json",
        )


class ModelFolder:
    """Readers take no lock and write nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._manifest, self._versions = path / "model.json", path / "versions"
        self._mark, self._staged = self._versions / ".stdsearch", self._versions / ".next"
        self._lock = FileLock(self._versions / ".lock")
        self.feeds_file = self._versions / ".feeds.json"

    def current(self) -> Version:
        """Cheap enough to ask before every passage."""
        return self._version("current")

    def base(self) -> Version:
        """As it was built, before any update."""
        return self._version("base")

    def own_names(self) -> set[str]:
        """What in the folder belongs to the models: nothing, if it is some other folder."""
        is_ours = os.path.exists(self._mark) or self._named()  # noqa: PTH110 (Path.exists may raise)
        return self._names() if is_ours else set()

    def check_replaceable(self) -> None:
        """Raises InputError if publishing would overwrite what is someone else's."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(printable(self.path), "is a file, but the models need a folder")
        for name in sorted(self._names() - self.own_names()):
            path = self.path / name
            # A first build may have been killed before it could leave its mark.
            if os.path.lexists(path) and not (path == self._versions and self._is_bare()):
                raise InputError(
                    printable(path), "is not stdsearch's, and would be replaced. Choose another folder"
                )
        with suppress(OSError, ValueError, LookupError, TypeError):
            self._check_format(json.loads(self._manifest.read_bytes()))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Writers take turns, so what one reads inside this block stays current. Blocks may nest."""
        if self._lock.is_locked:
            yield
            return
        self.check_replaceable()
        try:
            self._versions.mkdir(parents=True, exist_ok=True)
            if not self._mark.exists():
                self._mark.touch()
            with self._turn():
                self._tidy()
                try:
                    yield
                finally:
                    self._tidy()
        except OSError as error:
            raise InputError(
                printable(self.path), f"cannot be written ({error.strerror or error})"
            ) from error

    @contextmanager
    def publishing(self, language: Language, *, is_base: bool) -> Iterator[Version]:
        """An empty version, which becomes the current one if the block ends well."""
        with self.writing():
            version = Version(self._versions / uuid4().hex, language)
            names = {"current": version.path.name, "base": (version if is_base else self.base()).path.name}
            # A reader may be loading the version that this one replaces.
            names["previous"] = self._named().get("current", version.path.name)
            version.path.mkdir()
            try:
                yield version
                dump({"format": FORMAT, "language": language.code, **names}, self._staged)
                flush(*version.path.iterdir(), version.path, self._staged, self._versions)
            except BaseException:
                shutil.rmtree(version.path, ignore_errors=True)
                raise
            self._staged.replace(self._manifest)
            flush(self.path)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        try:
            held = self._lock.acquire(timeout=0)
        except Timeout:
            _log.info("Waiting for another build or update of %s.", printable(self.path))
            held = self._lock.acquire()
        with held:
            yield

    def _names(self) -> set[str]:
        return {self._manifest.name, self._versions.name, *_FOR_OTHER_PROGRAMS}

    def _is_bare(self) -> bool:
        return self._versions.is_dir() and {*self._versions.iterdir()} <= {self._mark}

    def _version(self, role: str) -> Version:
        if not self._manifest.is_file():
            raise InputError(
                printable(self.path), "holds no language models. Make them with: stdsearch lm build"
            )
        with understood(self._manifest) as fields:
            self._check_format(fields)
            if not _VERSION_NAME.fullmatch(fields[role]) or fields["language"] not in LANGUAGES:
                raise ValueError
            return Version(self._versions / fields[role], language_for(fields["language"]))

    def _check_format(self, fields: dict) -> None:
        if fields["format"] > FORMAT:
            raise InputError(printable(self._manifest), "a newer stdsearch wrote this; upgrade stdsearch")

    def _named(self) -> dict[str, str]:
        """The versions in use, by role; none if the manifest cannot say."""
        names = {}
        with suppress(InputError, OSError):
            names = {role: self._version(role).path.name for role in ("current", "base")}
            names["previous"] = self._version("previous").path.name
        return names

    def _tidy(self) -> None:
        """Bring the folder in line with its manifest, also after a writer that was killed."""
        names = self._named()
        if names and (self._versions / names["current"]).is_dir():
            for name in _FOR_OTHER_PROGRAMS:
                self._show(self._versions / names["current"] / name)
            for old in list(self._versions.iterdir()):
                if _VERSION_NAME.fullmatch(old.name) and old.name not in names.values():
                    shutil.rmtree(old, ignore_errors=True)

    def _show(self, file: Path) -> None:
        shown = self.path / file.name
        if not file.exists():
            if file.name == _HOT_WORDS:
                shown.unlink(missing_ok=True)
        elif not (shown.exists() and (shown.samefile(file) or filecmp.cmp(shown, file, shallow=False))):
            self._staged.unlink(missing_ok=True)
            try:
                os.link(file, self._staged)
            except OSError:
                shutil.copyfile(file, self._staged)
            self._staged.replace(shown)
