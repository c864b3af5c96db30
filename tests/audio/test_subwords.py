import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from rapidfuzz.distance import Levenshtein

from stdsearch import Archive
from stdsearch.audio.recognizers import recognizers_from, subwords
from stdsearch.audio.setup import Settings, Setup
from stdsearch.audio.sound import Passage, Sound, Stretch
from stdsearch.cli import main
from stdsearch.errors import StdsearchError, UsageError
from stdsearch.lm.building import build
from stdsearch.lm.corpus import Corpus
from stdsearch.lm.folder import ModelFolder
from stdsearch.network.hypothesis import hypotheses
from stdsearch.phonetics import language_for
from stdsearch.phonetics.english.phonemes import decode, unmarked
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.selection.compacting import slotted
from stdsearch.transcript import Alternative, Kind, Term, Transcript, Word, is_subword

pytestmark = pytest.mark.slow

EN = language_for("en")
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
NAMES = re.compile("|".join((EXAMPLES / "terms.txt").read_text("utf-8").split()))
NAME, SAID_AT = "Zephalink", 4.4
RECOGNIZERS = [f"lm-{kind}" for kind in Kind]
THANKS = "thank you for calling"


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """The call's own words without its names, and other words that have the names' syllables."""
    script = NAMES.sub(".", (EXAMPLES / "scripts" / "support-call.txt").read_text("utf-8"))
    others = ["zealous", "sofa", "link", "quench", "more", "camera", "summer", "drama", "lee"]
    folder = tmp_path_factory.mktemp("models")
    build(Corpus.of([*script.split("."), *others], EN), folder)
    return folder


