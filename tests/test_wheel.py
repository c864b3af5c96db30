import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.samples import JAPANESE, MISSPELLED, write_words

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]
SCRIPT = """
import json, sys
import stdsearch
from stdsearch.stores.cluster.indices import shipped_mapping

with stdsearch.Archive("a.db") as archive:
    archive.index("asr")
    heard = [hit.heard for term in ("Liechtenstein", "ホッカイドウ") for hit in archive.search(term)]
files = [module.__file__ for name, module in sys.modules.items() if name.split(".")[0] == "stdsearch"]
print(json.dumps([heard, [*files, str(shipped_mapping("archive.json"))]]))
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    if find_spec("pip"):
        build = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT]
    else:
        build = [shutil.which("uv") or "uv", "build", "--wheel", "--out-dir", folder, CHECKOUT]
    subprocess.run(build, check=True)
    with ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def lend_compiled_kernels(site):
    """Saves half a minute. numba takes a cached kernel only if its source has the same size and time."""
    for cached in CHECKOUT.glob("stdsearch/**/__pycache__/*.nb[ic]"):
        source = cached.parents[1] / f"{cached.name.partition('.')[0]}.py"
        twin = site / source.relative_to(CHECKOUT)
        if twin.exists() and twin.read_bytes() == source.read_bytes():
            shutil.copystat(source, twin)
            (twin.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, twin.parent / "__pycache__")


@pytest.mark.parametrize("folder", ["mappings", "stdsearch/models", "stdsearch/audio/segmentation"])
def test_wheel_holds_the_data_files(unpacked, folder):
    def names(path):
        return {file.name for file in path.iterdir()} - {"__pycache__"}

    assert names(unpacked / "stdsearch" / folder.removeprefix("stdsearch/")) == names(CHECKOUT / folder)


def test_wheel_alone_indexes_and_searches_outside_the_checkout(unpacked, tmp_path):
    write_words(tmp_path / "asr/a.jsonl", MISSPELLED)
    write_words(tmp_path / "asr/b.jsonl", JAPANESE)
    lend_compiled_kernels(unpacked)
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment)
    heard, files = json.loads(output)
    assert heard == ["lickten-stine", "北海道"]
    assert [file for file in files if not Path(file).is_relative_to(unpacked)] == []
