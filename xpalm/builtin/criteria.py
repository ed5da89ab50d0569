"""The criteria of the whole-wave estimators. Each is an argument that bounds one field of `theory.criteria.Wave`.

A new criterion is one entry here, and its keyword in the accessor's signature.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from ..engine.contract import Argument, Interval, Table
from ..io.limits.opening import read_limit
from ..theory.criteria import Criteria, Limit
from .common import MIN_HEIGHT, MIN_STEEPNESS


class Bound(NamedTuple):
    """An `Interval` bounds the field on both sides. Any other argument is its least value."""

    field: str
    argument: Argument


def _range(units: str, name: str) -> Interval:
    return Interval(units, f"{name} of a dangerous wave", default=(None, None), sign="non-negative")


_OF_ANY_WAVE = {
    "min_height": Bound("height", MIN_HEIGHT),
    "min_crest": Bound("crest", Argument("m", "least crest of a dangerous wave", default=0.0, sign="non-negative")),
}
IN_SPACE = _OF_ANY_WAVE | {
    "min_steepness": Bound("steepness", MIN_STEEPNESS),
    "wavelength": Bound("wavelength", _range("m", "wavelength")),
    "half_length": Bound("half_length", _range("m", "half-length")),
}
IN_TIME = _OF_ANY_WAVE | {"period": Bound("wavelength", _range("s", "encounter period"))}


def declared(bounds: Mapping[str, Bound]) -> dict[str, Argument]:
    return {name: bound.argument for name, bound in bounds.items()}


def limit_over(axis: str) -> Table:
    return Table(partial(read_limit, over=axis), f"table of the critical height at each {axis}", optional=True)


def criteria_of(arguments: Mapping[str, Any]) -> Criteria:
    """From all the arguments of either estimator, as arrays in SI."""
    criteria = Criteria(in_a_row=arguments.get("in_a_row", 1))
    for name, (field, argument) in (IN_SPACE | IN_TIME).items():
        if name in arguments and isinstance(argument, Interval):
            criteria = criteria.at_least(**{field: arguments[name][0]}).at_most(**{field: arguments[name][1]})
        elif name in arguments:
            criteria = criteria.at_least(**{field: arguments[name]})
    if (limit := arguments["limit"]) is None:
        return criteria
    return criteria.over(Limit(limit[limit.dims[0]].values, limit.values))
