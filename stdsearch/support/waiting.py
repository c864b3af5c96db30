"""Lets a program show the wait for the compiler, without importing it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

while_compiling: Callable[[], AbstractContextManager[object]] = nullcontext
