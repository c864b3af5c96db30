"""How the service is exposed."""

import ipaddress
from dataclasses import dataclass, field
from pathlib import Path

MAX_HITS = 1000
MAX_FILTER_VALUES = 100


@dataclass(frozen=True, slots=True)
class Settings:
    """`allowed_hosts` are names besides localhost and IP addresses; "*" allows any.

    `media` has the only folders that audio and video are served from. With `needs_key`, the service
    stays closed even if the store should come to have no keys.
    """

    api_key: str | None = field(default=None, repr=False)
    read_only: bool = False
    media: tuple[Path, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    max_transcript_bytes: int = 32 * 2**20
    max_body_bytes: int = 2**20
    needs_key: bool = False


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
