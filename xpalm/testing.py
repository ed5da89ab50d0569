"""`check_estimator`: the tests that every estimator should pass."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import cloudpickle
import dask
import numpy as np
import xarray as xr

from .engine.binding import array_names, bind
from .engine.contract import REQUIRED, SPEED, Argument, Interval
from .engine.estimator import Estimator
from .errors import ArgumentError, PalmWarning
from .registry import estimators
from .spectra.families import jonswap
from .spectra.standard import unscreened
from .units import parse

__all__ = ["check_estimator"]

_SCALE = 4.0  # of lengths, from the model to the ship; times then grow by its square root


def _seas() -> xr.Dataset:
    def along_time(*values: float) -> xr.DataArray:
        return xr.DataArray(list(values), {"time": np.arange(len(values))})

    hs, tp, direction = along_time(7, 3, 11), along_time(10, 7, 13), along_time(200, 185, 170)
    return jonswap(hs, tp, direction=direction, spreading=10, freq=0.035 * 1.06 ** np.arange(40))


def _froude(units: str) -> float:
    unit = parse(units)
    return _SCALE ** (unit.length + unit.time / 2)


def _differences(a: xr.Dataset, b: xr.Dataset, rtol: float = 1e-6) -> list[str]:
    def same(x: np.ndarray, y: np.ndarray) -> bool:
        size = np.abs(x[np.isfinite(x)]).max(initial=0)
        return x.shape == y.shape and np.allclose(x, y, rtol, rtol * 1e-3 * size, equal_nan=True)

    return [str(name) for name in a.data_vars if name not in b or not same(a[name].values, b[name].values)]


def _refuse_to_compute(*args: Any, **kwargs: Any) -> None:
    raise AssertionError("it makes dask compute before its result is asked for")


@dataclass(frozen=True)
class _Trial:
    """Each check returns what is wrong, or nothing."""

    estimator: Estimator
    seas: xr.Dataset
    arguments: dict[str, Any]
    result: xr.Dataset

    def units(self) -> str | None:
        """By Froude's law a sea four times the size is twice as slow, and outputs scale by their units."""
        big = self.seas.assign_coords(freq=self.seas.freq.copy(data=self.seas.freq.values / _SCALE**0.5))
        big["efth"] = big.efth.copy(data=big.efth.values * _SCALE**2.5)
        call, scaled = bind(self.estimator, unscreened(self.seas), (), self.arguments), dict(self.arguments)
        arrays = {name: a.copy(data=a.values * _froude(a.attrs["units"])) for name, a in call.labels.items()}
        scaled |= {name: arrays[name] for name in ("depth", "cutoff") if name in arrays}
        for name, argument in self.estimator.arguments.items():
            if values := [arrays[n] for n in array_names(name, argument) if n in arrays]:
                scaled[name] = tuple(values) if isinstance(argument, Interval) else values[0]
        expected = self.result.map(lambda values: values * _froude(values.attrs["units"]))
        wrong = _differences(expected, self.estimator(big, **scaled), rtol=0.1)
        return f"{', '.join(wrong)} does not scale with the sea as its declared units say" if wrong else None

    def laziness(self) -> str | None:
        with dask.config.set(scheduler=_refuse_to_compute):
            self.estimator(self.seas, **self.arguments)
            lazy = self.estimator(self.seas.chunk(time=1), **self.arguments)
        eager = [str(name) for name, values in lazy.data_vars.items() if values.chunks is None]
        return f"{', '.join(eager)} is computed at once from chunked spectra" if eager else None

    def chunks(self) -> str | None:
        chunked = self.estimator(self.seas.chunk(time=1), **self.arguments).compute(scheduler="threads")
        wrong = _differences(self.result, chunked)
        for end in ([0], [-1]) if "speed" in self.result.dims else ():
            apart = self.estimator(self.seas, **{**self.arguments, "speed": self.result.speed.isel(speed=end)})
            wrong = wrong or _differences(self.result.isel(speed=end), apart)
        return f"{', '.join(wrong)} changes with the records or speeds that are computed with it" if wrong else None

    def missing(self) -> str | None:
        for what, factor in (("missing", np.nan), ("calm", 0.0)):
            seas = self.seas.copy(deep=True)
            seas.efth.loc[{"time": 1}] *= factor
            result = self.estimator(seas, **self.arguments)
            if wrong := _differences(self.result.drop_sel(time=1), result.drop_sel(time=1)):
                return f"one {what} record changes {', '.join(wrong)} of the others"
        return None

    def pickling(self) -> str | None:
        copy = cloudpickle.loads(cloudpickle.dumps(self.estimator))
        wrong = _differences(self.result, copy(self.seas, **self.arguments))
        return f"{', '.join(wrong)} changes on the way to a worker" if wrong else None


_CHECKS = ("units", "laziness", "chunks", "missing", "pickling")


def check_estimator(estimator: Estimator | str, /, *, skip: Collection[str] = (), **arguments: Any) -> None:
    """Runs an estimator on three synthetic seas, and raises one AssertionError that lists all that is wrong.

    Parameters
    ----------
    estimator
        The estimator, or its name.
    skip
        Some of the checks "units", "laziness", "chunks", "missing" and "pickling". Skip "units" only for a formula
        whose constants have dimensions. It is left out where there is a `Table`, which cannot be scaled.
    **arguments
        Values for the required ones. Speed and cutoff have some here.

    Returns
    -------
    None

    Examples
    --------
    >>> xpalm.testing.check_estimator("overtaking_rate", level="2 m")
    """
    found = estimators()[estimator] if isinstance(estimator, str) else estimator
    if unknown := set(skip) - set(_CHECKS):
        raise ArgumentError(f"skip holds {sorted(unknown)}, but the checks are {_CHECKS}.")
    speed = found.arguments.get("speed")
    if isinstance(speed, Argument) and speed.default is REQUIRED:
        arguments.setdefault("speed", xr.DataArray([3.0, 9.0], dims="speed", attrs={"units": SPEED.units}))
    arguments.setdefault("cutoff", "25 m")
    seas, problems = _seas(), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PalmWarning)
        try:
            trial = _Trial(found, seas, arguments, found(seas, **arguments).compute())
        except ArgumentError:
            raise
        except Exception as error:
            raise AssertionError(f"{found.name} fails on ordinary seas: {type(error).__name__}: {error}") from error
        if blank := [str(name) for name, values in trial.result.data_vars.items() if values.isnull().all()]:
            problems.append(f"values: {', '.join(blank)} is NaN throughout, so nothing about it can be checked")
        has_a_table = any(arguments.get(name) is not None for name in found.tables)
        for name in (name for name in _CHECKS if name not in skip and not (name == "units" and has_a_table)):
            check: Callable[[], str | None] = getattr(trial, name)
            try:
                problem = check()
            except Exception as error:  # every check gets its turn
                problem = f"{type(error).__name__}: {error}"
            problems += [f"{name}: {problem}"] if problem else []
    if problems:
        raise AssertionError("\n- ".join([f"{found.name} fails these checks:", *problems]))
