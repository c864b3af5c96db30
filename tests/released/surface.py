"""What a program can rely on, as facts about each name, command, route and output.

A later version keeps every fact, and may add more. Facts that begin with NEEDS go the other way: it may
drop them, but add none.
"""

import csv
import dis
import inspect
import json
from dataclasses import fields, is_dataclass
from enum import Enum
from pkgutil import resolve_name

import click
from click.testing import CliRunner
from fastapi.testclient import TestClient

from stdsearch import Archive
from stdsearch.cli import main
from stdsearch.service.app import create_app
from stdsearch.service.settings import Settings
from tests.released.stores import unpack
from tests.released.transcripts import write_sources

NEEDS = "needs "

# The top's `__all__`, what the manual names, and the types that those take or return.
_PUBLIC = {
    "": "Archive Connection Hit Hits IndexSource StdsearchError Term",
    ".archive": "Archive",
    ".audio.media": "read_media",
    ".audio.recognizers": "Recognizer",
    ".audio.recognizers.whisper_models": "Model",
    ".audio.segmentation": "SoundModel segment",
    ".audio.setup": "Settings",
    ".audio.sound": "Passage Stretch",
    ".audio.speakers": "Diarizer Lesson Roster attribute read_turns write_rttm",
    ".audio.transcriber": "Transcriber",
    ".cli": "main",
    ".errors": "InputError LanguageError StdsearchError StoreError UnavailableError UsageError",
    ".evaluation": "Evaluation evaluate timed_references",
    ".evaluation.measures": "Measures",
    ".formats": "parse_date read_lexicon read_metadata read_terms read_transcripts write_jsonl",
    ".indexing.bridge": "IndexSource",
    ".indexing.report": "Failure Report",
    ".jobs": "Queue",
    ".lm": "Built Update build update",
    ".models": "Model shipped_model",
    ".phonetics.english": "training",
    ".search.hits": "Hit Hits",
    ".search.options": "Method Options",
    ".selection.doubts": "Doubt DoubtfulWord",
    ".service.app": "create_app",
    ".service.settings": "Settings",
    ".stores.connection": "Connection",
    ".stores.filters": "Filters",
    ".stores.protocol": "Entry Origin Status Stored",
    ".stores.watches": "Detection WatchedTerm Watchlist",
    ".training": "Training train",
    ".transcript": "Alternative Kind Recording Term Transcript Word",
    ".watching.watchlists": "Watchlists",
}
_MADE_BY_THE_ARCHIVE = {"stdsearch.watching.watchlists.Watchlists"}
_PROTOCOLS = {"__add__", "__and__", "__bool__", "__call__", "__enter__", "__exit__", "__iter__", "__len__"}
# Their keys are the user's data.
_MAPS = {"metadata", "recognized", "languages", "recognizers", "fields"}
_COMMANDS = (
    "search Affimed --format=jsonl",
    "search Affimed --format=csv",
    "status --format=json",
    "status --recordings --format=json",
    "status --doubtful --format=json",
    "watch list --format=jsonl",
    "watch show rivals --format=jsonl",
    "watch show rivals --format=csv",
    "watch hits --format=jsonl",
    "watch hits --format=csv",
    "evaluate --terms={folder}/terms.txt --reference={folder}/first/calls --format=json",
)
_REQUESTS = {
    "GET /": None,
    "GET /health": None,
    "GET /api/status": None,
    "GET /api/facets": None,
    "GET /api/search?q=Affimed": None,
    "GET /api/search?q=Affimed&format=csv": None,
    "GET /api/recordings": None,
    "GET /api/recordings/calls/q3": None,
    "GET /api/recordings/missing": None,
    "GET /file/_search": {"query": {"spoken_term": {"term": "Affimed"}}},
    "POST /file/_search": {"query": {"spoken_term": {"term": "Affimed"}}},
    "PUT /api/lexicon": {"text": "Keller", "pronunciation": "KELL-er"},
    "PUT /api/recordings/new": [{"word": "welcome", "start": 0, "end": 1}],
    "PATCH /api/recordings/new": {"team": "sales"},
    "DELETE /api/recordings/new": None,
}


def broken(released, today):
    """The promises in `released` that `today` does not keep."""
    found = [f"{subject} is gone" for subject in released if today.get(subject) is None]
    for subject, old in released.items():
        if (new := today.get(subject)) is not None:
            found += [f"{subject} no longer {it}" for it in old if it not in new and not it.startswith(NEEDS)]
            found += [f"{subject} now {it}" for it in new if it not in old and it.startswith(NEEDS)]
    return found


def library_paths():
    for module, names in _PUBLIC.items():
        for path in (f"stdsearch{module}.{name}" for name in names.split()):
            yield path
            if inspect.isclass(value := resolve_name(path)):
                methods = (it for it in _members(value) if inspect.isroutine(getattr(value, it, None)))
                yield from (f"{path}.{name}" for name in methods)


