"""pocketsphinx: its own best words, with its lattice's rivals as their alternatives."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from stdsearch.audio.extra import require_pocketsphinx
from stdsearch.audio.recognizers.engines import RecognizerError, kind_from, languages_from, pcm, running
from stdsearch.audio.recognizers.timing import placed, within_speech
from stdsearch.audio.sound import RATE, Passage
from stdsearch.errors import UsageError
from stdsearch.transcript import Word

_FILES = ("lm", "dict", "fdict", "jsgf", "fsg", "kws", "allphone", "mllr", "lmctl")
# <sil>, [NOISE] and ++BREATH++ are not words, and "the(2)" is the second pronunciation of "the".
_FILLER = re.compile(r"[<\[]|\+\w*\+|SIL$|\(NULL\)$")
_PRONUNCIATION = re.compile(r"(?<=.)\(\d+\)$")

ReadingOf = Callable[[str], str | None]
"""From an entry of the decoder's dictionary, such as "the(2)", to its `Word.reading`."""


class Pocketsphinx:
    """`NAME=VALUE,...`: `kind`, `language` and any of the decoder's own options."""

    def __init__(self, argument: str) -> None:
        options = options_from(argument)
        self.name = "pocketsphinx"
        self.kind = kind_from(options.pop("kind", "word"))
        self.languages = languages_from(options.pop("language", "en"))
        self._options = checked_options(options)

    def identify(self, passage: Passage) -> Mapping[str, float]:
        return {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        with running(self, language):
            return decoded(self._decoder, passage)

    @cached_property
    def _decoder(self) -> Any:
        return new_decoder(self.name, self._options)


def new_decoder(name: str, options: Mapping[str, Any]) -> Any:
    from pocketsphinx import Decoder

    try:
        return Decoder(**{"loglevel": "FATAL", **options})
    except (RuntimeError, ValueError) as error:
        given = ", ".join(f"{option}={value}" for option, value in options.items()) or "its own model"
        raise RecognizerError(
            f"{name} cannot start with {given}. Add loglevel=ERROR to its options to see why."
        ) from error


def decoded(decoder: Any, passage: Passage, reading_of: ReadingOf = lambda entry: None) -> list[Word]:
    from stdsearch.audio.recognizers.rivals import with_rivals

    if len(passage.samples) < RATE / 10 or not passage.samples.any():
        return []
    decoder.reinit_feat()  # Or the noise and the cepstral mean of the last passage carry over.
    decoder.start_utt()
    try:
        decoder.process_raw(pcm(passage.samples), full_utt=True)
    finally:
        decoder.end_utt()
    if decoder.hyp() is None:  # Asking also gives the lattice its posteriors.
        return []
    words = with_rivals(_best_words(decoder, reading_of), _lattice(decoder))
    return within_speech(placed(words, passage), passage)


def headword(entry: str) -> str:
    return _PRONUNCIATION.sub("", entry)


def options_from(argument: str) -> dict[str, str]:
    return dict(_option(text) for text in argument.split(",") if text.strip())


def _option(text: str) -> tuple[str, str]:
    name, equals, value = (it.strip() for it in text.partition("="))
    if not (name and equals and value):
        raise UsageError(f'pocketsphinx takes options such as lm=FILE,dict=FILE,hmm=FOLDER, not "{text}".')
    return name, value


def checked_options(options: Mapping[str, str]) -> dict[str, Any]:
    """In the decoder's own types. Every recogniser that decodes with pocketsphinx begins here."""
    require_pocketsphinx()
    if not options:
        return {}
    from pocketsphinx import Config

    types = {it.name: it.type for it in Config().describe()}
    checked: dict[str, Any] = {}
    for name, value in options.items():
        if name not in types:
            raise UsageError(f'pocketsphinx has no option "{name}". The usual ones are lm, dict and hmm.')
        if name in (*_FILES, "hmm"):
            path = Path(value).expanduser() if value.startswith("~/") else Path(value).absolute()
            if not (path.is_dir() if name == "hmm" else path.is_file()):
                raise UsageError(f"{name}={value}: there is no such {'folder' if name == 'hmm' else 'file'}.")
            value = str(path)
        try:
            truth = {"yes": True, "true": True, "no": False, "false": False}
            checked[name] = truth[value.lower()] if types[name] is bool else types[name](value)
        except (KeyError, ValueError):
            wanted = "yes or no" if types[name] is bool else "a number"
            raise UsageError(f"{name}={value}: pocketsphinx needs {wanted} there.") from None
    return checked


def _best_words(decoder: Any, reading_of: ReadingOf) -> list[Word]:
    rate = decoder.config["frate"]
    return [
        # Its integer logarithms can round a posterior to just over 1.
        Word(
            headword(it.word),
            it.start_frame / rate,
            (it.end_frame + 1) / rate,
            round(min(it.prob, 1.0), 3),
            reading_of(it.word),
        )
        for it in decoder.seg()
        if not _FILLER.match(it.word)
    ]


def _lattice(decoder: Any) -> bytes:
    if (lattice := decoder.get_lattice()) is None:
        return b""
    with TemporaryDirectory(prefix="stdsearch-") as folder:
        lattice.write_htk(f"{folder}/passage.slf")
        return Path(folder, "passage.slf").read_bytes()
