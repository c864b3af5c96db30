"""Whether a few words look like the name of a speaker."""

import re

JAPANESE = re.compile("[ぁ-ヿ㐀-鿿ｦ-ﾟ]")

_ROLE = re.compile(
    r"(?:(?:unknown|unidentified|male|female) )?(?:speaker|spk)[ _-]?(?:\d{1,3}|[a-z])?"
    r"|(?:(?:co-?)?host|guest|interviewe[er]|moderator|narrator|operator|announcer|reporter|caller|presenter"
    r"|respondent|participant|panell?ist|audience member)(?: ?\d{1,2})?"
    r"|(?-i:(?:WO)?MAN|BOY|GIRL|CHILD|VOICE|ALL|BOTH)(?: ?#?\d{1,2})?"
    r"|(?:話者|発言者|スピーカー) ?[\dA-ZＡ-Ｚ]{1,3}"
    r"|司会者?|ナレーション|ナレーター|記者|聞き手|オペレーター",
    re.IGNORECASE,
)
# What people say, and captioners write, before a colon.
_HEADING = re.compile(
    r"(?:(?:the|my|our|a|an|one|another|first|second|third|next|last|final|key|quick|side|pro|fun|good|bad"
    r"|important|please|breaking|big|main) )*"
    r"(?:notes?|nb|ps|warning|caution|attention|important|remember|reminder|tips?|hint|example|update|news|fact"
    r"|step|rule|part|chapter|lesson|section|item|point|number|option|phase|day|week|level|figure|table|slide"
    r"|problem|solution|results?|reason"
    r"|summary|conclusion|goal|pros?|cons?|bonus|spoiler(?: alert)?|disclaimer"
    r"|translation|definition|bottom line|thing|topic|title|subject|agenda|action(?: item)?|date|time|source"
    r"|first|second|third|next|then|finally|also|plus|again|now|so|and|but|well|yes|no|ok|okay|look|listen"
    r"|at|by|around|about|until|before|after|from|since|say|today|tomorrow|tonight|yesterday|quote|error"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun)day|one|two|three|four|five|https?)"
    r"(?: #?(?:\d+|[a-z]|one|two|three|four|five|six|seven|eight|nine|ten))?"
    r"|(?:注意?|注意点|注意事項|例|補足|備考|参考|重要|警告|結論|結果|理由|目的|問題|課題|議題|要点|速報|日時|場所|材料"
    r"|手順|ステップ|ポイント|テーマ|メモ|ヒント|まとめ|その|株|有|仮|仮称|[月火水木金土日]|今日|明日|昨日|午前|午後)\d*"
    r"|第.{1,4}|[\d\W]+",
    re.IGNORECASE,
)
_AFFILIATION = re.compile(r" ?[(（\[].*[)）\]]$|(?:, | [-–|/] ).+")
_PARTICLES = frozenset({"al", "bin", "da", "de", "del", "der", "di", "du", "la", "le", "van", "von", "&"})
_NAME_WORD = re.compile(r"[\w#][\w.'’-]*")
_OPENS_SENTENCE = re.compile(r"(?:I|We|You|He|She|It|They|This|That|Here|There|What|Why|How)(?:['’]\w+)? ")
_JAPANESE_NAME = re.compile(
    r"(?:[^\Wぁ-ん]|[・･＆&]|(?<=\w)[ 　の](?=\w)){1,14}(?:さん|くん|ちゃん|さま|たち)?|お[父母兄姉客].{1,3}"
)
_GIVEN_NAME_IN_KANA = re.compile(r"[一-鿿々]{0,4}[ 　]?[ぁ-んー]{2,5}")


def is_role(text: str) -> bool:
    """ "Speaker 2", "Host" or "Ann Lee (host)", which nobody takes for speech."""
    name, _, role = re.sub(r"[（\[]", "(", text).rstrip(")）]").partition("(")
    return bool(_ROLE.fullmatch(name.strip()) or (_ROLE.fullmatch(role) and is_name(name.strip())))


def is_heading(text: str) -> bool:
    return bool(_HEADING.fullmatch(text))


def is_name(text: str) -> bool:
    name = _AFFILIATION.sub("", text, count=1)
    if _ROLE.fullmatch(name):
        return True
    if not name or is_heading(name):
        return False
    if JAPANESE.search(name):
        return bool(_JAPANESE_NAME.fullmatch(name))
    words = [word for word in name.split() if word not in _PARTICLES]
    return (
        0 < len(words) <= 5
        and all(_NAME_WORD.fullmatch(word) and not word[0].islower() for word in words)
        and not _OPENS_SENTENCE.match(name.title() if name.isupper() else name)
    )


def is_full_name(text: str) -> bool:
    return " " in text and is_name(text)


def may_be_kana_name(text: str) -> bool:
    """さくら is a name and たぶん is not, so only the rest of the file can tell."""
    return bool(_GIVEN_NAME_IN_KANA.fullmatch(text)) and not is_heading(text)
