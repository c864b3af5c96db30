import gzip
import textwrap
from pathlib import Path

import pytest

from stdsearch.lm.sentences import sentences_of
from stdsearch.lm.sources import gather
from tests.lm.rig import FRENCH, JAPANESE, NEWS, write

EXAMPLES = Path(__file__).parents[2] / "examples"
SENTENCES = [
    "Mr. J. Smith of the U.S. Navy paid $3.50 for a coffee at the café in the old harbor on Monday.",
    "“Was it worth the money that you paid for it?”",
    "He would not say, and neither would the people who had come there with him, so nor will I.",
    "The No. 5 ferry left at noon!",
]
PROSE = " ".join(SENTENCES)


def read(path, content):
    harvest = gather([write(path, content)])
    assert not harvest.failures
    return harvest.sentences


@pytest.mark.parametrize(
    "layout", [PROSE, "\n".join(SENTENCES), *(textwrap.fill(PROSE, it) for it in (40, 72))]
)
def test_layout_and_case_do_not_change_the_sentences(layout):
    assert sentences_of(layout) == SENTENCES
    assert sentences_of(layout.upper()) == [it.upper() for it in SENTENCES]


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("THE SHIP CAME INTO THE HARBOR TODAY\nTHE COMPANY WILL BUILD A FARM THERE", None),
        ("Weather\nIt will rain in the north of the region tonight.", None),
        ("- ships\n- farms\n1. rain", ["ships", "farms", "rain"]),
        ("19-198-0001 THE SHIP\n19-198-0002 A FARM", ["THE SHIP", "A FARM"]),
        ("COVID-19 is back\nF-16 jets land\nIt rains", None),
        ("[00:01:02] We meet at\n\n0:15\n10:30 sharp", ["We meet at", "10:30 sharp"]),
        (
            "The talks about the harbor are inter-\nnational, and they are also quite farm-\nbased.",
            ["The talks about the harbor are international, and they are also quite farm-based."],
        ),
        ("「行きます。」と言った。雨です！", ["「行きます。」と言った。", "雨です！"]),
    ],
)
def test_lines_are_joined_only_where_a_sentence_goes_on(text, sentences):
    assert sentences_of(text) == (sentences or text.split("\n"))


@pytest.mark.parametrize(
    "content",
    [
        textwrap.fill(PROSE).replace("\n", "\r\n").encode("cp1252"),
        textwrap.fill(PROSE).replace("\n", "\r").encode("utf-16"),
        gzip.compress(PROSE.encode("utf-8-sig")),
    ],
    ids=["windows", "utf-16", "gzip"],
)
def test_encoding_does_not_change_the_sentences(tmp_path, content):
    assert read(tmp_path / "a.txt", content) == SENTENCES


@pytest.mark.parametrize("encoding", ["cp932", "euc-jp"])
def test_japanese_is_detected_in_legacy_encodings(tmp_path, encoding):
    harvest = gather([write(tmp_path / "a.txt", JAPANESE.encode(encoding))])
    assert (harvest.language, "".join(harvest.sentences)) == ("ja", JAPANESE)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "page",
            "<!DOCTYPE html><style>p {a: b}</style><nav><nav>Home</nav>Menu</nav><![if x]><h1>Harbor</h1>"
            "<p>The <b>sh</b>ip &amp;\n<ruby>crew<rt>kroo</ruby> came.<script>if (a<b) go()</script><a href=",
        ),
        (
            "page.md",
            "---\ntitle: x\n---\n# Harbor\n![photo](a.png)\nThe **ship** &\n[crew](b.html) came.\n"
            "```sh\nmake all\n```\n",
        ),
    ],
)
def test_markup_gives_only_its_prose(tmp_path, name, content):
    assert read(tmp_path / name, content) == ["Harbor", "The ship & crew came."]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "a.srt",
            "1\n00:00:01,000 --> 00:00:02,000\nthe ship\n\n2\n00:00:05,000 --> 00:00:06,000\nit rains\n",
        ),
        ("a.txt", "[00:01.000 --> 00:02.000] the ship\n[00:05.000 --> 00:06.000] it rains\n"),
        ("ctm.txt", "a 1 1.0 0.4 the\na 1 1.4 0.5 ship\na 1 5.0 0.3 it\na 1 5.3 0.5 rains\n"),
    ],
)
def test_transcript_gives_its_words_cut_at_the_pauses(tmp_path, name, content):
    assert read(tmp_path / name, content) == ["the ship", "it rains"]


def test_whisper_json_gives_its_sentences():
    sentences = gather([EXAMPLES / "whisper" / "earnings-call.json"]).sentences
    assert sentences[-1] == "We will now take your questions."


def test_folder_gives_each_text_once_and_names_what_it_skips(tmp_path, models, caplog):
    write(tmp_path / "base.txt", NEWS)
    write(tmp_path / "deep" / "copy.html", f"<p>{NEWS.upper()}</p>")
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    for name in (".git/a.txt", "README.md", "models/hotwords.txt", "a.csv"):
        write(tmp_path / name, "This is not news.")
    write(tmp_path / "french.txt", FRENCH)
    write(tmp_path / "image.txt", bytes(range(256)))
    assert gather([tmp_path]).sentences == [NEWS]
    assert "french.txt: looks like French" in caplog.text
    assert "image.txt: is binary data" in caplog.text


@pytest.mark.parametrize(
    ("content", "language", "cause"),
    [
        (FRENCH, None, "looks like French, but only English and Japanese are supported"),
        (JAPANESE, "en", "looks like Japanese, but the models are for English"),
        (NEWS, "ja", "looks like English, but the models are for Japanese"),
        (b"%PDF-1.7\n", None, "is binary data"),
        ('{"name": "x"}', None, "is not prose"),
        (" \n", None, "holds no words"),
        (gzip.compress(NEWS.encode())[:-9], None, "cut short"),
    ],
    ids=range(7),
)
def test_unusable_file_is_named_with_the_cause(tmp_path, content, language, cause):
    harvest = gather([path := write(tmp_path / "a.txt", content)], language)
    [failure] = harvest.failures
    assert (failure.file, harvest.sentences) == (str(path), [])
    assert cause in failure.cause
