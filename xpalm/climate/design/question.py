"""An estimator with all its arguments but the criterion, and what it says of some sea states at some levels."""

import warnings
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...engine.contract import SEA_KEYWORDS, Argument, Interval, Setting, Table
from ...engine.estimator import Estimator
from ...engine.labels import ARGUMENT
from ...errors import ArgumentError
from ...quantities import converted
from ...registry import estimators
from ...theory.arrays import Array
from ..return_levels import CIRCUMSTANCES

RECORD, LEVEL = "xpalm_record", "xpalm_level"  # dimensions that no user's array has

_JUST_ABOVE = 1e-12  # stands for a level of 0, at which a formula may divide by it


class Domain(NamedTuple):
    """The values that a criterion may take."""

    lowest: float
    highest: float

    @classmethod
    def of(cls, argument: Argument) -> "Domain":
        lowest = 0.0 if argument.sign in ("positive", "non-negative", "probability") else -np.inf
        highest = {"probability": 1.0, "negative": -_JUST_ABOVE, "non-positive": 0.0}.get(argument.sign, np.inf)
        return cls(max(lowest, argument.minimum) or _JUST_ABOVE, min(highest, argument.maximum))

    @property
    def start(self) -> float:
        """Where the search for levels begins: at 0, or as near to it as is allowed."""
        return min(max(self.lowest, _JUST_ABOVE), self.highest)


def estimator_named(estimator: str | Estimator) -> Estimator:
    """It must have a `dangerous_rate`."""
    if not isinstance(estimator, Estimator):
        if not isinstance(estimator, str) or estimator not in estimators():
            raise ArgumentError(f"There is no estimator {estimator!r}. For design levels there are: {_suitable()}.")
        estimator = estimators()[estimator]
    if "dangerous_rate" not in estimator.outputs:
        raise ArgumentError(
            f"{estimator.name} gives no `dangerous_rate`, so it has no design level. Use {_suitable()}."
        )
    return estimator


def _suitable() -> str:
    return ", ".join(name for name, own in estimators().items() if "dangerous_rate" in own.outputs)


def criteria_of(estimator: Estimator) -> list[str]:
    """The arguments that could be one, as far as their declarations show."""
    depends = estimator.outputs["dangerous_rate"].depends
    return [
        name
        for name, argument in estimator.arguments.items()
        if isinstance(argument, Argument) and not isinstance(argument, Interval)
        if name not in CIRCUMSTANCES and (depends is None or name in depends)
    ]


def _check_criterion(estimator: Estimator, criterion: str, arguments: Mapping[str, Any]) -> None:
    if criterion in (possible := criteria_of(estimator)):
        if criterion in arguments:
            raise ArgumentError(f"{criterion} is the criterion, whose level is to be found. Leave its value out.")
        return
    why = "the rate of dangerous waves does not fall with it"
    if criterion in CIRCUMSTANCES:
        why = f"it describes the ship or the sea, and {why}"
    elif isinstance(estimator.arguments.get(criterion), Interval):
        why = "it is a pair of values"
    elif criterion not in estimator.arguments:
        why = "it has no such argument"
    likeliest = [name for name in possible if name.startswith("min_")] or possible
    raise ArgumentError(f"{criterion!r} is no criterion of {estimator.name}: {why}. Use {' or '.join(likeliest)}.")


def _held(value: Any, declared: Any) -> Any:
    """In a form that can be used many times, and cut along its dimensions."""
    if isinstance(declared, Table):
        return declared.read(value)
    if isinstance(declared, Interval) and isinstance(value, list | tuple):
        return tuple(_held(end, None) for end in value)
    if isinstance(value, pd.Series) and value.index.name:
        return value.to_xarray()
    if isinstance(value, xr.DataArray | xr.Variable):
        return xr.DataArray(value).compute()
    return list(value) if isinstance(value, Iterator | pd.Series) else value


def _cut(value: Any, places: Mapping[Hashable, Any]) -> Any:
    """Without the labels along those dimensions, which were checked on the whole."""
    if isinstance(value, tuple):
        return tuple(_cut(end, places) for end in value)
    if not isinstance(value, xr.DataArray):
        return value
    own = {dim: place for dim, place in places.items() if dim in value.dims}
    return value.drop_vars([name for name, labels in value.coords.items() if set(labels.dims) & set(own)]).isel(own)


class Rates(NamedTuple):
    """Each as (record, case, level)."""

    values: Array  # per second
    is_unconverged: Array


