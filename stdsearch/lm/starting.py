"""From a user's texts to a folder of models."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.lm.arguments import Pronunciations, check_weight, lexicon_entries
from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.building import write_models
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.folder import ModelFolder, Version
from stdsearch.lm.importing import import_model
from stdsearch.lm.mixing import mix
from stdsearch.lm.news import WEIGHT
from stdsearch.lm.ngrams import NGrams
from stdsearch.lm.sources import Source, gather, source_list, source_name
from stdsearch.lm.units import Dictionary
from stdsearch.lm.updating import joined_dictionary, lexicon_ways
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.transcript import Kind

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Built:
    """`sizes` has each model's numbers of unigrams, bigrams and trigrams."""

    version: Version
    sentences: int
    words: int
    sizes: Mapping[Kind, list[int]]


def build(
    sources: Source | Iterable[Source],
    out: str | Path,
    *,
    language: str = "auto",
    lexicon: Pronunciations = None,
    start_from: str | Path | None = None,
    dictionary: str | Path | None = None,
    weight: float | None = None,
) -> Built:
    """Make the four models in `out`, in place of any that it holds and of their news.

    `start_from` is an ARPA file, with `dictionary` if it has one, or "pocketsphinx". The word model is then
    that one, with the text's mixed in by `weight`.
    """
    check_weight(weight)
    if (dictionary or weight) and not start_from:
        raise UsageError("--dictionary and --weight go with --start-from.")
    folder, given = ModelFolder(Path(out)), Lexicon(lexicon_entries(lexicon))
    folder.check_replaceable()
    corpus = _corpus(source_list(sources), None if language == "auto" else language_for(language).code, given)
    if start_from and corpus.language.profile.decoder != "sphinx":
        raise UsageError("--start-from takes English models only.")
    imported = import_model(start_from, Path(dictionary) if dictionary else None) if start_from else None
    with folder.publishing(corpus.language, is_base=True) as version:
        write_models(corpus, version)
        version.write_lexicon(given)
        if imported:
            _mix_into(*imported, version, corpus, weight or WEIGHT)
        sizes = {kind: _sizes(version.arpa_file(kind)) for kind in Kind}
    return Built(version, corpus.sentence_count, corpus.word_count, sizes)


def _corpus(sources: list[Source], language: str | None, lexicon: Lexicon) -> Corpus:
    harvest = gather(sources, language)
    if harvest.failures:
        for failure in harvest.failures[:-1]:
            _log.error("%s", failure)
        raise harvest.failures[-1]
    corpus = Corpus.of(harvest.sentences, language_for(harvest.language), lexicon)
    if not corpus.entries:
        raise InputError(", ".join(map(source_name, sources)), "holds no words to build models from")
    return corpus


def _mix_into(model: NGrams, dictionary: Dictionary, version: Version, corpus: Corpus, weight: float) -> None:
    mixed = mix([model, read_arpa(version.arpa_file(Kind.WORD))], [1 - weight, weight])
    given = lexicon_ways(version.lexicon(), corpus)
    version.write_model(Kind.WORD, mixed, joined_dictionary(dictionary, version.dictionary(Kind.WORD), given))


def _sizes(arpa: Path) -> list[int]:
    with arpa.open(encoding="utf-8") as file:
        return [
            int(line.partition("=")[2]) for line in takewhile(str.strip, file) if line.startswith("ngram")
        ]
