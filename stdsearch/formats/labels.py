"""Speakers' names written into captions and text. Each holds until the next."""

import html
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

from stdsearch.formats.cues import VOICE, Cue, plain_text, without_opening
from stdsearch.formats.document import Document
from stdsearch.formats.names import JAPANESE, is_full_name, is_heading, is_name, is_role, may_be_kana_name
from stdsearch.formats.sounds import is_sound

_ARROWS = re.compile(r"(?<!\S)(?=>>|&gt;&gt;|≫|＞＞)")
_CHANGE = re.compile(r"(?:>>+|≫|＞＞) ?")
_OPENING = r"(?:(?P<arrows>>>+|≫|＞＞) ?|[-–] ?)?"
_BEFORE_COLON = re.compile(
    rf"{_OPENING}\**(?P<name>[^:：<>*]{{1,80}}?)\** ?(?::\**(?:\s+|$|(?=[A-Z]|{JAPANESE.pattern}))|：\**)"
)
_IN_BRACKETS = re.compile(
    rf"{_OPENING}[(（\[［【](?P<name>(?:[^()（）\[\]［］【】]|[(（][^()（）]{{1,30}}[)）]){{1,60}})[)）\]］】]\s*"
)
_BEFORE_QUOTE = re.compile(r"(?P<arrows>)(?P<name>[^\s「」≫＞]{1,12})(?:[≫＞]|(?=「[^「」]*」?$))")
_BEFORE_GAP = re.compile(r"(?P<arrows>[○◯〇◎])?(?P<name>[^\t　]{1,40}?)(?:[\t　]| [-–—] )\s*(?=\S)")
_ALONE = re.compile(r"(?P<arrows>)(?P<name>[^:：()（）\[\]]{1,40})(?<=\w)$")
_READING = re.compile(r"[(（][ぁ-ん ]+[)）]")
_TITLED = re.compile("(?:委員|議員|大臣|[議会局部課市町村座]長|委員長|知事|参考人|事務局|君|氏|さん)）?$")
_MOSTLY = 0.6


@dataclass(frozen=True, slots=True)
class _Label:
    """What may be a name, at the opening of one line of one cue."""

    cue: int
    line: int
    written: str
    name: str
    speech: str
    follows_arrows: bool


def take_speakers(document: Document, cues: list[Cue]) -> None:
    """Move the names out of the cues' text, and give each cue the speaker who is talking as it begins."""
    for cue in cues:
        cue.lines = [part for line in cue.lines for part in _ARROWS.split(line) if part]
    shown = [
        [] if cue.speaker or any(VOICE.search(line) for line in cue.lines) else [*map(plain_text, cue.lines)]
        for cue in cues
    ]
    spoken = [index for index, cue in enumerate(cues) if cue.text]
    before_colons = _names_before_colons(_find(_BEFORE_COLON, shown), len(spoken), min(spoken, default=0))
    labels = [
        *_names_on_own_lines(_find(_ALONE, shown), len(spoken)),
        *_names_before_gaps(_find(_BEFORE_GAP, shown), len(spoken)),
        *_names_before_quotes(_find(_BEFORE_QUOTE, shown), len(spoken)),
        *_names_in_brackets(_find(_IN_BRACKETS, shown), shown),
        *before_colons,
    ]
    placed = {(label.cue, label.line): label for label in labels}
    within = _within_a_line({label.name for label in before_colons})

    def voice(name: str, written: str) -> str:
        document.left_out("speaker labels", written)
        return f"<v {html.escape(name, quote=False)}>"

    for index, (cue, texts) in enumerate(zip(cues, shown, strict=True)):
        is_dialogue = cue.is_timed and sum(text.startswith(("-", "–")) for text in texts) > 1
        for place, text in enumerate(texts):
            line = cue.lines[place]
            if label := placed.get((index, place)):
                line = voice(label.name, label.written) + without_opening(line, label.written)
            elif change := _CHANGE.match(text):
                line = "</v>" + without_opening(line, change[0])
            elif text == "()" or (is_dialogue and text.startswith(("-", "–"))):
                line = "</v>" + line
            cue.lines[place] = within.sub(lambda it: voice(it[1], it[0]), line) if within else line
    _carry_on(cues)


def _find(pattern: re.Pattern[str], shown: list[list[str]]) -> list[_Label]:
    return [
        _Label(cue, line, found[0], _name(found["name"]), text[found.end() :], bool(found["arrows"]))
        for cue, texts in enumerate(shown)
        for line, text in enumerate(texts)
        if (found := pattern.match(text))
    ]


def _name(written: str) -> str:
    name = " ".join(_READING.sub("", written).split())
    return name[1:-1] if name[:1] + name[-1:] in ("[]", "()", "【】", "（）") else name


