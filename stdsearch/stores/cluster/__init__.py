"""The store on OpenSearch or Elasticsearch: the text engine picks candidates by their tokens."""

from stdsearch.stores.cluster.store import ClusterStore

__all__ = ["ClusterStore"]
