"""Choosing blocks, so that a task's memory and time stay bounded whatever is asked for."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np

TASK_NUMBERS = 2**21  # in all outputs of a task; the formulas' temporaries take about ten times that
COSTLY_TASK_NUMBERS = 2**18
SPECTRA_NUMBERS = 2**23
# A graph of more tasks than this gets larger ones, which work in steps of the sizes above.
ENOUGH_TASKS, ENOUGH_COSTLY_TASKS = 32_768, 512
MOST_DOUBLINGS = 6
GROWN_TASK_NUMBERS = 2**24
_TILE_STEPS, _TILE_SIDE = 8, 128


@dataclass(frozen=True)
class Limit:
    """Arrays, each as (numbers per element, dimensions), that together may hold `most` numbers in one block."""

    arrays: list[tuple[int, tuple[Hashable, ...]]]
    most: int

    def holds(self, block: Mapping[Hashable, int]) -> bool:
        return sum(each * prod(block[dim] for dim in dims) for each, dims in self.arrays) <= self.most

    def involves(self, dim: Hashable) -> bool:
        return any(dim in dims for _, dims in self.arrays)


def _even_part(size: int, most: int) -> int:
    """A block length up to `most`, if possible one that divides `size`, so that no block straddles two."""
    fewest = -(-size // most)
    return next((size // parts for parts in range(fewest, 2 * fewest) if size % parts == 0), -(-size // fewest))


def shrunk(block: Mapping[Hashable, int], order: Iterable[Hashable], limits: list[Limit]) -> dict[Hashable, int]:
    """Cuts the dimensions in `order`, each only if those before it cannot give enough."""
    block = dict(block)
    for dim in order:
        relevant = [limit for limit in limits if limit.involves(dim)]
        if all(limit.holds(block) for limit in relevant):
            continue
        low, high = 1, block[dim]
        while low < high:
            middle = (low + high + 1) // 2
            fits = all(limit.holds({**block, dim: middle}) for limit in relevant)
            low, high = (middle, high) if fits else (low, middle - 1)
        block[dim] = _even_part(block[dim], low)
    return block


def at_most(block: Mapping[Hashable, int], elements: int) -> dict[Hashable, int]:
    """The block with no more than so many elements, cut along its first dimensions first."""
    return shrunk(block, block, [Limit([(1, tuple(block))], elements)])


def cuts(sizes: Mapping[Hashable, int], block: Mapping[Hashable, int]) -> Iterator[dict[Hashable, slice]]:
    """The slices of every block, with the last dimension of `sizes` varying fastest."""
    for starts in product(*(range(0, size, block[dim]) for dim, size in sizes.items())):
        yield {dim: slice(start, start + block[dim]) for dim, start in zip(sizes, starts, strict=True)}


def stored_blocks(variable: Any) -> dict[Hashable, int]:
    """Those of a variable in its file, or tiles where it has none, so that picking points reads little else."""
    tiles = {dim: _TILE_STEPS if dim == variable.dims[0] and variable.ndim > 2 else _TILE_SIDE for dim in variable.dims}
    stored = variable.encoding.get("preferred_chunks") or {}
    return {dim: int(np.max(stored.get(dim, tile))) for dim, tile in tiles.items()}


def is_chunked(array: Any) -> bool:
    """Whether dask holds this DataArray or Variable. Asking for its `chunks` takes far longer under Python 3.11."""
    return getattr(array, "variable", array).__dask_graph__() is not None
