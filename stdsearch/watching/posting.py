"""One signed request to a webhook, in the form of the Standard Webhooks specification."""

import base64
import hmac
import json
import re
import secrets
import time
from contextlib import suppress
from urllib.parse import urlsplit

from stdsearch.errors import UsageError
from stdsearch.stores.outbox import Webhook
from stdsearch.stores.watches import Detection

TIMEOUT = 10.0  # seconds
MAX_URL_LENGTH = 2000
_PREFIX = "whsec_"


def new_webhook(url: str, secret: str | None) -> Webhook:
    """Messages repeat neither argument, since both may be confidential."""
    if not _is_address(url):
        raise UsageError(
            "Write the webhook's address as http(s)://host[:port]/path, in ASCII, without a user or password "
            f"and in at most {MAX_URL_LENGTH:,} characters."
        )
    if secret is None:
        return Webhook(url, _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode())
    with suppress(ValueError):
        if secret.startswith(_PREFIX) and 24 <= len(_key(secret)) <= 64:
            return Webhook(url, secret)
    raise UsageError(
        f"A webhook's secret is {_PREFIX} and 24 to 64 bytes in Base64. Leave it out to get one."
    )


def origin_of(webhook: Webhook) -> str:
    """The address as it may be shown. Many receivers keep a token in the path or the query."""
    parts = urlsplit(webhook.url)
    return f"{parts.scheme}://{parts.netloc}"


def signature(secret: str, id: str, timestamp: int, body: bytes) -> str:
    digest = hmac.digest(_key(secret), f"{id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def post(webhook: Webhook, detection: Detection) -> str | None:
    """Why it was not accepted, or None if it was. Follows no redirect, and reads no body."""
    import requests

    event = {"type": "detection", "timestamp": detection.detected_at, "data": detection.to_json()}
    body, now = json.dumps(event).encode(), int(time.time())
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "stdsearch",
        "webhook-id": detection.id,
        "webhook-timestamp": str(now),
        "webhook-signature": signature(webhook.secret, detection.id, now, body),
    }
    try:
        with requests.Session() as session:
            request = requests.Request("POST", webhook.url, headers, data=body).prepare()
            settings = session.merge_environment_settings(webhook.url, {}, True, None, None)
            # Past the session, which would add a password from .netrc and read a redirect's body.
            with session.get_adapter(webhook.url).send(request, timeout=TIMEOUT, **settings) as response:
                status = response.status_code
    except requests.Timeout:
        return f"no answer within {TIMEOUT:g} s"
    except requests.exceptions.SSLError:
        return "no secure connection could be made"
    except (OSError, ValueError):  # Their messages quote the whole address.
        return "the connection failed"
    return None if 200 <= status < 300 else f"it answered {status}"


def _key(secret: str) -> bytes:
    return base64.b64decode(secret.removeprefix(_PREFIX), validate=True)


def _is_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_http = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return (
        is_http
        and "@" not in parts.netloc
        and len(url) <= MAX_URL_LENGTH
        and bool(re.fullmatch("[!-~]+", url))
    )
