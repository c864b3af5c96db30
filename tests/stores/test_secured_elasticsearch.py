"""Part of the store's contract on Elasticsearch 8 with security, for an API key with the shipped roles."""

import json
import logging
from uuid import uuid4

import pytest

from stdsearch import Archive, Connection, IndexSource
from stdsearch.errors import StoreError, UsageError
from stdsearch.stores.cluster.indices import shipped_mapping
from tests.indexing.test_rebuilding import (  # noqa: F401
    filled,
    short_grace,
    test_changes_after_the_first_pass_are_kept,
    test_writers_held_off_by_the_switch_carry_on_after_it,
)
from tests.samples import CORRECT, places, write_words
from tests.stores.test_updates import *  # noqa: F403
from tests.test_archive import (  # noqa: F401
    test_empty_store_has_nothing_to_find_list_or_delete,
    test_missing_store_is_not_made_unless_asked,
)
from tests.watching.test_watchlists import (  # noqa: F401
    add,
    test_writer_that_is_overtaken_leaves_nothing_stale_or_doubled,
)

NAMES = [f"test-{uuid4().hex}" for _ in range(40)]


def role(kind, *stores):
    shipped = json.loads(shipped_mapping("roles-elasticsearch.json").read_text())[f"stdsearch_{kind}"]
    (indices,) = shipped["indices"]
    names = [pattern.replace("calls", store) for pattern in indices["names"] for store in stores]
    return {"indices": [indices | {"names": names}]}


@pytest.fixture(scope="module")
def writer_key(elasticsearch8):
    return elasticsearch8.api_key(reader=role("reader", *NAMES), writer=role("writer", *NAMES))["encoded"]


@pytest.fixture(autouse=True)
def key_in_the_environment(own_settings, writer_key, monkeypatch):
    monkeypatch.setenv("STDSEARCH_CLUSTER_API_KEY", writer_key)


@pytest.fixture(scope="module")
def new_address(elasticsearch8):
    unused = list(NAMES)
    return lambda: f"{elasticsearch8.url}/{unused.pop()}"


@pytest.fixture
def name(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    archive.watchlists.save("places", "Liechtenstein")
    return archive.address.name


def test_reader_reads_everything_and_is_told_what_writing_needs(elasticsearch8, name, caplog):
    key = elasticsearch8.api_key(reader=role("reader", name))
    connection = Connection(api_key=f"{key['id']}:{key['api_key']}")
    caplog.set_level(logging.DEBUG, "opensearch")
    with Archive(f"{elasticsearch8.url}/{name}", connection=connection) as reader:
        for exhaustive in (False, True):
            assert places(reader.search("Lichtenstein", exhaustive=exhaustive)) == [("a", 6)]
        assert reader.status().recordings == len([*reader.recordings()]) == 1
        assert [hit.recording for hit in reader.watchlists.hits()] == ["a"]
        assert reader.check() == []
        with pytest.raises(StoreError, match=r"Grant one of .*manage"):
            reader.delete("a")
    assert "_pit" in caplog.text
    assert all(key[part] not in caplog.text + repr(connection) for part in ("api_key", "encoded"))


def test_password_in_the_address_comes_before_a_key(elasticsearch8, name):
    with Archive(f"{elasticsearch8.admin_url}/{name}", connection=Connection(api_key="d3Jvbmc=")) as archive:
        assert archive.search("Liechtenstein")


@pytest.mark.parametrize(("key", "error"), [("no:such-key", StoreError), ("two\nlines", UsageError)])
def test_wrong_key_names_the_setting_and_is_not_shown(elasticsearch8, key, error):
    with pytest.raises(error, match="STDSEARCH_CLUSTER_API_KEY") as caught:
        Archive(f"{elasticsearch8.url}/a", connection=Connection(api_key=key))
    assert key not in str(caught.value)


def test_existing_index_is_read_with_the_documented_privilege(elasticsearch8, tmp_path, caplog):
    assert elasticsearch8.ask("PUT", "/turns/_doc/a?refresh=true", {"text": CORRECT})[0] == 201
    key = elasticsearch8.api_key(source={"indices": [{"names": ["turns"], "privileges": ["read"]}]})
    with Archive(tmp_path / "archive.db", connection=Connection(api_key=key["encoded"])) as archive:
        source = IndexSource(f"{elasticsearch8.url}/turns", "text")
        assert archive.index(source).indexed == archive.follow(source, once=True).unchanged == 1
    assert not caplog.text
