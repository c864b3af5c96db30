"""Numbers detections so that none ever turns up below a number that a poller has seen.

Clocks differ, and writes become visible out of order. So a detection is written without a number. One
document then claims the next number for a page of such detections, and is cleared only when searches see
them with it. Whoever meets a claim finishes it, so a writer that dies or stalls holds nobody up.
"""

from dataclasses import dataclass

from stdsearch.stores.cluster.client import Action, Cluster
from stdsearch.stores.cluster.documents import version_in
from stdsearch.stores.cluster.notes import Note, refresh

UNNUMBERED = -1
_PAGE = 2000


@dataclass(frozen=True, slots=True)
class Numbering:
    """`lists` and `detections` are the aliases of the two indices."""

    cluster: Cluster
    lists: str
    detections: str

    def last(self) -> int:
        """Searches see every detection that has, or will ever have, a number up to this."""
        head = self._head().fields
        return head.get("number", 0) - bool(head.get("claimed"))

    def number_all(self) -> None:
        body = {"query": {"term": {"number": UNNUMBERED}}, "_source": False, "size": _PAGE}
        while True:
            head = self._head()
            if head.fields.get("claimed"):
                self._finish(head)
            elif hits := self.cluster.search(self.detections, body, ignore_unavailable="true")["hits"][
                "hits"
            ]:
                head.replace(
                    {"number": head.fields.get("number", 0) + 1, "claimed": [it["_id"] for it in hits]}
                )
            else:
                return

    def _finish(self, head: Note) -> None:
        number = head.fields["number"]
        replies = self.cluster.get_many(self.detections, [{"_id": key} for key in head.fields["claimed"]])
        # The claim stood after they were read, so a write that comes too late finds them changed.
        if self._head().version != head.version:
            return
        actions = [
            Action("index", {"_id": it["_id"], **version_in(it)}, it["_source"] | {"number": number})
            for it in replies
            if it["found"] and it["_source"]["number"] == UNNUMBERED
        ]
        if all(result["status"] != 409 for result in self.cluster.bulk(self.detections, actions)):
            refresh(self.cluster, self.detections)
            head.replace({"number": number, "claimed": []})

    def _head(self) -> Note:
        return Note.read(self.cluster, self.lists, "numbering")
