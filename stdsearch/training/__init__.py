"""Fitting costs, reranker and threshold to reference transcripts."""

from stdsearch.training.marks import train_on_marks
from stdsearch.training.trainer import Training, train

__all__ = ["Training", "train", "train_on_marks"]
