"""Requests to a cluster: retried while it is busy or restarting, and explained when they fail."""

import json
import logging
import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, TypeAlias
from urllib.parse import SplitResult, unquote

import opensearchpy

from stdsearch.errors import StoreError, UnavailableError, UsageError
from stdsearch.stores.cluster.dialects import PROBE, Dialect, dialect_in
from stdsearch.stores.cluster.refusals import ForbiddenError, WriteBlockError, explain
from stdsearch.stores.connection import Connection
from stdsearch.support.retrying import READ_PATIENCE, WRITE_PATIENCE, is_patient, retrying

Json: TypeAlias = dict[str, Any]

_BULK_BYTES = 5 << 20  # Small AWS nodes refuse 10 MiB.
_BULK_REPLY = "items.*.status,items.*.error,items.*._seq_no,items.*._primary_term"
_to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
_KEEP_ALIVE = "2m"  # Between two requests of a search.
_SAME_COPIES = "stdsearch"  # A preference. Copies of a shard may rank ties differently.
_LOST = re.compile("search_context_missing|no node found for id")
_PROMPT_SECONDS = 5.0  # For a request that searches nothing, unless it is part of a write.
HOLD_SUFFIX = "-held"  # Of the alias that marks an index's write block as a rebuild's own.
_log = logging.getLogger(__name__)

# The client logs every failed attempt with a traceback. The errors raised here say it once.
logging.getLogger("opensearch").setLevel(logging.ERROR)


@dataclass(frozen=True, slots=True)
class Action:
    """One item of a bulk request."""

    verb: str
    target: Json
    document: Json | None = None

    def encode(self) -> bytes:
        lines = [{self.verb: self.target}, *([] if self.document is None else [self.document])]
        return "\n".join([*map(_to_json, lines), ""]).encode()


