"""The same captions in each format. A cue is (start, end, text), and «» mark text in another style."""

import html
import io
import json
import re
import zipfile


def timed(cues, head="", timing="00:00:{:06.3f} --> 00:00:{:06.3f}"):
    return head + "".join(f"{timing.format(start, end)}\n{text}\n\n" for start, end, text in cues)


def in_turn(texts):
    return [(2 * place, 2 * place + 2, text) for place, text in enumerate(texts)]


def _xml(text, opening, closing):
    return html.escape(text).replace("\n", "<br/>").replace("«", opening).replace("»", closing)


def _ttml(cues):
    body = "".join(
        '<p begin="{}s" end="{}s">{}</p>'.format(start, end, _xml(text, '<span tts:color="red">', "</span>"))
        for start, end, text in cues
    )
    spaces = 'xmlns="http://www.w3.org/ns/ttml" xmlns:tts="http://www.w3.org/ns/ttml#styling"'
    return f"<tt {spaces}><body><div>{body}</div></body></tt>"


def _srv3(cues):
    body = "".join(
        '<p t="{:.0f}" d="{:.0f}">{}</p>'.format(
            start * 1000, (end - start) * 1000, _xml(text, '<s p="1">', "</s>")
        )
        for start, end, text in cues
    )
    return f'<timedtext format="3"><body>{body}</body></timedtext>'


def _json3(cues):
    events = [
        {
            "tStartMs": round(start * 1000),
            "dDurationMs": round((end - start) * 1000),
            "segs": [{"utf8": part, "pPenId": at % 2} for at, part in enumerate(re.split("[«»]", text))],
        }
        for start, end, text in cues
    ]
    return json.dumps({"wireMagic": "pb3", "events": events})


def _ass(cues):
    codes = str.maketrans({"\n": r"\N", "«": r"{\1c&HFF&}", "»": r"{\r}"})
    return "[Script Info]\n[Events]\n" + "".join(
        f"Dialogue: 0,0:00:{start:05.2f},0:00:{end:05.2f},Default,,0,0,0,,{text.translate(codes)}\n"
        for start, end, text in cues
    )


def _podcast(cues):
    segments = [{"startTime": start, "endTime": end, "body": text} for start, end, text in cues]
    return json.dumps({"version": "1.0.0", "segments": segments})


def docx(*paragraphs, body=None, method=zipfile.ZIP_DEFLATED):
    def runs(text):
        return "<w:r><w:br/></w:r>".join(f"<w:r><w:t>{line}</w:t></w:r>" for line in text.split("\n"))

    deleted = "<w:del><w:r><w:t>struck</w:t></w:r></w:del>"
    body = body or "".join(f"<w:p>{runs(text)}{deleted}</w:p>" for text in paragraphs)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        archive.writestr(
            "word/document.xml", f'<w:document xmlns:w="urn:w"><w:body>{body}</w:body></w:document>'
        )
    return content.getvalue()


def _docx(cues):
    return docx(
        *(f"00:00:{start:06.3f} --> 00:00:{end:06.3f}\n{html.escape(text)}" for start, end, text in cues)
    )


STYLED = {"a.ttml": _ttml, "a.srv3": _srv3, "a.json3": _json3, "a.ass": _ass}
TIMED = {
    "a.srt": timed,
    "a.vtt": lambda cues: timed(cues, "WEBVTT\n\n"),
    "a.sbv": lambda cues: timed(cues, timing="0:00:{:06.3f},0:00:{:06.3f}"),
    "a.json": _podcast,
    "a.docx": _docx,
    **STYLED,
}


def captions(name, texts):
    """A file that shows the texts one after another."""
    return "\n".join(texts) if name == "a.txt" else TIMED[name](in_turn(texts))
