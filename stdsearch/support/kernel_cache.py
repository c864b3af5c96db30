"""Keeps kernels' machine code on disk, for as long as all that went into it stays the same."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core import caching
from numba.core.runtime import rtsys


class QuickCache(caching.FunctionCache):
    """Before it loads a kernel, numba imports all that compiling needs, which slows every start."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self.source = _digest_of(function.__module__)  # As imported, whatever is installed later.
        self._cache_file = _Files(self._cache_path, self._impl.filename_base, None)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Machine code needs only the symbols that these two register.
        rtsys.initialize(target_context)
        import_module("numba.cpython.hashing")
        # Numba watches only the kernel's own file. What it calls is known once its module has loaded.
        parts = (_digest_of("stdsearch.support.compiled"), *self.ingredients(set()))
        self._cache_file._source_stamp = hashlib.sha256(repr(parts).encode()).digest()
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # On a full disk, the next run compiles again.
            self._save_overload(sig, data)

    def ingredients(self, seen: set["QuickCache"]) -> Iterator[object]:
        """The source, and every kernel, constant and type that it names."""
        seen.add(self)
        yield self.source
        function = self._py_func
        names = sorted(set(_names_in(function.__code__)))
        values = [function.__globals__[name] for name in names if name in function.__globals__]
        modules = [it for it in values if isinstance(it, ModuleType) and it is not np]
        values += [vars(module)[name] for module in modules for name in names if name in vars(module)]
        for value in (*values, *function.__annotations__.values()):
            if isinstance(called := getattr(value, "_cache", None), QuickCache):
                yield from () if called in seen else called.ingredients(seen)
            else:
                yield _fingerprint(value)


class _Files(caching.IndexDataCacheFile):
    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # Damaged, or it names a type that has since moved.
            return {}

    # The index is written before the code, so after a kill or in a race it may point at other code.
    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[2] if found and found[:2] == (self._source_stamp, key) else None


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _fingerprint(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return [*map(_fingerprint, value)]
    if isinstance(value, int | float | str | bytes | np.generic | np.dtype):
        return value
    if inspect.isfunction(inner := getattr(value, "_defn", None)):  # An intrinsic.
        return _digest_of(inner.__module__)
    return getattr(value, "_fields", None)


@cache
def _digest_of(module: str) -> bytes:
    loaded: Any = sys.modules[module]
    return hashlib.sha256(loaded.__loader__.get_data(loaded.__file__)).digest()
