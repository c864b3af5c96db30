"""What a table's headings say that it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stdsearch.formats.tables import heading

# Headings without case, spaces or punctuation, in order of preference.
_SPEECH = (
    *("predtext", "transcript", "transcription", "utterance", "transcripttext", "dialogue"),
    *("発話", "発話内容", "発言", "発言内容", "文字起こし", "書き起こし"),
)
_TEXT = ("text", "sentence", "テキスト")
_TEXT_IF_TIMED = ("word", "words", "token", "caption", "subtitle", "content", "単語", "字幕", "内容", "本文")
_SPEAKER = (
    "speaker",
    "speakername",
    "speakerid",
    "speakerlabel",
    "spk",
    "話者",
    "話者名",
    "発言者",
    "発話者",
)
_RECORDING = ("recording", "recordingid", "callid", "meetingid", "videoid", "episodeid", "録音")
_FILE = (
    *("audiofilepath", "audiopath", "audiofile", "audio", "wavfilename", "wav"),
    *("file", "filename", "filepath", "path", "ファイル", "ファイル名"),
)
_TERMS = {"term", "keyword", "query", "kwid", "用語"}
_READINGS = {"pronunciation", "reading", "読み"}
_DESCRIPTIONS = {"title", "date", "description", "summary", "タイトル", "日付"}
_UNITS = {
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds", "ミリ秒"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1.0),
    **dict.fromkeys(("cs", "centiseconds"), 0.01),
    **dict.fromkeys(("min", "minutes", "分"), 60.0),
}
_SUFFIX = rf"(?:time(?:stamp|code)?|offset|時間|時刻)?(?:in)?({'|'.join(_UNITS)}|h*m+s+)?"
_START = ("start|begin|onset|tmin|xmin|開始", "offset|from", "timestamp|timecode|time|時間|時刻")
_END = ("end|stop|finish|tmax|xmax|終了", "to")
_DURATION = ("duration|dur|長さ",)
_UNKNOWN_START = re.compile("(?:start|begin).+")


@dataclass(frozen=True, slots=True)
class TimeColumn:
    """`unit` is in seconds, where the heading states one."""

    index: int
    name: str
    unit: float | None


@dataclass(frozen=True, slots=True)
class Columns:
    """`doubt` says why the text may not be speech. `unread_time` is a heading such as "start_frame"."""

    names: list[str]
    text: int
    start: TimeColumn | None
    end: TimeColumn | None
    duration: TimeColumn | None
    speaker: int | None
    recording: int | None
    file: int | None
    channel: int | None
    confidence: int | None
    doubt: str | None
    unread_time: str | None

    @property
    def has_context(self) -> bool:
        return any(it is not None for it in (self.start, self.speaker, self.recording, self.file))

    @property
    def is_named_speech(self) -> bool:
        return self.names[self.text] in _SPEECH


def columns_of(headings: Sequence[str]) -> Columns | None:
    """None unless one of them names a column of text."""
    names = [re.sub(r"[\W_]", "", heading(cell[:80])) for cell in headings]

    def first(*wanted: str) -> int | None:
        return next((names.index(name) for name in wanted if name in names), None)

    def time(kinds: Sequence[str]) -> TimeColumn | None:
        for kind in kinds:
            for index, name in enumerate(names):
                if found := re.fullmatch(f"(?:{kind}){_SUFFIX}", name):
                    return TimeColumn(index, headings[index], _UNITS.get(found[1]))
        return None

    start, speaker = time(_START), first(*_SPEAKER)
    text = first(*_SPEECH, *_TEXT, *(_TEXT_IF_TIMED if start else ()))
    if text is None:
        return None
    telling = set(_TERMS)
    if start is None:
        telling |= _READINGS if speaker is not None or names[text] in _SPEECH else _READINGS | _DESCRIPTIONS
    doubt = next((headings[index] for index, name in enumerate(names) if name in telling), None)
    unread = (cell for cell, name in zip(headings, names, strict=True) if _UNKNOWN_START.fullmatch(name))
    return Columns(
        names,
        text,
        start,
        time(_END),
        time(_DURATION),
        speaker,
        first(*_RECORDING),
        first(*_FILE),
        first("channel", "チャンネル"),
        first("confidence", "conf", "probability"),
        doubt,
        None if start else next(unread, None),
    )
