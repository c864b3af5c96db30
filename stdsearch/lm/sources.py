"""Gathering the sentences of files, folders and addresses."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.formats.files import TranscriptFile, is_symbol_table, load, printable
from stdsearch.lm.documents import READABLE, Article, articles_of, extension_of
from stdsearch.lm.fetching import Validators, fetch, is_url, shown
from stdsearch.lm.folder import ModelFolder
from stdsearch.lm.sentences import fingerprint
from stdsearch.phonetics import PROFILES

Source = str | Path
"""A file, a folder, or an http or https address."""

_log = logging.getLogger(__name__)
_NOT_CONTENT = re.compile(r"\..*|~\$.*|__MACOSX|@eaDir|(readme|licen[cs]e|copying)(\.\w+)?", re.IGNORECASE)


@dataclass(slots=True)
class Harvest:
    """`failures` has an error for each source that gave nothing. `validators` are by `address_key`."""

    language: str
    sentences: list[str] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)
    validators: dict[str, Validators] = field(default_factory=dict)


@dataclass(slots=True)
class _Found:
    name: str
    articles: list[Article]
    validators: dict[str, Validators] = field(default_factory=dict)


def source_list(sources: Source | Iterable[Source]) -> list[Source]:
    listed = [sources] if isinstance(sources, str | Path) else list(dict.fromkeys(sources))
    if not listed or "" in listed:
        raise UsageError("Give a file, a folder or an address to read.")
    return listed


def source_name(source: Source) -> str:
    return shown(str(source)) if is_url(source) else printable(source)


def address_key(url: str) -> str:
    """Addresses may hold secrets, so they are not stored."""
    return sha256(os.fsencode(url)).hexdigest()


def gather(
    sources: Iterable[Source], language: str | None = None, known: Mapping[str, Validators] | None = None
) -> Harvest:
    """Without `language`, that of most of the text. What a folder or a feed holds amiss is logged."""
    found, failures = [], []
    for source in sources:
        try:
            found.append(_read(source, known or {}))
        except InputError as error:
            failures.append(error)
    harvest = Harvest(language or _main_language(found), failures=failures)
    seen: set[bytes] = set()
    for it in found:
        try:
            articles = _in_language(it, language, harvest.language)
        except InputError as error:
            failures.append(error)
            continue
        harvest.validators |= it.validators
        for article in articles:
            # Recognisers write the same words as .json, .srt and .txt.
            if (key := sha256(fingerprint("".join(article.sentences)).encode()).digest()) not in seen:
                seen.add(key)
                harvest.sentences += article.sentences
    return harvest


def _read(source: Source, known: Mapping[str, Validators]) -> _Found:
    if is_url(source):
        name, key = source_name(source), address_key(str(source))
        if (download := fetch(str(source), known.get(key))) is None:
            return _Found(name, [])
        file = TranscriptFile(name, "", "text", download.content)
        return _Found(
            name, articles_of(file, download.media_type, download.charset), {key: download.validators}
        )
    path = Path(source)
    if not path.is_dir():
        return _Found(printable(path), articles_of(load(path, "", "text")))
    articles = []
    for inside in _files_in(path):
        try:
            articles += articles_of(load(inside, "", "text", path))
        except InputError as error:
            _log.warning("Skipped %s", error)
    return _Found(printable(path), articles)


def _files_in(top: Path) -> Iterator[Path]:
    def unlisted(error: OSError) -> None:
        problem = InputError(printable(error.filename), f"cannot be read ({error.strerror})")
        if Path(error.filename) == top:
            raise problem
        _log.warning("Skipped %s", problem)

    visited: set[Path] = set()
    others: Counter[str] = Counter()
    for name, folders, files in os.walk(top, onerror=unlisted, followlinks=True):
        if (folder := Path(name)).resolve() in visited:
            folders.clear()
            continue
        visited.add(folder.resolve())
        own = ModelFolder(folder).own_names()
        folders[:] = sorted(it for it in folders if it not in own and not _NOT_CONTENT.fullmatch(it))
        for path in sorted(folder / it for it in files if it not in own and not _NOT_CONTENT.fullmatch(it)):
            if (extension := extension_of(path.name)) not in READABLE:
                others[extension] += 1
            elif (path.is_file() or not path.exists()) and not is_symbol_table(path):  # A pipe would hang.
                yield path
    if others:
        kinds = ", ".join(f"{count:,} {printable(extension)}" for extension, count in others.most_common(5))
        _log.info("%s: passed over files of other kinds (%s). Name one to read it.", printable(top), kinds)


def _main_language(found: list[_Found]) -> str:
    sizes: Counter[str] = Counter()
    for article in (article for it in found for article in it.articles):
        sizes[article.language] += sum(len(sentence.encode()) for sentence in article.sentences)
    return max(PROFILES, key=lambda code: sizes[PROFILES[code].name])


def _in_language(found: _Found, chosen: str | None, language: str) -> list[Article]:
    wanted = PROFILES[language].name
    foreign = [it for it in found.articles if it.language != wanted]
    if foreign and len(foreign) == len(found.articles):
        is_supported = chosen or any(it.name == foreign[0].language for it in PROFILES.values())
        but = f"the models are for {wanted}" if is_supported else "only English and Japanese are supported"
        raise InputError(found.name, f"looks like {foreign[0].language}, but {but}")
    for article in foreign:
        _log.warning("Skipped %s: looks like %s, not %s", article.name, article.language, wanted)
    return [it for it in found.articles if it.language == wanted]
