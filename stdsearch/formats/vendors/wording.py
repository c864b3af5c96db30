"""Words from JSON values, with their rivals, their written forms and their readings."""

from collections.abc import Sequence
from dataclasses import replace

from stdsearch.formats.document import Document
from stdsearch.formats.jsondata import Json
from stdsearch.formats.nbest import UNSPACED, bare, in_place_of, with_alternatives, with_rivals
from stdsearch.formats.pieces import Piece
from stdsearch.formats.tokens import tokens
from stdsearch.formats.words import OTHER_READINGS_SHARE, checked_confidence, make_words
from stdsearch.transcript import Alternative, Word

Times = tuple[float | None, float | None]
UNTIMED: Times = (None, None)

# Written and spoken forms are equally right.
_WRITTEN_SHARE = 0.5


def times(item: Json, start: str = "start", end: str = "end", per_second: int = 1) -> Times:
    """Two members in seconds."""
    first, last = item[start].number(), item[end].number()
    return None if first is None else first / per_second, None if last is None else last / per_second


def pair(item: Json, per_second: int = 1) -> Times:
    """A list of a start and an end, in seconds."""
    found = [it.number() for it in item] or [None, None]
    if len(found) != 2:
        raise item.error(f"expected a start and an end, found {len(found)} values")
    start, end = (None if time is None else time / per_second for time in found)
    return start, end


def longest_duration(text: str) -> float:
    """The seconds that slow speech would take over a text, as a bound where no end is given."""
    return max(1.0, 0.1 * len(text.strip()) + 0.15 * len(UNSPACED.findall(text)))


def with_ends(pieces: Sequence[Piece]) -> list[Piece]:
    """A piece without an end lasts until the next, or as long as it could take to say."""
    ended = list(pieces)
    for index, piece in enumerate(pieces):
        if piece.end is None and piece.start is not None:
            end = piece.start + longest_duration(piece.text)
            following = pieces[index + 1].start if index + 1 < len(pieces) else None
            ended[index] = replace(
                piece, end=following if following and piece.start <= following < end else end
            )
    return ended


def words_of(
    document: Document,
    text: Json,
    span: Times = UNTIMED,
    confidence: float | None = None,
    speaker: str | None = None,
) -> list[Word]:
    """The words of a text, which services leave out where there was silence."""
    if text.value is None:
        return []
    return make_words(document, text.text(), *span, text, confidence=confidence, speaker=speaker)


def with_choices(document: Document, words: list[Word], choices: Sequence[Json], key: str) -> list[Word]:
    """One word with the other choices for its place, each an object with `key` and a confidence."""
    if len(words) != 1 or not choices:
        return words
    rivals = [
        Alternative(" ".join(tokens(document, choice[key].text(), choice)), posterior)
        for choice in choices
        if (posterior := checked_confidence(document, choice["confidence"].number(), choice))
    ]
    rivals = [rival for rival in rivals if bare(rival.text) != bare(words[0].text)]
    total = max(sum(rival.posterior for rival in rivals) + (words[0].confidence or 0.0), 1.0)
    return [with_rivals(words[0], [replace(it, posterior=it.posterior / total) for it in rivals])]


def best_of(paths: Sequence[tuple[list[Word], float | None]]) -> list[Word]:
    """The first path of a ranked list, with the others as alternatives. Each comes with its confidence.

    Services' confidences do not add up to 1, need not fall with the rank and are often given for
    the first path alone. So a path's weight is halved for each rank, and never raised by its confidence.
    """
    if len(paths) < 2:
        return paths[0][0] if paths else []
    first = paths[0][1]
    weights = [
        0.5**rank * (confidence / first if first and confidence and 0 < confidence < first else 1.0)
        for rank, (_, confidence) in enumerate(paths)
    ]
    return weighed([words for words, _ in paths], weights)


def weighed(paths: Sequence[list[Word]], weights: Sequence[float]) -> list[Word]:
    """The first path with the others as alternatives, their posteriors in proportion to the weights."""
    total = sum(weights)
    others = [(words, weight / total) for words, weight in zip(paths[1:], weights[1:], strict=True)]
    return with_alternatives(paths[0], others)


def with_written_form(spoken: list[Word], written: Sequence[Word]) -> list[Word]:
    """Spoken words, which have the times, with "$2.05" as an alternative to "two dollars five"."""
    if not written or [word.text for word in spoken] == [word.text for word in written]:
        return spoken
    words = []
    for word, (text, _) in zip(spoken, in_place_of(spoken, written), strict=True):
        if bare(text) != bare(word.text):
            rest = [replace(it, posterior=it.posterior * (1 - _WRITTEN_SHARE)) for it in word.alternatives]
            words.append(
                with_rivals(replace(word, alternatives=()), [Alternative(text, _WRITTEN_SHARE), *rest])
            )
        else:
            words.append(word if " " in text or UNSPACED.search(text) else replace(word, text=text))
    return words


def with_readings(words: list[Word], readings: Sequence[str]) -> list[Word]:
    """One word with the kana given for it. Of several, none is known to be the one that was said."""
    # Kana that only repeats the word would have the particle は said as "ha".
    if len(words) != 1 or not readings or _katakana(words[0].text) in map(_katakana, readings):
        return words
    [word] = words
    # The dictionary's reading stays as an alternative, since a term typed as written gets that one.
    said, *others = (readings[0], None) if len(readings) == 1 else (None, *readings)
    share = OTHER_READINGS_SHARE / len(others)
    return [
        replace(word, reading=said, alternatives=tuple(Alternative(word.text, share, it) for it in others))
    ]


def _katakana(text: str) -> str:
    return "".join(chr(ord(letter) + 0x60) if "ぁ" <= letter <= "ゖ" else letter for letter in text)
