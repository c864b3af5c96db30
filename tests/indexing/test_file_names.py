import pytest

from stdsearch import Archive
from stdsearch.cli.reporting import conclude
from stdsearch.indexing.report import MAX_NAMED
from stdsearch.jobs.payload import decode_report, encode_report

VTT = "WEBVTT\n\n00:01.000 --> 00:03.000\ncopper gutters\n"


@pytest.fixture
def archive(tmp_path):
    with Archive(tmp_path / "store.db") as opened:
        yield opened


@pytest.fixture
def folder(tmp_path):
    def fill(*names, content=VTT):
        for name in names:
            (tmp_path / "out" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "out" / name).write_text(content)
        return tmp_path / "out"

    return fill


def found(archive):
    return sorted(hit.recording for hit in archive.search("copper gutters"))


def fields(archive, name):
    return archive.store.entries([name])[name].metadata


def test_tracks_in_one_language_are_one_recording_with_the_video(archive, folder):
    folder("talk.ja.vtt", content=VTT.replace("copper gutters", "銅の雨どい"))
    out = folder("talk.en.vtt", "talk.en-orig.vtt", "talk.mp4")
    report = archive.index(out, metadata={"talk.mp4": {"title": "Roofs"}}, processes=1)
    assert (report.indexed, report.passed_over, found(archive)) == (2, 0, ["talk.en"])
    assert fields(archive, "talk.en") == {"media": str(out / "talk.mp4"), "title": "Roofs"}
    [warning] = report.warnings
    assert '"talk.ja" is a translation' in warning


def test_parts_that_merely_look_like_tracks_stay_apart(archive, folder):
    archive.index(
        folder("a.en-part1.vtt", "a.en-part2.vtt", "b.en.vtt", "b.en-GB.vtt", "b.en-GB.mp3"), processes=1
    )
    assert len(found(archive)) == 4


def test_track_keeps_the_id_that_the_store_has(archive, folder):
    archive.index(folder("talk.en-orig.vtt"), processes=1)
    archive.index(folder("talk.en.vtt"), processes=1)
    assert found(archive) == ["talk.en-orig"]


def test_tracks_stored_apart_keep_their_ids_until_one_is_deleted(archive, folder):
    out = folder("talk.en-orig.vtt")
    archive.index(out, processes=1)
    archive.index(folder("talk.en.vtt") / "talk.en.vtt", processes=1)
    report = archive.index(out, processes=1)
    assert found(archive) == ["talk.en", "talk.en-orig"]
    assert "same speech" in report.warnings[0]
    archive.delete(["talk.en-orig"])
    archive.index(out, processes=1)
    assert found(archive) == ["talk.en"]


def test_metadata_names_recordings_by_their_files(archive, folder, tmp_path):
    table = tmp_path / "m.csv"
    table.write_text("recording,title,date\na.wav,A,N/A\nD:\\calls\\b.mp3,B,\nc.wav,C,\n")
    report = archive.index(folder("x/a.vtt", "b.vtt", "x/c.vtt", "y/c.vtt"), metadata=table, processes=1)
    assert [fields(archive, name) for name in ("x/a", "b", "x/c")] == [{"title": "A"}, {"title": "B"}, {}]
    assert 'line 2: date "N/A"' in "".join(report.warnings)
    assert '"c.wav" fits both "x/c" and "y/c"' in "".join(report.warnings)


def test_run_names_the_first_files_that_it_passed_over(archive, folder, capsys):
    out = folder("a.vtt", "a.mp3", ".DS_Store", *(f"{number:03}.pdf" for number in range(120)))
    report = archive.index(out, processes=1)
    assert report.passed_over_files == tuple(str(out / f"{number:03}.pdf") for number in range(MAX_NAMED))
    assert decode_report(encode_report(report)) == report
    conclude(report)
    assert f"Passed over {out / '019.pdf'}\nPassed over 101 more.\n" in capsys.readouterr().err
