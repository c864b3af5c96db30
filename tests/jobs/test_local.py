import os

import pytest

from stdsearch import Archive
from stdsearch.formats import TranscriptFile
from stdsearch.indexing import local
from stdsearch.indexing.batches import BATCH_INPUTS, Input
from stdsearch.indexing.report import Report
from tests.samples import CORRECT, ctm


class Poison(Input):
    def __reduce__(self):
        """Ends the process that receives it."""
        return os._exit, (1,)


@pytest.mark.slow
def test_file_that_kills_a_local_process_is_set_aside(tmp_path, monkeypatch):
    monkeypatch.setattr(local, "MAX_CRASHES", 1)  # Each try starts new processes.
    fine = Input("fine", [TranscriptFile("fine.ctm", "asr", "fine", ctm("fine", CORRECT).encode())])
    before_the_pool_starts = [Input("empty", ())] * 2 * BATCH_INPUTS
    with Archive(tmp_path / "archive.db") as archive:
        work = [before_the_pool_starts, [Poison("poison", ()), fine]]
        report = sum(local.LocalCores(Archive, 2)(work, archive.store.address), Report())
        assert [entry.id for entry in archive.recordings()] == ["fine"]
    assert [failure.recording for failure in report.failures] == ["poison"]
