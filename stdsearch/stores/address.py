"""Where a store is: a file's path, or a name on a cluster."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias
from urllib.parse import SplitResult, parse_qsl, urlsplit

from stdsearch.errors import UsageError
from stdsearch.stores.connection import without_credentials

DRAFT_SUFFIX = re.compile(r"-stdsearch-\d+-draft$")
_OPTIONS = {"shards": "number_of_shards", "replicas": "number_of_replicas"}
_MISTYPED_URL = re.compile(r"https?:|[^/\\]+:\d+/|[^/\\:]{2,}:.*@", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class FileAddress:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def shown(self) -> str:
        return str(self.path)

    @property
    def portable(self) -> str:
        """For a process that starts in another folder."""
        return str(self.path.resolve())

    def is_same(self, other: "Address") -> bool:
        return self.portable == other.portable


@dataclass(frozen=True, slots=True, repr=False)
class ClusterAddress:
    """`http(s)://[user:password@]host:port[/prefix]/name[?shards=N&replicas=N]`."""

    url: SplitResult
    name: str
    options: dict[str, int]
    shown: str

    @classmethod
    def parse(cls, text: str, *, of_source: bool = False) -> "ClusterAddress":
        """That `of_source` may name several indices, as a list or a pattern."""
        shown = without_credentials(text).partition("?")[0]
        try:
            url = urlsplit(text)
            options = {_OPTIONS[key]: int(value) for key, value in parse_qsl(url.query)}
            is_sound = url.scheme in ("http", "https") and url.hostname and url.port != 0
        except (ValueError, KeyError):
            is_sound = False
        if not is_sound or "@" in url.path + url.fragment:
            raise UsageError(
                f"{shown} is not a store address. Write http(s)://host:port/name, with ?shards=N&replicas=N "
                "if you like, and percent-encode any password."
            )
        name = url.path.rstrip("/").rpartition("/")[2]
        if of_source:
            if not re.fullmatch(r"[a-z0-9.*][a-z0-9._*,+-]{0,999}", name) or not name.strip("."):
                raise UsageError(f"{shown} must end in an index, an alias or a pattern, in lower case.")
        elif not re.fullmatch(r"[a-z0-9][a-z0-9._-]{0,199}", DRAFT_SUFFIX.sub("", name)):
            raise UsageError(
                f"{shown} must end in the store's name: lower-case letters, digits, '.', '_' or '-'."
            )
        return cls(url, name, options, shown)

    def of(self, name: str) -> str:
        """The address of another store on this cluster, with the same credentials."""
        return self.url._replace(
            path=f"{self.url.path.rstrip('/').rpartition('/')[0]}/{name}", query=""
        ).geturl()

    @property
    def portable(self) -> str:
        """For another process, which brings its own credentials."""
        return without_credentials(self.url.geturl())

    def is_same(self, other: "Address") -> bool:
        return self.shown.rstrip("/") == other.shown.rstrip("/")


Address: TypeAlias = FileAddress | ClusterAddress


def parse_address(given: str | Path) -> Address:
    """A file path, or `http(s)://host:port/name`."""
    if "://" in str(given):
        return ClusterAddress.parse(str(given))
    if _MISTYPED_URL.match(str(given)) and not Path(given).exists():
        # Not repeated in the message, since it may hold a password.
        raise UsageError(
            "The store looks like an address. Write http(s)://host:port/name, or ./FILE for a file."
        )
    return FileAddress(Path(given))