class Cluster:
    def __init__(self, url: SplitResult, connection: Connection) -> None:
        is_secure = url.scheme == "https"
        port = url.port or (443 if is_secure else 80)
        self.name = f"{url.hostname}:{port}"
        if connection.ca_file and not Path(connection.ca_file).is_file():
            raise UsageError(f"The CA file {connection.ca_file} does not exist.")
        self._timeout = connection.timeout
        key = None if url.username else connection.key_header()
        self._client = opensearchpy.OpenSearch(
            hosts=[
                {"host": url.hostname, "port": port, "url_prefix": url.path.rstrip("/").rpartition("/")[0]}
            ],
            http_auth=None if key else _credentials(url, connection),
            headers={"authorization": key} if key else None,
            use_ssl=is_secure,
            ca_certs=connection.ca_file,
            timeout=connection.timeout,
            max_retries=0,
            pool_maxsize=64,
        )

    @cached_property
    def dialect(self) -> Dialect:
        def probe() -> Dialect:
            timeout = self.prompt().get("request_timeout")
            with self._explained():
                _, headers, body = self._client.transport.get_connection().perform_request(
                    "GET", PROBE, timeout=timeout, ignore=(400, 403, 404, 405)
                )
            return dialect_in(headers, body)

        return retrying(probe, READ_PATIENCE)

    def request(
        self, method: str, path: str, body: Any = None, *, patience: float = READ_PATIENCE, **parameters: Any
    ) -> Json:
        return retrying(lambda: self._request(method, path, body, parameters), patience)

    def get_many(self, index: str, wanted: Sequence[Json], **parameters: Any) -> list[Json]:
        """A reply for each document. One on a shard that is away is an error, never "not found"."""

        def attempt() -> list[Json]:
            replies = self._request("POST", f"/{index}/_mget", {"docs": wanted}, parameters | self.prompt())
            for error in (reply["error"] for reply in replies["docs"] if "error" in reply):
                raise explain(self.name, None, error)
            return replies["docs"]

        return retrying(attempt, READ_PATIENCE) if wanted else []

    def prompt(self) -> Json:
        """The parameters of a request that a live cluster answers at once, so that a frozen one shows."""
        return {} if is_patient() else {"request_timeout": min(self._timeout, _PROMPT_SECONDS)}

    def search(self, index: str, body: Json, **parameters: Any) -> Json:
        """Never a partial answer."""
        parameters["allow_partial_search_results"] = "false"
        return retrying(
            lambda: self._whole(self._request("POST", f"/{index}/_search", body, parameters)), READ_PATIENCE
        )

    def glance(self, index: str, body: Json) -> Json:
        """A cheap search, tried once, of the copies that a point in time would read."""
        parameters = {"allow_partial_search_results": "false", "preference": _SAME_COPIES, **self.prompt()}
        return self._whole(self._request("POST", f"/{index}/_search", body, parameters))

    @contextmanager
    def point_in_time(self, index: str) -> Iterator["PointInTime"]:
        path, options = self.dialect.opening(index)
        options |= {"keep_alive": _KEEP_ALIVE, "preference": _SAME_COPIES}
        reply = self._request("POST", path, None, options | self.prompt())
        moment = PointInTime(self, self.dialect.id_in(reply))
        try:
            if "_shards" in reply:  # Elasticsearch before 8.16 has no count, and fails instead.
                self._whole(reply)
            yield moment
        finally:
            self._release(*self.dialect.closing(moment.id))

    def scroll(self, index: str, body: Json, **parameters: Any) -> Generator[list[Json], None, None]:
        """Every page of hits, from one snapshot."""
        reply = self.search(index, body, scroll="10m", **parameters)
        try:
            while reply["hits"]["hits"]:
                yield reply["hits"]["hits"]
                # Not retried: a lost reply would lose its page.
                step = {"scroll": "10m", "scroll_id": reply["_scroll_id"]}
                reply = self._whole(self._request("POST", "/_search/scroll", step, {}))
        finally:
            self._release("/_search/scroll", {"scroll_id": reply.get("_scroll_id")})

    def bulk(self, alias: str, actions: Sequence[Action]) -> list[Json]:
        """Each action's result. A version conflict or a missing document is a result, not an error."""
        results: dict[int, Json] = {}

        def send(lines: dict[int, bytes]) -> None:
            waiting = [place for place in lines if place not in results]
            body = b"".join(lines[place] for place in waiting)
            parameters = {
                "require_alias": "true",
                "filter_path": _BULK_REPLY,
            }
            items = self._request("POST", f"/{alias}/_bulk", body, parameters)["items"]
            errors = []
            for place, item in zip(waiting, items, strict=True):
                (result,) = item.values()
                if "error" in result and result["status"] != 409:
                    errors.append(explain(self.name, result["status"], result["error"]))
                else:
                    results[place] = result
            if errors:
                error = min(errors, key=lambda error: isinstance(error, UnavailableError))
                if isinstance(error, WriteBlockError) and not self._is_surely_blocked_by_others(alias):
                    raise UnavailableError(
                        f"Writes to the store at {self.name} are on hold for `stdsearch reindex`. "
                        "If that was interrupted, run it again."
                    )
                raise error

        for lines in _chunks(actions):
            retrying(partial(send, lines), WRITE_PATIENCE)
        return [results[place] for place in range(len(actions))]

    def write_block(self, index: str) -> Literal["ours", "theirs"] | None:
        """A block is ours from just before a rebuild sets it until just after that lifts it."""
        ((name, state),) = self.request("GET", f"/{index}/_alias").items()
        if name + HOLD_SUFFIX in state["aliases"]:
            return "ours"
        return "theirs" if self.index_settings(name).get("blocks", {}).get("write") == "true" else None

    def index_settings(self, index: str) -> Json:
        return self.request("GET", f"/{index}/_settings")[index]["settings"]["index"]

    def close(self) -> None:
        self._client.close()

    def _request(self, method: str, path: str, body: Any, parameters: Mapping[str, Any]) -> Json:
        reply = None
        with self._explained(), suppress(opensearchpy.SerializationError):
            reply = self._client.transport.perform_request(method, path, params=dict(parameters), body=body)
        if not isinstance(reply, dict):
            raise StoreError(f"The server at {self.name} does not answer like OpenSearch or Elasticsearch.")
        return reply

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except opensearchpy.SSLError as error:
            raise StoreError(
                f"Cannot make a secure connection to {self.name} ({_cause(error)}). For a private "
                "certificate, name its CA with --ca-file. For a node without TLS, use http://."
            ) from None
        except opensearchpy.ConnectionError as error:
            raise UnavailableError(
                f"Cannot reach the cluster at {self.name} ({_cause(error)}). Start it, or pass --store FILE."
            ) from None
        except opensearchpy.TransportError as error:
            details = error.info.get("error") if isinstance(error.info, dict) else None
            raise explain(self.name, int(error.status_code), details or "") from None

    def _whole(self, reply: Json) -> Json:
        # A shard that has no copy left is not counted as failed.
        shards = reply["_shards"]
        if reply.get("timed_out") or shards["failed"] or shards.get("successful", 0) < shards.get("total", 0):
            raise UnavailableError(f"The cluster at {self.name} could not search every shard. Try again.")
        return reply

    def _is_surely_blocked_by_others(self, index: str) -> bool:
        try:
            return self.write_block(index) == "theirs"
        except ForbiddenError:
            return False

    def _release(self, path: str, body: Json) -> None:
        """What cannot be released expires. But a node keeps only so many, so a lasting cause is told."""
        with suppress(StoreError):
            try:
                self._request("DELETE", path, body, self.prompt())
            except ForbiddenError as error:
                _log.warning("%s", error)


