"""The public object, and the one door to the store."""

from stdsearch.archive.asking import Asking
from stdsearch.archive.following import Following
from stdsearch.archive.opened import Progress
from stdsearch.archive.searching import Searching

__all__ = ["Archive", "Progress"]


class Archive(Following, Searching, Asking):
    """Recordings that can be searched by sound. Safe to share between threads.

    `store` is a file path, or `http(s)://host:port/name` for a cluster. It is made if it is missing,
    unless `create` is false. `models` from `stdsearch train` take the place of the store's in this
    object's searches.
    """
