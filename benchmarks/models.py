"""Make the shipped models.

python -m benchmarks.models COLLECTIONS [en|ja]... [--reranker-only]
"""

import logging
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import stdsearch.models
from stdsearch import Archive
from stdsearch.formats import read_terms
from stdsearch.matching.costs import Costs
from stdsearch.models import shipped_model
from stdsearch.training.corpus import Corpus
from stdsearch.training.examples import Trial
from stdsearch.training.selecting import fit_selector
from stdsearch.training.trainer import DRAWN_TERMS, collect_trials, fit_costs
from stdsearch.training.validation import fit_reranker
from stdsearch.transcript import Recording

# One and several recognisers, strong and weak, with and without confidences and letter case.
COMBINATIONS = {
    "en": [
        ["amazon"],
        ["amazon", "google", "microsoft", "speechmatics"],
        ["rev-kaldi"],
        ["google", "librispeech-kaldi", "speechmatics"],
        ["amazon", "google", "microsoft", "speechmatics", "librispeech-kaldi"],
    ],
    "ja": [
        ["whisper-large-v3"],
        ["whisper-large-v3", "reazonspeech-nemo-v2", "kotoba-whisper-v2.0", "whisper-small"],
        ["reazonspeech-nemo-v2"],
        ["whisper-small", "kotoba-whisper-v2.0"],
    ],
}
_WHISPERS = [
    ["whisper-large-v3"],
    ["whisper-small"],
    ["whisper-large-v3", "distil-large-v3", "whisper-medium"],
]


def corpus_of(collection: Path, language: str, combinations: list[list[str]]) -> Corpus:
    names = sorted({name for names in combinations for name in names})
    with TemporaryDirectory() as folder, Archive(Path(folder, "train.db")) as archive:
        archive.index([collection / "recognizers" / name for name in names], language=language, processes=1)
        return Corpus.of(archive, collection / "reference", read_terms(collection / "terms.txt"), language)


def all_trials(collections: Path, corpus: Corpus, costs: Costs) -> tuple[list[Trial], int]:
    """With the size of the first archive. English is also heard by Whisper, and searched among a crowd."""
    trials, segments = collect_trials(corpus, costs, COMBINATIONS[corpus.language.code], DRAWN_TERMS)
    if corpus.language.code == "en":
        whisper, crowd = corpus_of(collections / "en-whisper-train", "en", _WHISPERS), _crowd(collections)
        for own, combinations in (
            (whisper, _WHISPERS),
            (replace(corpus, crowd=crowd), [["amazon"]]),
            (replace(whisper, crowd=crowd), _WHISPERS[:1]),
        ):
            trials += collect_trials(own, costs, combinations, DRAWN_TERMS)[0]
    return trials, segments


def _crowd(collections: Path) -> list[Recording]:
    with TemporaryDirectory() as folder, Archive(Path(folder, "crowd.db")) as archive:
        archive.index(collections / "en-crowd-train", language="en", processes=1)
        return [
            it.recording() for it in archive.stored([entry.id for entry in archive.recordings()]).values()
        ]


@click.command(help=__doc__)
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("languages", nargs=-1, type=click.Choice(list(COMBINATIONS)))
@click.option("--reranker-only", is_flag=True, help="Keep the costs and the selector.")
def main(collections: Path, languages: tuple[str, ...], reranker_only: bool) -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    for language in languages or COMBINATIONS:
        model, combinations = shipped_model(language), COMBINATIONS[language]
        corpus = corpus_of(collections / f"{language}-train", language, combinations)
        if not reranker_only:
            costs = fit_costs(corpus, model.costs, from_scratch=True)
            model = replace(model, costs=costs, selector=fit_selector(corpus, combinations) or model.selector)
        reranker = fit_reranker(*all_trials(collections, corpus, model.costs), None)
        replace(model, reranker=reranker).save(Path(stdsearch.models.__file__).with_name(f"{language}.json"))


if __name__ == "__main__":
    main()
