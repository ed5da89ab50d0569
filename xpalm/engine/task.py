"""One block of work: plain arrays in, every output out."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import ArgumentError, PluginError
from ..theory.arrays import Array
from ..theory.dispersion import angular_frequency
from ..theory.grid import Grid
from ..theory.screening import warn_if_impossible
from .binding import array_names, check_order, check_values
from .contract import Argument, Declaration, Interval
from .sea import Sea

Dims = tuple[Hashable, ...]


@dataclass(frozen=True)
class Task:
    """`inputs` and `outputs` give each array's dimensions, in the order of `dims`. The density is the first input."""

    estimator: Declaration
    grid: Grid
    dims: Dims
    inputs: dict[str, Dims]
    outputs: dict[str, Dims]
    settings: dict[str, Any]
    rules: dict[str, Argument]
    relative: bool

    def __call__(self, *blocks: Array, room: Mapping[str, Array] | None = None) -> dict[str, Array]:
        """Each output has an axis for every one of `dims`, of length 1 where it does not vary.

        `room` has arrays that outputs will be copied to. A built-in estimator may write to them itself.
        """
        arrays = {
            name: np.expand_dims(block, [axis for axis, dim in enumerate(self.dims) if dim not in own])
            for (name, own), block in zip(self.inputs.items(), blocks, strict=True)
        }
        for name, rule in self.rules.items():
            check_values(name, arrays[name], rule)
        sizes = np.broadcast_shapes(*(array.shape[: len(self.dims)] for array in arrays.values()))
        with np.errstate(all="ignore"):  # missing records and calm seas are NaN by design
            sea = self._sea(arrays)
            sea._room = room or {}
            arguments = self._arguments(arrays) | self.settings
            if self.estimator.check:
                self.estimator.check(arguments)
            results = self.estimator.function(sea, **arguments)
            unusable = np.isnan(sea.lambda00)
            warn_if_impossible(sea.lambda00, sea.lambda02, lambda: sea.moment(0, 1))
        if not isinstance(results, Mapping):
            raise PluginError(f"{self.estimator.name} must return a dict of arrays, not {type(results).__name__}.")
        return {name: self._output(name, results, sizes, unusable) for name in self.outputs}

    def own_axis(self, name: str) -> dict[str, int]:
        """The name and size of an output's own last dimension, if it has one."""
        dim = self.estimator.outputs[name].dim
        return {dim[0]: int(self.settings[dim[1]])} if dim else {}

    def _sea(self, arrays: dict[str, Array]) -> Sea:
        depth, cutoff = arrays.get("depth", np.array(np.inf)), np.array(np.inf)
        if "cutoff_omega" in arrays:
            omega, kappa = arrays["cutoff_omega"], arrays["cutoff_kappa"]
            check_values("cutoff", np.minimum(np.minimum(omega, kappa), 1), Argument("1", sign="positive"))
            cutoff = np.minimum(omega, angular_frequency(kappa, depth))
            if np.any(cutoff <= self.grid.omega_edges[0]):
                raise ArgumentError(
                    f"The cutoff drops the whole spectrum, which begins at {self.grid.freq[0]:.3g} Hz. Check its units."
                )
        heading = arrays["relative_heading" if self.relative else "heading"]
        return Sea(arrays["efth"], self.grid, heading=heading, relative=self.relative, depth=depth, cutoff=cutoff)

    def _arguments(self, arrays: dict[str, Array]) -> dict[str, object]:
        arguments: dict[str, object] = {}
        for name, argument in self.estimator.arguments.items():
            if isinstance(argument, Argument):
                # Copies, because the blocks belong to the caller or to other tasks.
                values = [arrays[n].copy() for n in array_names(name, argument) if n in arrays]
                if values and isinstance(argument, Interval):
                    check_order(name, *values)
                arguments[name] = None if not values else tuple(values) if isinstance(argument, Interval) else values[0]
        return arguments

    def _output(self, name: str, results: Mapping[str, Array], sizes: tuple[int, ...], unusable: Array) -> Array:
        if name not in results:
            raise PluginError(f"{self.estimator.name} declares the output {name!r}, but returns only {list(results)}.")
        shape = tuple(size if dim in self.outputs[name] else 1 for dim, size in zip(self.dims, sizes, strict=True))
        if own := self.own_axis(name):
            shape, unusable = (*shape, *own.values()), unusable[..., None]
        values = np.asarray(results[name], float)
        try:
            if values.ndim not in (0, len(shape)):
                raise ValueError("axes were dropped or added, so they would broadcast along the wrong dimensions")
            whole = values if values.shape == shape else np.broadcast_to(values, shape).copy()
        except ValueError as error:
            raise PluginError(
                f"{self.estimator.name} returns {name!r} with shape {values.shape}, where {shape} is declared. "
                "Keep the axes of the sea and the arguments, and check the output's `depends`."
            ) from error
        return np.where(unusable, np.nan, whole) if unusable.any() else whole
