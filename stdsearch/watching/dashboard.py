"""Imports the shipped dashboard into OpenSearch Dashboards or Kibana."""

import json
import secrets
import ssl
from base64 import b64encode
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from stdsearch.errors import StdsearchError, UsageError
from stdsearch.stores.address import ClusterAddress, parse_address
from stdsearch.stores.cluster.indices import shipped_mapping
from stdsearch.stores.cluster.watches import detections_alias
from stdsearch.stores.connection import Connection, without_credentials


def saved_objects(store: str) -> list[dict[str, Any]]:
    """The shipped objects, for the store at this address alone. The dashboard comes last."""
    if not isinstance(address := parse_address(store), ClusterAddress):
        raise UsageError("A dashboard reads from a cluster. Pass --store http(s)://host:port/name.")
    name = address.name
    objects = [json.loads(line) for line in shipped_mapping("dashboard.ndjson").read_text().splitlines()]
    for item in objects:
        for named in (item, *item["references"]):
            named["id"] += f"-{name}"
        if item["type"] == "index-pattern":
            item["attributes"]["title"] = detections_alias(name)
        elif item["type"] == "dashboard":
            item["attributes"]["title"] += f": {name}"
    return objects


def import_dashboard(url: str, store: str, connection: Connection | None = None) -> str:
    """Add or overwrite the store's dashboard at the server `url`, and give the address of its page."""
    shown, objects = without_credentials(url).rstrip("/"), saved_objects(store)
    try:
        status, reply = _post(_parse(url), objects, connection or Connection.from_environment())
    except (OSError, HTTPException) as error:
        raise StdsearchError(f"Cannot reach Dashboards at {shown} ({error}).") from None
    if status in (401, 403):
        raise StdsearchError(f"{shown} refused the credentials. Check STDSEARCH_USER and STDSEARCH_PASSWORD.")
    if status != 200 or reply.get("success") is not True:
        cause = reply.get("message") or reply.get("errors") or "is it OpenSearch Dashboards or Kibana?"
        raise StdsearchError(f"{shown} did not import the dashboard ({status}: {cause})")
    return f"{shown}/app/dashboards#/view/{objects[-1]['id']}"


def _parse(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        is_plain = parts.path.isascii() and "@" not in parts.path and not (parts.query or parts.fragment)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and is_plain:
            return parts
    except ValueError:
        pass
    raise UsageError("Write the address of Dashboards as http(s)://host:port, with its base path if any.")


def _post(url: SplitResult, objects: list[dict[str, Any]], connection: Connection) -> tuple[int, Any]:
    """Follows no redirect, which could take the password elsewhere."""
    boundary = secrets.token_hex(16)
    lines = "".join(json.dumps(item) + "\n" for item in objects)
    body = (
        f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="dashboard.ndjson"\r\n'
        f"Content-Type: application/ndjson\r\n\r\n{lines}\r\n--{boundary}--\r\n"
    )
    headers = {
        "Content-Type": f"multipart/form-data; boundary={boundary}",
        "osd-xsrf": "true",
        "kbn-xsrf": "true",
    }
    if not url.username and (key := connection.key_header()):
        headers["Authorization"] = key
    elif user := unquote(url.username or "") or connection.user:
        password = unquote(url.password or "") or connection.password or ""
        headers["Authorization"] = "Basic " + b64encode(f"{user}:{password}".encode()).decode()
    host = url.netloc.rpartition("@")[2]
    client = HTTPConnection(host, timeout=connection.timeout)
    if url.scheme == "https":
        context = ssl.create_default_context(cafile=connection.ca_file)
        client = HTTPSConnection(host, timeout=connection.timeout, context=context)
    with closing(client):
        path = f"{url.path.rstrip('/')}/api/saved_objects/_import?overwrite=true"
        client.request("POST", path, body.encode(), headers)
        response = client.getresponse()
        try:
            reply = json.loads(response.read())
        except ValueError:
            reply = None
    return response.status, reply if isinstance(reply, dict) else {}
