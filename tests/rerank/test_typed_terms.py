"""Everyday terms get the right verdict among hours of other speech."""

import csv

from stdsearch import Archive
from tests.samples import write


def test_every_typed_term_is_right_among_the_test_collections(shared, tmp_path):
    with (shared / "cases/typed-terms.tsv").open(encoding="utf-8", newline="") as file:
        rows = {f"row{number}": row for number, row in enumerate(csv.DictReader(file, delimiter="\t"))}
    for name, row in rows.items():
        write(tmp_path / f"typed/{name}.txt", row["written"])
    others = "en-test/recognizers/amazon", "ja-test/recognizers/whisper-large-v3"
    with Archive(tmp_path / "a.db") as archive:
        archive.index([tmp_path / "typed", *(shared / "collections" / it for it in others)], processes=1)
        found = {name: bool(archive.search(row["term"], recording=name)) for name, row in rows.items()}
    assert rows
    assert [row for name, row in rows.items() if found[name] != (row["expect"] == "match")] == []
