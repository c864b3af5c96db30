"""The phoneme-cluster decoder as a recogniser."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from stdsearch.audio.recognizers.engines import RecognizerError, running
from stdsearch.audio.recognizers.reloading import Newest, folder_from, path_from
from stdsearch.audio.recognizers.timing import placed, within_speech
from stdsearch.audio.sound import RATE, Passage
from stdsearch.errors import InputError, UsageError
from stdsearch.transcript import Kind, Word

if TYPE_CHECKING:
    from stdsearch.audio.clusters.decoder import Decoder, Weights
    from stdsearch.lm.folder import Version

_USAGE = "clusters:FOLDER,phones=FILE[,clusters=SCHEME]"


class Clusters:
    """`FOLDER,phones=FILE[,clusters=SCHEME][,WEIGHT=NUMBER]...`. The words are the folder's."""

    kind = Kind.WORD_SYLLABLE

    def __init__(self, argument: str) -> None:
        from stdsearch.audio.clusters.decoder import weights_for
        from stdsearch.audio.clusters.partitions import partition
        from stdsearch.audio.clusters.phones import PhoneModels

        folder, rest = folder_from(argument, _USAGE)
        options = {
            name.strip(): value.strip() for name, _, value in (it.partition("=") for it in rest.split(","))
        }
        options.pop("", None)
        if not (phones := options.pop("phones", "")):
            raise UsageError(f"Name the models that `stdsearch clusters train` made: {_USAGE}.")
        try:
            self._models = PhoneModels.load(path_from(phones))
        except InputError as error:
            raise UsageError(str(error)) from None
        if folder.current().language is not self._models.language:
            raise UsageError(f"{phones} and {folder.path} are not for the same language.")
        scheme = options.pop("clusters", "syllable")
        self._clusters, self._weights = partition(scheme, self._models), _given(weights_for(scheme), options)
        self.name, self.languages = "clusters", frozenset({self._models.language.code})
        self._newest = Newest(folder, self._load)

    def identify(self, passage: Passage) -> Mapping[str, float]:
        return {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        from stdsearch.audio.clusters.features import features_of
        from stdsearch.audio.clusters.writing import written

        with running(self, language):
            decoder = self._newest.get(self.name)
            if len(passage.samples) < RATE / 10 or not passage.samples.any():
                return []
            words = written(decoder.decode(features_of(passage.samples)), self._models.language)
            return within_speech(placed(words, passage), passage)

    def _load(self, version: "Version") -> "Decoder":
        from stdsearch.audio.clusters.decoder import Decoder
        from stdsearch.audio.clusters.nouns import nouns_for
        from stdsearch.audio.clusters.vocabulary import Vocabulary
        from stdsearch.lm.arpa import read_arpa

        if version.language is not self._models.language:
            raise RecognizerError("The language models were rebuilt for another language.")
        dictionary = version.dictionary(Kind.WORD)
        vocabulary = Vocabulary(read_arpa(version.arpa_file(Kind.WORD), 2), dictionary)
        nouns = list(nouns_for(dictionary, version.language).values())
        return Decoder(self._models, vocabulary, nouns, self._clusters, self._weights)


def _given(weights: "Weights", options: Mapping[str, str]) -> "Weights":
    names = [it.name for it in fields(weights)]
    for name, value in options.items():
        if name not in names:
            raise UsageError(f'clusters has no option "{name}". It has phones, clusters, {", ".join(names)}.')
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not 0 < number <= 1000:
            raise UsageError(f"{name}={value}: a number above 0 and up to 1000 should be there.")
        weights = replace(weights, **{name: number})
    return weights
