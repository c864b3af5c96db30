"""What marking each term's five best wordings gains, with a reviewer simulated from the truth.

python -m benchmarks.marks COLLECTIONS
"""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from stdsearch import Archive, Hit, Options
from stdsearch.evaluation import evaluate
from stdsearch.evaluation.evaluating import DEPTH
from stdsearch.evaluation.measures import pair_up
from stdsearch.evaluation.tables import read_truth
from stdsearch.evaluation.truth import Occurrence
from stdsearch.formats import read_terms
from stdsearch.phonetics.spelling import wording_key
from stdsearch.rerank.reranker import FLOOR

SETUPS = {
    "en": ("en-test", "amazon", "en"),
    "en-whisper": ("en-whisper-test", "whisper-large-v3", "en"),
    "ja": ("ja-test", "whisper-large-v3", "ja"),
}


def review(hits: Sequence[Hit], truth: Sequence[Occurrence], count: int) -> Iterator[tuple[str, bool]]:
    """The best-scoring wordings but the term itself. One is right if most of its hits are."""
    shown: dict[str, str] = {}
    balance: Counter[str] = Counter()
    places = (Occurrence(hit.recording, hit.start or 0, hit.end or 0) for hit in hits)
    for hit, said in zip(hits, pair_up(places, truth), strict=True):
        if (key := wording_key(hit.heard)) and key != wording_key(hit.term):
            shown.setdefault(key, hit.heard)
            balance[key] += 1 if said else -1
    return ((heard, balance[key] > 0) for key, heard in list(shown.items())[:count])


def rows(collections: Path, setup: str, count: int, most_terms: int | None) -> Iterator[str]:
    name, recognizer, language = SETUPS[setup]
    folder = collections / name
    terms = [term.text for term in read_terms(folder / "terms.txt")]
    terms = terms[:: -(-len(terms) // (most_terms or len(terms)))]
    truth = read_truth(folder / "truth.tsv").occurrences

    def row(marks: str, found: Sequence[Sequence[Hit]]) -> str:
        hits = [hit for own in found for hit in own]
        it = evaluate(None, terms, hits=hits, truth=judged).search["all"].measures
        figures = " | ".join(f"{value:.3f}" for value in (it.precision, it.recall, it.f, it.best_f))
        return f"| `{name}`, {recognizer} | {marks} | {figures} |"

    with TemporaryDirectory() as scratch, Archive(Path(scratch, "marks.db")) as archive:
        report = archive.index(folder / "recognizers" / recognizer, language=language, processes=1)
        if report.failures:
            raise click.ClickException(report.failures[0].message)
        # A recording in which no term is said has no row, and its false alarms must count too.
        lines = (folder / "truth.tsv").read_text(encoding="utf-8").splitlines()
        lines += [f"\t{entry.id}" for entry in archive.recordings()]
        (judged := Path(scratch, "truth.tsv")).write_text("\n".join(lines), encoding="utf-8")
        options = Options(min_score=FLOOR, limit=DEPTH)  # Hopeless hits would take most of the time.
        before = list(archive.search_many(terms, options=options))
        yield row("None", before)
        with (table := Path(scratch, "marks.csv")).open("w", encoding="utf-8", newline="") as out:
            writer = csv.writer(out)
            writer.writerow(("term", "heard", "verdict"))
            for term, hits in zip(terms, before, strict=True):
                verdicts = review(hits, truth.get(term, []), count)
                writer.writerows((term, heard, "right" if right else "wrong") for heard, right in verdicts)
        marks = archive.marks.load(table)
        right = sum(mark.right for mark in marks)
        yield row(
            f"{right:,} right, {len(marks) - right:,} wrong",
            list(archive.search_many(terms, options=options)),
        )


@click.command(help=__doc__)
@click.argument("collections", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--setup", "setups", multiple=True, type=click.Choice(list(SETUPS)), help="Default: the English ones."
)
@click.option("--wordings", "count", type=click.IntRange(1), default=5, show_default=True)
@click.option("--most-terms", type=click.IntRange(1), help="An even sample of the terms, for a trial run.")
def main(collections: Path, setups: Sequence[str], count: int, most_terms: int | None) -> None:
    click.echo("| Collection | Marks | Precision | Recall | F | Best F |\n|---|---|---:|---:|---:|---:|")
    for setup in setups or ("en", "en-whisper"):
        for line in rows(collections, setup, count, most_terms):
            click.echo(line)


if __name__ == "__main__":
    main()
