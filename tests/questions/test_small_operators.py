"""An operator in small letters is part of a phrase, and a phrase that finds nothing says so."""

import pytest

from stdsearch import Archive, Said
from tests.samples import write_words
from tests.service.calls import client_for


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    write_words(folder / "asr" / "a.jsonl", "revenue fell but research and development saw growth")
    with Archive(folder / "calls.db") as archive:
        archive.index(folder / "asr", language="en", processes=1)
        yield archive


@pytest.mark.parametrize(
    ("query", "mend"),
    [
        ("revenue and growth", "AND"),
        ("revenue Or growth", "OR"),
        ("fell OR (revenue not growth BY x)", "NOT"),
        ("=revenue near growth", "NEAR/10s"),
    ],
)
def test_bare_phrase_without_a_match_names_the_operator(calls, query, mend):
    for answer in (calls.query(query), calls.count(query), calls.stream_query(query)):
        assert sum(f"write {mend}," in warning for warning in answer.warnings) == 1


@pytest.mark.parametrize(
    "query", ['"revenue and growth"', Said("revenue and growth"), "research and development", "sandy shore"]
)
def test_other_terms_get_no_warning(calls, query):
    assert calls.query(query).warnings == ()


def test_service_gives_the_warning(calls):
    [warning] = client_for(calls).get("/api/query", params={"q": "revenue and growth"}).json()["warnings"]
    assert "write AND" in warning
