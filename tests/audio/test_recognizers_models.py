"""Whisper tiny and pocketsphinx, on the examples' speech."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from huggingface_hub import constants
from safetensors.numpy import load_file, save_file

from stdsearch.audio.media import read_media
from stdsearch.audio.recognizers import recognizers_from, whisper_conversion
from stdsearch.audio.recognizers.whisper import before_loop
from stdsearch.audio.recognizers.whisper_models import Model, _downloaded
from stdsearch.audio.sound import RATE, Passage, Sound, Stretch
from stdsearch.errors import StdsearchError

EXAMPLES = Path(__file__).parents[2] / "examples" / "whisper"


def spoken(name, seconds, first=0):
    """Part of an example, as if from 100 s into a recording."""
    samples = np.concatenate(list(islice(read_media(EXAMPLES / f"{name}.opus"), first, first + seconds)))
    return Passage(100.0, samples, (Stretch(100.0, 100.0 + seconds, Sound.FEMALE),))


def one(spec):
    [recognizer] = recognizers_from([spec])
    return recognizer


def text_of(words):
    return " ".join(re.sub(r"\W", "", word.text.lower()) for word in words)


@pytest.fixture(scope="module")
def tiny(tiny_model):
    return one("whisper:tiny")


@pytest.fixture(scope="module")
def sphinx():
    return one("pocketsphinx")


@pytest.fixture
def cache(tmp_path, monkeypatch, own_settings):
    monkeypatch.setenv("STDSEARCH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "whisper"


@pytest.fixture(params=["tiny", "sphinx"])
def recognizer(request):
    return request.getfixturevalue(request.param)


def test_words_are_timed_and_do_not_depend_on_the_passage_before(recognizer):
    call = spoken("support-call", 3)
    words = recognizer.recognize(call, "en")
    assert text_of(words).startswith("thank you for calling")
    assert words[3].start == pytest.approx(100.95, abs=0.15)
    assert all(100 <= it.start <= it.end <= 103 and 0 <= it.confidence <= 1 for it in words)
    other = spoken("evening-news", 2)
    recognizer.recognize(Passage(100.0, other.samples / 20, other.speech), "en")
    assert recognizer.recognize(call, "en") == words


@pytest.mark.parametrize("length", [0, 100, 5 * RATE])
def test_silence_has_no_words(recognizer, length):
    silence = Passage(0.0, np.zeros(length, np.float32), (Stretch(0, length / RATE, Sound.MALE),))
    assert (recognizer.identify(silence), recognizer.recognize(silence, "en")) == ({}, [])


def test_whisper_tells_japanese_from_english_and_writes_whole_characters(tiny):
    assert tiny.identify(spoken("support-call", 4))["en"] > 0.9
    news = spoken("ja-news", 8)
    assert tiny.identify(news)["ja"] > 0.9
    text = "".join(word.text for word in tiny.recognize(news, "ja"))
    assert "ニュース" in text
    assert "\ufffd" not in text


def test_whisper_keeps_no_words_from_outside_the_speech(tiny):
    words = tiny.recognize(
        Passage(100.0, spoken("support-call", 7).samples, (Stretch(104, 107, Sound.MALE),)), "en"
    )
    assert "calling" not in text_of(words)
    assert "tuesday" in text_of(words)


def test_whisper_does_not_thank_noise_for_watching(tiny):
    noise = np.random.default_rng(0).normal(0, 0.05, 3 * RATE).astype(np.float32)
    assert tiny.recognize(Passage(0.0, noise, (Stretch(0, 3, Sound.MALE),)), "ja") == []


def test_whisper_listens_again_where_it_stopped_early(tiny, monkeypatch):
    decode, limits = tiny._tokens, iter([5])
    monkeypatch.setattr(tiny, "_tokens", lambda *given: decode(*given)[: next(limits, None)])
    text = text_of(tiny.recognize(spoken("support-call", 7), "en"))
    assert text.startswith("thank you for calling")
    assert "tuesday" in text


def test_loop_is_cut_after_its_first_round_and_human_repeats_stay():
    assert before_loop([1, 2] + [3] * 40) == 3
    assert before_loop([9, *[1, 2, 3, 4, 5, 6] * 3, 1]) == 7
    assert before_loop([1, 0, 0, 0, 0, 0, 0, 2, *[3, 4, 5, 6, 7, 8, 9, 10] * 2]) == 24


def test_sharded_folder_is_converted_once_however_many_ask(tiny, tmp_path, cache, monkeypatch):
    (folder := tmp_path / "mine").mkdir()
    for name in ("config.json", "generation_config.json", "tokenizer.json"):
        shutil.copyfile(_downloaded("openai/whisper-tiny", name), folder / name)
    with pytest.raises(StdsearchError, match=r"has no model\.safetensors"):
        Model(folder).prepared()
    assert not any(it.is_dir() for it in cache.iterdir())

    arrays = load_file(_downloaded("openai/whisper-tiny", "model.safetensors"))
    shards = {name: f"{number % 2}.safetensors" for number, name in enumerate(arrays)}
    for shard in set(shards.values()):
        save_file({name: arrays[name] for name in arrays if shards[name] == shard}, folder / shard)
    (folder / "model.safetensors.index.json").write_text(json.dumps({"weight_map": shards}))
    convert, calls = whisper_conversion.convert, []
    monkeypatch.setattr(whisper_conversion, "convert", lambda *given: calls.append(convert(*given)))
    with ThreadPoolExecutor(3) as pool:
        [converted] = set(pool.map(Model.prepared, [Model(folder)] * 3))
    assert len(calls) == 1
    call = spoken("support-call", 2)
    assert one(f"whisper:{converted}").recognize(call, "en") == tiny.recognize(call, "en") != []


def test_model_that_cannot_be_downloaded_says_what_to_do(tmp_path, cache, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    with pytest.raises(StdsearchError, match=r"Cannot download openai/whisper-tiny.*whisper:FOLDER"):
        one("whisper:tiny").identify(spoken("support-call", 1))


def test_damaged_models_are_errors_for_the_user(tmp_path):
    for name in ("config.json", "tokenizer.json", "model.bin"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(StdsearchError, match="Cannot load the model"):
        one(f"w=whisper:{tmp_path}").recognize(spoken("support-call", 1), "en")
    with pytest.raises(StdsearchError, match="cannot start with hmm="):
        one(f"pocketsphinx:hmm={tmp_path}").recognize(spoken("support-call", 1), "en")


def test_pocketsphinx_keeps_its_best_words_and_hangs_the_lattices_rivals_on_them(sphinx):
    words = sphinx.recognize(spoken("support-call", 4), "en")
    assert [word.text for word in words] == sphinx._decoder.hyp().hypstr.split()
    assert sum(bool(word.alternatives) for word in words) >= 3
    for word in words:
        assert word.text not in [it.text for it in word.alternatives]
        assert word.confidence + sum(it.posterior for it in word.alternatives) < 1.01


def test_pocketsphinx_takes_a_language_model_and_a_dictionary(tmp_path):
    sounds = {"thanque": "TH AE NG K Y UW", "phor": "F ER", "kauling": "K AO L IH NG"}
    (tmp_path / "own.dict").write_text("".join(f"{word} {it}\n" for word, it in sounds.items()))
    unigrams = "".join(f"-0.7 {word} 0\n" for word in ["<s>", "</s>", *sounds])
    (tmp_path / "own.arpa").write_text(
        f"\\data\\\nngram 1=5\nngram 2=1\n\n\\1-grams:\n{unigrams}\n\\2-grams:\n-0.7 <s> thanque\n\n\\end\\\n"
    )
    own = one(f"pocketsphinx:lm={tmp_path}/own.arpa,dict={tmp_path}/own.dict")
    assert text_of(own.recognize(spoken("support-call", 2), "en")).startswith("thanque phor kauling")
