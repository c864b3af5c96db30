"""Endless arrays, taken a piece at a time."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Scalar = TypeVar("_Scalar", bound=np.generic)


def with_margins(
    blocks: Iterable[NDArray[_Scalar]], length: int, margin: int
) -> Iterator[tuple[NDArray[_Scalar], slice]]:
    """Pieces of `length` rows (the last may be shorter), each among up to `margin` rows on either side.

    The slice picks out the piece. How the blocks were cut makes no difference.
    """
    held: NDArray[_Scalar] | None = None
    first = 0
    for block in blocks:
        held = block if held is None else np.concatenate([held, block])
        while len(held) >= first + length + margin:
            yield held[: first + length + margin], slice(first, first + length)
            dropped = max(first + length - margin, 0)
            held, first = held[dropped:], first + length - dropped
    if held is not None and len(held) > first:
        yield held, slice(first, len(held))
