"""The trigram model of general English that pocketsphinx decodes with, as one to mix text into."""

import numpy as np

from stdsearch.lm.ngrams import Level, NGrams
from stdsearch.phonetics.english.trigrams import LOG_UNIT, Quantized, general_english, vocabulary
from stdsearch.support.arrays import Floats, Ints


def stock_model() -> NGrams:
    """The tokens are in order of frequency."""
    trie, tokens = general_english(), tuple(vocabulary())
    logs, backoffs = (it.astype(float) * LOG_UNIT for it in (trie.logs, trie.backoffs))
    model = NGrams(tokens, (Level(np.arange(len(tokens)), logs, backoffs),))
    bigrams = np.column_stack(trie.bigrams.listed())
    model = _with_level(model, bigrams, _log10(trie.bigram_logs), _log10(trie.bigram_backoffs))
    firsts, endings = trie.trigrams.listed()
    trigrams = np.column_stack([firsts, bigrams[endings]])
    return _with_level(model, trigrams, _log10(trie.trigram_logs), np.zeros(len(firsts)))


def _log10(numbers: Quantized) -> Floats:
    return numbers.table.astype(float)[numbers.codes] * LOG_UNIT


def _with_level(model: NGrams, grams: Ints, logs: Floats, backoffs: Floats) -> NGrams:
    keys = model.find(grams[:, :-1]) * len(model.tokens) + grams[:, -1]
    ranks = np.argsort(keys)[np.count_nonzero(keys < 0) :]  # ARPA has no place for one without its history.
    return NGrams(model.tokens, (*model.levels, Level(keys[ranks], logs[ranks], backoffs[ranks])))
