"""Programs written against commit 2ff69c9 keep working."""

import json

import stdsearch
from tests.released import surface
from tests.released.stores import DATA


def released(part):
    return json.loads((DATA / f"{part}.json").read_text())


def test_library_keeps_its_names_parameters_and_fields():
    old = released("library")
    assert surface.broken(old, {path: surface.library_facts(path) for path in old}) == []


def test_star_import_keeps_its_names():
    names = {path.removeprefix("stdsearch.") for path in released("library") if path.count(".") == 1}
    assert names <= set(stdsearch.__all__)


def test_commands_keep_their_arguments_and_flags():
    assert surface.broken(released("commands"), surface.commands()) == []


def test_routes_keep_their_parameters(tmp_path):
    assert surface.broken(released("routes"), surface.routes(tmp_path)) == []


def test_json_and_csv_keep_their_fields(tmp_path):
    assert surface.broken(released("outputs"), surface.outputs(tmp_path)) == []


def test_only_losses_and_new_demands_break_a_promise():
    old = {"f": ["takes a=", "needs a"], "g": []}
    assert surface.broken(old, {"f": ["takes a=", "takes b="], "g": [], "h": ["needs c"]}) == []
    assert surface.broken(old, {"f": ["needs b"]}) == ["g is gone", "f no longer takes a=", "f now needs b"]
