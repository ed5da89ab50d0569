"""`Estimator`, a declaration that can be called, and the decorator that makes one."""

import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import xarray as xr

from .binding import given_by_name
from .contract import CONTRACT_VERSION, REQUIRED, Argument, Declaration, Output, Setting, Table
from .pooling.pooled import pooled_afterwards, run_pooled
from .run import run


@dataclass(frozen=True, eq=False, repr=False)
class Estimator(Declaration):
    """A function of arrays with its declarations. Call it with a dataset, or as `ds.palm.<name>` once registered."""

    def __call__(self, spectra: xr.Dataset | xr.DataArray, /, *args: Any, **kwargs: Any) -> xr.Dataset:
        if self.wrap:
            return self._wrapped(self.wrap, spectra, given_by_name(self, args, kwargs))
        if "pool" in self.keywords and (pool := kwargs.pop("pool", None)) is not None:
            return run_pooled(self, spectra, args, kwargs, pool)
        return run(self, spectra, args, kwargs)

    def _wrapped(self, wrap: Callable[..., xr.Dataset], spectra: Any, given: dict[str, Any]) -> xr.Dataset:
        for name, argument in self.arguments.items():
            if isinstance(argument, Table) and name in given:
                given[name] = argument.read(given[name])
        pool = given.pop("pool", None) if "pool" in self.keywords else None
        call = partial(wrap, replace(self, wrap=None), **given)
        return call(spectra) if pool is None else pooled_afterwards(call, spectra, given, pool)

    def __repr__(self) -> str:
        return f"<xpalm estimator {self.name}{self.signature.replace(return_annotation=REQUIRED)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # The decorator puts the estimator where pickle would look for its function.
        module, name = getattr(self.function, "__module__", None), getattr(self.function, "__qualname__", "")
        if module and module != "__main__" and getattr(_find(module, name), "function", None) is self.function:
            return _rebuild, (
                module,
                name,
                {f.name: getattr(self, f.name) for f in fields(self) if f.name != "function"},
            )
        return Estimator, tuple(getattr(self, f.name) for f in fields(self))


def _find(module: str, name: str) -> Any:
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


def _rebuild(module: str, name: str, declarations: dict[str, Any]) -> Estimator:
    return Estimator(function=getattr(importlib.import_module(module), name).function, **declarations)


def _several(texts: Iterable[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)


def estimator(
    *,
    outputs: Mapping[str, Output],
    arguments: Mapping[str, Argument | Setting | Table] | None = None,
    name: str | None = None,
    needs_cutoff: bool = False,
    cases_per_task: int | None = None,
    contract: int = CONTRACT_VERSION,
    check: Callable[[Mapping[str, Any]], None] | None = None,
    wrap: Callable[..., xr.Dataset] | None = None,
    figure: Callable[..., Any] | None = None,
    summary_of_legs: Callable[[xr.Dataset], str] | None = None,
    headline: Iterable[str] = (),
    caveats: Iterable[str] = (),
) -> Callable[[Callable[..., Mapping[str, Any]]], Estimator]:
    """Turns `function(sea, **arguments) -> {output: array}` into an estimator. This registers nothing.

    Parameters
    ----------
    outputs, arguments
        By name, with their units. The function gets its arguments in those, as arrays that broadcast against the sea.
    name
        By default the function's.
    needs_cutoff
        Makes `cutoff` required.
    cases_per_task
        Keeps the tasks of a costly estimator short. A case is one sea with one value of each argument that is not
        `points`.
    contract
        The version of this contract that the estimator is written for.
    check
        Refuses arguments that do not go together. It gets them by name at the call, without those that are chunked,
        and again in each task.
    wrap
        Is called in the estimator's place, as `wrap(estimator, spectra, **arguments)`, with the arguments that the user
        gave and any tables read. It calls that estimator, or a `dataclasses.replace` of it with other units, and may
        combine the cases of its result. It must compute nothing that is lazy.
    figure
        Draws a result for the command line, as `figure(result, seas=...)`, and returns the Matplotlib figure. If it
        returns None, the usual one is drawn. `seas` is a voyage's forecast, or None.
    summary_of_legs
        Gives the text that the command line prints for a voyage's result.
    headline
        The outputs that the answer in words and a report are about, if none is pooled as a "risk". Where the first is a
        share, and its long name begins "share of", the courses are ranked by it from the worst to the safest.
    caveats
        Sentences on what the estimator leaves out, which a report gives with the model's limits.

    Returns
    -------
    The decorator.

    Examples
    --------
    >>> @xpalm.estimator(outputs={"tz": xpalm.Output("s", "zero-crossing period", "drop")})
    ... def mean_period(sea):
    ...     return {"tz": 2 * np.pi * np.sqrt(sea.lambda00 / sea.lambda02)}
    >>> round(float(mean_period(xpalm.jonswap(4, 10)).tz), 1)
    7.8
    """

    def declare(function: Callable[..., Mapping[str, Any]]) -> Estimator:
        declared, own = dict(arguments or {}), inspect.signature(function).parameters
        for key, argument in declared.items():
            if isinstance(argument, Argument) and argument.default is REQUIRED and key in own:
                declared[key] = replace(argument, default=own[key].default)
        return Estimator(
            name or function.__name__,
            function,
            declared,
            dict(outputs),
            needs_cutoff,
            cases_per_task,
            contract,
            check=check,
            wrap=wrap,
            figure=figure,
            summary_of_legs=summary_of_legs,
            headline=_several(headline),
            caveats=_several(caveats),
        )

    return declare
