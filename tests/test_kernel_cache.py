"""Machine code on disk is used only while it is whole and up to date."""

import os
import pickle
import subprocess
import sys

import numba
import pytest

pytestmark = pytest.mark.slow

KERNEL = "from stdsearch.support.compiled import kernel\n"
SOURCES = {
    "constants.py": "STEP = 1\n",
    "inner.py": KERNEL + "from constants import STEP\n@kernel\ndef step(x): return x + STEP\n",
    "outer.py": KERNEL + "from inner import step\n@kernel\ndef twice(x): return step(step(x))\n",
}
RUN = "from outer import twice; print(twice(0), 'compiled' if twice.stats.cache_misses else 'loaded')"


def test_kernel_is_compiled_again_after_a_change_elsewhere_or_damage(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    for name, source in SOURCES.items():
        (tmp_path / name).write_text(source)
    assert run() == "2 compiled"
    (tmp_path / "constants.py").write_text("STEP = 5\n")
    assert run() == "10 compiled"
    (tmp_path / "inner.py").write_text(SOURCES["inner.py"].replace("+", "-"))
    assert run() == "-10 compiled"

    [index], [code] = tmp_path.rglob("outer*.nbi"), tmp_path.rglob("inner*.nbc")
    index.write_bytes(pickle.dumps(numba.__version__) + b"cmodule_that_is_gone\nType\n.")
    code.write_bytes(code.read_bytes()[:100])
    assert [run(), run()] == ["-10 compiled", "-10 loaded"]
