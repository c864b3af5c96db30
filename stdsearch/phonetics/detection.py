"""Which language a recording is in, and where it switches, from scripts and function words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from stdsearch.errors import LanguageError
from stdsearch.phonetics.profiles import PROFILES
from stdsearch.transcript import Transcript

_SUPPORTED = {profile.name: code for code, profile in PROFILES.items()}
_WINDOWS, _WINDOW_WORDS, _WINDOW_CHARACTERS = 16, 40, 240
_ENOUGH = 12
"""Words that it takes to overrule a declared language, or to refuse a recording for its script."""

_KANA = re.compile("[ぁ-ゖァ-ヺ]")
_HAN = re.compile("[\u3400-\u9fff]")
_CHINESE_WORDS = re.compile("[的是了我你他她們们這这那個个在不有和就也都很嗎吗呢吧说說没沒]")
_ONLY_CHINESE = re.compile("[你她們们這这嗎吗呢吧说說么麼为对时从还过给请谢]")
_LATIN_WORD = re.compile("[a-zà-öø-ɏḀ-ỿ]+(?:'[a-z]+)?")
_OTHER_LETTER = re.compile("[\u0370-\u1dff\uac00-\ud7a3]")
_SCRIPTS = {
    "HANGUL": "Korean",
    "CYRILLIC": "Russian or another language in Cyrillic",
    "DEVANAGARI": "Hindi or another language in Devanagari",
}
# Frequent words of each language. ASCII letters alone, and most words that are also English or part of
# names (die, van, de, la, del), are left out of the others.
_FUNCTION_WORDS = {
    "English": "the and of to that is it you we for this was with are have not but they what our be on at "
    "in so as from will would there about my your he she i'm it's don't that's yes yeah okay thank hello",
    "French": "le les et est une que qui pas pour dans nous vous je il elle avec sur ce cette mais sont "
    "c'est du au aux très être été ont bonjour merci oui ça à",
    "German": "der das und ist nicht ich wir sie ein eine mit für auf zu dem auch sich haben sind wird "
    "dass aber oder wie bei im es noch sehr danke guten",
    "Spanish": "el que los las es una por para con pero como más muy está este esta en un su se lo también "
    "hay gracias hola porque cuando todos qué sí estamos",
    "Portuguese": "que não uma os para com mais é em um você muito está isso por são também mas como nós "
    "ao seu foi obrigado então tem pelo esse",
    "Italian": "il che di è non una sono con gli della questo anche più ma un le si nel alla ci molto "
    "abbiamo grazie perché questa tutti siamo",
    "Dutch": "het een en ik niet dat zijn voor wij ook maar naar deze hebben wordt je op te er dit aan "
    "zij heeft nog wel bij om",
    "Swedish, Danish or Norwegian": "och og att det är som på jag jeg inte ikke för til till har vi av af en",
    "Polish": "nie się jest że na jak ale tak dla czy przez jestem bardzo tego już tylko",
    "Czech": "je se že na jsem jsme ale jak tak není jsou také které když",
    "Turkish": "bir ve bu için çok ile değil ama daha gibi olarak var ne evet",
    "Indonesian or Malay": "yang dan ini itu tidak dengan untuk saya kami dari akan ada kita di",
    "Vietnamese": "và của là không có tôi những được một các cho này chúng",
    "Finnish": "ja että ei se oli mutta kun ovat myös tämä minä niin",
    "Romanian": "și în este să cu pentru nu că pe mai sunt",
    "Hungarian": "az és hogy nem egy ez meg volt csak már",
    "Tagalog": "ang ng mga sa na ay ako hindi ito po",
}
_MARKERS = {language: frozenset(words.split()) for language, words in _FUNCTION_WORDS.items()}
_IN_NAMES = frozenset(["le", "les", "du", "der", "zu", "el", "los", "las", "di", "della", "te", "af", "dan"])
_DECLARED = {
    "Japanese": "ja jp jpn japanese 日本語",
    "English": "en eng english",
    "Chinese": "zh zho cmn yue chinese mandarin cantonese",
    "Korean": "ko kor korean",
    "Russian": "ru rus russian",
    "French": "fr fra fre french",
    "German": "de deu ger german",
    "Spanish": "es spa spanish",
    "Portuguese": "pt por portuguese",
    "Italian": "it ita italian",
    "Dutch": "nl nld dut dutch",
}
_NAMES = {code: language for language, codes in _DECLARED.items() for code in codes.split()}
_UNDECLARED = ("", "auto", "und", "unknown", "none", "mul", "multi", "zxx")

_JAPANESE_LETTERS = "ぁ-ゖァ-ヺｦ-ﾝ\u3400-\u9fff\U00020000-\U0003ffff"
_HAS_JAPANESE = re.compile(f"[{_JAPANESE_LETTERS}]").search
_IS_COUNTER = re.compile("[年月日時分秒円人個回本万億]").match
_LONG_STRETCH = 6
"""English words in a row that are speech in English, and no mere name or title."""
_LONGEST_GAP = 3


class Switch(NamedTuple):
    """How to find the stretches of another `language` in a recording.

    Words are cut into `pieces`, among which `runs` finds the stretches. A piece that `objects` cannot be
    read in that language. `may_occur` is a quick test, which spares most transcripts the rest.
    """

    language: str
    may_occur: Callable[[Transcript], bool]
    pieces: re.Pattern[str]
    runs: Callable[[Sequence[str]], list[range]]
    objects: Callable[[str], bool]


class _Verdict(NamedTuple):
    """A language, and whether there were words enough to be sure of it."""

    language: str
    is_sure: bool


def detect_language(transcripts: Sequence[Transcript]) -> str:
    """The language of one recording, "ja" or "en". Raises LanguageError if it is plainly another."""
    language = language_name(transcripts)
    if language in _SUPPORTED:
        return _SUPPORTED[language]
    raise LanguageError(
        f'Recording "{transcripts[0].recording}" looks like {language}, but only Japanese and English are '
        "supported. If it is in one of them, pass --language ja or --language en."
    )


def language_name(transcripts: Sequence[Transcript]) -> str:
    """Such as "French": also for a language that is not supported."""
    verdicts = [verdict for transcript in transcripts if (verdict := _judge(transcript))]
    # A few words of Japanese count against a hallucinated language; a few Latin words could be anything.
    is_settled = any(verdict.is_sure and verdict.language in _SUPPORTED for verdict in verdicts)
    sure = [name for name, is_sure in verdicts if is_sure or (name == "Japanese" and not is_settled)]
    votes = Counter(sure or [verdict.language for verdict in verdicts])
    if not votes:
        return "English"
    # A tie goes to a supported language, since recognisers hallucinate others; and to Japanese,
    # since Whisper sometimes translates into English but never out of it.
    return max(votes, key=lambda name: (votes[name], name in _SUPPORTED, name == "Japanese"))


def _judge(transcript: Transcript) -> _Verdict | None:
    """What the words say if they are plain about it; otherwise what the file declares."""
    written = _judge_text(_sample(transcript))
    if written and written.is_sure:
        return written
    code = re.split(r"[-_\s]", (transcript.language or "").strip().lower())[0]
    if code in _UNDECLARED:
        return written
    declared = _NAMES.get(code, f'the language "{transcript.language}"')
    if declared in _SUPPORTED:
        # English cannot read kana or kanji at all, so even a few outweigh its label.
        return written if written and written.language == "Japanese" else _Verdict(declared, False)
    # Recognisers guess the language of a short clip badly, so their label alone refuses nothing short.
    is_long = sum(len(word.text.split()) for word in transcript.words[: 4 * _ENOUGH]) >= 3 * _ENOUGH
    return _Verdict(declared, False) if is_long and _has_words(_sample(transcript)) else written


def _has_words(text: str) -> bool:
    return len({word for word in _LATIN_WORD.findall(text) if len(word) > 1}) >= _ENOUGH


def _sample(transcript: Transcript) -> str:
    """Stretches from all over the transcript, so that an opening in another language does not decide."""
    words = transcript.words
    step = max(1, -(-len(words) // _WINDOWS))
    windows = []
    for start in range(0, len(words), step):
        texts = [word.text for word in words[start : start + min(step, _WINDOW_WORDS)]]
        # With few words, each may be a whole paragraph.
        limit = _WINDOW_CHARACTERS * max(1, _WINDOWS // len(words))
        windows.append(" ".join(text[:limit] for text in texts)[:limit])
    return unicodedata.normalize("NFKC", " ".join(windows)).lower().replace("’", "'")


def _judge_text(text: str) -> _Verdict | None:
    kana, han = len(_KANA.findall(text)), len(_HAN.findall(text))
    latin = _LATIN_WORD.findall(text)
    others = Counter(unicodedata.name(letter, "?").split()[0] for letter in _OTHER_LETTER.findall(text))
    script, letters = others.most_common(1)[0] if others else ("", 0)
    # All in words: about two characters make one in Japanese and Korean, and five in an alphabet.
    unspaced, other = (kana + han) / 2, letters / (2 if script == "HANGUL" else 5)
    if other > max(unspaced, len(latin)):
        name = _SCRIPTS.get(script, f"a language in {script.title()} script")
        return _Verdict(name, other >= _ENOUGH) if letters >= 4 else None
    # Japanese speech can be mostly Latin names, but those come without English function words.
    english = sum(word in _MARKERS["English"] for word in latin)
    if unspaced > max(2 * english, len(latin) / 8) or (unspaced and not latin):
        return _Verdict("Chinese" if _is_chinese(text, kana, han) else "Japanese", unspaced >= _ENOUGH)
    return _judge_latin(latin) if latin else None


def _is_chinese(text: str, kana: int, han: int) -> bool:
    """A list of Japanese names has no kana either, so it takes Chinese words to tell."""
    if kana > han / 20:
        return False
    foreign = sum(not character.encode("cp932", "ignore") for character in _HAN.findall(text))
    grammar = _CHINESE_WORDS.findall(text)
    return (
        foreign >= max(3, han / 10)
        or len(_ONLY_CHINESE.findall(text)) >= max(2, han / 50)
        or (len(set(grammar)) >= 4 and len(grammar) >= han / 10)
    )


def _judge_latin(words: list[str]) -> _Verdict:
    counts = Counter(words)
    found = {language: markers & counts.keys() for language, markers in _MARKERS.items()}
    hits = {language: sum(counts[word] for word in seen) for language, seen in found.items()}
    best = max(hits, key=hits.__getitem__)
    is_plain = len(found[best] - _IN_NAMES) >= 3 and hits[best] >= len(words) / 10
    if best != "English" and is_plain and hits[best] > 1.5 * hits["English"]:
        return _Verdict(best, len(words) >= _ENOUGH)
    is_english = len(found["English"]) >= 3 and hits["English"] >= len(words) / 8
    return _Verdict("English", is_english and len(words) >= _ENOUGH)


def switch_from(language: str) -> Switch:
    """Japanese has whatever is in doubt: it can read Latin words, and English cannot read Japanese."""
    if language == "en":
        pieces = re.compile(r"[^\s。]+。*|。+")
        return Switch("ja", _has_japanese, pieces, _japanese_runs, lambda _: False)
    pieces = re.compile(f"[「『(（]*(?:[{_JAPANESE_LETTERS}]|[^\\s「『{_JAPANESE_LETTERS}]+)[ー々、。」』]*")
    return Switch("en", _has_english, pieces, _english_runs, lambda text: bool(_HAS_JAPANESE(text)))


def _has_japanese(transcript: Transcript) -> bool:
    return bool(_HAS_JAPANESE("".join([word.text for word in transcript.words])))


def _has_english(transcript: Transcript) -> bool:
    return _is_english(" ".join([word.text for word in transcript.words]))


def _is_english(text: str) -> bool:
    words = _LATIN_WORD.findall(text.lower().replace("’", "'"))
    return len(words) >= _LONG_STRETCH and len(_MARKERS["English"].intersection(words)) >= 2


def _scripts(texts: Sequence[str]) -> list[tuple[bool, range]]:
    """The runs of pieces with Japanese letters, and of those without."""
    runs = groupby(range(len(texts)), key=lambda place: bool(_HAS_JAPANESE(texts[place])))
    return [(is_japanese, range(some[0], some[-1] + 1)) for is_japanese, run in runs if (some := list(run))]


def _english_runs(texts: Sequence[str]) -> list[range]:
    """None in a transcript without Japanese: that is a translation, or its language was chosen."""
    runs = _scripts(texts)
    others = [run for is_japanese, run in runs if not is_japanese and len(runs) > 1]
    return [run for run in others if _is_english(" ".join(texts[run.start : run.stop]))]


def _japanese_runs(texts: Sequence[str]) -> list[range]:
    """With the numbers, acronyms and marks inside them. None in a transcript without any English."""
    scripts = _scripts(texts)
    others = [text for is_japanese, run in scripts if not is_japanese for text in texts[run.start : run.stop]]
    if 2 * len(others) < len(texts) and _MARKERS["English"].isdisjoint(map(str.lower, others)):
        return []
    runs: list[range] = []
    for run in [run for is_japanese, run in scripts if is_japanese]:
        start, stop = run.start, run.stop
        while start and texts[start - 1].isdigit() and _IS_COUNTER(texts[run.start]):
            start -= 1
        while stop < len(texts) and not texts[stop].strip("ー々、。」』！？"):
            stop += 1
        if runs and start - runs[-1].stop <= _LONGEST_GAP:
            gap = texts[runs[-1].stop : start]
            if not any(text.islower() or text.lower() in _MARKERS["English"] for text in gap):
                start = runs.pop().start
        runs.append(range(start, stop))
    return runs
