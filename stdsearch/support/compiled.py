"""The one way in which kernels are compiled."""

import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types

from stdsearch.support import waiting
from stdsearch.support.kernel_cache import QuickCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call and keep the machine code on disk. Kernels release the GIL.

    Write plain loops: every array expression, reduction or slice assignment is compiled too, at up to
    seconds each, and `np.zeros` costs several times what `np.empty` does.
    """
    dispatcher = cast(Any, numba).njit(nogil=True, no_cfunc_wrapper=True)(function)
    dispatcher.get_call_template = partial(_by_type, dispatcher.get_call_template)
    try:
        dispatcher._cache = QuickCache(function)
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


def _by_type(call_template: Callable[..., Any], arguments: Any, named: Any) -> Any:
    """Numba would compile a kernel once more for a caller's variable that starts as a constant."""
    plain: Any = types.unliteral
    return call_template(tuple(map(plain, arguments)), {name: plain(it) for name, it in named.items()})


class _CompilationNotice(event.Listener):
    """Numba compiles in one thread at a time, and a kernel's callees within it."""

    advice = "Only the first run waits for this."

    def __init__(self) -> None:
        self._depth, self._shown = 0, ExitStack()

    def on_start(self, _: event.Event) -> None:
        _announce(self.advice)
        self._depth += 1
        if self._depth == 1:
            self._shown.enter_context(waiting.while_compiling())

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if not self._depth:
            self._shown.close()


@cache
def _announce(advice: str) -> None:
    logging.getLogger(__name__).info("Compiling for this processor. %s", advice)


_NOTICE = _CompilationNotice()
event.register("numba:compile", _NOTICE)
