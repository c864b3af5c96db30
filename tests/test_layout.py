"""Rules of the house that an import contract cannot state."""

import ast
import re
import subprocess
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import stdsearch
from stdsearch.phonetics import LANGUAGES, PROFILES, language_for
from stdsearch.phonetics.lexicon import Lexicon

PACKAGE = Path(__file__).resolve().parents[1] / "stdsearch"


@cache
def nodes_of(file):
    kinds = ast.alias | ast.Attribute | ast.Constant | ast.Import | ast.ImportFrom
    return [node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, kinds)]


def nodes_in(folder):
    for file in sorted((PACKAGE / folder).rglob("*.py")):
        for node in nodes_of(file):
            yield file.relative_to(PACKAGE).as_posix(), node


def reaches_the_store(node):
    if isinstance(node, ast.alias):
        return node.name in ("Store", "open_store")
    # A job's status has a `store` too, which is only an address.
    return isinstance(node, ast.Attribute) and node.attr == "store" and "status" not in ast.unparse(node)


@pytest.mark.parametrize("folder", ["audio", "cli", "evaluation", "jobs", "lm", "service", "training"])
def test_nothing_above_the_archive_reaches_into_the_store(folder):
    assert [f"{file}:{node.lineno}" for file, node in nodes_in(folder) if reaches_the_store(node)] == []


def test_every_package_that_is_imported_is_declared():
    def normal(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["project"]
    extras = [it for name, own in project["optional-dependencies"].items() if name != "dev" for it in own]
    declared = set(map(normal, project["dependencies"] + extras))
    nodes = [node for _, node in nodes_in(".")]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported = {module.partition(".")[0] for module in modules} - {"stdsearch", *sys.stdlib_module_names}
    homes = packages_distributions()
    assert {name for name in imported if not declared & {*map(normal, homes.get(name, [name]))}} == set()


def test_only_phonetics_and_what_supports_a_language_name_it():
    naming = {
        file
        for file, node in nodes_in(".")
        if isinstance(node, ast.Constant) and node.value in LANGUAGES
        if not file.startswith(("phonetics/", "formats/", "audio/recognizers/"))
    }
    assert naming == set()


@pytest.mark.parametrize("code", LANGUAGES)
def test_registered_language_is_what_its_profile_says(code):
    language, profile = language_for(code), PROFILES[code]
    assert (language.code, language.profile) == (code, profile)
    assert bool(language.separator) == profile.is_spaced
    assert {*profile.phoneme_classes.split(), *profile.moraic_consonants} <= {"/", *language.phonemes}
    assert profile.sample_term in profile.sample
    assert language.pronounce(profile.sample_term, Lexicon())


@pytest.mark.parametrize("name", stdsearch.__all__)
def test_public_type_is_exported_from_the_top(name):
    assert getattr(stdsearch, name).__name__ == name
    assert name in dir(stdsearch)


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "stdsearch", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert imported & {"click", "numpy", "numba", "fastapi", "celery", "opensearchpy"} == {"click"}
