"""Telling a note about a sound from a spoken aside. Both come in round brackets."""

import re

from stdsearch.formats.names import JAPANESE

_SOUND = (
    r"music|applause|laughter|noises?|silence|inaudible|unintelligible|indistinct|crosstalk|static|chatter"
    r"|footsteps|gunshots?|gunfire|thunder|explosion|sirens?|beep|pause|sound effects?|foreign language"
    r"|(?:laugh|cough|sigh|gasp|groan|grunt|scream|sob|sobb|sniff|cheer|clap|clapp|applaud|whisper|shout|yell"
    r"|slam|slamm|knock|ring|beep|buzz|bark|chirp|honk|creak|bang|thud|click|crash|scoff|pant|moan|yawn|hum"
    r"|humm|mutter|murmur|stammer|roar|growl|howl|squeak|ding|splash|chant)(?:s|es|ing)"
    r"|(?:chuckl|giggl|sneez|exhal|inhal|whistl|mumbl|rustl|rumbl|chim|blar|sniffl|vocaliz)(?:es|ing)"
    r"|laugh|cough|sigh|cries|crying|singing|clears throat|clearing throat"
    r"|sounds? of \w+(?: \w+)?|doors? (?:open|clos|shut)\w*|speak(?:s|ing) (?:in )?\w+(?:ish|ese|an|ch|ic)"
)
_ENGLISH_SOUND = re.compile(
    rf"(?:[a-z-]+,? ){{0,3}}(?:(?:{_SOUND}) and )?(?:{_SOUND})"
    r"(?: (?:\w+ly|play(?:s|ing)|continues|stops|fades(?: out| in)?|ends|in (?:the )?(?:distance|background)"
    r"|(?:on|at) (?:the )?door))?",
    re.IGNORECASE,
)
_JAPANESE_SOUND = re.compile(
    r"[^。、！？]{0,14}(?:[のるくすつむぶうた]音|[のきいりびめ]声|[足物雑騒銃歓信発撃告子]音|[歓銃奇怒]声|拍手|笑い?"
    r"|が(?:開く|閉まる|鳴る|鳴く|ほえる|吠える|割れる|響く)"
    r"|ため息|溜息|[咳せ]き?払い|悲鳴|チャイム|ノック|ざわめき|BGM|ＢＧＭ)|音楽|無音|沈黙|間|咳|泣|聞き取り不能|聴取不能"
)
# Notes are written like headlines, without the small words that speech is full of.
_SMALL_WORD = re.compile(
    r"\b(?:i|we|you|it|they|me|my|our|your|his|her|their|this|that|the|a|an|is|are|was|were|be|do|did|has|have"
    r"|not|no|yes|yeah|oh|ok|okay|or|but|so|if|as|of|for|to|with|without|by|like|including|especially|mostly"
    r"|mainly|even|just|only|also|too|very|really|maybe|perhaps|probably|actually|please|sorry|thanks|again"
    r"|what|who|why|how|let|more|less|see|come|go|help|stop|wait|hello|hi|seriously|honestly|literally|true"
    r"|hundred|thousand|million|billion|percent|dollars?|euros?)\b|\w['’]\w|[.?!…\d]",
    re.IGNORECASE,
)
_SETTING = re.compile(r" (?:in|on|at) the |^(?:an?|the) (?=\w+ \w+(?:s|ing)\b)|^sounds? of ", re.IGNORECASE)
_WHEN = re.compile(r" \d\d?:\d\d(?::\d\d)?$")
_PERSONAL = re.compile(
    r"(?=\S+ \S+ \S)(?:.* )?(?:I|[Ww]e|[Yy]ou)\b"
    r"|.{4,}(?:(?:です|ます|ました|ません|だった|のだ)[かねよ]?[。…]*$|[。！？]$)"
)
_JAPANESE_SPEECH = re.compile(r"[ぁ-んー…][。！？!?]?$|[。、！？!?\d]")


def is_sound(note: str) -> bool:
    """Whether the words in brackets name a well-known sound."""
    note = _WHEN.sub("", " ".join(note.split()))
    if JAPANESE.search(note):
        return bool(_JAPANESE_SOUND.fullmatch(note))
    return bool(_ENGLISH_SOUND.fullmatch(note)) and not _SMALL_WORD.search(_SETTING.sub(" ", note))


def is_sentence(note: str) -> bool:
    """Whether words in square brackets are someone talking, as a narrator does in Japanese captions."""
    return bool(_PERSONAL.match(note)) and not re.search("inaudible|unintelligible|unclear|聞き取", note)


def is_description(note: str) -> bool:
    """Whether words in brackets that stand apart from all speech are worded as a note."""
    if JAPANESE.search(note):
        return len(note) <= 20 and not _JAPANESE_SPEECH.search(note)
    return len(note.split()) <= 6 and not _SMALL_WORD.search(_SETTING.sub(" ", note))
