"""One small file for each way to misread a transcript, indexed and searched."""

import csv
from pathlib import Path

import pytest

from stdsearch import Archive

CASES = Path(__file__).parent / "cases"
TOLERANCE = 0.5  # seconds

with (CASES / "expected.tsv").open(encoding="utf-8", newline="") as stream:
    ROWS = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_term_is_found_as_often_as_it_was_said_and_at_its_time(row, tmp_path):
    with Archive(tmp_path / "archive.db") as archive:
        report = archive.index([CASES / row["file"]], processes=1)
        assert report.indexed == 1, report
        starts = [hit.start for hit in archive.search(row["term"]) if hit.match]
    assert len(starts) == int(row["count"]), row["why"]
    if row["start"]:
        assert starts[0] == pytest.approx(float(row["start"]), abs=TOLERANCE)
