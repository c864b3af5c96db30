import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pocketsphinx import NGramModel, get_model_path

from stdsearch.errors import InputError
from stdsearch.lm import build, update
from stdsearch.lm.arpa import read_arpa
from stdsearch.lm.folder import ModelFolder
from stdsearch.lm.news import DAY
from stdsearch.lm.stock import stock_model
from stdsearch.transcript import Kind, Term
from tests.lm.rig import BASE, JAPANESE, LATER_NEWS, NEWS, rss, shown, unigrams, write

LOG_UNIT = math.log10(1.0001)


@pytest.fixture
def later(tmp_path):
    return write(tmp_path / "later.txt", LATER_NEWS)


def age(models, days):
    path = ModelFolder(models).current().path / "news.json"
    fields = json.loads(path.read_bytes())
    fields["sentences"] = {text: time - days * DAY for text, time in fields["sentences"].items()}
    path.write_text(json.dumps(fields))


def lines(path):
    return path.read_text("utf-8").splitlines()


@pytest.mark.parametrize("kind", Kind)
def test_mixed_model_sums_to_one_in_pocketsphinx_and_every_token_can_be_said(models, news, kind):
    before = unigrams(models, kind)
    update(news, models, weight=0.3)
    model, reader = read_arpa(models / f"{kind}.arpa"), NGramModel.readfile(str(models / f"{kind}.arpa"))
    assert set(model.tokens) > set(before)
    assert {it.split()[0] for it in lines(models / f"{kind}.dict")} >= set(model.tokens) - {
        "<s>",
        "</s>",
        "<unk>",
    }
    for history in [[], *model.grams(1), *model.grams(2)]:
        latest = [model.tokens[it] for it in history[::-1]]
        total = sum(10 ** (reader.prob([token, *latest]) * LOG_UNIT) for token in model.tokens)
        assert total == pytest.approx(1, abs=2e-3)


def test_new_word_is_whole_in_the_word_syllable_model_though_seen_once(models, news):
    assert update(news, models).new_words[:2] == ["kyrovanta", "thessingmere"]
    assert {"kyrovanta", "ship"} <= unigrams(models, "word-syllable").keys()
    assert "kyrovanta" not in unigrams(models, "syllable")


def test_updates_neither_wear_the_base_away_nor_forget_yesterday(models, news, later):
    farm = unigrams(models)["farm"]
    update(news, models, weight=0.4)
    assert "kyrovanta" not in update(later, models).new_words
    assert unigrams(models)["farm"] == pytest.approx(0.6 * farm, rel=1e-4)
    assert {"kyrovanta", "sarrodyne"} <= unigrams(models).keys()


def test_same_text_again_changes_nothing_but_another_weight_does(models, news, tmp_path):
    update(news, models)
    before = shown(models)
    assert not update([news, write(tmp_path / "again.rss", rss(NEWS.upper()))], models).changed
    assert shown(models) == before
    assert update(news, models, weight=0.5).changed


def test_old_news_expires_unless_a_source_still_holds_it(models, news, later):
    update([news, later], models, keep_days=7)
    age(models, 6)
    assert not update(later, models).changed
    age(models, 2)
    result = update(later, models)
    assert (result.added, result.expired, result.kept) == (0, 1, 1)
    assert "kyrovanta" not in unigrams(models)


def test_model_is_the_base_again_when_all_news_has_expired(models, news, tmp_path):
    base = unigrams(models)
    update(news, models)
    age(models, 31)
    update(write(tmp_path / "empty.rss", rss()), models)
    assert (unigrams(models), lines(models / "hotwords.txt")) == (base, [])


def test_lexicons_are_remembered_and_reach_words_that_the_news_lacks(base_text, news, later, tmp_path):
    build(base_text, models := tmp_path / "m", lexicon=[Term("Sarrodyne", "S EH R OW")])
    update(news, models, lexicon=write(tmp_path / "l.tsv", "Kyrovanta\tK IY V AH\nfarm\tF AA M\n"))
    update(later, models)
    said = [it for it in lines(models / "word.dict") if it.startswith(("farm", "kyro", "sarro"))]
    assert said == ["farm F AA M", "farm(2) F AA R M", "kyrovanta K IY V AH", "sarrodyne S EH R OW"]


