"""Marks files as people save them."""

import pytest

from stdsearch import Archive, InputError, Mark

EXPECTED = [Mark("Nordex", "Nordics, Inc", True), Mark("工場", "向上", False)]
CLEAN = 'term,heard,verdict\nNordex,"Nordics, Inc",right\n工場,向上,wrong\n'


@pytest.fixture
def load(tmp_path):
    with Archive(tmp_path / "archive.db") as archive:

        def loaded(data):
            (file := tmp_path / "marks.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
            try:
                archive.marks.load(file)
            except InputError:
                assert not list(archive.marks)
                raise
            return list(archive.marks)

        yield loaded


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN + CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("cp932"),
        "Term\tHeard\tVerdict\r\nNordex\tNordics, Inc\tRight \r\n工場\t向上\tWRONG\r\n\t\t\r\n".encode(
            "utf-16"
        ),
        "sep=;\nMay;;\n\nid;Verdict;n;Wording;Term\n1;TRUE;a,b;Nordics, Inc;Nordex\n2;×;;向上;工場\n",
        'Nordex,"Nordics, Inc",right\n工場,向上,wrong',
        CLEAN + "Nordex,not reviewed yet,\n",
    ],
)
def test_table_is_read_however_it_was_saved(load, data):
    assert load(data) == EXPECTED


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "expected a table"),
        ("term,heard\na,b\n", "expected a table"),
        ("term,heard,verdict,verdict\na,b,right,wrong\n", "line 1: there are two columns"),
        (CLEAN + "a,b,maybe\n", 'line 4: the verdict is "maybe"'),
        (CLEAN + "a,b, c,right\n", "line 4: 4 columns"),
        (CLEAN + "a,right\n", "line 4: a cell is missing"),
        (CLEAN + "a,,right\n", "line 4: The wording is empty"),
        (CLEAN + 'a,"b,right\n', "line 4: a quote"),
        (CLEAN + "NORDEX,nordics inc,wrong\n", "line 4: .* right on line 2"),
        ("term,heard,verdict,recording\na,b,right,call\n", "line 2: a row with a recording needs"),
        (f"term,heard,verdict,id\na,b,right,{'0' * 20}\n", "line 2: .* has no hit"),
    ],
)
def test_bad_table_names_its_line_and_changes_nothing(load, data, message):
    with pytest.raises(InputError, match=message):
        load(data)
