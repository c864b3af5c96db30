import pytest

from stdsearch.lm import build
from tests.lm.rig import BASE, NEWS, serving, write


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as site:
        yield site


@pytest.fixture
def base_text(tmp_path):
    return write(tmp_path / "base.txt", BASE)


@pytest.fixture
def news(tmp_path):
    return write(tmp_path / "news.txt", NEWS)


@pytest.fixture
def models(tmp_path, base_text):
    build(base_text, tmp_path / "models")
    return tmp_path / "models"
