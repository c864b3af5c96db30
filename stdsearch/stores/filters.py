"""The path under which `Filters` was released. It lives in `stdsearch.query.filters`."""

from stdsearch.query.filters import Day, Filters, OneOrMore

__all__ = ["Day", "Filters", "OneOrMore"]
