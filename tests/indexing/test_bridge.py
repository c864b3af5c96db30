"""Indexing from an index that the user already has."""

import json
from dataclasses import replace
from uuid import uuid4

import pytest
from click.testing import CliRunner
from opensearchpy import OpenSearch

from stdsearch import Archive, IndexSource
from stdsearch.cli import main
from tests.samples import CORRECT, JAPANESE, UNRELATED, places, write


@pytest.fixture(scope="module", params=["opensearch2", "opensearch3", "elasticsearch9"])
def node(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def store_address(tmp_path):
    return str(tmp_path / "archive.db")


@pytest.fixture
def fill(node):
    """Puts documents, by id, into the test's index, and gives its address."""
    name = f"calls-{uuid4().hex}"

    def put(documents, **properties):
        if properties:
            client.indices.create(index=name, body={"mappings": {"properties": properties}})
        lines = [line for key, source in documents.items() for line in ({"index": {"_id": key}}, source)]
        assert not client.bulk(index=name, body="\n".join(map(json.dumps, lines)), refresh=True)["errors"]
        return f"{node.url}/{name}"

    with OpenSearch(hosts=[node.url]) as client:
        yield put


def turn(call, second, text, who="agent", **fields):
    return {
        "call": call,
        "at": second * 1000,
        "to": second * 1000 + 9000,
        "said": {"text": text},
        "who": who,
        **fields,
    }


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_hits_have_the_time_speaker_and_fields_of_their_documents(fill, node):
    documents = {
        "late": turn("c1", 60, "Liechtenstein is where we opened", "caller", day=1709640000, team="sales"),
        "other": turn("c2", 5, JAPANESE.replace(" ", "")),
        "early": turn("c1", 0, UNRELATED, secret="x"),
    }
    url, store = (
        fill(documents, day={"type": "date", "format": "epoch_second"}),
        f"{node.url}/test-{uuid4().hex}",
    )
    options = "--text-field said.text --id-field call --start-field at --end-field to --time-unit ms"
    options += " --speaker-field who --date-field day --keep-field team"
    assert "Indexed 2 recordings" in run("index", f"asr={url}", "--store", store, *options.split()).stderr
    with Archive(store) as archive:
        archive.reindex()
        (hit,) = archive.search("Liechtenstein", since="2024-03", where={"team": "sales"})
        assert (hit.recording, hit.start, hit.speaker) == ("c1", 60, "caller")
        assert hit.metadata == {
            "team": "sales",
            "date": "2024-03-05T12:00:00+00:00",
            "source_index": url.rpartition("/")[2],
            "source_id": "late",
        }
        assert [hit.metadata["source_id"] for hit in archive.search("your order")] == ["early"]
        (hit,) = archive.search("北海道")
        assert (hit.metadata["source_id"], 6 < hit.start < 9) == ("other", True)
    assert "2 unchanged" in run("index", f"asr={url}", "--store", store, *options.split()).stderr


def test_second_run_reads_only_recordings_that_changed(fill, archive):
    # More documents than one page holds, under ids that differ only where the field ignores it.
    documents = {
        f"{call}{n}": turn(call, 10 * n, "hello [background noise]") for n in range(110) for call in "aA"
    }
    url = fill(documents, call={"type": "keyword", "normalizer": "lowercase"})
    source = IndexSource(url, "said.text", id="call", start="at", time_unit=0.001)
    assert archive.index(source, language="en").indexed == 2
    fill({"new": turn("a", 2000, "Liechtenstein")})
    report = archive.index(source)
    assert (report.indexed, report.unchanged) == (1, 1)
    assert [len(archive.recording(name).transcripts[0].words) for name in "aA"] == [111, 110]


def test_each_document_is_a_recording_unless_an_id_is_named(fill, archive):
    parts = [{"text": UNRELATED}, {"text": CORRECT}]
    url = fill({"one": {"parts": parts, "call": " cafe\u0301", "date": 1709640000000}})
    source = IndexSource(url, "parts.text", keep=["date"])
    report = archive.index([source, replace(source, id="call.keyword")], metadata={"one": {"team": "sales"}})
    assert (report.indexed, report.warnings) == (2, ())
    assert places(archive.search("Liechtenstein", since="2024")) == [("café", None), ("one", None)]
    assert places(archive.search("Liechtenstein", where={"team": "sales"})) == [("one", None)]


@pytest.mark.parametrize("field", ["call.raw", "call", "same", "copy"])
def test_id_may_be_a_multi_field_an_alias_or_a_copy(fill, archive, field):
    url = fill(
        {"one": turn("c1", 0, UNRELATED), "two": turn("c1", 60, CORRECT, "caller")},
        call={"type": "text", "fields": {"raw": {"type": "keyword"}}, "copy_to": "copy"},
        copy={"type": "keyword"},
        same={"type": "alias", "path": "copy"},
        who={"type": "text", "fields": {"exact": {"type": "keyword"}}},
        offset={"type": "alias", "path": "at"},
        at={"type": "long"},
    )
    archive.index(
        IndexSource(url, "said.text", id=field, start="offset", time_unit=0.001, speaker="who.exact")
    )
    assert [(entry.id, entry.speakers) for entry in archive.recordings()] == [("c1", ["agent", "caller"])]


def test_bad_documents_are_named_and_the_rest_indexed(fill, archive):
    documents = {
        "good": turn("a", 0, f"{CORRECT} \ud83d"),
        "negative": turn("b", -1, CORRECT),
        "number": turn("c", 0, 7),
        "untimed": {"call": "d", "said": {"text": CORRECT}},
        "timed": turn("d", 0, CORRECT),
        "silent": {"call": "e"},
    }
    report = archive.index(IndexSource(fill(documents), "said.text", id="call", start="at"))
    causes = ("negative: at", "is not text", "need a start time")
    assert all(cause in failure.message for cause, failure in zip(causes, report.failures, strict=True))
    assert ['"e"' in warning for warning in report.warnings] == [True]
    assert [entry.id for entry in archive.recordings()] == ["a"]


def test_wrong_index_or_field_gets_one_message(fill, store_address):
    url = fill({"one": {"body": CORRECT}}, body={"type": "text"})
    for arguments, message in [
        (f"{url}-absent --text-field body", f"There is no index at {url}-absent"),
        (url, "--text-field"),
        (f"{url} --text-field bdoy", 'has no field "bdoy". It has: body.'),
        (f"{url} --text-field body --keep-field team", 'has no field "team"'),
        (f"{url} --text-field body --id-field body", "cannot be sorted"),
    ]:
        result = run("index", *arguments.split(), "--store", store_address)
        assert result.exit_code
        assert message in result.stderr


@pytest.mark.parametrize("start", [None, "at"], ids=["untimed", "equal times"])
def test_hit_names_its_own_document_and_carries_its_fields(fill, archive, tmp_path, start):
    def found(term, **filters):
        hits = archive.search(term, limit=None, **filters)
        return sorted((hit.metadata["source_id"], hit.metadata.get("agent")) for hit in hits)

    texts = [
        "Liechtenstein",
        f"「{JAPANESE.replace(' ', '')}。」",
        "[noise]%um",
        f"{UNRELATED} Liechtenstein",
    ] * 12
    agents = ["ann", "bob", None] * 16
    documents = {f"t{n}": turn("c", 0, text, agent=agents[n]) for n, text in enumerate(texts)}
    source = IndexSource(fill(documents), "said.text", id="call", start=start, keep=["agent"])
    expected = {
        term: sorted((f"t{n}", agents[n]) for n, text in enumerate(texts) if term in text)
        for term in ("Liechtenstein", "来週")
    }
    for compact in (True, False):
        archive.index(source, compact=compact)
        assert {term: found(term) for term in expected} == expected
    assert found("Liechtenstein", where={"agent": "bob"}) == expected["Liechtenstein"]
    # Places are now counted in another recogniser's spelling.
    other = " ".join(texts).replace("[noise]%um", "").replace("please", "pleased to")
    archive.index(f"a={write(tmp_path / 'c.txt', other)}")
    assert found("Liechtenstein") == expected["Liechtenstein"]
