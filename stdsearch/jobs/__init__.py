"""Indexing and transcribing on Celery workers, with each job's state in Redis."""

from stdsearch.jobs.submitting import Queue

__all__ = ["Queue"]
