"""The embedded store: one SQLite file, with an index of its words by sound."""

from stdsearch.stores.embedded.store import EmbeddedStore

__all__ = ["EmbeddedStore"]
