"""The indices behind a store's name.

Searches go to the alias `NAME`. It points at one generation, the index `NAME-stdsearch-N`. Writes go to
that generation's own alias, so a write for an index that has been replaced fails instead of recreating it.
A draft is filled through an alias that goes when it takes over, so a late copy cannot undo a newer write.
"""

import json
import re
from pathlib import Path
from typing import Any

from stdsearch.errors import StoreError
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.stores.cluster.client import Cluster, Json
from stdsearch.stores.settings import FORMAT_VERSION, Settings, check_format


def shipped_mapping(name: str) -> Path:
    """A file from `mappings/`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return next(path for folder in (package, package.parent) if (path := folder / "mappings" / name).exists())


def write_alias(generation: str) -> str:
    return f"{generation}-write"


def draft_alias(generation: str) -> str:
    return f"{generation}-draft"


def create_generation(
    cluster: Cluster, generation: str, lexicon: Lexicon, options: dict[str, int], alias: str
) -> None:
    body = cluster.dialect.archive_index(json.loads(shipped_mapping("archive.json").read_text())["template"])
    body["settings"]["index"] |= options
    if "number_of_replicas" in options:
        del body["settings"]["index"]["auto_expand_replicas"]
    body["mappings"]["_meta"] = meta(lexicon)
    body["aliases"] = {write_alias(generation): {}, alias: {}}
    create_index(cluster, generation, body)


def create_index(cluster: Cluster, name: str, body: Json) -> None:
    """A cluster that balances zones wants a copy in each, and says how many there are when it refuses."""
    try:
        cluster.request("PUT", f"/{name}", body)
    except StoreError as error:
        zones = re.search(r"awareness attributes \[(\d+)\]", str(error))
        if not zones or "number_of_replicas" in body["settings"]["index"]:
            raise
        body["settings"]["index"]["auto_expand_replicas"] = f"0-{int(zones[1]) - 1}"
        cluster.request("PUT", f"/{name}", body)


def meta(lexicon: Lexicon) -> Json:
    return {"stdsearch": {"format": FORMAT_VERSION, "lexicon": lexicon.to_json()}}


def first_settings(cluster: Cluster, index: str, shown: str, **options: Any) -> Settings:
    """Those in the mapping, which hold until the index has a settings document."""
    options |= cluster.prompt()
    reply = cluster.request("GET", f"/{index}/_mapping", filter_path="*.mappings._meta.stdsearch", **options)
    if len(reply) != 1:
        raise StoreError(f"{shown} is an index, but not a stdsearch store. Give the store another name.")
    ((generation, mapping),) = reply.items()
    fields = mapping["mappings"]["_meta"]["stdsearch"]
    check_format(fields["format"], shown)
    return Settings(Lexicon.from_json(fields["lexicon"]), generation)
