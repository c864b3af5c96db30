"""A module for each language. The command line reads them all for `--help`, so they import nothing heavy."""

from importlib import import_module
from pkgutil import iter_modules

from stdsearch.phonetics.profile import Profile

_FOUND = (import_module(f"{__name__}.{module.name}").PROFILE for module in iter_modules(__path__))
PROFILES: dict[str, Profile] = {it.code: it for it in sorted(_FOUND, key=lambda it: it.code)}
