"""What the vendors' files share: one reply or a stream of messages, phrases by channel, and failures."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from stdsearch.errors import InputError
from stdsearch.formats.document import Document, Format
from stdsearch.formats.jsondata import Json
from stdsearch.formats.silence import warn_of_silence
from stdsearch.transcript import Transcript, Word

# A stream may open with a long run of greetings and empty interim results.
_MESSAGES_TO_TELL_BY = 1000
_FIRST_CHANNELS = ("0", "ch_0")


@dataclass(frozen=True, slots=True)
class Phrase:
    """A run of final words on one channel. `is_rough` where only the run as a whole was timed."""

    words: Sequence[Word]
    channel: str | None = None
    language: str | None = None
    is_rough: bool = False
    recording: str | None = None


def vendor(
    name: str, is_own: Callable[[Json], bool], phrases: Callable[[Document, list[Json]], Iterable[Phrase]]
) -> Format:
    """A reader, from a test of one JSON object and a function from a file's messages to its phrases."""

    def matches(document: Document) -> bool:
        return any(it.has() and is_own(it) for it in islice(_messages(document), _MESSAGES_TO_TELL_BY))

    def read(document: Document) -> list[Transcript]:
        return _transcripts(document, phrases(document, list(_messages(document))))

    return Format(name, (".json", ".jsonl", ".ndjson"), matches, read)


def only(messages: Sequence[Json]) -> Json:
    """The one reply of a batch job. A second would be another recording, with times of its own."""
    if len(messages) > 1:
        raise messages[1].error("a second result follows the first; give each its own file")
    return messages[0]


def failure(reason: Json) -> InputError:
    """The error for a job that failed, quoting the service."""
    said = reason.field("message").value if reason.has() else reason.value
    quoted = f" ({Json(said[:300], reason.file).label()})" if isinstance(said, str) and said.strip() else ""
    return reason.error(f"the recogniser reported a failure{quoted}; transcribe the recording again")


def unfinished(status: Json) -> InputError:
    return status.error("this is a job's status, not its transcript; fetch the result once the job is done")


def _messages(document: Document) -> Iterator[Json]:
    """A saved stream is either one value after another or an array."""
    for value in document.values:
        yield from value if isinstance(value.value, list) else (value,)


def _transcripts(document: Document, phrases: Iterable[Phrase]) -> list[Transcript]:
    channels: dict[tuple[str | None, str | None], list[Phrase]] = {}
    seen: set[object] = set()
    for phrase in phrases:
        key = (phrase.recording, phrase.channel)
        kept = channels.setdefault(key, [])
        # A stream may send a final result again.
        identity = (key, *((word.text, word.start, word.end) for word in phrase.words))
        if phrase.words and (phrase.words[0].start is None or identity not in seen):
            seen.add(identity)
            kept.append(phrase)
    if not seen:
        warn_of_silence(document)
    transcripts = []
    for (recording, channel), kept in (channels or {(None, None): []}).items():
        words = [word for phrase in kept for word in phrase.words]
        rough = sum(word.start is not None for phrase in kept if phrase.is_rough for word in phrase.words)
        # Mono has no channel, so that it lines up with other recognisers' transcripts.
        is_mono = len(channels) == 1 and channel in _FIRST_CHANNELS
        transcripts.append(
            document.transcript(
                words,
                recording=recording,
                channel=None if is_mono else channel,
                language=next((phrase.language for phrase in kept if phrase.language), None),
                cue_times=rough > len(words) / 2,
            )
        )
    return transcripts


def _is_error(reply: Json) -> bool:
    return reply.mapping().keys() == {"error"} and reply["error"].has("message")


def _read_error(document: Document, messages: list[Json]) -> list[Phrase]:
    raise failure(next(it for it in messages if it.has("error"))["error"])


# OpenAI, Google and Azure refuse a request in the same words.
ERROR_FORMAT = vendor("a service's error", _is_error, _read_error)
