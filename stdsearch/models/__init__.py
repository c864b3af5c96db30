"""Trained models: one JSON file a language."""

from stdsearch.models.model import Model, model_in, shipped_model

__all__ = ["Model", "model_in", "shipped_model"]
