"""The alignment spells out 512-bit vectors, which other processors must still be able to run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from llvmlite import binding

pytestmark = pytest.mark.slow

SCRIPT = """
import pathlib, sys
from stdsearch.stores.embedded.vocabulary import _align
from tests.stores.test_sounds import assert_gains_are_exact

for length in (2, 7, 32):
    assert_gains_are_exact(length, 0)
pathlib.Path(sys.argv[1], "align.ll").write_text(_align.inspect_llvm(_align.signatures[0]))
pathlib.Path(sys.argv[1], "align.s").write_text(_align.inspect_asm(_align.signatures[0]))
"""
# In a process of its own, since LLVM aborts on what it cannot compile.
FOR_ARM = """
import sys
from llvmlite import binding

binding.initialize_all_targets()
binding.initialize_all_asmprinters()
target = binding.Target.from_triple("aarch64-unknown-linux-gnu")
machine, module = target.create_target_machine(), binding.parse_assembly(sys.stdin.read())
module.triple, module.data_layout = target.triple, str(machine.target_data)
print(machine.emit_assembly(module))
"""


@pytest.fixture(scope="module")
def generic(tmp_path_factory):
    """The alignment's code for the plainest processor of this family, once it has agreed with its twin."""
    folder = tmp_path_factory.mktemp("generic")
    settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(folder)}
    checkout = Path(__file__).resolve().parents[2]
    subprocess.run(
        [sys.executable, "-c", SCRIPT, folder], cwd=checkout, env=os.environ | settings, check=True
    )
    return folder


def test_alignment_agrees_with_the_plain_dp_without_avx(generic):
    code = (generic / "align.s").read_text()
    assert "_align" in code
    assert "%zmm" not in code
    assert "%ymm" not in code


def test_alignment_compiles_to_neon(generic):
    binding.initialize_all_targets()
    try:
        binding.Target.from_triple("aarch64-unknown-linux-gnu")
    except RuntimeError:
        pytest.skip("This llvmlite cannot emit AArch64.")
    # LLVM has already lowered the atomic step of numba's own reference counting for this processor.
    code = re.sub(
        r"(?ms)^define [^\n]*@NRT_decref\(.*?^}",
        "declare void @NRT_decref(ptr)",
        (generic / "align.ll").read_text(),
    )
    assert ".16b" in subprocess.check_output([sys.executable, "-c", FOR_ARM], input=code, text=True)
