"""A proxy for the followed cluster that answers `spoken_term` and `spoken_query` inside its searches.

    request -> clauses -> the caller's access -> the store -> readable documents -> the cluster -> `spoken`

The cluster is sent only ids that the caller has just been able to read there. So nothing that echoes the
query, such as `explain`, `profile`, a task or an error, can name another document.
"""