@dataclass(frozen=True, eq=False)
class Question:
    """`cases` has the sizes of the dimensions that the arguments add to those of the seas."""

    estimator: Estimator
    criterion: str
    arguments: dict[str, Any]
    cases: dict[Hashable, int]

    @classmethod
    def of(cls, estimator: str | Estimator, criterion: str, arguments: Mapping[str, Any]) -> "Question":
        """Its cases are known once it is `posed`."""
        estimator = estimator_named(estimator)
        given = {name: value for name, value in arguments.items() if value is not None}
        _check_criterion(estimator, criterion, given)
        if "pool" in given and "pool" in estimator.keywords:
            raise ArgumentError("design_level pools the sea states itself. Leave pool out.")
        held = {name: _held(value, estimator.arguments.get(name)) for name, value in given.items()}
        return cls(estimator, criterion, held, {})

    def with_accuracy(self, **settings: float) -> "Question":
        """For xpalm's own samplers, unless the user has set them. A plugin's may mean something else."""
        own = {name: value for name, value in settings.items() if name in self.estimator.arguments}
        return replace(self, arguments=own | self.arguments) if self.estimator.guess else self

    @property
    def domain(self) -> Domain:
        argument = self.estimator.arguments[self.criterion]
        assert isinstance(argument, Argument)
        return Domain.of(argument)

    def _physical(self) -> dict[str, Any]:
        declared = self.estimator.arguments
        return {n: v for n, v in self.arguments.items() if n in SEA_KEYWORDS or isinstance(declared.get(n), Argument)}

    def arrays(self) -> list[tuple[str, xr.DataArray]]:
        """By name, the arguments that have named dimensions. A pair may give two."""
        ends = [(name, own if isinstance(own, tuple) else [own]) for name, own in self._physical().items()]
        return [(name, value) for name, values in ends for value in values if isinstance(value, xr.DataArray)]

    def _result(self, spectra: xr.Dataset, levels: Array, **changes: Any) -> xr.Dataset:
        result = self.estimator(
            spectra, **(self.arguments | changes), **{self.criterion: xr.DataArray(levels, dims=LEVEL)}
        )
        if "dangerous_rate" not in result or LEVEL not in result.dangerous_rate.dims:
            raise ArgumentError(
                f"With these arguments, {self.estimator.name} gives no rate of dangerous waves that falls with "
                f"{self.criterion}. Choose another criterion."
            )
        return result

    def posed(self, spectra: xr.Dataset) -> tuple["Question", xr.DataArray]:
        """Checks the arguments against all the spectra, and computes nothing.

        The array has the result's dimensions and labels, its attributes, and the criterion's `units` and `long_name`.
        """
        import dask.array as da

        unread = spectra.assign(efth=spectra.efth.copy(deep=False, data=da.zeros(spectra.efth.shape, chunks=-1)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the first true call repeats them
            result = self._result(unread, np.array([self.domain.start]))
        declared = self.estimator.arguments[self.criterion]
        of_levels = [own.attrs for own in result.coords.values() if own.attrs.get(ARGUMENT) == self.criterion]
        said = of_levels[0] if of_levels else vars(declared)

        rate = result.dangerous_rate.isel({LEVEL: 0}, drop=True).drop_vars("duration", errors="ignore")
        rate = rate.rename({f"input_{dim}": dim for dim in spectra.dims if f"input_{dim}" in rate.dims})
        rate.attrs = result.attrs | {"criterion": self.criterion}
        rate.attrs |= {"units": said["units"], "long_name": said["long_name"] or self.criterion}
        return replace(self, cases={dim: size for dim, size in rate.sizes.items() if dim not in spectra.dims}), rate

    def can_be_cut_along(self, dim: Hashable) -> bool:
        """Not along a dimension that the estimator makes itself, such as that of a list of responses."""
        if isinstance(self.estimator.arguments.get(str(dim)), Setting):
            return False
        return dim in self._physical() or any(dim in array.dims for _, array in self.arrays())

    def part(self, places: Mapping[Hashable, Any]) -> "Question":
        """For one site, some records, or slices of the cases."""
        arguments = dict(self.arguments)
        for name, value in self._physical().items():
            is_a_sequence = name in self.cases and name in places and not isinstance(value, xr.DataArray)
            arguments[name] = value[places[name]] if is_a_sequence else _cut(value, places)
        cases = {dim: len(range(size)[places.get(dim, slice(None))]) for dim, size in self.cases.items()}
        return replace(self, arguments=arguments, cases=cases)

    def rates(self, spectra: xr.Dataset, levels: Array, draw: int = 0) -> Rates:
        """Of spectra along `RECORD`. Each `draw` has random numbers of its own, so that the errors of many average."""
        seed = self.estimator.arguments.get("seed")
        changes = {}
        if draw and isinstance(seed, Setting) and isinstance(seed.default, int):
            own = int(self.arguments.get("seed", seed.default))
            changes["seed"] = own + draw if own + draw <= seed.maximum else own
        result = self._result(spectra, levels, **changes)
        sizes = {RECORD: spectra.sizes[RECORD], **self.cases, LEVEL: levels.size}

        def flat(variable: xr.Variable) -> Array:
            return variable.set_dims(sizes).values.reshape(sizes[RECORD], -1, levels.size)

        converged = result.variables.get("converged")
        is_known = converged is not None and set(converged.dims) <= set(sizes)
        is_unconverged = (converged == 0) if converged is not None and is_known else xr.Variable((), False)
        return Rates(flat(converted(result.dangerous_rate, "1/s").variable), flat(is_unconverged))
