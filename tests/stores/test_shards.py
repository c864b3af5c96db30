from contextlib import closing
from random import Random
from uuid import uuid4

from opensearchpy import OpenSearch

from stdsearch import Archive
from stdsearch.search.verdicts import FIRST_CANDIDATES
from tests.samples import CORRECT, MISSPELLED, UNRELATED, places, write_words


def test_several_shards_give_the_same_matches_as_one(opensearch2, tmp_path):
    """There are more segments than a search fetches, so each shard's own ranking counts."""
    chance, words = Random(0), f"{UNRELATED} like ten stone listen time extend".split()
    for number in range(24):
        text = " ".join(chance.choices(words, k=1500))
        write_words(tmp_path / f"asr/{number}.jsonl", f"{text} {(CORRECT, MISSPELLED, '')[number % 3]}")
    found = {}
    for shards in 1, 4:
        name = f"test-{uuid4().hex}"
        with Archive(f"{opensearch2.url}/{name}?shards={shards}") as archive:
            archive.index(tmp_path / "asr", processes=1)
            assert archive.status().segments > 2 * FIRST_CANDIDATES
            found[shards] = [
                places(archive.search(term, limit=None)) for term in ("Liechtenstein", "new office")
            ]
        with closing(OpenSearch(opensearch2.url)) as client:
            assert (
                sum(int(it["docs"] or 0) > 0 for it in client.cat.shards(index=name, format="json")) == shards
            )
    assert all(found[1])
    assert found[4] == found[1]
