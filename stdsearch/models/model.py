"""What is learned for one language, and its file."""

import json
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from stdsearch.errors import InputError, UsageError
from stdsearch.matching.costs import Costs
from stdsearch.phonetics import language_for
from stdsearch.rerank.reranker import Reranker
from stdsearch.selection.selector import Selector
from stdsearch.stores.settings import Settings

MODEL_FORMAT = 2  # Format 1 differs only in reading fewer features.


@dataclass(frozen=True, slots=True)
class Model:
    language: str
    costs: Costs
    reranker: Reranker
    selector: Selector

    def to_json(self) -> str:
        fields = {"stdsearch_model": MODEL_FORMAT, "language": self.language}
        fields["costs"] = self.costs.to_json(language_for(self.language))
        fields["reranker"] = self.reranker.to_json()
        fields["selector"] = self.selector.to_json()
        return json.dumps(fields, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str | bytes, source: str) -> "Model":
        try:
            fields = json.loads(text)
            if fields["stdsearch_model"] > MODEL_FORMAT:
                raise InputError(source, "this model was made by a newer stdsearch. Upgrade stdsearch.")
            language = language_for(fields["language"]).code
            costs, reranker = Costs.from_json(fields["costs"]), Reranker.from_json(fields["reranker"])
            return cls(language, costs, reranker, Selector.from_json(fields["selector"]))
        except (ValueError, KeyError, TypeError, RecursionError, UsageError):
            raise InputError(source, "not a stdsearch model") from None

    def save(self, path: Path) -> None:
        path.write_text(self.to_json() + "\n")

    @classmethod
    def load(cls, path: Path) -> "Model":
        try:
            return cls.from_json(path.read_bytes(), str(path))
        except OSError as error:
            raise InputError(str(path), error.strerror or "cannot be read") from None


def model_in(settings: Settings, language: str) -> Model:
    """The one that a store keeps, or else the shipped one."""
    return _kept(settings.models[language]) if language in settings.models else shipped_model(language)


@lru_cache(maxsize=8)
def _kept(text: str) -> Model:
    return Model.from_json(text, "The store's model")


@cache
def shipped_model(language: str) -> Model:
    return Model.load(Path(__file__).with_name(f"{language}.json"))
