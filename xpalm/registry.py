"""Finding estimators by name. A plugin is imported only when it is asked for."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from .engine.estimator import Estimator
from .errors import PalmWarning, PluginError

GROUP = "xpalm.estimators"
_ACCESSOR_NAMES = ("standardize", "simulate_elevation")
_registered: dict[str, Estimator] = {}


def _built_in() -> Mapping[str, Estimator]:
    from .builtin import BUILT_IN

    return BUILT_IN


def _is_reserved(name: str) -> bool:
    return name in _built_in() or name in _ACCESSOR_NAMES


def _package(entry: EntryPoint) -> str:
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value


def _entries() -> dict[str, list[EntryPoint]]:
    found: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group=GROUP):
        found.setdefault(entry.name, []).append(entry)
    return found


@cache
def _imported(name: str, value: str, package: str) -> Estimator:
    try:
        found = EntryPoint(name, value, GROUP).load()
        if not isinstance(found, Estimator):
            raise TypeError(f"{value} is not made by @xpalm.estimator")
        return replace(found, name=name, package=package)
    except (Exception, SystemExit) as error:  # importing runs the plugin's own code
        raise PluginError(
            f"The estimator {name!r} of the package {package} cannot be loaded: {type(error).__name__}: {error}. "
            "Repair, upgrade or uninstall that package."
        ) from error


def _load(name: str, entries: list[EntryPoint]) -> Estimator:
    packages = [_package(entry) for entry in entries] + ["a call of xpalm.register"] * (name in _registered)
    if _is_reserved(name):
        raise PluginError(f"The name {name!r} belongs to xpalm, so that of {' and '.join(packages)} is ignored.")
    if len(packages) > 1:
        raise PluginError(
            f"The estimator {name!r} is offered by {' and by '.join(sorted(packages))}. Remove one of them."
        )
    return _imported(name, entries[0].value, packages[0])


class Estimators(Mapping[str, Estimator]):
    """Every available estimator by name. Listing the names imports no plugin; looking up a broken one raises."""

    def __getitem__(self, name: str) -> Estimator:
        if name in _built_in():
            return _built_in()[name]
        entries = _entries().get(name)
        return _load(name, entries) if entries else _registered[name]

    def __iter__(self) -> Iterator[str]:
        plugins = sorted(name for name in _entries() if not _is_reserved(name))
        return iter(dict.fromkeys([*_built_in(), *plugins, *_registered]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return name in _built_in() or name in list(iter(self))

    def __repr__(self) -> str:
        return f"<xpalm estimators: {', '.join(self)}>"

    def problems(self) -> dict[str, str]:
        """Imports every plugin, and tells for each that cannot be used which package it is from, and why."""
        found = {}
        for name, entries in _entries().items():
            try:
                _load(name, entries)
            except PluginError as error:
                found[name] = str(error)
        return found

    def _working(self) -> dict[str, Estimator]:
        problems = self.problems()
        for problem in problems.values():
            warnings.warn(problem, PalmWarning, stacklevel=3)
        return {name: self[name] for name in self if name in _built_in() or name not in problems}

    def items(self) -> Any:
        """Those that work. Each of the others gives a warning."""
        return self._working().items()

    def values(self) -> Any:
        """Those that work. Each of the others gives a warning."""
        return self._working().values()


def estimators() -> Estimators:
    """Every available estimator: built in, installed as a plugin, or registered.

    Returns
    -------
    Mapping
        By name. Its method `problems()` tells why a plugin cannot be used.

    Examples
    --------
    >>> "encountered_waves" in xpalm.estimators()
    True
    """
    return Estimators()


def estimator_of(result: Any) -> Estimator | None:
    """The one that made a result. None where it is not installed, as a stored result's may not be."""
    try:
        return estimators()[str(result.attrs.get("estimator"))]
    except (KeyError, PluginError):
        return None


def register(estimator: Estimator) -> Estimator:
    """Makes an estimator a method of `ds.palm` in this process. Registering its name again replaces it.

    Parameters
    ----------
    estimator
        What `xpalm.estimator` made.

    Returns
    -------
    Estimator
        The same, so that this can be a decorator.

    Examples
    --------
    >>> @xpalm.register
    ... @xpalm.estimator(outputs={"sigma": xpalm.Output("m", "deviation of the surface", "rms")})
    ... def deviation(sea):
    ...     return {"sigma": sea.hs / 4}
    >>> round(float(xpalm.jonswap(4, 10).palm.deviation().sigma), 2)
    1.0
    """
    if not isinstance(estimator, Estimator):
        raise PluginError(f"register takes what @xpalm.estimator makes, not {estimator!r}.")
    if _is_reserved(estimator.name):
        raise PluginError(f"The name {estimator.name!r} belongs to xpalm. Choose another.")
    if entries := _entries().get(estimator.name):
        raise PluginError(
            f"The name {estimator.name!r} is taken by the package {_package(entries[0])}. Choose another."
        )
    _registered[estimator.name] = estimator
    return estimator