@pytest.fixture(scope="module")
def run(models, studio, tmp_path_factory):
    """A folder with `out` and `calls.db` from one `transcribe`."""
    folder = tmp_path_factory.mktemp("run")
    media = studio.save(folder / "call.wav", studio.english(0, 6))
    options = [
        f"--out={folder / 'out'}",
        f"--store={folder / 'calls.db'}",
        f"--recognizer=lm:{models},kind=all",
    ]
    result = CliRunner().invoke(main, ["transcribe", str(media), *options], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder


@pytest.fixture(scope="module")
def recording(run):
    with Archive(run / "calls.db") as archive:
        return archive.recording("call")


@pytest.fixture
def hear(studio):
    passage = Passage(0, studio.english(0, 2)[:22_000], (Stretch(0, 1.4, Sound.FEMALE),))
    return lambda recognizer: " ".join(it.text for it in recognizer.recognize(passage, "en"))


@pytest.fixture
def publish(tmp_path):
    return lambda text: build(Corpus.of([text], EN), tmp_path)


@pytest.fixture
def running(tmp_path, publish, hear):
    """A recogniser that has loaded a first version."""
    publish("thank you for falling")
    [recognizer] = recognizers_from([f"lm:{tmp_path}"])
    assert hear(recognizer) == "thank you for falling"
    return recognizer


def phonemes(word):
    return unmarked(b"".join(EN.read([word], Lexicon()).sounds))


def test_name_that_no_dictionary_holds_is_found(run, models):
    assert not any(NAME.lower() in file.read_text() for file in models.glob("*.dict"))
    with Archive(run / "calls.db") as archive:
        [hit] = archive.search(NAME)
    assert hit.start < SAID_AT < hit.end
    assert is_subword(hit.heard)


def test_syllables_come_nearer_to_that_name_than_words(recording):
    [name, *_] = EN.pronounce(NAME, Lexicon())
    distances = {
        it.kind: Levenshtein.distance(
            unmarked(name), b"".join(phonemes(word) for word in it.words if 3.9 < word.start < 4.5)
        )
        for it in recording.transcripts
    }
    assert distances[Kind.SYLLABLE] < distances[Kind.WORD]


@pytest.mark.parametrize("flags", [[], ["--compact"]])
def test_kinds_reach_the_index_through_the_files_too(run, cli, recording, flags):
    cli("index", *(run / "out").glob("[!.]*"), "--store=again.db", *flags)
    with Archive("again.db") as archive:
        again = archive.recording("call")
        assert archive.search(NAME)[0].start < SAID_AT
    for it in (recording, again):
        assert {own.recognizer: own.kind for own in it.transcripts} == dict(
            zip(RECOGNIZERS, Kind, strict=True)
        )


def test_crf_is_told_which_rows_hold_only_subwords(recording):
    [(_, slots, flags)] = slotted(recording, EN, Lexicon())
    flagged = {row.recognizer for row, flag in zip(slots.network.rows, flags, strict=True) if flag}
    assert flagged == {"lm-syllable", "lm-fragment"}


@pytest.mark.parametrize("kind", [Kind.WORD_SYLLABLE, Kind.FRAGMENT])
def test_every_path_enters_the_network_with_the_phonemes_of_the_dictionary(models, studio, kind):
    [recognizer] = recognizers_from([f"lm:{models},kind={kind}"])
    # Speech that the model does not expect has many alternatives.
    words = recognizer.recognize(Passage(0, studio.japanese(0, 4), (Stretch(0, 4, Sound.MALE),)), "en")
    assert any(" " in rival.text and rival.reading for word in words for rival in word.alternatives)
    dictionary = ModelFolder(models).current().dictionary(kind)
    for path in hypotheses(Transcript("call", "any", tuple(words)), EN, Lexicon()):
        said = re.findall(rb"[\x80-\xff][^\x80-\xff]*", path.cells.tobytes())
        for text, sounds in zip(path.texts, said, strict=True):
            assert unmarked(sounds) in map(unmarked, dictionary[text])


def test_whole_word_has_a_reading_only_where_the_index_would_guess_another(tmp_path, studio):
    build(Corpus.of(["thank you for Xq"], EN, Lexicon([Term("Xq", "calling")])), tmp_path)
    [recognizer] = recognizers_from([f"lm:{tmp_path}"])
    words = recognizer.recognize(Passage(0, studio.english()[:22_000], (Stretch(0, 1.4, Sound.MALE),)), "en")
    assert (words[0].text, words[0].reading) == ("thank", None)
    assert (words[-1].text, phonemes(words[-1])) == ("xq", phonemes(Word("calling")))


@pytest.mark.parametrize(
    ("reading", "texts"), [("loh ow-", ["a", "b"]), ("L OW AW", ["a b"]), ("loh-ow", ["a b"])]
)
def test_alternative_of_several_pieces_keeps_its_reading(reading, texts):
    word = Word("c", 0, 1, alternatives=(Alternative("a b", 0.3, reading),))
    _, path = hypotheses(Transcript("call", "any", (word,)), EN, Lexicon())
    assert (path.texts, decode(path.cells.tobytes())) == (texts, ["L", "OW", "AW"])


def test_next_passage_is_heard_with_the_new_version(running, publish, hear):
    publish(THANKS)
    assert hear(running) == THANKS


def test_loaded_version_needs_its_files_no_longer(running, tmp_path, hear, caplog):
    shutil.rmtree(tmp_path / "versions")
    assert hear(running) == "thank you for falling"
    assert not caplog.text


@pytest.mark.parametrize("damage", ["missing", "empty", "cut short", "no dictionary", "manifest"])
def test_version_that_cannot_be_loaded_leaves_the_old_one_with_one_warning(
    running, publish, hear, caplog, tmp_path, damage
):
    version = publish(THANKS)
    manifest, model = (tmp_path / "model.json").read_text(), version.arpa_file(Kind.WORD)
    {
        "missing": model.unlink,
        "empty": lambda: model.write_text(""),
        "cut short": lambda: model.write_text(model.read_text().partition("\\3-grams")[0][:-30]),
        "no dictionary": lambda: version.dictionary_file(Kind.WORD).write_text(""),
        "manifest": lambda: (tmp_path / "model.json").write_text("{"),
    }[damage]()
    assert hear(running) == hear(running) == "thank you for falling"
    assert caplog.text.count("lm-word keeps the model that it has") == 1
    (tmp_path / "model.json").write_text(manifest)
    publish(THANKS)
    assert hear(running) == THANKS


def test_version_that_vanishes_while_it_loads_gives_way_to_the_newest(
    running, publish, hear, caplog, monkeypatch
):
    def overtaken(*arguments):
        monkeypatch.undo()
        publish("thank you for crawling")
        publish(THANKS)
        return subwords.new_decoder(*arguments)

    publish("thank you for hauling")
    monkeypatch.setattr(subwords, "new_decoder", overtaken)
    assert hear(running) == THANKS
    assert not caplog.text


def test_first_version_that_cannot_be_loaded_is_an_error(tmp_path, publish, hear):
    publish(THANKS).arpa_file(Kind.WORD).unlink()
    with pytest.raises(StdsearchError, match=r"word\.arpa"):
        hear(*recognizers_from([f"lm:{tmp_path}"]))


@pytest.mark.parametrize(
    ("spec", "names"),
    [
        ("lm:{}", ["lm-word"]),
        ("lm:{},lw=8,kind=fragment", ["lm-fragment"]),
        ("news=lm:{},kind=syllable", ["news"]),
        ("lm:{}, kind = all, beam=1e-40", RECOGNIZERS),
        ("news=lm:{},kind=all", [f"news-{kind}" for kind in Kind]),
    ],
)
def test_specs_name_their_recognisers(models, tmp_path, spec, names):
    (folder := tmp_path / "news, daily").symlink_to(models)
    assert [it.name for it in recognizers_from([spec.format(folder)])] == names


def test_kind_that_was_run_alone_is_not_redone_among_all_four(models, tmp_path):
    one, four = (Setup(Settings(tmp_path, (f"lm:{models},kind={kind}",))) for kind in ("syllable", "all"))
    recipes = [four.recipe(it, "en") for it in four.recognizers]
    assert len(set(recipes)) == 4
    assert one.recipe(*one.recognizers, "en") == recipes[1]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("lm", "Name the folder"),
        ("lm:kind=all", "Name the folder"),
        ("lm:{}/versions", "holds no language models. Make them with: stdsearch lm build"),
        ("lm:{},kind=phoneme", "not one of word, syllable, word-syllable, fragment, all"),
        ("lm:{},dict=other.dict", "For dict=, use pocketsphinx"),
        ("lm:{},lw=high", "needs a number"),
        ("lm:{},speed=2", 'no option "speed"'),
    ],
)
def test_bad_spec_says_what_is_wrong(models, spec, message):
    with pytest.raises(UsageError, match=message):
        recognizers_from([spec.format(models)])


def test_japanese_folder_says_how_to_run_julius(tmp_path, parrot):
    build(Corpus.of(["東京に行く"], language_for("ja")), folder := tmp_path / "ja news")
    with pytest.raises(UsageError, match="holds Japanese models") as error:
        recognizers_from([f"lm:{folder},kind=syllable"])
    spec = shlex.split(re.search("--recognizer (.*), where", str(error.value))[1])[0]
    [julius] = recognizers_from([spec.replace(" julius ", f" {parrot.program} ")])
    assert (julius.name, julius.kind, julius.languages) == ("lm-syllable", Kind.SYLLABLE, {"ja"})
    assert {str(folder / "syllable.arpa"), str(folder / "syllable.dict")} < set(shlex.split(spec))
