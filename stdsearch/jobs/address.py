"""A Redis URL. redis-py and Celery read its options differently, so it is read once for both."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, urlsplit

import redis
from redis.connection import parse_url

from stdsearch.errors import UsageError

_TIMEOUTS = ("socket_timeout", "socket_connect_timeout")
_TRANSPORT = (*_TIMEOUTS, "socket_keepalive", "health_check_interval", "retry_on_timeout", "client_name")
_OPTIONS = ("db", "username", "password", *_TRANSPORT, "max_connections", "protocol")
_TLS_OPTIONS = (
    *("ssl_cert_reqs", "ssl_check_hostname", "ssl_ca_certs", "ssl_ca_path", "ssl_ca_data"),
    *("ssl_certfile", "ssl_keyfile", "ssl_password", "ssl_ciphers", "ssl_min_version"),
)
_LONGEST_TIMEOUT = 86400


@dataclass(frozen=True, slots=True)
class QueueAddress:
    """`shown` has no password. `options` are the arguments of a redis-py connection."""

    shown: str
    is_tls: bool
    options: dict[str, Any] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "QueueAddress":
        # A password may also stand in the query, or in an address that lacks its scheme.
        shown = re.sub(r"(?s)^(\w+://)?.*@", r"\1", re.sub(r"(?s)\?\w+=.*", "", url))
        try:
            parts = urlsplit(url)
            if parts.scheme not in ("redis", "rediss") or not parts.hostname or parts.port == 0:
                raise ValueError
            int(parts.path.strip("/") or 0)
        except ValueError:
            raise UsageError(f"{shown} is not a queue address. Write redis://host:port/0.") from None
        is_tls = parts.scheme == "rediss"
        known = _OPTIONS + _TLS_OPTIONS if is_tls else _OPTIONS
        for name in re.findall(r"(?:^|&)(\w+)=", parts.query):
            if name not in known:
                raise UsageError(f'{shown} has no option "{name}". Choose from {", ".join(known)}.')
        try:
            options: dict[str, Any] = dict(parse_url(url))
        except ValueError as error:
            raise UsageError(f"{shown}: {error}") from None
        for name in _TIMEOUTS:
            if not 0 < options.get(name, 1) <= _LONGEST_TIMEOUT:
                raise UsageError(f"{shown}: {name} must be above 0 and at most {_LONGEST_TIMEOUT} seconds.")
        return cls(shown, is_tls, options)

    def client(self, **defaults: Any) -> redis.Redis:
        return redis.Redis.from_pool(redis.ConnectionPool(**defaults | self.options))

    def celery_settings(self) -> dict[str, Any]:
        options = self.options
        user, password = (quote(options.get(name, ""), safe="") for name in ("username", "password"))
        host = f"[{options['host']}]" if ":" in options["host"] else options["host"]
        place = f"{host}:{options.get('port', 6379)}/{options.get('db', 0)}"
        url = f"{'rediss' if self.is_tls else 'redis'}://{user}:{password}@{place}"
        tls = {name: options[name] for name in _TLS_OPTIONS if name in options}
        return {
            # Not `broker_url`, which another application's CELERY_BROKER_URL would override.
            "broker_read_url": url,
            "broker_write_url": url,
            "broker_use_ssl": {"ssl_cert_reqs": "required", **tls} if self.is_tls else None,
            "broker_transport_options": {name: options[name] for name in _TRANSPORT if name in options},
        }
