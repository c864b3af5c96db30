"""The four language models of one text."""

from pathlib import Path

from stdsearch.errors import StdsearchError
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.folder import ModelFolder, Version
from stdsearch.lm.ngrams import witten_bell
from stdsearch.lm.units import four_kinds, frequent_words


def build(corpus: Corpus, out: Path) -> Version:
    if not corpus.entries:
        raise StdsearchError("The text holds no word that can be pronounced, so there is nothing to model.")
    with ModelFolder(out).publishing(corpus.language, is_base=True) as version:
        write_models(corpus, version)
    return version


def write_models(corpus: Corpus, version: Version) -> None:
    kinds, merges = four_kinds(corpus, frequent_words(corpus))
    for kind, units in kinds.items():
        version.write_model(kind, witten_bell(units.text), units.dictionary)
    version.write_merges(merges)
