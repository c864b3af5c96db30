"""A hit that is shown for a document says nothing of its neighbours."""

import random
from uuid import uuid4

import pytest

from tests.service.gateway.rig import TURNS, create, following

PARTS = {
    "Liechtenstein": ["Well,", "it's $4.50", "-", "[noise]", "e.g.", '"fine"', "in 2019...", "U.S.", "okay?"],
    "富士山": ["今日は", "、", "3月5日に", "「晴れ」", "でした。", "ええと", "Zoom で", "…"],
}


def letters(text):
    return "".join(filter(str.isalnum, text.replace("[noise]", "")))


def hits_by_document(archive, term):
    holdings = archive.documents(term, most=1000)
    return holdings.seen_with(holdings.documents).hits(holdings.documents)


@pytest.mark.parametrize("term", PARTS)
def test_context_lies_within_the_document_whatever_its_punctuation(opensearch2, tmp_path, term):
    draw, url, texts = random.Random(1), f"{opensearch2.url}/turns-{uuid4().hex}", {}
    for number in range(60):
        before, after = (draw.choices(PARTS[term], k=draw.randrange(4)) for _ in range(2))
        texts[f"t{number}"] = (" " * term.isascii()).join([*before, term, *after])
    create(url, {id: {"call": "long", "at": at // 2 * 9, "text": texts[id]} for at, id in enumerate(texts)})
    with following(url, tmp_path / "calls.db") as archive:
        found = hits_by_document(archive, term)
    assert {it.id for it in found} == {*texts}
    assert [
        hit for it in found for hit in found[it] if letters(hit.context) not in letters(texts[it.id])
    ] == []
    assert sum(hit.context != hit.heard for hits in found.values() for hit in hits) > 40


def test_second_recognizers_words_are_no_context(opensearch2, tmp_path):
    url, folder = f"{opensearch2.url}/turns-{uuid4().hex}", tmp_path / "another"
    create(url)
    folder.mkdir()
    turns = [it for it in TURNS.values() if it["call"] == "moved"]
    words = [(it["at"] + n / 2, word) for it in turns for n, word in enumerate(it["text"].split())]
    (folder / "moved.ctm").write_text("".join(f"moved 1 {at} 0.4 {word}\n" for at, word in words))
    with following(url, tmp_path / "calls.db") as archive:
        assert archive.index(folder, processes=1).indexed == 1
        found = {it.id: hits for it, hits in hits_by_document(archive, "confidential").items()}
    assert [hit.context for hit in found["moved-2"]] == ["confidential"]
