"""Language models and dictionaries for recognisers that must hear unknown words."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stdsearch.lm.starting import Built, build
    from stdsearch.lm.updating import Update, update

__all__ = ["Built", "Update", "build", "update"]

_HOMES = {"Built": "starting", "build": "starting", "Update": "updating", "update": "updating"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a recogniser loads only what reads a model."""
    if name not in _HOMES:
        raise AttributeError(f"module 'stdsearch.lm' has no attribute '{name}'")
    return getattr(import_module(f"stdsearch.lm.{_HOMES[name]}"), name)
