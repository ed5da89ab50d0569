"""The criteria of the whole-wave estimators. Each is an argument that bounds one field of `theory.criteria.Wave`.

A new criterion is one entry here, and its keyword in the accessor's signature. That makes it right. Where it alone
makes a wave rare, it is also slow until `numerics.sampler.targets` aims at it.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ..engine.contract import Argument, Interval, Table
from ..io.limits.opening import read_limit
from ..theory.criteria import Criteria, Limit
from .common import MIN_HEIGHT, MIN_STEEPNESS


class Criterion(NamedTuple):
    """An argument, and how its value narrows the criteria. An optional one that is not given is passed over."""

    argument: Argument
    narrows: Callable[[Criteria, Any], Criteria]


def _least(field: str, argument: Argument) -> Criterion:
    return Criterion(argument, lambda criteria, value: criteria.at_least(**{field: value}))


def _between(field: str, units: str, name: str) -> Criterion:
    argument = Interval(units, f"{name} of a dangerous wave", default=(None, None), sign="non-negative")
    return Criterion(argument, lambda criteria, ends: criteria.at_least(**{field: ends[0]}).at_most(**{field: ends[1]}))


_OF_ANY_WAVE = {
    "min_height": _least("height", MIN_HEIGHT),
    "min_crest": _least("crest", Argument("m", "least crest of a dangerous wave", default=0.0, sign="non-negative")),
}
IN_SPACE = _OF_ANY_WAVE | {
    "min_steepness": _least("steepness", MIN_STEEPNESS),
    "wavelength": _between("wavelength", "m", "wavelength"),
    "half_length": _between("half_length", "m", "half-length"),
}
IN_TIME = _OF_ANY_WAVE | {"period": _between("wavelength", "s", "encounter period")}


def declared(table: Mapping[str, Criterion]) -> dict[str, Argument]:
    return {name: criterion.argument for name, criterion in table.items()}


def limit_over(axis: str) -> Table:
    return Table(partial(read_limit, over=axis), f"table of the critical height at each {axis}", optional=True)


def criteria_of(arguments: Mapping[str, Any]) -> Criteria:
    """From all the arguments of either estimator, as arrays in SI."""
    criteria = Criteria(in_a_row=arguments.get("in_a_row", 1))
    for name, criterion in (IN_SPACE | IN_TIME).items():
        if arguments.get(name) is not None:
            criteria = criterion.narrows(criteria, arguments[name])
    if (limit := arguments["limit"]) is None:
        return criteria
    return criteria.over(Limit(limit[limit.dims[0]].values, limit.values))
