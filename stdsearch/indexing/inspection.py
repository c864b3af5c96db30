"""What indexing would read from one file, without a store."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from stdsearch.errors import LanguageError
from stdsearch.formats import Source, discover, load
from stdsearch.formats.document import Omission
from stdsearch.formats.reading import read_file
from stdsearch.phonetics.detection import detect_language, language_name
from stdsearch.transcript import Transcript, Word


@dataclass(frozen=True, slots=True)
class Summary:
    """One transcript, with its first `words`. `times` is "word", "cue" or None."""

    recording: str
    channel: str | None
    language: str | None
    declared_language: str | None
    speakers: list[str]
    times: str | None
    end: float | None
    word_count: int
    words: tuple[Word, ...]


@dataclass(frozen=True, slots=True)
class Inspection:
    format: str
    encoding: str
    warnings: list[str]
    left_out: list[Omission]
    transcripts: list[Summary]


def inspect_file(path: Path, words: int | None) -> Inspection:
    """Read a file, keeping so many words of each transcript. Raises InputError as indexing would."""
    source = Source.parse(path)
    recording = next((found.recording for found in discover([source])), path.stem)
    read = read_file(load(source.path, source.recognizer, recording))
    warnings = read.document.warnings()
    recordings: dict[str, list[Transcript]] = defaultdict(list)
    for transcript in read.transcripts:
        recordings[transcript.recording].append(transcript)
    summaries = []
    for transcripts in recordings.values():
        language = language_name(transcripts) if any(it.words for it in transcripts) else None
        try:
            detect_language(transcripts)
        except LanguageError as error:
            warnings.append(str(error))
        summaries += [_summary(transcript, language, words) for transcript in transcripts]
    return Inspection(
        read.format.name, read.document.encoding, warnings, read.document.omissions(), summaries
    )


def _summary(transcript: Transcript, language: str | None, words: int | None) -> Summary:
    end = max((word.end for word in transcript.words if word.end is not None), default=None)
    return Summary(
        recording=transcript.recording,
        channel=transcript.channel,
        language=language,
        declared_language=transcript.language,
        speakers=list(dict.fromkeys(word.speaker for word in transcript.words if word.speaker)),
        times=None if end is None else "cue" if transcript.cue_times else "word",
        end=end,
        word_count=len(transcript.words),
        words=transcript.words[:words],
    )