@dataclass(slots=True)
class PointInTime:
    """Never gives a partial answer. A node that restarts forgets it, and then the search must begin anew."""

    cluster: Cluster
    id: str

    def search(self, body: Json) -> Json:
        return self.search_many([body])[0]

    def search_many(self, bodies: Sequence[Json]) -> list[Json]:
        header, own = {"allow_partial_search_results": False}, {"id": self.id, "keep_alive": _KEEP_ALIVE}
        lines = "".join(f"{_to_json(header)}\n{_to_json(body | {'pit': own})}\n" for body in bodies)
        replies = self.cluster.request("POST", "/_msearch", lines.encode(), patience=0)["responses"]
        for reply in replies:
            if reply["status"] == 404 or _LOST.search(str(reply.get("error"))):
                raise UnavailableError(f"The cluster at {self.cluster.name} lost a search midway. Try again.")
            if "error" in reply:
                raise explain(self.cluster.name, reply["status"], reply["error"])
            self.id = reply.get("pit_id", self.id)  # Elasticsearch's changes when a shard moves.
        return [*map(self.cluster._whole, replies)]


def _chunks(actions: Sequence[Action]) -> Iterator[dict[int, bytes]]:
    lines: dict[int, bytes] = {}
    size = 0
    for place, action in enumerate(actions):
        line = action.encode()
        if lines and size + len(line) > _BULK_BYTES:
            yield lines
            lines, size = {}, 0
        lines[place] = line
        size += len(line)
    if lines:
        yield lines


def _cause(error: opensearchpy.TransportError) -> str:
    text = str(error.error)
    if isinstance(error, opensearchpy.ConnectionTimeout):
        return "timed out"
    found = re.search(r"\[(?:Errno -?\d+|SSL[^\]]*)\] ([^('\")]+)", text)
    return found[1].strip().lower() if found else "the connection was closed"


def _credentials(url: SplitResult, connection: Connection) -> Any:
    if connection.aws_region:
        try:
            import botocore.exceptions
            import botocore.session
        except ImportError:
            raise UsageError("AWS signing needs the aws extra: pip install 'stdsearch[aws]'.") from None
        try:
            credentials = botocore.session.Session().get_credentials()
        except botocore.exceptions.BotoCoreError as error:
            raise UsageError(f"Cannot load the AWS credentials: {error}") from None
        if credentials is None:
            raise UsageError("No AWS credentials were found. Set AWS_PROFILE, or the AWS_ACCESS_KEY_ID pair.")
        return opensearchpy.Urllib3AWSV4SignerAuth(credentials, connection.aws_region, "es")
    user = unquote(url.username) if url.username else connection.user
    password = unquote(url.password) if url.password else connection.password
    # The client encodes these as Latin-1, and servers expect UTF-8.
    return f"{user}:{password or ''}".encode(errors="surrogateescape").decode("latin-1") if user else None
