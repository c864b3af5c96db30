"""Rules of the house that an import contract cannot state."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "stdsearch"


def nodes_in(folder):
    for file in sorted((PACKAGE / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            yield file.relative_to(PACKAGE).as_posix(), node


def reaches_the_store(node):
    if isinstance(node, ast.alias):
        return node.name in ("Store", "open_store")
    # A job's status has a `store` too, which is only an address.
    return isinstance(node, ast.Attribute) and node.attr == "store" and "status" not in ast.unparse(node)


@pytest.mark.parametrize("folder", ["audio", "cli", "evaluation", "jobs", "lm", "service"])
def test_nothing_above_the_archive_reaches_into_the_store(folder):
    assert [f"{file}:{node.lineno}" for file, node in nodes_in(folder) if reaches_the_store(node)] == []
