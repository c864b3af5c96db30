"""How to reach a protected cluster, without ever showing a password."""

import os
import re
from base64 import b64encode
from dataclasses import dataclass, field

from stdsearch.errors import UsageError


@dataclass(frozen=True, slots=True)
class Connection:
    """Options for a cluster. A user and password in the store's URL come before these.

    With `aws_region`, requests are signed with the usual AWS credentials. An Elasticsearch
    `api_key`, encoded or as `id:key`, comes before `user`.
    """

    user: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: str | None = None
    aws_region: str | None = None
    timeout: float = 60.0
    api_key: str | None = field(default=None, repr=False)

    @classmethod
    def from_environment(cls) -> "Connection":
        """From STDSEARCH_USER, _PASSWORD, _CLUSTER_API_KEY, _CA_FILE and _AWS_REGION."""
        names = ("user", "password", "ca_file", "aws_region", "cluster_api_key")
        user, password, ca_file, region, key = (
            os.environ.get(f"STDSEARCH_{name.upper()}") or None for name in names
        )
        return cls(user, password, ca_file, region, api_key=key)

    def key_header(self) -> str | None:
        """The `Authorization` header for the API key."""
        if not (key := (self.api_key or "").strip()):
            return None
        if not re.fullmatch(r"[\w+/=:-]+", key, re.ASCII):
            raise UsageError("That is not an API key. Set STDSEARCH_CLUSTER_API_KEY to its encoded form.")
        return f"ApiKey {b64encode(key.encode()).decode() if ':' in key else key}"


def without_credentials(url: str) -> str:
    """The URL as it may be shown. Everything up to the last @ goes, however malformed."""
    return re.sub(r"(?s)(?<=://).*@", "", url)
