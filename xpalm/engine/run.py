"""Running any estimator on any spectra."""

from collections.abc import Hashable, Iterable
from math import prod
from typing import Any

import xarray as xr

from .. import chunking
from ..chunking import Limit
from ..errors import ArgumentError
from ..memory import require_room
from ..quantities import aligned
from ..spectra.standard import unscreened
from ..theory.grid import Grid
from . import blocks
from .binding import Call, array_names, bind, check_order
from .contract import Argument, Declaration, Interval
from .labels import labelled
from .task import Dims, Task

_SPECTRAL = ("freq", "dir")


def _dims_of(arrays: Iterable[xr.DataArray]) -> Dims:
    return tuple(dict.fromkeys(dim for array in arrays for dim in array.dims if dim not in _SPECTRAL))


def _own_arrays(estimator: Declaration, call: Call, names: Iterable[str]) -> list[xr.DataArray]:
    return [call.own[n] for name in names for n in array_names(name, estimator.arguments[name]) if n in call.own]


def _check(estimator: Declaration, efth: xr.DataArray, call: Call) -> None:
    for name, array in call.labels.items():
        if set(array.dims) & set(_SPECTRAL):
            raise ArgumentError(f"{name} has a dimension 'freq' or 'dir', which belong to the spectrum. Rename it.")
        if name in efth.dims and array.dims == (name,) and name not in array.coords and name in efth.coords:
            call.labels[name] = array = array.assign_coords({name: array.data})  # so that its labels are compared
    aligned({"the spectra": efth, **call.labels})
    for name, argument in estimator.arguments.items():
        ends = _own_arrays(estimator, call, [name])
        if isinstance(argument, Interval) and ends and all(end.chunks is None for end in ends):
            check_order(name, ends[0].variable, ends[1].variable)


def _task(estimator: Declaration, efth: xr.DataArray, call: Call) -> tuple[Task, Dims]:
    """The task, and the dimensions along which its cases lie."""
    physical = {name: a for name, a in estimator.arguments.items() if isinstance(a, Argument)}
    speed = [array for name, array in call.own.items() if name == "speed"]
    water = [array for name, array in call.sea.items() if not name.endswith("heading")]
    sea = [efth, *call.sea.values()]
    not_points = _own_arrays(estimator, call, [name for name, a in physical.items() if not a.points])
    cases = _dims_of([efth, *water, *speed, *sea, *not_points])
    dims = tuple(dict.fromkeys(cases + _dims_of(call.own.values())))

    def ordered(arrays: Iterable[xr.DataArray]) -> Dims:
        used = _dims_of(arrays)
        return tuple(dim for dim in dims if dim in used)

    inputs = {name: ordered([array]) for name, array in {"efth": efth, **call.sea, **call.own}.items()}
    outputs = {
        name: ordered(sea + _own_arrays(estimator, call, physical if output.depends is None else output.depends))
        for name, output in estimator.outputs.items()
        if output.needs is None or _own_arrays(estimator, call, [output.needs])
    }
    grid = Grid(efth.freq.values, efth.dir.values if "dir" in efth.dims else None)
    return Task(estimator, grid, dims, inputs, outputs, call.settings, call.rules, call.relative), cases


def _output_sizes(task: Task) -> list[tuple[int, Dims]]:
    return [(prod(task.own_axis(name).values()), dims) for name, dims in task.outputs.items()]


def _block(task: Task, cases: Dims, start: dict[Hashable, int]) -> dict[Hashable, int]:
    """Records are cut first. The other dimensions are cut alike in memory and with dask, so the results agree."""
    water = tuple(
        d
        for d in task.dims
        if any(d in task.inputs.get(n, ()) for n in ("efth", "depth", "cutoff_omega", "cutoff_kappa"))
    )
    headings = task.inputs["relative_heading" if task.relative else "heading"]
    costly = task.estimator.cases_per_task
    limits = [
        Limit([(task.grid.freq.size * max(task.grid.travel.size, 8), water)], chunking.SPECTRA_NUMBERS),
        Limit(_output_sizes(task), chunking.COSTLY_TASK_NUMBERS if costly else chunking.TASK_NUMBERS),
        *([Limit([(1, cases)], costly)] if costly else []),
    ]
    return chunking.shrunk(start, dict.fromkeys(water + headings + task.dims), limits)


def run(estimator: Declaration, spectra: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> xr.Dataset:
    standard = unscreened(spectra)
    call = bind(estimator, standard, args, kwargs)
    efth = standard["efth"]
    _check(estimator, efth, call)
    task, cases = _task(estimator, efth, call)

    inputs = {"efth": efth, **call.sea, **call.own}
    variables = [inputs[name].variable.transpose(*dims, ...) for name, dims in task.inputs.items()]
    sizes = {dim: size for v in variables for dim, size in v.sizes.items() if dim in task.dims}
    start = {dim: max(size, 1) for dim, size in sizes.items()}
    lazy = any(v.chunks is not None for v in variables) and all(sizes.values())
    for variable in variables:
        start |= {dim: min(start[dim], max(*c, 1)) for dim, c in variable.chunksizes.items() if dim in start}
    block = _block(task, cases, start)
    if not lazy:
        numbers = sum(each * prod(sizes[d] for d in dims) for each, dims in _output_sizes(task))
        advice = (
            "Chunk the input, as in ds.chunk(time=100), and write the result with to_zarr or pool it with long_term."
        )
        require_room(8 * numbers, f"The result of {estimator.name}", advice)

    arrays = [v.data if lazy else v.values for v in variables]
    arrays[0] = arrays[0] if "dir" in efth.dims else arrays[0][..., None]
    values = blocks.lazily(task, arrays, block) if lazy else blocks.in_memory(task, arrays, sizes, block)

    return labelled(task, values, standard, call)
