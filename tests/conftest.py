"""Fixtures for every test: real servers on loopback, each started when a test first asks for it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar
from uuid import uuid4

import pytest
from hypothesis import settings

from stdsearch import Archive
from tests.jobs.rig import Command
from tests.services.elasticsearch_node import VERSION_8, VERSION_9, ElasticsearchNode
from tests.services.opensearch_node import VERSION_2, VERSION_3, OpenSearchNode
from tests.services.redis_server import RedisServer
from tests.services.server import MissingServiceError, Server
from tests.services.tls_proxy import TlsProxy

# The same examples on every run, and no deadline: a kernel's first call compiles it.
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

AnyServer = TypeVar("AnyServer", bound=Server)

SERVER_FIXTURES = {
    "opensearch2",
    "opensearch3",
    "elasticsearch8",
    "elasticsearch9",
    "redis_server",
    "node",
    "broker",
    "browser",
    "secured",
    "nodes",
}
SLOW_FIXTURES = {"shared", "tiny_model", "tiny"}


# What lies above the store's contract is tested on the embedded store and on one cluster.
FURTHER_ENGINES = {"opensearch3", "elasticsearch9"}
ABOVE_THE_STORE = ("marking/", "network/", "questions/", "selection/", "service/", "test_posterior_search")
NODE_GROUPS = ("elasticsearch8", "elasticsearch9", "opensearch3", "secured")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks what `make quick` leaves out. A parameter that names a fixture counts as asking for it."""
    items[:] = [item for item in items if not is_redundant(item)]
    for item in items:
        asked = {*item.fixturenames, *(it for it in parameters_of(item).values() if isinstance(it, str))}
        for marker, fixtures in (("server", SERVER_FIXTURES), ("slow", SLOW_FIXTURES)):
            if asked & fixtures:
                item.add_marker(marker)
        # Tests run in several processes, and each would start its own node.
        group = next((name for name in NODE_GROUPS if name in asked), item.path.stem)
        item.add_marker(pytest.mark.xdist_group(group))


def parameters_of(item):
    return item.callspec.params if hasattr(item, "callspec") else {}


def is_redundant(item):
    is_above = item.nodeid.removeprefix("tests/").startswith(ABOVE_THE_STORE)
    return is_above and parameters_of(item).get("new_address") in FURTHER_ENGINES


@pytest.fixture(autouse=True)
def servers_are_declared(request):
    yield
    if SERVER_FIXTURES & {*request.fixturenames} and not request.node.get_closest_marker("server"):
        pytest.fail("This test starts a server that its fixtures do not show. Mark it `server`.")


def serve(server: AnyServer) -> Iterator[AnyServer]:
    try:
        server.start()
    except MissingServiceError as error:
        # A skip in CI would pass without having tested anything.
        if os.environ.get("CI"):
            pytest.fail(str(error), pytrace=False)
        pytest.skip(str(error))
    yield server
    # Its data is thrown away, so there is no reason to wait for a clean shutdown.
    server.kill()


@pytest.fixture(scope="session")
def opensearch2(tmp_path_factory: pytest.TempPathFactory) -> Iterator[OpenSearchNode]:
    yield from serve(OpenSearchNode(tmp_path_factory.mktemp("opensearch2"), VERSION_2))


@pytest.fixture(scope="session")
def opensearch3(tmp_path_factory: pytest.TempPathFactory) -> Iterator[OpenSearchNode]:
    yield from serve(OpenSearchNode(tmp_path_factory.mktemp("opensearch3"), VERSION_3))


@pytest.fixture(scope="session")
def elasticsearch8() -> Iterator[ElasticsearchNode]:
    """With security: see `.admin_url` and `.api_key`."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # Only its owner can enter pytest's.
        yield from serve(ElasticsearchNode(folder, VERSION_8, secured=True))


@pytest.fixture(scope="session")
def elasticsearch9() -> Iterator[ElasticsearchNode]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield from serve(ElasticsearchNode(folder, VERSION_9))


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[RedisServer]:
    yield from serve(RedisServer(tmp_path_factory.mktemp("redis")))


@pytest.fixture
def tls_proxy(tmp_path_factory: pytest.TempPathFactory, opensearch2: OpenSearchNode) -> Iterator[TlsProxy]:
    """`opensearch2` behind TLS and a password: see `.url`, `.ca_file`, `.user` and `.password`."""
    folder = tmp_path_factory.mktemp("proxy")
    yield from serve(TlsProxy(folder, opensearch2.url, "searcher", "correct-horse-battery"))


@pytest.fixture(scope="session")
def shared() -> Path:
    """Real recogniser output and audio, kept beside the checkout because they are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip(f"The optional test data is not at {folder}.")
    return folder


@pytest.fixture(autouse=True)
def own_settings(monkeypatch):
    """A developer's own store and credentials must not reach a test."""
    for name in [name for name in os.environ if name.startswith("STDSEARCH_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session", params=["embedded", "opensearch2", "opensearch3", "elasticsearch9"])
def new_address(request, tmp_path_factory):
    """Gives the address of a store that does not exist yet. A test that uses it runs on every kind."""
    if request.param == "embedded":
        return lambda: str(tmp_path_factory.mktemp("store") / "archive.db")
    node = request.getfixturevalue(request.param)
    return lambda: f"{node.url}/test-{uuid4().hex}"


@pytest.fixture
def store_address(new_address):
    return new_address()


@pytest.fixture
def archive(store_address):
    """An empty archive, on each kind of store in turn."""
    with Archive(store_address) as opened:
        yield opened


@pytest.fixture
def launch(tmp_path):
    """Starts a command as a process, and kills what is left of it after the test."""
    with ExitStack() as stack:
        yield lambda *arguments, **environment: stack.enter_context(
            closing(Command(arguments, tmp_path / uuid4().hex, environment))
        )
