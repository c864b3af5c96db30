"""A file that has lost a page gives the right answer or says that it is damaged, and the rest is saved."""

import random

import pytest
from click.testing import CliRunner

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.errors import StoreError
from tests.network.speech import VOCABULARY
from tests.samples import CORRECT, MISSPELLED, write_words

PAGE = 4096
NAMES = [f"call{number:02}" for number in range(24)]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder, generator = tmp_path_factory.mktemp("whole"), random.Random(0)
    for name in NAMES:
        filler = " ".join(generator.choices(VOCABULARY, k=250))
        write_words(
            folder / f"asr/{name}.jsonl",
            f"{CORRECT} {filler} {MISSPELLED}",
            speaker="agent",
        )
    with Archive(folder / "whole.db") as archive:
        archive.index(
            folder / "asr",
            metadata={name: {"team": "sales", "date": "2024-03-05"} for name in NAMES},
            processes=1,
        )
        archive.watchlists.save("places", "Liechtenstein")
    return folder / "whole.db"


def answers(archive):
    yield archive.search("Liechtenstein", limit=None)
    yield archive.search("Liechtenstein", limit=None, where={"team": "sales"}, speaker="agent")
    yield [entry.id for entry in archive.recordings(since="2024", until="2024")]
    yield [archive.recording(entry.id) for entry in archive.recordings()]
    yield [*archive.watchlists.hits()]


def damaged(whole, page, folder):
    content = bytearray(whole.read_bytes())
    content[page * PAGE : (page + 1) * PAGE] = bytes(PAGE)
    (path := folder / f"{page}.db").write_bytes(content)
    return path


def pages_with(whole, needle):
    content = whole.read_bytes()
    return [
        page for page in range(len(content) // PAGE) if needle in content[page * PAGE : (page + 1) * PAGE]
    ]


@pytest.mark.slow
def test_no_lost_page_gives_a_wrong_answer_or_a_raw_error(whole, tmp_path):
    with Archive(whole) as archive:
        expected, content = [*answers(archive)], whole.read_bytes()
        assert (len(expected[0]), archive.check()) == (48, [])
    refused = 0
    for page in (it for it in range(len(content) // PAGE) if any(content[it * PAGE : (it + 1) * PAGE])):
        try:
            with Archive(path := damaged(whole, page, tmp_path), create=False) as archive:
                for found, right in zip(answers(archive), expected, strict=True):
                    assert found == right, page
        except StoreError as error:
            assert "damaged" in str(error), page
            refused += 1
            if page % 7 == 6 and page > 4:
                with Archive(path) as archive:
                    assert archive.check(), page
        path.unlink()
    assert refused > 20


@pytest.mark.parametrize("needle", [b'"revision"', b"\x28\xb5\x2f\xfd"])
def test_check_names_the_damage_and_rebuilds_the_rest(whole, tmp_path, needle):
    path, new = damaged(whole, pages_with(whole, needle)[0], tmp_path), tmp_path / "new.db"
    before = path.read_bytes()
    result = CliRunner().invoke(main, ["check", f"--store={path}"])
    assert (result.exit_code, "--rebuild" in result.stderr) == (1, True)
    result = CliRunner().invoke(main, ["check", f"--store={path}", f"--rebuild={new}"])
    lost = {name for name in NAMES if f'"{name}": its transcripts are lost' in result.stdout}
    with Archive(new, create=False) as archive:
        assert {hit.recording for hit in archive.search("Liechtenstein", limit=None)} == set(NAMES) - lost
        assert archive.watchlists.counts() == {"places": 2 * (len(NAMES) - len(lost))}
        assert archive.check() == []
    assert len(lost) < len(NAMES) and path.read_bytes() == before


def test_sound_store_passes(archive, tmp_path):
    archive.index(write_words(tmp_path / "a.jsonl", f"{CORRECT} " * 40))
    assert archive.check() == []
