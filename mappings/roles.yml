# Roles for OpenSearch's security plugin, for a store called `calls`. One who writes needs both.
stdsearch_reader:
  cluster_permissions:
    - indices:data/read/mget
    - indices:data/read/msearch
  index_permissions:
    - index_patterns: ["calls", "calls-stdsearch-*", "calls.stdsearch-*"]
      allowed_actions:
        - indices:admin/mappings/get
        - indices:data/read/mget[shard]
        - indices:data/read/point_in_time/create
        - indices:data/read/point_in_time/delete
        - indices:data/read/search
        - indices:monitor/stats

stdsearch_writer:
  cluster_permissions:
    - indices:data/write/bulk
  index_permissions:
    - index_patterns: ["calls", "calls-stdsearch-*", "calls.stdsearch-*"]
      allowed_actions:
        - indices:admin/aliases
        - indices:admin/create
        - indices:admin/mapping/put
        - indices:admin/refresh*
        - indices:data/write/bulk[s]
        - indices:data/write/delete
        - indices:data/write/index
        # To tell a rebuild's write block from another.
        - indices:admin/aliases/get
        - indices:monitor/settings/get
        # For `reindex` alone.
        - indices:admin/block/add*
        - indices:admin/delete
        - indices:admin/settings/update