def library_facts(path):
    """None if there is no such name."""
    try:
        value = resolve_name(path)
    except (ImportError, AttributeError):
        return None
    if not inspect.isclass(value):
        return list(_parameters(value)) if inspect.isroutine(value) else []
    facts = [f"has {name}" for name in _members(value)]
    bases = (it for it in value.__mro__[1:-1] if it.__module__ in ("builtins", "stdsearch.errors"))
    facts += [f"is a {base.__name__}" for base in bases]
    if issubclass(value, Enum):
        return facts + [f"has {it.name} = {it.value!r}" for it in value]
    if inspect.isfunction(value.__init__) and path not in _MADE_BY_THE_ARCHIVE:
        facts += _parameters(value)
    return facts


def commands(command=main, name="stdsearch"):
    facts, arguments = [], 0
    for parameter in command.params:
        details = parameter.to_info_dict()
        labels = [*parameter.opts, *parameter.secondary_opts]
        if isinstance(parameter, click.Argument):
            arguments += 1
            labels = [f"argument {arguments}"]
        for label in labels:
            facts.append(f"takes {label}" + (" as a flag" if details.get("is_flag") else ""))
            facts += [f"takes {label} {choice}" for choice in details["type"].get("choices", ())]
            if parameter.multiple or parameter.nargs == -1:
                facts.append(f"takes {label} many times")
            if parameter.envvar:
                facts.append(f"reads {label} from {parameter.envvar}")
            if isinstance(details["default"], str | int | float) and not details.get("is_flag"):
                facts.append(f"defaults {label} to {details['default']}")
        if parameter.required:
            facts.append(NEEDS + labels[0])
    found = {name: facts}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            found |= commands(command.get_command(context, child), f"{name} {child}")
    return found


def routes(folder):
    with Archive(unpack("file.db", folder)) as archive:
        client = _client(archive)
        found = {
            f"{method.upper()} {path}": list(_route_parameters(operation))
            for path, operations in client.get("/openapi.json").json()["paths"].items()
            for method, operation in operations.items()
        }
        for unlisted in ("GET /", "HEAD /", "GET /docs"):
            found[unlisted] = [f"answers {client.request(*unlisted.split()).status_code}"]
    return found


def outputs(folder):
    """The fields that commands print and routes answer with, on the released file."""
    store, found = unpack("file.db", folder), {}
    write_sources(folder)
    (folder / "first/calls/calls").mkdir()
    (folder / "first/calls/q3.jsonl").rename(folder / "first/calls/calls/q3.jsonl")
    (folder / "terms.txt").write_text("Affymed\nNordecks\nsupply chain\nchevron\nclose eye\n")
    for line in _COMMANDS:
        result = CliRunner().invoke(
            main, [*(it.format(folder=folder) for it in line.split()), f"--store={store}"]
        )
        assert result.exit_code == 0, f"{line}: {result.output}"
        found[f"stdsearch {line}"] = _fields(result.stdout, line.rpartition("=")[2])
    with Archive(store) as archive:
        client = _client(archive)
        for line, body in _REQUESTS.items():
            reply = client.request(*line.split(), json=body, headers={"Accept": "application/json"})
            names = _fields(reply.text, "csv" if line.endswith("csv") else "json") if reply.text else []
            found[line] = [f"answers {reply.status_code}", *names]
    return found


def _members(kind):
    names = {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    for base in (it for it in kind.__mro__ if it.__module__.startswith("stdsearch")):
        names |= {*vars(base), *inspect.get_annotations(base)}
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            names |= {it.argval for it in dis.get_instructions(constructor) if it.opname == "STORE_ATTR"}
    return sorted(name for name in names if not name.startswith("_") or name in _PROTOCOLS)


def _parameters(function):
    for number, it in enumerate(inspect.signature(function).parameters.values(), 1):
        if it.kind in (it.VAR_POSITIONAL, it.VAR_KEYWORD):
            yield "takes *" if it.kind is it.VAR_POSITIONAL else "takes **"
            continue
        if it.kind is not it.KEYWORD_ONLY:
            yield f"takes {it.name} in place {number}"
        if it.kind is not it.POSITIONAL_ONLY:
            yield f"takes {it.name}="
        if it.default is it.empty:
            yield NEEDS + it.name
        elif isinstance(it.default, str | int | float | tuple | None):
            yield f"defaults {it.name} to {it.default!r}"
        else:
            yield f"has a default for {it.name}"


def _route_parameters(operation):
    for parameter in operation.get("parameters", []):
        label, schema = f"{parameter['name']} in the {parameter['in']}", parameter["schema"]
        yield f"takes {label}"
        yield from (f"takes {label} as {choice}" for choice in schema.get("enum", []))
        if "default" in schema:
            yield f"defaults {label} to {schema['default']!r}"
        if parameter.get("required"):
            yield NEEDS + label


def _client(archive):
    return TestClient(create_app(archive, Settings()), base_url="http://localhost")


def _fields(text, kind):
    if kind == "csv":
        header = next(csv.reader(text.lstrip("\ufeff").splitlines()))
        return [f"has {name} in column {number}" for number, name in enumerate(header, 1)]
    first, _ = json.JSONDecoder().raw_decode(text)
    return sorted(set(_keys(first, "")))


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"has {path}.{key}"
            if key not in _MAPS:
                yield from _keys(item, f"{path}.{key}")
