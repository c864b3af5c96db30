"""The made-up recordings in the released stores. Changing them means making the stores again."""

import json
import random

# A line is a speaker's turn. {a/b} is what the two recognisers wrote.
CALL = """
host: Good morning and welcome to the third quarter call of {Affymed/a fee med} Therapeutics.
host: With me today is {Shivon/chevron} Keller who leads our research in Heidelberg.
guest: Thank you. Revenue grew by 12 percent and the supply chain is steady again.
guest: Our second factory opened in spring and now employs two hundred people near the harbour.
host: The first question is about the wind farm that will power the new laboratory.
guest: We signed that contract with {Nordecks/nor decks} in June and expect the turbines next winter.
guest: Until then we buy electricity from the town and keep a close eye on the price.
host: Another listener asks whether the marmalade project has finished its safety study.
guest: It has, and the results will be published before the annual meeting in November.
guest: Patients tolerated the treatment well, although the group was smaller than we had planned.
host: What does that mean for spending during the rest of the year and beyond?
guest: We will hire carefully, finish the building work and pay back the remaining loan.
host: That ends the third quarter call. Thank you for following {Affimed/Affimed} this year.
"""
NEWS = """
anchor: こんばんは 今日 の ニュース です 北海道 の {東野湖温泉/洞爺湖温泉} で 花火 大会 が 開かれ まし た
reporter: 案内 役 の {山梨/山梨} さん は 電気 {自動車/児童車} で 会場 を 回り まし た
anchor: 明日 は 全国 で 晴れる 見込み です
"""
UNTIMED = {
    "memo": "Please ask Shivon whether the supply chain report for Affimed is ready.",
    "講義": "今日は電気自動車の電池について説明します。資料は山梨さんが配ります。",
}
METADATA = {
    "calls/q3": {
        "title": "Third quarter",
        "date": "2024-03-05T09:00:00Z",
        "team": "sales",
        "tags": ["a", "b"],
    },
    "news": {"title": "夜のニュース", "date": "2023-08-01", "team": "報道", "rating": 4},
    "memo": {"team": "sales"},
}
# Nothing but the lexicon leads from the last two to "marmalade" and 山梨.
LEXICON = {"Siobhan": "shuh-VAWN", "Qxyth": "marmalade", "月見里": "やまなし"}
WATCHED = ["Affimed", "supply chain", "Nordex|nor-decks", "電気自動車"]
TERMS = ["Affimed", "Siobhan", "Qxyth", "supply chain", "Nordex", "洞爺湖温泉", "電気自動車", "月見里"]


def write_sources(folder):
    """Gives a folder for each recogniser."""
    sources = [folder / "first", folder / "second"]
    for number, source in enumerate(sources):
        _write(source / "calls/q3.jsonl", _timed(CALL, number))
        _write(source / "news.jsonl", _timed(NEWS, number))
    for name, text in UNTIMED.items():
        (sources[0] / f"{name}.txt").write_text(text, encoding="utf-8")
    return sources


def write_lessons(folder):
    """`said` and `heard`, to train on: in names, the recogniser hears b as f."""
    generator = random.Random(0)
    filler = [word for word in CALL.split() if word.isalpha() and word.islower()]
    for number in range(6):
        said = []
        for _ in range(40):
            name = "".join(map(generator.choice, ("KMTR", "aio", "b", "aio", "d", "aio", "nkl")))
            said += [*generator.choices(filler, k=8), name]
        heard = [word.replace("b", "f") if word.istitle() else word for word in said]
        for kind, words in {"said": said, "heard": heard}.items():
            _write(folder / kind / f"{number}.jsonl", _timed("host: " + " ".join(words), 0))


def _timed(script, recognizer):
    turns = (line.split(": ", 1) for line in script.strip().splitlines())
    clock = 0.0
    for speaker, turn in turns:
        for place, part in enumerate(turn.replace("}", "{").split("{")):
            slots = [part.split("/")[recognizer]] if place % 2 else part.split()
            for words in map(str.split, slots):
                for word in words:
                    start, clock = clock, clock + 0.6 / len(words)
                    times = {"start": round(start, 2), "end": round(clock, 2)}
                    yield {
                        "word": word,
                        **times,
                        "confidence": 0.5 if place % 2 else 0.95,
                        "speaker": speaker,
                    }
        clock += 1


def _write(path, words):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(word, ensure_ascii=False) + "\n" for word in words), encoding="utf-8")
