"""The one way in which kernels are compiled."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call and keep the machine code on disk. Kernels release the GIL."""
    dispatcher: Any = numba.njit(nogil=True)(function)
    try:
        dispatcher._cache = _QuickCache(function)
    except RuntimeError:  # Neither the package nor the home folder is writable.
        _NOTICE.advice = "No folder can keep the result, so every run waits. Set NUMBA_CACHE_DIR to one."
    return cast(_Function, dispatcher)


def do_without_blas() -> None:
    """Keep numba from importing SciPy's linear algebra, which no kernel uses and which is slow to load.

    This changes numba's `np.convolve` for the whole process, so it is for a command, not for the library.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = cast(Any, None)
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


class _QuickCache(caching.FunctionCache):
    """Before it loads a kernel, numba imports all that compiling needs, which slows every start."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Machine code needs only the symbols that these two register.
        rtsys.initialize(target_context)
        import_module("numba.cpython.hashing")
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class _CompilationNotice(event.Listener):
    advice = "Only the first run waits for this."

    def on_start(self, _: event.Event) -> None:
        _announce(self.advice)

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def _announce(advice: str) -> None:
    logging.getLogger(__name__).info("Compiling for this processor. %s", advice)


_NOTICE = _CompilationNotice()
event.register("numba:compile", _NOTICE)
