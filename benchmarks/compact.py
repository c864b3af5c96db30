"""Measure F against size for `index --compact` and its baselines, for docs/measurements/compact.md.

python -m benchmarks.compact COLLECTIONS
"""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

from benchmarks.accuracy import COLUMNS, with_blocks
from stdsearch import Archive
from stdsearch.evaluation import evaluate
from stdsearch.formats import read_terms
from stdsearch.models import Model, shipped_model
from stdsearch.network.encoding import encode
from stdsearch.network.segment import Segment, cut
from stdsearch.search.options import Options
from stdsearch.selection.arcs import kept_by_worth
from stdsearch.selection.compacting import arcs_in, compacted
from stdsearch.stores.cluster.tokens import segment_tokens
from stdsearch.stores.protocol import Update
from stdsearch.support.arrays import Floats
from stdsearch.training.corpus import Corpus
from stdsearch.training.selecting import thresholds_for
from stdsearch.training.unknown_words import Labelled, label, vocabulary_of

FULL, DEFAULT = "Full index", "`--compact`"
SHARES = ((0.2, 0.6), (0.8, 0.8))
"""Of the differing paths dropped, and of the segments in syllables, for each point of a method's line."""
Ranking = Callable[[Labelled], tuple[Floats, Floats]]
"""Gives the worth of each row's arcs (R, S), and each slot's need of phonemes (S,)."""


@dataclass(frozen=True, slots=True)
class Point:
    """`stored` counts the embedded store's networks, postings and text index; `sent`, OpenSearch's."""

    method: str
    arcs: int
    stored: int
    sent: int
    known: float
    unknown: float


class Bench:
    def __init__(self, collection: Path, language: str, folder: Path, model: Model | None = None) -> None:
        self._collection, self._folder = collection, folder
        self.model = model or shipped_model(language)
        with Archive(folder / "source.db") as archive:
            sources = [collection / "recognizers" / name for name in COLUMNS[f"{language}4"].recognizers]
            archive.index(sources, language=language, processes=1)
            corpus = Corpus.of(archive, collection / "reference", [], language)
            self._stored = archive.store.read([it.id for it in corpus.recordings])
        self.channels = list(label(corpus, vocabulary_of(corpus)))
        selector = self.model.selector
        self._scores = {
            it.track: selector.scores(it.slots, corpus.language, it.is_subword) for it in self.channels
        }

    def regions_found(self, false_alarms: float) -> tuple[float, int]:
        """The share of the unknown-word regions found (equations 8 and 9 of the paper), and their number."""
        known = np.concatenate(
            [
                np.delete(self._scores[it.track], np.concatenate([[], *it.regions]).astype(int))
                for it in self.channels
            ]
        )
        unknown = np.array(
            [score for it in self.channels for score in it.region_scores(self._scores[it.track])]
        )
        return float(np.mean(unknown > np.quantile(known, 1 - false_alarms))), len(unknown)

    def rankings(self) -> dict[str, Ranking]:
        generator = np.random.default_rng(0)

        def normalised(it: Labelled) -> tuple[Floats, Floats]:
            support = it.slots.support
            standard = (support - support.mean(axis=1, keepdims=True)) / support.std(
                axis=1, keepdims=True
            ).clip(1e-9)
            return standard, -standard.max(axis=0)

        def oracle(it: Labelled) -> tuple[Floats, Floats]:
            worth, need = self._by_crf(it)
            is_unknown = np.isin(np.arange(len(need)), np.concatenate([[], *it.regions]))
            return worth + 100 * it.helps, need + is_unknown

        return {
            "CRF": self._by_crf,
            "Random": lambda it: (generator.random(it.helps.shape), generator.random(len(it.slots))),
            "Raw confidence": lambda it: (it.slots.support, -it.slots.support.max(axis=0)),
            "Normalised confidence": normalised,
            "Oracle": oracle,
        }

    def full(self) -> Point:
        return self._measured(FULL, [cut(it.slots.network, it.track) for it in self.channels])

    def default(self) -> Point:
        selector, ranked = self.model.selector, [self._by_crf(it) for it in self.channels]
        return self._measured(
            DEFAULT, list(self._compacted(ranked, selector.keep_from, selector.phonemes_from))
        )

    def at_shares(self, method: str, dropped: float, syllables: float) -> Point:
        ranking, generator = self.rankings()[method], np.random.default_rng(1)
        # Votes tie often, and a threshold must be able to part ties.
        ranked = [
            (worth + 1e-9 * generator.random(worth.shape), need)
            for worth, need in map(ranking, self.channels)
        ]
        thresholds = thresholds_for(self.channels, ranked, dropped, syllables)
        return self._measured(method, list(self._compacted(ranked, *thresholds)))

    def _by_crf(self, it: Labelled) -> tuple[Floats, Floats]:
        return self.model.selector.worth(it.slots, self._scores[it.track]), self._scores[it.track]

    def _compacted(
        self, ranked: Sequence[tuple[Floats, Floats]], keep_from: float, phonemes_from: float
    ) -> Iterator[list[Segment]]:
        for it, (worth, need) in zip(self.channels, ranked, strict=True):
            is_kept = kept_by_worth(it.slots, worth, keep_from)
            yield compacted(it.track, it.slots, is_kept, need >= phonemes_from)

    def _measured(self, method: str, tracks: Sequence[Sequence[Segment]]) -> Point:
        terms, path = read_terms(self._collection / "terms.txt"), self._folder / "point.db"
        path.unlink(missing_ok=True)
        with Archive(path, models=[self.model]) as archive:
            stored = (self._stored[own[0].track.recording] for own in tracks)
            marked = (replace(it, entry=replace(it.entry, compact=method != FULL)) for it in stored)
            updates = [Update(it, own, None) for it, own in zip(marked, tracks, strict=True)]
            archive.store.write(updates, archive.store.settings())
            found = archive.search_many(terms, options=Options(all=True, limit=200))
            hits = [hit for own in found for hit in own]
        truth, classes = self._collection / "truth.tsv", self._collection / "term-classes.tsv"
        groups = evaluate(None, [term.text for term in terms], hits=hits, truth=truth, classes=classes).search
        segments = [segment for own in tracks for segment in own]
        arcs = sum(
            arcs_in(segment, before.stop_bin - segment.first_bin if segment.first_bin else 0)
            for before, segment in zip([segments[0], *segments], segments, strict=False)
        )
        networks = sum(len(encode(segment, method != FULL)) for segment in segments)
        tokens = sum(len(text) for segment in segments for text in segment_tokens(segment).values())
        best_f = (groups[name].measures.best_f for name in ("known", "unknown"))
        return Point(method, arcs, networks + _embedded_tokens(path), networks + tokens, *best_f)


