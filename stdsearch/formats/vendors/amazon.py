"""Amazon Transcribe: batch jobs, Call Analytics and streams."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import bare
from stdsearch.formats.vendors.replies import Phrase, failure, only, unfinished, vendor
from stdsearch.formats.vendors.wording import Times, best_of, times, with_choices, words_of
from stdsearch.transcript import Word


def _is_own(reply: Json) -> bool:
    return (
        reply["results"].has("transcripts")
        or reply["results"].has("items")
        or reply["TranscriptionJob"].has("TranscriptionJobStatus")
        or reply.has("Transcript", "Participants")
        or reply["Transcript"].has("Results")
        or reply["TranscriptEvent"].has("Transcript")
    )


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    first = messages[0]
    if first.has("TranscriptionJob"):
        job = first["TranscriptionJob"]
        raise failure(job["FailureReason"]) if job["FailureReason"].value else unfinished(job)
    if first.has("results"):
        return _batch(document, only(messages)["results"])
    if first.has("Participants"):
        return _call_analytics(document, only(messages))
    return _stream(document, messages)


def _batch(document: Document, results: Json) -> Iterator[Phrase]:
    speakers = _speakers(results["speaker_labels"])
    channels: dict[str | None, list[Word]] = {}
    # `items` repeats the words of every channel, in older jobs without saying whose they are.
    for source in list(results["channel_labels"]["channels"]) or [results]:
        for item in source["items"]:
            channel = source["channel_label"].label() or item["channel_label"].label()
            span = times(item, "start_time", "end_time")
            speaker = item["speaker_label"].label() or speakers.get(
                (channel, span), speakers.get((None, span))
            )
            best, *others = list(item["alternatives"]) or [item]
            words = words_of(document, best["content"], span, best["confidence"].number(), speaker)
            channels.setdefault(channel, []).extend(with_choices(document, words, others, "content"))
    if not channels:
        channels[None] = words_of(document, results["transcripts"].first()["transcript"])
    language = results["language_code"].label() or results["language_codes"].first()["language_code"].label()
    segments = [(segment, _paths(document, segment)) for segment in results["segments"]]
    for channel, words in channels.items():
        yield Phrase(_with_segments(words, segments), channel, language)


def _speakers(labels: Json) -> dict[tuple[str | None, Times], str | None]:
    return {
        (group["channel_label"].label(), times(item, "start_time", "end_time")): item["speaker_label"].label()
        for group in labels.objects() or [labels]
        for segment in group["segments"]
        for item in segment["items"]
    }


def _paths(document: Document, segment: Json) -> list[list[Word]]:
    return [
        [word for item in path["items"] for word in words_of(document, item["content"])]
        for path in segment["alternatives"]
    ]


def _with_segments(words: list[Word], segments: Sequence[tuple[Json, list[list[Word]]]]) -> list[Word]:
    """Add each segment's n-best list. Segments name no channel, so their best path must be these words."""
    starts = [word.start or 0.0 for word in words]
    for segment, paths in segments:
        first = bisect_left(starts, segment["start_time"].number() or 0.0)
        place = slice(first, first + len(paths[0]) if paths else first)
        if paths and [bare(it.text) for it in words[place]] == [bare(it.text) for it in paths[0]]:
            words[place] = best_of([(path, None) for path in (words[place], *paths[1:])])
    return words


def _call_analytics(document: Document, reply: Json) -> Iterator[Phrase]:
    for turn in reply["Transcript"]:
        role = turn["ParticipantRole"].label()
        clock = ("BeginOffsetMillis", "EndOffsetMillis", 1000)
        timed = _items(document, turn, clock, role)
        words = timed or words_of(document, turn["Content"], times(turn, *clock), None, role)
        yield Phrase(words, role, reply["LanguageCode"].label(), is_rough=not timed)


def _stream(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    for message in messages:
        event = message["TranscriptEvent"] if message.has("TranscriptEvent") else message
        for result in event["Transcript"]["Results"]:
            if not result["IsPartial"].value:
                paths = [_items(document, it, ("StartTime", "EndTime", 1)) for it in result["Alternatives"]]
                words = best_of([(path, None) for path in paths])
                yield Phrase(words, result["ChannelId"].label(), result["LanguageCode"].label())


def _items(
    document: Document, path: Json, clock: tuple[str, str, int], role: str | None = None
) -> list[Word]:
    words: list[Word] = []
    for item in path["Items"]:
        speaker = item["Speaker"].label() or role
        words += words_of(
            document, item["Content"], times(item, *clock), item["Confidence"].number(), speaker
        )
    return words


FORMAT = vendor("Amazon Transcribe", _is_own, _phrases)
