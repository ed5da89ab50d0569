"""The array type of the numerical code."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def sliced(array: Array, index: tuple[slice, ...]) -> Array:
    """Along its first axes, except where it is broadcast."""
    parts: list[Any] = [part if size > 1 else slice(None) for part, size in zip(index, array.shape, strict=False)]
    return array[(*parts, ...)]
