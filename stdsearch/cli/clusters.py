"""stdsearch clusters"""

from pathlib import Path

import click

from stdsearch.audio.extra import require_extra
from stdsearch.cli.options import FILE
from stdsearch.cli.terminal import printable, progress_bar
from stdsearch.phonetics import LANGUAGES


@click.group()
def clusters() -> None:
    """Make the phoneme models of the `clusters` recogniser."""


@clusters.command()
@click.argument("transcripts", type=FILE, nargs=-1, required=True)
@click.option("--out", type=FILE, required=True, metavar="FILE", help="For `clusters:DIR,phones=FILE`.")
@click.option("--language", type=click.Choice(["auto", *LANGUAGES]), default="auto", show_default=True)
@click.option(
    "--gaussians",
    type=click.IntRange(1, 64),
    default=16,
    show_default=True,
    help="For each state of a phoneme.",
)
def train(transcripts: tuple[Path, ...], out: Path, language: str, gaussians: int) -> None:
    """Train on TRANSCRIPTS: files or folders, with the media beside them, as `transcribe` writes them."""
    require_extra()
    if out.is_dir() or not out.parent.is_dir():
        raise click.BadParameter(f"{out} must be a file in a folder that exists.", param_hint="--out")
    from stdsearch.audio.clusters.training import schedule, train_phones
    from stdsearch.audio.clusters.utterances import read_utterances
    from stdsearch.audio.spectra import FRAME_RATE

    def say(message: str) -> None:
        click.echo(printable(message), err=True)

    utterances, spoken = read_utterances(transcripts, None if language == "auto" else language, say)
    with progress_bar() as bar:
        task = bar.add_task("Training", total=len(schedule(gaussians)), note="rounds")
        models = train_phones(utterances, spoken, gaussians, lambda: bar.advance(task))
    models.save(out)
    given = sum(len(it.features) for it in utterances) / FRAME_RATE / 60
    say(f"Wrote {out}. Of {given:.1f} minutes, {models.seconds / 60:.1f} fitted their transcripts.")
    if unheard := models.unheard:
        say(f"These phonemes never occurred, and will be recognised badly: {' '.join(unheard)}")
