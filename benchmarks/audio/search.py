"""From audio to hits: one `stdsearch transcribe`, then `stdsearch evaluate` beside text search.

python -m benchmarks.audio.search AUDIO --cache FOLDER [--recognizer SPEC]...
"""

import argparse
import subprocess
import sys
import wave
from pathlib import Path

from benchmarks.audio.programmes import Programme, programmes
from stdsearch.audio.recognizers.engines import pcm
from stdsearch.audio.sound import RATE
from stdsearch.formats import write_jsonl
from stdsearch.phonetics import language_for
from stdsearch.training.terms import draw_terms
from stdsearch.transcript import Transcript

RARE = -5.0
"""An English word is a term if it has five letters or more and is less likely than this power of ten."""


def stdsearch(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "stdsearch", *map(str, arguments)], check=True)


def save(programme: Programme, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(pcm(programme.samples))


def reference(programme: Programme) -> Transcript:
    """Japanese has the times of its sentences, which `evaluate` spreads over their characters."""
    return Transcript(
        programme.name, "truth", programme.words or programme.sentences, None, programme.language
    )


def terms_in(references: list[Transcript], code: str) -> list[str]:
    language = language_for(code)
    if code == "ja":
        return draw_terms(references, language, 1000)
    words = {word.text for it in references for word in it.words if word.text.isalpha()}
    return sorted(word for word in words if len(word) >= 5 and language.commonness(word) < RARE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("audio", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--recognizer", action="append", help="default: whisper and pocketsphinx")
    parser.add_argument("--programmes", type=int, default=4, help="at most so many of each language")
    options = parser.parse_args()
    made, work = programmes(options.audio, "test", options.cache), options.cache / "search"
    chosen = {code: [it for it in made if it.language == code][: options.programmes] for code in ("en", "ja")}
    for programme in (it for group in chosen.values() for it in group):
        save(programme, work / "media" / f"{programme.name}.wav")
    recognizers = [f"--recognizer={it}" for it in options.recognizer or ("whisper", "pocketsphinx")]
    store = f"--store={work / 'archive.db'}"
    stdsearch("transcribe", work / "media", f"--out={work / 'out'}", store, *recognizers)
    for code, group in chosen.items():
        truth, terms = work / f"{code}.jsonl", work / f"{code}-terms.txt"
        references = [reference(it) for it in group]
        with truth.open("w", encoding="utf-8") as stream:
            write_jsonl(references, stream)
        terms.write_text("\n".join(terms_in(references, code)) + "\n", "utf-8")
        print(f"\n{code}: {sum(len(it.samples) for it in group) / RATE / 60:.1f} minutes", flush=True)
        stdsearch("evaluate", store, f"--terms={terms}", f"--reference={truth}")


if __name__ == "__main__":
    main()