def test_unchanged_feed_is_not_fetched_again_until_a_rebuild(models, site, base_text):
    site.pages["/"] = rss(NEWS)
    assert [update(site.url, models).changed for _ in range(2)] == [True, False]
    build(base_text, models)
    assert not (models / "hotwords.txt").exists()
    assert update(site.url, models).changed
    assert site.statuses == [200, 304, 200]


def test_source_that_is_down_does_not_stop_the_others(models, news, site):
    before = shown(models)
    with pytest.raises(InputError, match=r"(?s)/a: .*503.*/b: .*503"):
        update([f"{site.url}/a", f"{site.url}/b"], models)
    assert shown(models) == before
    result = update([site.url, news], models)
    assert (result.added, [it.file for it in result.failures]) == (1, [site.url])


def test_updates_at_the_same_time_lose_nothing(models, news, later):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda source: update(source, models), [news, later]))
    assert {"kyrovanta", "sarrodyne"} <= unigrams(models).keys()


def test_hot_words_are_the_rare_ones_as_usually_written_and_the_latest_first(models, tmp_path):
    update(write(tmp_path / "old.txt", "We met Quenmora and then Quenmora left."), models)
    age(models, 21)
    text = (
        "ZEPHALINK BUYS McKYRO\nRegulators Probe Zephalink\n"
        "Shares in McKyro's maker didn't rise on Tuesday.\n"
        "Lorquessin is new, and they say that lorquessin works for Zephalink."
    )
    update(write(tmp_path / "new.txt", text), models)
    assert lines(models / "hotwords.txt") == ["Zephalink", "McKyro", "lorquessin", "Quenmora"]


def test_japanese_news_enters_the_julius_dictionary_and_the_hot_words(tmp_path):
    build(write(tmp_path / "a.txt", JAPANESE), models := tmp_path / "m")
    update(write(tmp_path / "b.txt", "案内ロボットのミュゼリオンが質問に答えます。"), models)
    assert "ミュゼリオン\t[ミュゼリオン]\tmy u z e r i o N" in lines(models / "word.dict")
    assert lines(models / "hotwords.txt") == ["ミュゼリオン"]


def test_own_model_in_capitals_is_the_start_of_the_word_model(models, news, tmp_path):
    arpa = (models / "word.arpa").read_text().replace("farm", "FARM").replace("<unk>", "<UNK>")
    files = write(tmp_path / "own.arpa", arpa), write(tmp_path / "own.dict", ";;; Mine\nFARM  F AA1 M\n")
    build(news, out := tmp_path / "out", start_from=files[0], dictionary=files[1], weight=0.1)
    assert unigrams(out)["farm"] == pytest.approx(0.9 * unigrams(models)["farm"], rel=1e-4)
    assert {"farm F AA M", "ship SH IH P", "rain R EY N"} <= set(lines(out / "word.dict"))
    with pytest.raises(InputError, match=r"own.dict, line 1: 'XX' is not an ARPAbet"):
        build(news, out, start_from=files[0], dictionary=write(files[1], "farm F XX M"))


@pytest.mark.slow
def test_model_of_pocketsphinx_is_read_as_pocketsphinx_reads_it():
    path = get_model_path("en-us/en-us.lm.bin")
    model, reader = stock_model(), NGramModel.readfile(path)
    words = [model.places[it] for it in BASE.lower().replace(".", " </s>").split()]
    grams = np.concatenate([model.grams(3)[::5000], np.column_stack([words[:-2], words[1:-1], words[2:]])])
    expected = [reader.prob([model.tokens[it] for it in gram[::-1]]) * LOG_UNIT for gram in grams]
    np.testing.assert_allclose(model.log_probabilities(grams), expected, atol=1e-3)
