"""The OpenSearch store: the text engine picks candidates by their tokens."""

from stdsearch.stores.cluster.store import ClusterStore

__all__ = ["ClusterStore"]
