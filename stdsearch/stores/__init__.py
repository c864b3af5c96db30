"""Where segments and transcripts live: one SQLite file, or a cluster."""

from pathlib import Path

from stdsearch.stores.address import Address, ClusterAddress, parse_address
from stdsearch.stores.connection import Connection
from stdsearch.stores.protocol import Store


def open_store(
    given: Address | str | Path, connection: Connection | None = None, *, create: bool = True
) -> Store:
    address = parse_address(given) if isinstance(given, str | Path) else given
    if isinstance(address, ClusterAddress):
        from stdsearch.stores.cluster import ClusterStore

        return ClusterStore(address, connection or Connection.from_environment(), create=create)
    from stdsearch.stores.embedded import EmbeddedStore

    return EmbeddedStore(address.path, create=create)
