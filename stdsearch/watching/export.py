"""Terms and detections for spreadsheets."""

from stdsearch.search.export import write_rows as write_csv

__all__ = ["write_csv"]
