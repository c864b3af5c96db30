"""The store's contract on a node with the security plugin, for a user who has only the shipped roles."""

from tempfile import TemporaryDirectory
from uuid import uuid4

import pytest
import yaml

from stdsearch import Archive, IndexSource
from stdsearch.errors import StoreError
from stdsearch.stores.cluster.indices import shipped_mapping
from tests.conftest import serve
from tests.indexing.test_rebuilding import *  # noqa: F403
from tests.samples import CORRECT, places, write_words
from tests.services.secured_node import SecuredNode
from tests.stores.test_updates import *  # noqa: F403
from tests.test_archive import (  # noqa: F401
    test_empty_store_has_nothing_to_find_list_or_delete,
    test_missing_store_is_not_made_unless_asked,
)
from tests.watching.test_watchlists import (  # noqa: F401
    add,
    test_detections_survive_a_rebuild_and_are_carried_to_another_store,
    test_writer_that_dies_after_storing_the_recording_loses_nothing,
    test_writer_that_is_overtaken_leaves_nothing_stale_or_doubled,
)

POINT_IN_TIME = "indices:data/read/point_in_time/"


@pytest.fixture(scope="module")
def secured():
    # Not under pytest's folder, which only its owner can enter.
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        node = SecuredNode(folder)
        patch.setenv("SSL_CERT_FILE", str(node.ca_file))
        yield from serve(node)


def role(kind, *stores, without=None):
    shipped = yaml.safe_load(shipped_mapping("roles.yml").read_text())[f"stdsearch_{kind}"]
    (indices,) = shipped["index_permissions"]
    patterns = [pattern.replace("calls", store) for pattern in indices["index_patterns"] for store in stores]
    actions = [action for action in indices["allowed_actions"] if not (without and without in action)]
    return shipped | {"index_permissions": [{"index_patterns": patterns, "allowed_actions": actions}]}


@pytest.fixture(scope="module")
def new_address(secured):
    names = [f"test-{uuid4().hex}" for _ in range(40)]
    url = secured.url_for("writer", role("reader", *names), role("writer", *names))
    return lambda: f"{url}/{names.pop()}"


@pytest.fixture
def name(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", CORRECT))
    archive.watchlists.save("places", "Liechtenstein")
    return archive.address.name


def test_reader_reads_everything_and_is_told_what_writing_needs(secured, name, caplog):
    with Archive(f"{secured.url_for('reader', role('reader', name))}/{name}") as reader:
        for exhaustive in (False, True):
            assert places(reader.search("Liechtenstein", exhaustive=exhaustive)) == [("a", 6)]
        assert reader.status().recordings == len([*reader.recordings()]) == 1
        assert reader.recording("a").id == "a"
        assert [hit.recording for hit in reader.watchlists.hits()] == ["a"]
        assert [hit.recording for hit in reader.watchlists.poll()] == ["a"]
        assert not caplog.text
        with pytest.raises(StoreError, match="Grant indices:"):
            reader.delete("a")


def test_role_without_points_in_time_is_told_what_to_grant(secured, name, caplog):
    advice = f"Grant {POINT_IN_TIME}create and {POINT_IN_TIME}delete"
    url = secured.url_for("older", role("reader", name, without=POINT_IN_TIME))
    with Archive(f"{url}/{name}") as reader, pytest.raises(StoreError, match=advice):
        reader.search("Liechtenstein")
    url = secured.url_for("leaking", role("reader", name, without=f"{POINT_IN_TIME}delete"))
    with Archive(f"{url}/{name}") as reader:
        assert reader.search("Liechtenstein")
    assert advice in caplog.text


def test_existing_index_is_read_with_the_documented_permissions(secured, archive, caplog):
    assert secured.ask("PUT", "/turns/_doc/a?refresh=true", {"text": CORRECT}) == 201
    actions = ["indices:data/read/search", "indices:data/read/field_caps*"]
    source = {
        "cluster_permissions": ["indices:data/read/scroll*"],
        "index_permissions": [{"index_patterns": ["turns"], "allowed_actions": actions}],
    }
    turns = IndexSource(f"{secured.url_for('bridge', source)}/turns", "text")
    assert archive.index(turns).indexed == archive.follow(turns, once=True).unchanged == 1
    assert not caplog.text