def _embedded_tokens(path: Path) -> int:
    """The text index and the postings."""
    select = "SELECT (SELECT sum(length(block)) FROM written_data) + (SELECT sum(length(data)) FROM postings)"
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(select).fetchone()[0]


def run(collections: Path, language: str) -> tuple[tuple[float, int], list[Point]]:
    with TemporaryDirectory() as folder:
        bench = Bench(collections / f"{language}-test", language, Path(folder))
        points = [bench.full(), bench.default()]
        click.echo(f"{language}: {bench.regions_found(0.2)} {points}", err=True)
        points += [bench.at_shares(method, *shares) for method in bench.rankings() for shares in SHARES]
        return bench.regions_found(0.2), points


def table(points: Sequence[Point]) -> str:
    full = points[0]
    lines = [
        ("Selection", "Arcs", "Bytes, embedded", "Bytes, OpenSearch", "Best F, iv", "Best F, oov"),
        ("---",) * 6,
    ]
    for it in points:
        sizes = (
            f"{size / whole:.1%}"
            for size, whole in ((it.arcs, full.arcs), (it.stored, full.stored), (it.sent, full.sent))
        )
        lines.append((it.method, *sizes, f"{100 * it.known:.1f}", f"{100 * it.unknown:.1f}"))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def draw(panels: dict[str, Sequence[Point]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 6), layout="constrained")
    for row, (title, (full, default, *others)) in zip(figure.subplots(2, 2), panels.items(), strict=True):
        for axes, terms in zip(row, ("known", "unknown"), strict=True):
            for method in dict.fromkeys(it.method for it in others):
                line = [replace(full, method=method), *(it for it in others if it.method == method)]
                axes.plot(
                    [100 * it.arcs / full.arcs for it in line],
                    [100 * getattr(it, terms) for it in line],
                    ".-",
                    label=method,
                )
            axes.plot(100 * default.arcs / full.arcs, 100 * getattr(default, terms), "k*", label="--compact")
            axes.set(title=f"{title}, {terms} terms", xlabel="Arcs (%)", ylabel="Best F")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=80)


@click.command(help=__doc__)
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(collections: Path) -> None:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        results = dict(
            zip(("English", "Japanese"), pool.map(partial(run, collections), ("en", "ja")), strict=True)
        )
    page = Path(__file__).resolve().parents[1] / "docs" / "measurements" / "compact.md"
    found = " and ".join(
        f"{share:.1%} of {count:,} in {name}" for name, ((share, count), _) in results.items()
    )
    blocks = {name.lower(): table(points) for name, (_, points) in results.items()}
    blocks["regions"] = f"At 20% false alarms, the CRF finds {found}."
    page.write_text(with_blocks(page.read_text(encoding="utf-8"), blocks), encoding="utf-8")
    draw({name: points for name, (_, points) in results.items()}, page.with_name("compact.png"))


if __name__ == "__main__":
    main()
