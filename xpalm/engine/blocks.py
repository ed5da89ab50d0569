"""Running a task over all blocks: in memory, or as a dask graph."""

from collections.abc import Hashable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from ..chunking import cuts
from ..theory.arrays import Array
from .task import Dims, Task

Sizes = Mapping[Hashable, int]


def _part(array: Array, dims: Dims, cut: Mapping[Hashable, slice]) -> Array:
    index: Any = (*(cut[dim] for dim in dims), ...)
    return array[index]


def in_memory(task: Task, arrays: list[Array], sizes: Sizes, block: Sizes) -> dict[str, Array]:
    shapes = {name: (*(sizes[d] for d in dims), *task.own_axis(name).values()) for name, dims in task.outputs.items()}
    results = {name: np.empty(shape) for name, shape in shapes.items()}
    for number, cut in enumerate(cuts({dim: sizes[dim] for dim in task.dims}, block)):
        blocks = (_part(array, dims, cut) for array, dims in zip(arrays, task.inputs.values(), strict=True))
        for name, values in task(*blocks).items():
            if number == 0:  # laid out in memory as its blocks are, so that they are copied in long runs
                axes = [axis for axis, dim in enumerate(task.dims) if dim not in task.outputs[name]]
                results[name] = np.empty_like(values.squeeze(tuple(axes)), shape=shapes[name])
            target = _part(results[name], task.outputs[name], cut)
            if all(cut[dim].start == 0 for dim in task.dims if dim not in task.outputs[name]):
                target[...] = values.reshape(target.shape)
            elif task.estimator.outputs[name].pooling == "all":
                np.minimum(target, values.reshape(target.shape), out=target)
    return results


def lazily(task: Task, arrays: list[Any], block: Sizes) -> dict[str, Any]:
    """One task for each block gives all outputs, so that they share their work."""
    import dask.array as da
    from dask.base import tokenize

    axis = {dim: number for number, dim in enumerate(task.dims)}
    index, spare = tuple(axis.values()), len(axis)
    operands: list[Any] = []
    for array, dims in zip(arrays, task.inputs.values(), strict=True):
        spectral = array.ndim - len(dims)
        chunks = (*(block[dim] for dim in dims), *[-1] * spectral)
        chunked = array.rechunk(chunks) if isinstance(array, da.Array) else da.from_array(array, chunks)
        operands += [chunked, (*(axis[dim] for dim in dims), *range(spare, spare + spectral))]
    meta = np.empty((0,) * len(index))
    key = f"{task.estimator.name}-{tokenize(task, operands)}"
    joint = da.blockwise(task, index, *operands, concatenate=True, align_arrays=False, meta=meta, name=key)

    results = {}
    for name, dims in task.outputs.items():
        constant = tuple(axis[dim] for dim in task.dims if dim not in dims)
        new = dict(enumerate(task.own_axis(name).values(), spare))
        values = da.blockwise(
            itemgetter(name),
            (*index, *new),
            joint,
            index,
            new_axes=new,
            adjust_chunks=dict.fromkeys(constant, 1),
            meta=np.empty((0,) * (len(index) + len(new))),
            name=f"{name}-{key}",
        )
        if task.estimator.outputs[name].pooling == "all" and any(values.shape[a] > 1 for a in constant):
            results[name] = values.min(axis=constant)
        else:
            results[name] = values[tuple(0 if a in constant else slice(None) for a in index)] if constant else values
    return results
