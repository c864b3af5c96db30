"""stdsearch sounds"""

from pathlib import Path

import click

from stdsearch.audio.extra import require_extra
from stdsearch.cli.options import FILE, Command
from stdsearch.cli.terminal import progress_bar

_SOURCES = {
    "male": "Clean speech of men",
    "female": "Clean speech of women",
    "music": "Music without speech",
    "noise": "Sounds that are neither speech nor music",
}


def _source_options(command: Command) -> Command:
    for name, meaning in reversed(_SOURCES.items()):
        explained = f"{meaning}: a file or a folder. May be repeated."
        command = click.option(
            f"--{name}", type=FILE, multiple=True, required=name != "noise", metavar="PATH", help=explained
        )(command)
    return command


@click.group()
def sounds() -> None:
    """Make the models that tell speech, music and silence apart."""


@sounds.command()
@_source_options
@click.option("--out", type=FILE, required=True, metavar="FILE", help="For `transcribe --sounds`.")
@click.option(
    "--hours",
    type=click.FloatRange(0.02, 50),
    default=10,
    show_default=True,
    help="Of mixed sound to train on.",
)
def train(
    male: tuple[Path, ...],
    female: tuple[Path, ...],
    music: tuple[Path, ...],
    noise: tuple[Path, ...],
    out: Path,
    hours: float,
) -> None:
    """Train on scenes mixed from your recordings. The first two minutes of each file are used."""
    require_extra()
    if out.is_dir() or not out.parent.is_dir():
        raise click.BadParameter(f"{out} must be a file in a folder that exists.", param_hint="--out")
    from stdsearch.audio.segmentation.training import train_sounds
    from stdsearch.audio.sound import Sound

    sources = {Sound.MALE: male, Sound.FEMALE: female, Sound.MUSIC: music, Sound.SILENCE: noise}
    with progress_bar() as bar:
        task = bar.add_task("Mixing", total=round(hours * 60), note="minutes")
        model = train_sounds(sources, hours, lambda mixed: bar.advance(task, mixed * 60))
    model.save(out)
    click.echo(f"Wrote {out}.", err=True)
