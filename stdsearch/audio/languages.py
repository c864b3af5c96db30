"""Deciding a recording's language from its first passages."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from stdsearch.audio.recognizers.protocol import Recognizer
from stdsearch.audio.sound import Passage
from stdsearch.phonetics import LANGUAGES, PROFILES

_MOST_PASSAGES = 5
_ENOUGH_LEAD = 8.0
"""Seconds of speech, weighted by probability, by which a language must lead. A greeting settles nothing."""


def identify(
    passages: Iterator[Passage], recognizers: Sequence[Recognizer]
) -> tuple[str | None, Iterator[Passage]]:
    """The language, if any recogniser can tell it, and all the passages again."""
    # One that knows a single language hears it in everything.
    judges = [it for it in recognizers if len(it.languages & {*LANGUAGES}) > 1]
    evidence: defaultdict[str, float] = defaultdict(float)
    heard: list[Passage] = []
    for passage in passages if judges else ():
        heard.append(passage)
        verdict = next(filter(None, (judge.identify(passage) for judge in judges)), None)
        if not verdict:
            break
        seconds = sum(stretch.end - stretch.start for stretch in passage.speech)
        for code in LANGUAGES:
            evidence[code] += seconds * verdict.get(code, 0.0)
        best, second = sorted(evidence.values(), reverse=True)[:2]
        if best - second >= _ENOUGH_LEAD or len(heard) == _MOST_PASSAGES:
            break
    return max(evidence, key=evidence.__getitem__, default=None), chain(heard, passages)


def assume(recognizers: Sequence[Recognizer]) -> str:
    """Where none can tell: the language that most of them know."""
    return max(LANGUAGES, key=lambda code: sum(code in it.languages for it in recognizers))


def left_out(media: str, recognizer: str, language: str) -> str:
    return f"{media}: {recognizer} is left out, since it does not know {PROFILES[language].name}."
