"""stdsearch search"""

import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from stdsearch.cli.options import FILE, TEXT, StoreChoice, filter_options, model_option, store_options
from stdsearch.cli.output import WRITERS, write_counts, write_wordings
from stdsearch.cli.terminal import printable, progress_bar
from stdsearch.search.hits import Hit, Hits
from stdsearch.search.options import DEFAULT_LIMIT, Method, Options
from stdsearch.transcript import Term


@click.command()
@click.argument("typed", nargs=-1, type=TEXT, metavar="[TERM]...")
@click.option(
    "--terms",
    "terms_file",
    type=FILE,
    metavar="FILE",
    help="One term a line, with its pronunciation after a tab if you like; or a NIST kwlist.",
)
@click.option(
    "--format", "output", type=click.Choice([*WRITERS, "kwslist"]), default="table", show_default=True
)
@click.option(
    "--limit",
    type=click.IntRange(0),
    default=DEFAULT_LIMIT,
    show_default=True,
    help="Hits per term; 0 for all.",
)
@click.option("--after", metavar="CURSOR", help="Go on from where an earlier search's limit cut it off.")
@click.option("--count", "total", is_flag=True, help="Print only how many hits each term has.")
@click.option(
    "--wordings",
    is_flag=True,
    help="List how the matches are written, with counts, and the ten best other wordings (--all: every one).",
)
@click.option(
    "--min-score",
    type=click.FloatRange(0, 1),
    metavar="S",
    help="The hits from this score up, in place of the matches. Higher is more precise; lower finds more.",
)
@click.option("--all", is_flag=True, help="Add the hits that were not decided as matches.")
@click.option(
    "--method",
    type=click.Choice([method.value for method in Method]),
    default=Method.RERANKED.value,
    show_default=True,
)
@click.option(
    "--min-posterior",
    type=click.FloatRange(0, 1),
    metavar="P",
    help="Find only the term itself, among the words and their alternatives, from this posterior up.",
)
@click.option("--exhaustive", is_flag=True, help="Verify every segment, not only the likely ones.")
@click.option(
    "--unit-costs", is_flag=True, help="With --method network: every edit costs 1, and votes are ignored."
)
@click.option("--syllables", is_flag=True, help="With --method network: match syllables, not phonemes.")
@click.option(
    "--distances",
    type=FILE,
    metavar="FOLDER",
    help="With --method trigram: take the distances between sounds from this CMU Sphinx acoustic model.",
)
@click.option(
    "--lexicon", type=FILE, metavar="FILE", help="Pronunciations for this search, besides the store's."
)
@model_option
@filter_options
@store_options
def search(
    store: StoreChoice,
    typed: tuple[str, ...],
    terms_file: Path | None,
    output: str,
    limit: int,
    method: str,
    wordings: bool,
    lexicon: Path | None,
    models: tuple[Path, ...],
    filters: dict[str, Any],
    **options: Any,
) -> None:
    """Find where terms were said.

    Quote a term of several words. Give its pronunciation after a bar: 'Siobhan|shuh-VAWN', '東海林|しょうじ'.
    """
    from stdsearch.formats import read_lexicon
    from stdsearch.formats.nist import Keyword
    from stdsearch.formats.terms import read_keywords
    from stdsearch.query.filters import Filters
    from stdsearch.query.tokens import hints_for
    from stdsearch.support.compiled import do_without_blas

    keywords = [Keyword.of(Term.parse(text)) for text in typed]
    keywords += read_keywords(terms_file) if terms_file else []
    terms = list(dict.fromkeys(keyword.term for keyword in keywords))
    if not terms:
        raise click.UsageError("Give a TERM, or --terms FILE with at least one.")
    chosen = Options(Method(method), 1 if options["total"] else limit or None, **options)
    if chosen.after is not None and len(terms) > 1:
        raise click.UsageError("A cursor belongs to one term. Give only that one with --after.")
    if wordings and (chosen.total or chosen.after is not None or output == "kwslist"):
        raise click.UsageError("--wordings goes with none of --count, --after and --format kwslist.")
    for hint in (hint for text in typed for hint in hints_for(text, "`stdsearch query`")):
        click.echo(printable(hint), err=True)
    pronunciations = read_lexicon(lexicon) if lexicon else None
    do_without_blas()
    # On one terminal, the hits themselves show the progress.
    with (
        store.open(models=models) as archive,
        progress_bar(shown=len(terms) > 1 and not sys.stdout.isatty()) as bar,
    ):
        task = bar.add_task("Searching", total=len(terms), note="")
        took: dict[Term, float] = {}

        how: dict[str, Any] = {"lexicon": pronunciations, "filters": Filters.of(**filters), "options": chosen}

        def pages() -> Iterator[tuple[Term, Hits]]:
            found = archive.search_many(terms, **how)
            for term in terms:
                began = time.perf_counter()
                hits = next(found)
                took[term] = time.perf_counter() - began
                yield term, hits
                if hits.truncated and not chosen.total:
                    notice = f'"{term.text}" has more matches than {limit}. --limit 0 shows them all'
                    onward = f", and --after {hits.next} the next" if len(terms) == 1 else ""
                    click.echo(printable(f"{notice}{onward}."), file=sys.stderr)
                bar.advance(task)

        def streams() -> Iterator[tuple[Term, Iterable[Hit]]]:
            for term in terms:
                yield term, archive.stream(term, **how)
                bar.advance(task)

        if wordings:
            how |= {"possible": None} if chosen.all else {}
            write_wordings((it for term in terms for it in archive.wordings(term, **how)), output, sys.stdout)
        elif chosen.total:
            write_counts(((term, hits.total) for term, hits in pages()), output, sys.stdout)
        elif output == "kwslist":
            from stdsearch.evaluation.hitfiles import write_kwslist

            found = dict(pages())
            listed = ((it, found[it.term], took[it.term]) for it in dict.fromkeys(keywords))
            kwlist = terms_file.name if terms_file else ""
            write_kwslist(listed, sys.stdout, kwlist=kwlist, languages=archive.languages())
        else:
            WRITERS[output](pages() if limit else streams(), sys.stdout)
