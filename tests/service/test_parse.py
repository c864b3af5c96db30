"""How text typed in one box is read."""

import pytest

from stdsearch import Archive
from tests.service.calls import client_for


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Archive(tmp_path_factory.mktemp("parse") / "a.db") as archive:
        yield client_for(archive)


@pytest.mark.parametrize(
    ("typed", "term"),
    [
        *(
            (it, it)
            for it in ("supply chain", "ON Semiconductor", "CARRY ON", 'Toys "R" Us', "M*A*S*H", "a or b")
        ),
        ('"cancel OR refund"', "cancel OR refund"),
        ("「他社」", "他社"),
        ("Siobhan|shuh-VAWN", "Siobhan"),
        *(
            (it, None)
            for it in ("IBM AND AMD", "NOT AI", "sorry BY agent", "a ON left", "解約OR退会", "=call", "再*")
        ),
    ],
)
def test_typed_text_is_read_as_one_term_or_as_a_query(client, typed, term):
    answer = client.get("/api/parse", params={"q": typed}).json()
    assert answer["term"] == term
    assert client.get("/api/parse", params={"q": answer["query"]}).json() == answer
