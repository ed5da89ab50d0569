"""Running a task over all blocks: in memory, or as a dask graph."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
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
    along_all = [name for name, dims in task.outputs.items() if dims == task.dims]
    for number, cut in enumerate(cuts({dim: sizes[dim] for dim in task.dims}, block)):
        blocks = (_part(array, dims, cut) for array, dims in zip(arrays, task.inputs.values(), strict=True))
        # The first block decides how the results lie in memory. Later ones can be written straight into them.
        room = {name: _part(results[name], task.dims, cut) for name in along_all if number > 0}
        for name, values in task(*blocks, room=room).items():
            if number == 0:  # laid out in memory as its blocks are, so that they are copied in long runs
                axes = [axis for axis, dim in enumerate(task.dims) if dim not in task.outputs[name]]
                results[name] = np.empty_like(values.squeeze(tuple(axes)), shape=shapes[name])
            target = _part(results[name], task.outputs[name], cut)
            if all(cut[dim].start == 0 for dim in task.dims if dim not in task.outputs[name]):
                target[...] = values.reshape(target.shape)  # NumPy skips this if they are the same
            elif task.estimator.outputs[name].pooling == "all":
                np.minimum(target, values.reshape(target.shape), out=target)
    return results


@dataclass(frozen=True)
class InSteps:
    """A task for a large block, which it works through in smaller ones, so that only its results take much memory."""

    task: Task
    step: Sizes

    def __call__(self, *blocks: Array) -> dict[str, Array]:
        task = self.task
        shapes = zip(task.inputs.values(), (block.shape for block in blocks), strict=True)
        sizes = {dim: size for dims, shape in shapes for dim, size in zip(dims, shape, strict=False)}
        if all(sizes[dim] <= self.step[dim] for dim in sizes):
            return task(*blocks)
        return {
            name: np.expand_dims(values, [axis for axis, dim in enumerate(task.dims) if dim not in task.outputs[name]])
            for name, values in in_memory(task, list(blocks), sizes, self.step).items()
        }


def _pick(joint: Any, output: str, dropped: tuple[int, ...] = ()) -> Array:
    while isinstance(joint, list):  # dask wraps a block once for each axis that goes
        (joint,) = joint
    return joint[output].squeeze(dropped)


def _output(task: Task, name: str, joint: Any) -> Any:
    """One variable from the tasks that give them all, without the axes along which it is constant."""
    import dask.array as da

    index = tuple(range(joint.ndim))
    constant = tuple(axis for axis, dim in enumerate(task.dims) if dim not in task.outputs[name])
    whole = all(joint.numblocks[axis] == 1 for axis in constant)
    new = dict(enumerate(task.own_axis(name).values(), len(index)))
    kept = (*(axis for axis in index if not (whole and axis in constant)), *new)
    values = da.blockwise(
        partial(_pick, output=name, dropped=constant if whole else ()),
        kept,
        joint,
        index,
        new_axes=new,
        adjust_chunks=None if whole else dict.fromkeys(constant, 1),
        align_arrays=False,
        meta=np.empty((0,) * len(kept)),
        name=f"{name}-{joint.name}",
    )
    if whole:
        return values
    if task.estimator.outputs[name].pooling == "all":
        return values.min(axis=constant)
    return values[tuple(0 if axis in constant else slice(None) for axis in index)]


def lazily(work: InSteps, arrays: list[Any], block: Sizes) -> dict[str, Any]:
    """One task for each block gives all outputs, so that they share their work."""
    import dask.array as da

    task = work.task
    axis = {dim: number for number, dim in enumerate(task.dims)}
    operands: list[Any] = []
    for array, dims in zip(arrays, task.inputs.values(), strict=True):
        spectral = array.ndim - len(dims)
        chunks = (*(block[dim] for dim in dims), *[-1] * spectral)
        chunked = array.rechunk(chunks) if isinstance(array, da.Array) else da.from_array(array, chunks)
        operands += [chunked, (*(axis[dim] for dim in dims), *range(len(axis), len(axis) + spectral))]
    meta, token = np.empty((0,) * len(axis)), task.estimator.name
    joint = da.blockwise(
        work, tuple(axis.values()), *operands, concatenate=True, align_arrays=False, meta=meta, token=token
    )
    return {name: _output(task, name, joint) for name in task.outputs}
