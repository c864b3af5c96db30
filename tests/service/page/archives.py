"""The recordings that the page's tests look at."""

import csv
import json
import wave
from pathlib import Path

from stdsearch import Archive

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
# Readers drop a short tag as a mark for noise, like <unk>; a long one reaches the page.
MARKUP = "<img/src=x/alt=a-picture-that-must-never-be-drawn>"
ODD_ID = "a&b #1?"
# In pairs five seconds apart, which is a pixel or two on the timeline.
PAYROLL_SECONDS = [100 + 120 * (number // 2) + 5 * (number % 2) for number in range(59)]


def write_transcript(path, *turns):
    """Each turn is a speaker and a text. The nth word begins at second n."""
    said = [(speaker, word) for speaker, text in turns for word in text.split()]
    words = [
        {"word": f" {word}", "start": second, "end": second + 0.9, "speaker": speaker}
        for second, (speaker, word) in enumerate(said)
    ]
    text = " ".join(word for _, word in said)
    segment = {"start": 0, "end": len(words), "text": text, "words": words}
    path.write_text(json.dumps({"language": "en", "text": text, "segments": [segment]}))


def index_examples(store, made):
    """With an hour-long call, an untimed note and a recording full of markup."""
    write_transcript(made / f"{ODD_ID}.json", ("agent", f"the invoice {MARKUP} was paid"))
    words = ("and so on " * 1200 + "until lunchtime").split()
    for second in PAYROLL_SECONDS:
        words[second] = "payroll"
    write_transcript(made / "long.json", ("agent", " ".join(words)))
    (made / "note.txt").write_text(
        "We saw a giraffe. " + "Then we went on. " * 300 + "One more giraffe came."
    )
    # A video element plays sound alone, so no encoder is needed.
    with wave.open(str(made / "long.mp4"), "wb") as sound:
        sound.setparams((1, 1, 4000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 4000 * 3603)
    with (EXAMPLES / "metadata.csv").open(encoding="utf-8") as file:
        metadata = {row.pop("recording"): row for row in csv.DictReader(file)}
    with Archive(store) as archive:
        sources = [EXAMPLES / "whisper", EXAMPLES / "pocketsphinx", made]
        assert not archive.index(sources, metadata=metadata | {ODD_ID: {"title": MARKUP}}).failures


def index_calls(store, made):
    """54 calls. Each month of 2024 has four, on the 5th, 10th, 15th and 20th, and six have no date.

    In each, the agent says "revenue" twice and the caller once. Those of every third are in the queue
    "billing", where the caller wants to cancel. Every second begins with the disclosure.
    """
    metadata = {}
    for number in range(54):
        name, is_billing = f"call-{number:02}", number % 3 == 0
        disclosure = "this call may be recorded" if number % 2 == 0 else "good morning to you all"
        wish = "so I want to cancel" if is_billing else "so thank you very much"
        agent = ("agent", f"{disclosure} our revenue went up and then the revenue went down")
        write_transcript(made / f"{name}.json", agent, ("caller", f"I saw that revenue {wish}"))
        queue = "billing" if is_billing else ("sales", "support")[number % 3 - 1]
        metadata[name] = {"queue": queue, "minutes": number, "media": f"/srv/private/{name}.mp3"}
        if number < 48:
            metadata[name]["date"] = f"2024-{number // 4 + 1:02}-{number % 4 * 5 + 5:02}"
    with Archive(store) as archive:
        assert not archive.index([made], metadata=metadata).failures
