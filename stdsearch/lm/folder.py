"""A folder of models that can be replaced while recognisers read it.

Each version is a folder below `versions` that never changes, and `model.json` names the current one, so one
rename swaps every file. The files at the top are the current version's, for other programs.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from filelock import FileLock

from stdsearch.errors import InputError
from stdsearch.formats.files import printable
from stdsearch.lm.arpa import write_arpa
from stdsearch.lm.dictionaries import write_dictionary
from stdsearch.lm.ngrams import NGrams
from stdsearch.lm.units import Dictionary, Merges
from stdsearch.phonetics import language_for
from stdsearch.phonetics.language import Language
from stdsearch.transcript import Kind

FORMAT = 1
_FOR_OTHER_PROGRAMS = (".arpa", ".dict", ".txt")


@dataclass(frozen=True, slots=True)
class Version:
    path: Path
    language: Language

    def arpa_file(self, kind: Kind) -> Path:
        return self.path / f"{kind}.arpa"

    def dictionary_file(self, kind: Kind) -> Path:
        return self.path / f"{kind}.dict"

    def dictionary(self, kind: Kind) -> Dictionary:
        """With the syllables, which the recognisers' own form loses."""
        with _understood(self.path / f"{kind}.json") as entries:
            return {token: list(map(bytes.fromhex, ways)) for token, ways in entries.items()}

    def merges(self) -> Merges:
        with _understood(self.path / "merges.json") as fields:
            pairs = [(first, second) for first, second in fields["pairs"]]
            return Merges(list(map(bytes.fromhex, fields["syllables"])), pairs)

    def write_model(self, kind: Kind, model: NGrams, dictionary: Dictionary) -> None:
        write_arpa(model, self.arpa_file(kind))
        write_dictionary(dictionary, self.language, self.dictionary_file(kind))
        _dump(
            {token: [it.hex() for it in ways] for token, ways in dictionary.items()},
            self.path / f"{kind}.json",
        )

    def write_merges(self, merges: Merges) -> None:
        _dump(
            {"syllables": [it.hex() for it in merges.syllables], "pairs": merges.pairs},
            self.path / "merges.json",
        )


class ModelFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._manifest, self._versions = path / "model.json", path / "versions"

    def current(self) -> Version:
        """Cheap enough to ask before every passage."""
        return self._version("current")

    def base(self) -> Version:
        """As it was built, before any update."""
        return self._version("base")

    @contextmanager
    def publishing(self, language: Language, *, is_base: bool) -> Iterator[Version]:
        """An empty version, which becomes the current one if the block ends well. Writers take turns."""
        self._versions.mkdir(parents=True, exist_ok=True)
        with FileLock(self.path / ".lock"):
            version = Version(self._versions / uuid4().hex, language)
            # A reader may be loading the version that this one replaces.
            kept = {self.current().path} if self._manifest.exists() else set()
            base = version if is_base else self.base()
            version.path.mkdir()
            try:
                yield version
            except BaseException:
                shutil.rmtree(version.path, ignore_errors=True)
                raise
            names = {"current": version.path.name, "base": base.path.name}
            _dump({"format": FORMAT, "language": language.code, **names}, self.path / ".next")
            (self.path / ".next").replace(self._manifest)
            self._show(version)
            for old in set(self._versions.iterdir()) - kept - {version.path, base.path}:
                shutil.rmtree(old, ignore_errors=True)

    def _version(self, role: str) -> Version:
        if not self._manifest.is_file():
            raise InputError(
                printable(self.path), "holds no language models. Make them with: stdsearch lm build"
            )
        with _understood(self._manifest) as fields:
            if fields["format"] > FORMAT:
                raise InputError(printable(self._manifest), "a newer stdsearch wrote this; upgrade stdsearch")
            return Version(self._versions / Path(fields[role]).name, language_for(fields["language"]))

    def _show(self, version: Version) -> None:
        staged = self.path / ".next"
        # Dictionaries first, so that no model names a word that cannot be said.
        for file in sorted(version.path.iterdir(), key=lambda it: it.suffix == ".arpa"):
            if file.suffix in _FOR_OTHER_PROGRAMS:
                try:
                    os.link(file, staged)
                except OSError:
                    shutil.copyfile(file, staged)
                staged.replace(self.path / file.name)


def _dump(fields: Mapping[str, object], path: Path) -> None:
    path.unlink(missing_ok=True)  # After a crash it may be a link to a model's file.
    path.write_text(json.dumps(fields, ensure_ascii=False), "utf-8")


@contextmanager
def _understood(path: Path) -> Iterator[dict]:
    try:
        yield json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            printable(path), "is missing or damaged. Copy the whole folder again, or rebuild it"
        ) from None
