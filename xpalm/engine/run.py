"""Running any estimator on any spectra."""

from collections.abc import Hashable, Iterable, Mapping
from math import prod
from typing import Any

import xarray as xr

from .. import chunking
from ..chunking import Limit, is_chunked
from ..errors import ArgumentError
from ..memory import require_room
from ..quantities import MOST_VALUES, aligned, check_count
from ..spectra.standard import grid_of, unscreened
from . import blocks
from .binding import Call, array_names, bind, check_order
from .contract import Argument, Declaration, Interval
from .labels import labelled
from .task import Dims, Task

_SPECTRAL = ("freq", "dir")
_MOST_COSTLY_VALUES = 100_000  # of one argument of an estimator that integrates or simulates


def _dims_of(arrays: Iterable[xr.DataArray]) -> Dims:
    return tuple(dict.fromkeys(dim for array in arrays for dim in array.dims if dim not in _SPECTRAL))


def _own_arrays(estimator: Declaration, call: Call, names: Iterable[str]) -> list[xr.DataArray]:
    return [call.own[n] for name in names for n in array_names(name, estimator.arguments[name]) if n in call.own]


def _check(estimator: Declaration, efth: xr.DataArray, call: Call) -> None:
    for name, array in call.labels.items():
        if not is_chunked(array) and not set(array.dims) & set(efth.dims):
            check_count(array.size, _MOST_COSTLY_VALUES if estimator.cases_per_task else MOST_VALUES, name)
        if set(array.dims) & set(_SPECTRAL):
            raise ArgumentError(f"{name} has a dimension 'freq' or 'dir', which belong to the spectrum. Rename it.")
        if name in efth.dims and array.dims == (name,) and name not in array.coords and name in efth.coords:
            call.labels[name] = array = array.assign_coords({name: array.data})  # so that its labels are compared
    aligned({"the spectra": efth, **call.labels})
    at_hand: dict[str, Any] = {
        name: None for name in estimator.arguments if not _own_arrays(estimator, call, [name])
    } | call.settings
    for name, argument in estimator.arguments.items():
        arrays = [array.variable.to_base_variable() for array in _own_arrays(estimator, call, [name])]
        if arrays and all(not is_chunked(array) for array in arrays):
            at_hand[name] = tuple(arrays) if isinstance(argument, Interval) else arrays[0]
            if isinstance(argument, Interval):
                check_order(name, *arrays)
    if estimator.check:
        estimator.check(at_hand)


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
        if output.only_if is None or call.settings[output.only_if[0]] in output.only_if[1]
    }
    return Task(estimator, grid_of(efth), dims, inputs, outputs, call.settings, call.rules, call.relative), cases


def _output_sizes(task: Task) -> list[tuple[int, Dims]]:
    return [(prod(task.own_axis(name).values()), dims) for name, dims in task.outputs.items()]


def _block(task: Task, cases: Dims, start: Mapping[Hashable, int], growth: int = 1) -> dict[Hashable, int]:
    """Records are cut first. The other dimensions are cut alike in memory and with dask, so the results agree."""
    of_water = ("efth", "depth", "cutoff_omega", "cutoff_kappa")
    water = tuple(dim for dim in task.dims if any(dim in task.inputs.get(name, ()) for name in of_water))
    headings = task.inputs["relative_heading" if task.relative else "heading"]
    costly = task.estimator.cases_per_task
    numbers = chunking.COSTLY_TASK_NUMBERS if costly else chunking.TASK_NUMBERS
    limits = [
        Limit(
            [(task.grid.freq.size * max(task.grid.travel.size, 8), water)], chunking.SPECTRA_NUMBERS * min(growth, 2)
        ),
        Limit(_output_sizes(task), min(numbers * growth, chunking.GROWN_TASK_NUMBERS)),
        *([Limit([(1, cases)], costly * growth)] if costly else []),
    ]
    return chunking.shrunk(start, dict.fromkeys(water + headings + task.dims), limits)


def _grown(task: Task, cases: Dims, sizes: dict[Hashable, int], start: dict[Hashable, int]) -> dict[Hashable, int]:
    """The block of one dask task. It grows while the graph would be large, over whole chunks of the input."""

    def count(block: dict[Hashable, int]) -> int:
        return prod(-(-sizes[dim] // block[dim]) for dim in block)

    enough = chunking.ENOUGH_COSTLY_TASKS if task.estimator.cases_per_task else chunking.ENOUGH_TASKS
    for growth in (2**power for power in range(chunking.MOST_DOUBLINGS + 1)):
        block = _block(task, cases, start, growth)
        for dim in (dim for dim in block if count(block) > enough and block[dim] == start[dim]):
            wider = _block(task, cases, block | {dim: min(block[dim] * growth, sizes[dim])}, growth)
            if wider[dim] > block[dim] and all(wider[other] == block[other] for other in block if other != dim):
                block[dim] = sizes[dim] if wider[dim] == sizes[dim] else wider[dim] // block[dim] * block[dim]
        if count(block) <= enough:
            break
    return block


def is_lazy(standard: xr.Dataset, call: Call) -> bool:
    return any(is_chunked(array) for array in (standard["efth"], *call.sea.values(), *call.own.values()))


def computed(estimator: Declaration, standard: xr.Dataset, call: Call) -> tuple[Task, dict[str, Any]]:
    """The task, and each output as an array along the task's dimensions for it."""
    efth = standard["efth"]
    _check(estimator, efth, call)
    task, cases = _task(estimator, efth, call)

    inputs = {"efth": efth, **call.sea, **call.own}
    variables = [inputs[name].variable.transpose(*dims, ...) for name, dims in task.inputs.items()]
    sizes = {dim: size for v in variables for dim, size in v.sizes.items() if dim in task.dims}
    start = {dim: max(size, 1) for dim, size in sizes.items()}
    lazy = is_lazy(standard, call) and all(sizes.values())
    for variable in filter(is_chunked, variables):
        start |= {dim: min(start[dim], max(*c, 1)) for dim, c in variable.chunksizes.items() if dim in start}
    block = _grown(task, cases, sizes, start) if lazy else _block(task, cases, start)
    if not lazy:
        numbers = sum(each * prod(sizes[d] for d in dims) for each, dims in _output_sizes(task))
        advice = "Chunk the input, as in ds.chunk(time=100), and write the result with to_zarr or pool it with pool=."
        require_room(8 * numbers, f"The result of {estimator.name}", advice)

    arrays = [v.data if lazy else v.values for v in variables]
    arrays[0] = arrays[0] if "dir" in efth.dims else arrays[0][..., None]
    if lazy:
        return task, blocks.lazily(blocks.InSteps(task, _block(task, cases, block)), arrays, block)
    return task, blocks.in_memory(task, arrays, sizes, block)


def run(estimator: Declaration, spectra: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> xr.Dataset:
    standard = unscreened(spectra)
    call = bind(estimator, standard, args, kwargs)
    return labelled(*computed(estimator, standard, call), standard, call)
