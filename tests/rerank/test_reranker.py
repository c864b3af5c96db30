import json
from pathlib import Path

import numpy as np
import pytest

import stdsearch.models
from stdsearch.errors import InputError
from stdsearch.models import Model, shipped_model
from stdsearch.phonetics import language_for
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from stdsearch.rerank.features import FEATURES, features
from stdsearch.rerank.survey import Survey
from stdsearch.transcript import Alternative, Term, Word
from tests.network.speech import batch_of, segments_of, timed

SHIPPED = Path(stdsearch.models.__file__).with_name("en.json")


def saying(text):
    return timed(f"our next question comes from {text} at the bank".split())


def survey_of(term, language="en", **heard):
    query = Query.of(Term.parse(term), language_for(language), Lexicon())
    return Survey.of(query, batch_of(segments_of(language, **heard)), shipped_model(language).costs)


def judge(term, segments=2000, language="en", **heard):
    """The best detection's score and decision."""
    model = shipped_model(language)
    survey = survey_of(term, language, **heard)
    scores, is_match = model.reranker.judge(survey.places, survey, segments)
    return scores.max(), is_match[scores.argmax()]


def test_common_word_in_a_fluent_phrase_counts_for_less_than_the_same_sound_as_a_name():
    as_word, _ = judge("Pryce", a=timed(["we", "think", "that", "the", "price", "of", "oil", "will", "fall"]))
    as_name, is_match = judge("Pryce", a=saying("Price"))
    assert is_match
    assert as_word < as_name


def test_taught_pronunciation_finds_a_near_miss_however_the_term_is_spelled():
    assert judge("XQZ|kwah-zee-MOH-doh", a=saying("Kwazimoto"))[1]
    assert judge("XQZ|FINCH", a=saying("finch"))[1]
    assert not judge("XQZ|FINCH", a=saying("French"))[1]


def test_score_rises_with_the_recognizers_that_wrote_the_term():
    def score(agreeing):
        return judge(
            "Nordex", **{f"r{n}": saying("Nordex" if n < agreeing else "northern") for n in range(4)}
        )[0]

    assert score(0) < score(1) < score(4)


def test_term_that_one_recognizer_of_ten_wrote_is_a_match():
    assert judge("price", **{f"r{n}": saying("prices" if n else "price") for n in range(10)})[1]


def test_second_best_word_is_found_and_ranks_lower():
    words = saying("northern")
    words[5] = Word("northern", words[5].start, words[5].end, alternatives=(Alternative("Nordex", 0.3),))
    score, is_match = judge("Nordex", a=words)
    assert is_match
    assert judge("Nordex", a=saying("northern"))[0] < score < judge("Nordex", a=saying("Nordex"))[0]


def test_size_beyond_the_training_archives_neither_loses_a_misheard_name_nor_favours_it():
    large, huge = (judge("Constellium", size, a=saying("Constellio")) for size in (20_000, 20_000_000))
    assert large == huge
    assert huge[1]
    assert judge("Conlee", 20_000_000, a=saying("Conley"))[1]


@pytest.mark.parametrize(
    ("term", "language", "text"),
    [
        ("a", "en", "a"),
        ("up " * 80, "en", "up " * 90),
        ("O'Malley & Co.", "en", "O'MALLEY AND CO"),
        ("木", "ja", "木"),
    ],
)
def test_features_are_finite_for_odd_terms_and_silent_recognizers(term, language, text):
    survey = survey_of(term, language, a=timed(text.split()), b=timed(text.split()[:1], start=500))
    detections = survey.places
    described = features(detections, survey, 1)
    assert described.shape == (len(detections), len(FEATURES))
    assert len(detections)
    assert np.isfinite(described).all()


def test_model_file_survives_loading_and_saving(tmp_path):
    Model.load(SHIPPED).save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_bytes() == SHIPPED.read_bytes()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: model.update(stdsearch_model=99), "newer stdsearch"),
        (lambda model: model.update(language="fr"), "not a stdsearch model"),
        (lambda model: model["reranker"]["weights"].pop(), "not a stdsearch model"),
        (lambda model: model["reranker"].update(bias=float("nan")), "not a stdsearch model"),
        (lambda model: model["reranker"]["reads"].append("luck"), "not a stdsearch model"),
    ],
)
def test_damaged_model_is_refused_by_name(tmp_path, damage, message):
    model = json.loads(SHIPPED.read_bytes())
    damage(model)
    (tmp_path / "bad.json").write_text(json.dumps(model))
    with pytest.raises(InputError, match=rf"bad\.json: .*{message}"):
        Model.load(tmp_path / "bad.json")


def test_small_archive_asks_less_of_a_near_miss():
    tiny, usual = (judge("Liechtenstein", size, a=saying("Lickenstein")) for size in (1, 2000))
    assert tiny[0] > usual[0]
    assert tiny[1]
