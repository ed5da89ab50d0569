"""The criteria of the whole-wave estimators. Each is an argument that bounds one field of `theory.criteria.Wave`.

A new criterion is one entry in the tables here. The methods of `ds.palm` take it as a keyword, and the command line,
pools and the titles of figures follow. The sampler aims at the bounds themselves, whatever argument they come from.
One on the trough's depth would be

    "min_trough_depth": at_least(
        "trough_depth",
        Argument("m", "least depth of a dangerous wave's trough", default=0.0, sign="non-negative"),
        "with troughs deeper than {}",
    ),

Users find it only if the method's docstring in `accessor` names it. Where it can contradict another criterion, the
answer is 0; `whole._check` can refuse that instead.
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
    words: str | None = None  # in the title of a figure, with {} for the value. By default its name is used


def at_least(field: str, argument: Argument, words: str) -> Criterion:
    """`field` is any that `Criteria.at_least` takes. A value of 0 is no bound."""
    return Criterion(argument, lambda criteria, value: criteria.at_least(**{field: value}), words)


def between(field: str, units: str, name: str) -> Criterion:
    """For a pair (lowest, highest), either of which may be None."""
    argument = Interval(units, f"{name} of a dangerous wave", default=(None, None), sign="non-negative")
    return Criterion(argument, lambda criteria, ends: criteria.at_least(**{field: ends[0]}).at_most(**{field: ends[1]}))


_OF_ANY_WAVE = {
    "min_height": at_least("height", MIN_HEIGHT, "over {} high"),
    "min_crest": at_least(
        "crest",
        Argument("m", "least crest of a dangerous wave", default=0.0, sign="non-negative"),
        "with crests over {}",
    ),
}
IN_SPACE = _OF_ANY_WAVE | {
    "min_steepness": at_least("steepness", MIN_STEEPNESS, "steeper than {}"),
    "wavelength": between("wavelength", "m", "wavelength"),
    "half_length": between("half_length", "m", "half-length"),
}
IN_TIME = _OF_ANY_WAVE | {"period": between("wavelength", "s", "encounter period")}

_BY_PLACE = ("min_height", "min_crest", "min_steepness", "wavelength", "half_length", "period")  # never to grow


def in_words(name: str) -> str | None:
    """The criterion of this name for a title, with {} for its value. None if it has no words of its own."""
    criterion = (IN_SPACE | IN_TIME).get(name)
    return None if criterion is None else criterion.words


def by_place(table: Mapping[str, Criterion]) -> dict[str, Argument]:
    """The arguments that a call may also give without their names."""
    return {name: table[name].argument for name in _BY_PLACE if name in table}


def by_keyword(table: Mapping[str, Criterion]) -> dict[str, Argument]:
    """All the others. They are declared last, so that a new one moves no argument of an existing call."""
    return {name: criterion.argument for name, criterion in table.items() if name not in _BY_PLACE}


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