def _names_before_colons(labels: list[_Label], cues: int, first: int) -> list[_Label]:
    """A colon is punctuation too, so the file as a whole must show that it names its speakers."""
    labels = [label for label in labels if label.name and not is_heading(label.name)]
    counts = Counter(label.name for label in labels)
    names = {name for name in counts if is_name(name)}
    are_names = len(names) == len(labels) and (len(names) > 1 or any(map(is_full_name, names)))
    if len(labels) >= _MOSTLY * cues and (len(counts) < len(labels) or are_names):
        # People call themselves anything in a meeting, such as "ann's phone".
        longest = 3 if len(labels) >= cues else 0
        return [
            label
            for label in labels
            if label.name in names
            or len(label.name.split()) <= (6 if counts[label.name] > 1 else 0 if label.line else longest)
        ]
    sure = {it.name for it in labels if is_role(it.name) or (it.follows_arrows and it.name in names)}
    # A turn begins with a capital, and what follows a spoken colon does not.
    # But recognisers change speaker in mid-sentence too, which shows in names that keep alternating.
    alternating = {name for name in _returning(labels) if name in names or " " not in name}
    if len(alternating) > 1:
        sure |= alternating
    turns = [it for it in labels if it.name in sure or (it.name in names and not it.speech[:1].islower())]
    speakers = {label.name for label in turns}
    recurring = {name for name in speakers if counts[name] > 1}
    in_capitals = {name for name in speakers if name.isupper()}
    opens = bool(turns) and turns[0].cue == first
    in_full = set(filter(is_full_name, speakers))
    if not (len(speakers) > 1 and (sure or recurring or opens or len(in_capitals | in_full) > 1)):
        speakers = sure | (recurring | in_full if opens else recurring & (in_full | in_capitals))
    return [label for label in labels if label.name in speakers]


def _returning(labels: list[_Label]) -> set[str]:
    """The names that come back after another."""
    turns = Counter(name for name, _ in groupby(label.name for label in labels))
    return {name for name, count in turns.items() if count > 1}


def _names_on_own_lines(labels: list[_Label], cues: int) -> list[_Label]:
    """Nothing sets these apart from a short line of speech but their form and their taking turns."""
    labels = [label for label in labels if not label.line]
    numbered = [label for label in labels if label.name[-1].isdigit() and is_role(label.name)]
    named = [
        label
        for label in labels
        if is_full_name(label.name) and not label.name.isupper() and not JAPANESE.search(label.name)
    ]
    returning = _returning(named)
    if len(returning) > 1 or (returning and len(named) >= 0.9 * cues):
        return [*numbered, *(it for it in named if it.name in returning or len(named) >= 0.4 * cues)]
    return numbered if len(numbered) > 1 else []


def _names_in_brackets(labels: list[_Label], shown: list[list[str]]) -> list[_Label]:
    """Brackets also hold sounds and asides. A name has speech after it in its cue."""
    seen = {label.name for label in labels}
    labels = [
        replace(label, name=owner) if (owner := label.name.removesuffix("の声")) in seen else label
        for label in labels
    ]
    labels = [
        label
        for label in labels
        if not is_sound(label.name)
        and (label.speech or label.line + 1 < len(shown[label.cue]) or _heads_a_turn(label, shown))
    ]
    counts = Counter(label.name for label in labels)
    on_own_line = Counter(label.name for label in labels if not label.speech)
    names = {name for name in counts if is_name(name) and (is_role(name) or not _is_shouted(name))}
    sure = {
        name
        for name in names
        if counts[name] > 1
        or is_role(name)
        or JAPANESE.search(name)
        or ((on_own_line[name] or (labels[0].cue, labels[0].name) == (0, name)) and is_full_name(name))
    }
    if len(names) > 1 or sure:
        sure |= names
    if sure and (headed := on_own_line.total()) >= _MOSTLY * len(shown):
        sure |= {name for name, count in on_own_line.items() if count > 1 or headed >= len(shown)}
    sure |= {name for name in counts if may_be_kana_name(name) and counts[name] > 1}
    return [label for label in labels if label.name in sure]


def _heads_a_turn(label: _Label, shown: list[list[str]]) -> bool:
    """Whether a name that fills its cue, as it does a line of plain text, has speech after it."""
    is_named = is_role(label.name) or is_full_name(label.name)
    return is_named and label.cue + 1 < len(shown) and not label.name.endswith(("ing", "s"))


def _is_shouted(name: str) -> bool:
    """Several words in capitals are how captioners write a sound."""
    return name.isupper() and " " in name and not JAPANESE.search(name)


def _names_before_quotes(labels: list[_Label], cues: int) -> list[_Label]:
    """桐谷「おはよう」 and 桐谷≫おはよう, where that is how most of the file is written."""
    labels = [label for label in labels if is_name(label.name)]
    recur = len({label.name for label in labels}) < len(labels)
    is_usual = recur and len(labels) >= _MOSTLY * cues
    return [label for label in labels if is_usual or label.written.endswith(("≫", "＞"))]


def _names_before_gaps(labels: list[_Label], cues: int) -> list[_Label]:
    """A name and a tab, dash or wide space on every line, or after the circle that Japanese minutes use."""
    labels = [label for label in labels if is_name(label.name)]
    if len(labels) >= 0.9 * cues and len(labels) > len({label.name for label in labels}) > 1:
        return labels
    return [label for label in labels if label.follows_arrows and _TITLED.search(label.name)]


def _within_a_line(names: set[str]) -> re.Pattern[str] | None:
    """A known speaker's label after the end of a sentence."""
    if not 0 < len(names) <= 100:
        return None
    return re.compile(rf"(?:(?<=[.?!] )|(?<=[。？！]))({'|'.join(map(re.escape, sorted(names)))})(?:: |：)")


def _carry_on(cues: list[Cue]) -> None:
    speaker = None
    for cue in cues:
        if cue.speaker:
            speaker = None
            continue
        voices = [name and " ".join(plain_text(name).split()) for name in VOICE.findall(" ".join(cue.lines))]
        if cue.lines and (opening := VOICE.match(cue.lines[0])):
            speaker, cue.lines[0] = voices[0], cue.lines[0][opening.end() :]
        cue.speaker = speaker or None
        speaker = voices[-1] if voices else speaker
