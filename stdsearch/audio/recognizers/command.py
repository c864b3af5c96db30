"""Any program that prints a transcript in a format that stdsearch reads."""

import math
import os
import re
import selectors
import shlex
import shutil
import signal
import subprocess
import time
import wave
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from stdsearch.audio.recognizers.engines import (
    LANGUAGES,
    RecognizerError,
    kind_from,
    languages_from,
    pcm,
    running,
)
from stdsearch.audio.recognizers.timing import placed
from stdsearch.audio.sound import RATE, Passage
from stdsearch.errors import InputError, UsageError
from stdsearch.transcript import Word

MAX_OUTPUT = 32 * 2**20
_QUOTED_BYTES = 600
_SETTING = re.compile(r"(language|kind|timeout)=(.*)")
_JULIUS_HEARD_NOTHING = re.compile(rb"^<(?:search failed|input rejected)", re.MULTILINE)
_PLACEHOLDER = re.compile(r"\{(wav|list|language)\}")


class Command:
    """`[language=CODE] [kind=KIND] [timeout=SECONDS] PROGRAM ARGS`, run once for each passage."""

    def __init__(self, argument: str) -> None:
        if not hasattr(os, "killpg"):
            raise UsageError("command: recognisers need Linux or macOS. On Windows, run stdsearch in WSL.")
        try:
            self._arguments = shlex.split(argument)
        except ValueError as error:
            raise UsageError(f"Cannot split the command {argument}: {str(error).lower()}.") from None
        settings = {}
        while self._arguments and (setting := _SETTING.fullmatch(self._arguments[0])):
            settings[setting[1]] = setting[2]
            del self._arguments[0]
        if not self._arguments:
            raise UsageError('command needs a program, as in "command:my-recognizer {wav}".')
        if self._arguments[0].startswith("~/"):
            self._arguments[0] = str(Path(self._arguments[0]).expanduser())
        if not shutil.which(program := self._arguments[0]):
            raise UsageError(f'Cannot run "{program}": there is no such program, or it is not executable.')
        self.name = Path(program).stem
        self.kind = kind_from(settings.get("kind", "word"))
        self.languages = languages_from(settings["language"]) if "language" in settings else LANGUAGES
        self._timeout = _seconds(settings.get("timeout", "600"))

    def identify(self, passage: Passage) -> Mapping[str, float]:
        return {}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        from stdsearch.formats import TranscriptFile, read_transcripts

        with running(self, language), TemporaryDirectory(prefix="stdsearch-") as folder:
            wav, listing = Path(folder, "passage.wav"), Path(folder, "passages.txt")
            with wave.open(str(wav), "wb") as file:
                file.setparams((1, 2, RATE, 0, "NONE", ""))
                file.writeframes(pcm(passage.samples))
            listing.write_bytes(bytes(wav) + b"\n")
            values = {"wav": str(wav), "list": str(listing), "language": language}
            arguments = [_PLACEHOLDER.sub(lambda it: values[it[1]], each) for each in self._arguments]
            is_named = any("{wav}" in it or "{list}" in it for it in self._arguments)
            output = self._run(arguments, Path(os.devnull) if is_named else wav)
            try:
                transcripts = read_transcripts(TranscriptFile("its output", self.name, "passage", output))
            except InputError as error:
                if _JULIUS_HEARD_NOTHING.search(output):
                    return []
                raise RecognizerError(f"{self.name} printed no usable transcript ({error})") from error
            words = [word for transcript in transcripts for word in transcript.words]
            if len(transcripts) > 1 and all(word.start is not None for word in words):
                words.sort(key=lambda word: word.start or 0)
            return placed(words, passage)

    def _run(self, arguments: list[str], source: Path) -> bytes:
        output, errors = bytearray(), bytearray()
        with (
            source.open("rb") as stdin,
            subprocess.Popen(
                arguments, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, process_group=0
            ) as process,
        ):
            try:
                failure = self._collect(process, output, errors)
            finally:
                # The whole group, since a script's children would outlive it.
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
        if failure:
            # Julius reports its errors on standard output.
            said = (errors.strip() or output)[-_QUOTED_BYTES:].decode(errors="replace").strip()
            said = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", said)
            raise RecognizerError(f"{self.name} {failure}." + (f" It ended with:\n{said}" if said else ""))
        return bytes(output)

    def _collect(self, process: subprocess.Popen[bytes], output: bytearray, errors: bytearray) -> str | None:
        """Read until the program ends. Returns how it failed, if it did."""
        assert process.stdout and process.stderr
        deadline = time.monotonic() + self._timeout
        with selectors.DefaultSelector() as pipes:
            pipes.register(process.stdout, selectors.EVENT_READ, output)
            pipes.register(process.stderr, selectors.EVENT_READ, errors)
            while True:
                has_ended = process.poll() is not None
                ready = pipes.select(0 if has_ended else 0.02)
                if has_ended and not ready:
                    break
                for pipe, _ in ready:
                    pipe.data.extend(chunk := os.read(pipe.fd, 2**16))
                    if not chunk:
                        pipes.unregister(pipe.fileobj)
                del errors[:-_QUOTED_BYTES]
                if len(output) > MAX_OUTPUT:
                    return f"printed more than {MAX_OUTPUT // 2**20} MiB for one passage"
                if time.monotonic() > deadline:
                    return f"took over {self._timeout:g} s for one passage; put timeout=SECONDS before it"
        if process.returncode < 0:
            return f"was killed by signal {-process.returncode}"
        return f"exited with status {process.returncode}" if process.returncode else None


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise UsageError(f"timeout={text} is not a positive number of seconds.")
