"""From `[NAME=]ENGINE[:ARGUMENT]` to recognisers. No model is loaded here."""

import re
from collections.abc import Callable, Sequence

from stdsearch.audio.recognizers.clusters import Clusters
from stdsearch.audio.recognizers.command import Command
from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.recognizers.sphinx import Pocketsphinx
from stdsearch.audio.recognizers.subwords import Subwords, each_kind
from stdsearch.audio.recognizers.voices import ByVoice
from stdsearch.audio.recognizers.whisper import Whisper
from stdsearch.errors import UsageError

ENGINES: dict[str, Callable[[str], Recognizer]] = {
    "whisper": Whisper,
    "pocketsphinx": Pocketsphinx,
    "command": Command,
    "lm": Subwords,
    "clusters": Clusters,
}
"""Each takes what follows the colon, checks it, and proposes a name."""

DEFAULT = "whisper"
_SPEC = re.compile(r"(?:([^:=]*)=)?([^:]*):?(.*)", re.DOTALL)
_SAFE_NAME = re.compile(r"\w[\w.+-]{0,63}(?<!\.)")
_VOICES = ("male", "female")


def recognizers_from(specs: Sequence[str]) -> list[Recognizer]:
    """In the order given; the default for none. `NAME@male=` and `NAME@female=` together make one."""
    # Some file systems take Whisper and whisper for one folder.
    by_name: dict[str, dict[str, Recognizer]] = {}
    for spec in single_specs(specs):
        recognizer, voice = _parse(spec)
        voices = by_name.setdefault(recognizer.name.casefold(), {})
        if voices and (not voice or voice in voices or "" in voices):
            raise UsageError(f'Two recognisers are named "{recognizer.name}". Put NAME= before one of them.')
        voices[voice] = recognizer
    return [voices.get("") or _paired(voices) for voices in by_name.values()]


def single_specs(specs: Sequence[str]) -> list[str]:
    """With `lm:DIR,kind=all` as four specs. A NAME before it becomes NAME-word, NAME-syllable and so on."""
    singles = []
    for spec in specs or [DEFAULT]:
        label, engine, argument = _parts(spec)
        name, at, voice = (label or "").partition("@")
        arguments = each_kind(argument) if engine == "lm" else {}
        for kind, own in arguments.items():
            singles.append(f"lm:{own}" if label is None else f"{name}-{kind}{at}{voice}=lm:{own}")
        if not arguments:
            singles.append(spec)
    return singles


def _parts(spec: str) -> tuple[str | None, str, str]:
    match = _SPEC.fullmatch(spec.strip())
    assert match
    return match[1], match[2], match[3]


def _parse(spec: str) -> tuple[Recognizer, str]:
    label, engine, argument = _parts(spec)
    if engine not in ENGINES:
        raise UsageError(f'"{engine}" is not a recogniser. Choose from {", ".join(ENGINES)}.')
    name, at, voice = (label or "").partition("@")
    if at and voice not in _VOICES:
        raise UsageError(f'"{label}" names no voice. Write {name}@male or {name}@female.')
    recognizer = ENGINES[engine](argument)
    if label is not None:
        recognizer.name = name
    if not _SAFE_NAME.fullmatch(recognizer.name):
        raise UsageError(
            f'"{recognizer.name}" cannot name a recogniser\'s folder. '
            "Write NAME=ENGINE, with up to 64 letters, digits, dots and dashes for NAME."
        )
    return recognizer, voice


def _paired(voices: dict[str, Recognizer]) -> Recognizer:
    name = next(iter(voices.values())).name
    for voice in _VOICES:
        if voice not in voices:
            raise UsageError(f'"{name}" has a model for one voice only. Add {name}@{voice}=ENGINE.')
    return ByVoice(name, voices["male"], voices["female"])
