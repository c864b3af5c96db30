"""Mixing the news into a model (Kobayashi et al., section 2.5)."""

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.lm.arguments import Pronunciations, check_weight, lexicon_entries
from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.fetching import Validators
from stdsearch.lm.folder import ModelFolder, Version
from stdsearch.lm.hotwords import hot_words
from stdsearch.lm.mixing import mix
from stdsearch.lm.news import News
from stdsearch.lm.ngrams import witten_bell
from stdsearch.lm.sources import Source, gather, source_list
from stdsearch.lm.storage import dump, understood
from stdsearch.lm.units import Dictionary, four_kinds, frequent_words
from stdsearch.phonetics.language import Sounds
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Kind, is_subword


@dataclass(frozen=True, slots=True)
class Update:
    """The numbers count sentences. `new_words` are those that the word model lacked until now, rarest first.

    `failures` has an error for each source that could not be read.
    """

    version: Version
    changed: bool = False
    added: int = 0
    expired: int = 0
    kept: int = 0
    new_words: list[str] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)


def update(
    sources: Source | Iterable[Source],
    model: str | Path,
    *,
    weight: float | None = None,
    keep_days: float | None = None,
    lexicon: Pronunciations = None,
) -> Update:
    """Add the sources to the news gathered so far, and mix all of it into the model as it was built.

    What is not given stays as at the last update. Raises InputError if no source can be read.
    """
    check_weight(weight)
    if keep_days is not None and not 0 < keep_days <= 36_500:
        raise UsageError(f"News is kept for more than 0 days and up to 36,500, not {keep_days:g}.")
    folder, sources, entries = ModelFolder(Path(model)), source_list(sources), lexicon_entries(lexicon)
    folder.current()  # Or a mistyped folder would be created.
    with folder.writing():
        base, current = folder.base(), folder.current()
        old, old_lexicon = News() if current == base else News.of(current), current.lexicon()
        known = _validators(folder, current)
        harvest = gather(sources, base.language.code, known)
        if len(harvest.failures) == len(sources):
            raise SourcesError(harvest.failures)
        news = replace(old, weight=weight or old.weight, days=keep_days or old.days)
        news, given = news.joined(harvest.sentences, time.time()), old_lexicon.overlaid(entries)
        result = Update(current, kept=len(news.sentences), failures=harvest.failures)
        if news != old or set(given) != set(old_lexicon):
            with folder.publishing(base.language, is_base=False) as version:
                words = _write_mixed(version, base, news, given)
                unknown = words - current.dictionary(Kind.WORD).keys()
                new_words = sorted(unknown, key=lambda it: (base.language.commonness(it), it))
            added, expired = news.sentences.keys() - old.sentences, old.sentences.keys() - news.sentences
            result = Update(version, True, len(added), len(expired), result.kept, new_words, result.failures)
        if (validators := known | harvest.validators) and (result.changed or validators != known):
            dump({"version": result.version.path.name, "feeds": validators}, folder.feeds_file)
    return result


class SourcesError(InputError):
    """None of an update's sources could be read."""

    def __init__(self, failures: list[InputError]) -> None:
        super().__init__(failures[0].file, failures[0].cause, failures[0].place)
        self.failures = failures

    def __str__(self) -> str:
        return "\n".join(map(str, self.failures))


def joined_dictionary(base: Dictionary, added: Dictionary, given: Mapping[str, list[Sounds]]) -> Dictionary:
    """With the lexicon's pronunciations first, and none of the base's lost."""
    return {
        token: list(dict.fromkeys([*given.get(token, ()), *base.get(token, ()), *added.get(token, ())]))
        for token in base | added
    }


def lexicon_ways(lexicon: Lexicon, corpus: Corpus) -> Mapping[str, list[Sounds]]:
    """Also for the words that the corpus lacks."""
    return {**Corpus.of((entry.text for entry in lexicon), corpus.language, lexicon).given, **corpus.given}


def _write_mixed(version: Version, base: Version, news: News, lexicon: Lexicon) -> set[str]:
    """Gives the words of the news."""
    corpus = Corpus.of(news.sentences, base.language, lexicon)
    dictionaries = {kind: base.dictionary(kind) for kind in Kind}
    words, given = {entry.text for entry in corpus.entries}, lexicon_ways(lexicon, corpus)
    whole = {token for token in dictionaries[Kind.WORD_SYLLABLE] if not is_subword(token)}
    whole |= frequent_words(corpus) | (words - dictionaries[Kind.WORD].keys())
    kinds, _ = four_kinds(corpus, whole, base.merges()) if words else ({}, None)
    for kind, dictionary in dictionaries.items():
        model, added = read_arpa(base.arpa_file(kind)), Dictionary()
        if units := kinds.get(kind):
            model = mix([model, witten_bell(units.text)], [1 - news.weight, news.weight])
            added = units.dictionary
        version.write_model(kind, model, joined_dictionary(dictionary, added, given))
    version.write_merges(base.merges())
    version.write_lexicon(lexicon)
    news.save(version)
    hot = hot_words(news, base.language, dictionaries[Kind.WORD])
    version.hot_words_file.write_text("".join(f"{word}\n" for word in hot), "utf-8", newline="\n")
    return words


def _validators(folder: ModelFolder, current: Version) -> dict[str, Validators]:
    """They vouch only for the version that they were noted with. Without them, feeds are fetched whole."""
    with suppress(InputError), understood(folder.feeds_file) as fields:
        if fields["version"] == current.path.name:
            return {key: Validators(*pair) for key, pair in fields["feeds"].items()}
    return {}
