"""Amazon Connect Contact Lens: the analysis of a contact, and real-time segments. Only turns are timed."""

from collections.abc import Iterator

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.vendors.replies import Phrase, only, vendor
from stdsearch.formats.vendors.wording import times, words_of


def _is_own(reply: Json) -> bool:
    return any(turn.has("ParticipantId", "Content") for turn in reply["Transcript"].objects()) or any(
        segment["Transcript"].has("Content") for segment in reply["Segments"].objects()
    )


def _phrases(document: Document, messages: list[Json]) -> Iterator[Phrase]:
    if any(message.has("Transcript") for message in messages):
        only(messages)
    for reply in messages:
        roles = {it["ParticipantId"].label(): it["ParticipantRole"].label() for it in reply["Participants"]}
        # A segment's `Utterance` is an interim result.
        for turn in (*reply["Transcript"], *(segment["Transcript"] for segment in reply["Segments"])):
            if turn.value is not None:
                participant = turn["ParticipantId"].label()
                role = turn["ParticipantRole"].label() or roles.get(participant) or participant
                span = times(turn, "BeginOffsetMillis", "EndOffsetMillis", 1000)
                words = words_of(document, turn["Content"], span, None, role)
                yield Phrase(words, role, reply["LanguageCode"].label(), is_rough=True)


FORMAT = vendor("Amazon Connect Contact Lens", _is_own, _phrases)
