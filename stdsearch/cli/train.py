"""stdsearch train"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stdsearch.cli.options import FILE, StoreChoice, store_options
from stdsearch.cli.terminal import counted
from stdsearch.phonetics import LANGUAGES

if TYPE_CHECKING:
    from stdsearch.training import Training

_SHOWN = {"precision": "Precision", "recall": "Recall", "f": "F", "best_f": "Best F", "map": "MAP"}


@click.command()
@click.option("--reference", type=FILE, metavar="PATH", help="What was really said.")
@click.option("--marks", is_flag=True, help="Learn from the store's marks, alone or beside the references.")
@click.option("--out", type=FILE, metavar="FILE", help="The model, for `search --model`.")
@click.option("--keep", is_flag=True, help="Keep the model in the store, as `stdsearch model keep` does.")
@click.option(
    "--terms", "terms_file", type=FILE, metavar="FILE", help="Terms that you search for, said or not."
)
@click.option("--language", type=click.Choice(LANGUAGES), help="Where the references are in both.")
@click.option(
    "--combination",
    "combinations",
    multiple=True,
    metavar="NAME,NAME",
    help="Recognisers that the model must serve together. May be repeated. Default: all of them.",
)
@click.option(
    "--hold-out",
    type=click.FloatRange(0, 0.9),
    default=0.25,
    show_default=True,
    help="The share of the recordings kept for the before and after.",
)
@click.option(
    "--drawn-terms",
    type=click.IntRange(0),
    default=1500,
    show_default=True,
    help="How many more terms to draw from the references.",
)
@click.option(
    "--from-scratch",
    is_flag=True,
    help="Do not start from the shipped model. Takes ten hours or so of references.",
)
@store_options
def train(
    store: StoreChoice,
    reference: Path | None,
    out: Path | None,
    keep: bool,
    terms_file: Path | None,
    combinations: tuple[str, ...],
    **options: Any,
) -> None:
    """Fit costs, reranker and threshold to your own references.

    The store holds the recognisers' output for the same recordings.
    """
    from stdsearch import training
    from stdsearch.formats.terms import read_keywords

    if not reference and (not options["marks"] or terms_file or combinations or options["from_scratch"]):
        raise click.UsageError(
            "Give --reference PATH. Only --marks, with no further training option, needs none."
        )
    if not out and not keep:
        raise click.UsageError("Say where the model goes: --out FILE, --keep, or both.")
    if out and (out.is_dir() or not out.parent.is_dir()):
        raise click.BadParameter(f"cannot write a file at {out}.", param_hint="--out")
    terms = [keyword.term for keyword in read_keywords(terms_file)] if terms_file else []
    groups = [[name.strip() for name in names.split(",")] for names in combinations]
    with store.open() as archive:
        if reference:
            result = training.train(archive, reference, terms=terms, combinations=groups, **options)
        else:
            result = training.train_on_marks(
                archive, language=options["language"], hold_out=options["hold_out"]
            )
        _compare(result, "recording" if reference else "term")
        if out:
            result.model.save(out)
            click.echo(f"Wrote {out}. Search with --model {out}.", err=True)
        if keep:
            archive.keep_model(result.model)
            click.echo("The store now uses the model.", err=True)


def _compare(result: "Training", unit: str) -> None:
    before, after = result.before, result.after
    if not before or not after:
        click.echo(f"No {unit} was held out, so there is no before and after.", err=True)
        return
    click.echo(
        f"{counted(after.terms, 'term')} said {'in' if unit == 'recording' else 'among'} "
        f"{counted(len(result.held_out), f'held-out {unit}')}"
    )
    click.echo(f"{'':<10}{'Before':>8}{'After':>8}")
    for name, label in _SHOWN.items():
        click.echo(f"{label:<10}{getattr(before, name):>8.3f}{getattr(after, name):>8.3f}")
    if after.f < before.f:
        click.echo("The shipped model did better here. Keep it, or train on more references.", err=True)
