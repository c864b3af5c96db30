"""What exporters and captioners add to a transcript: credits, notices and title blocks."""

import re
from collections.abc import Sequence

_SITE = r"\S{0,60}\.(?:com|org|net|ai|io)\b\S{0,60}"
_NOTICE = re.compile(
    rf"(?i:transcribed|transcription|captions?|captioned|captioning|subtitles?|subtitled)"
    rf"(?i: provided)? (?i:by):? (?:the )?{_SITE}(?: community| Go Unlimited to remove this message\.)?"
    rf"|(?i:(?:closed )?caption(?:s|ed|ing)|subtitle[sd]|sync(?:ed)? (?:and|&) correct(?:ed|ions))"
    rf"(?i: provided)? (?i:by):? (?:the )?[A-Z][\w.&-]*(?: [A-Z][\w.&-]*){{0,4}}"
    r"|(?:Transcriber|Translator): .{0,60}Reviewer: .{0,60}|翻訳: .{0,60}校正: .{0,60}"
    r"|This editable transcript was computer generated.{0,150}"
    r"|この編集可能な文字起こしはコンピュータが生成.{0,150}"
    r"|(?:Transcription|Meeting) ended after [\d:]+\W*"
    r"|[\d:]+ ?(?:より後に文字起こし|後に会議)が終了しました\W*"
    r"|Detecting language using up to the first 30 seconds.{0,80}|Detected language: [A-Z]\w+"
    r"|(?:whisper_\w+|ggml_\w+|system_info|output_\w{3}): .*|main: processing .*"
)
_TRANSCRIPTION_SWITCHED = re.compile(
    r"(?!(?:I|We|You|He|She|They) )[A-Z][\w.,'’-]*(?: [A-Z(][\w.,'’()/-]*){0,5}"
    r" (?:started|stopped) transcription"
    r"|.{1,30} (?:が|さんが)?文字起こしを(?:開始|停止)しました"
)
_BEFORE_A_LIST = re.compile("SUMMARY KEYWORDS|SPEAKERS|Attendees|参加者")
_TITLE = re.compile(
    r"(?:.{0,150}[-–] ?)?(?:Transcript|Meeting (?:Recording|Transcript)"
    r"|文字起こし|トランスクリプト|会議の録音)"
    r"|(?:\w+ \d\d?, \d{4}|\d\d? \w+ \d{4}|\d{4}年\d\d?月\d\d?日),? \d\d?:\d\d ?(?i:[ap]m)?"
    r"|(?:\d+h )?\d+m \d+s|\w{3}, .{3,30} • [\d:]+"
)
_LONGEST_TITLE_BLOCK = 12  # lines
_LONGEST_NOTICE = 400


def is_notice(text: str) -> bool:
    """Whether a whole line or caption is a credit or an exporter's remark."""
    text = text.replace("**", "").strip(" #*_()[]")
    return len(text) < _LONGEST_NOTICE and bool(
        _NOTICE.fullmatch(text) or _TRANSCRIPTION_SWITCHED.fullmatch(text)
    )


def title_block(lines: Sequence[str]) -> int:
    """How many of the lines ahead of the first turn are the title, date, keywords and attendees."""
    length = 0
    for index, line in enumerate(lines[:_LONGEST_TITLE_BLOCK]):
        if _BEFORE_A_LIST.fullmatch(line):
            length = index + 2
        elif _TITLE.fullmatch(line) or _TRANSCRIPTION_SWITCHED.fullmatch(line):
            length = index + 1
        elif index >= length and line.endswith((".", "?", "!", "。")):
            break
    return min(length, len(lines))
