"""What an estimator declares. Built-in and third-party estimators use the same contract."""

import inspect
import keyword
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import xarray as xr

from ..errors import PluginError

CONTRACT_VERSION = 1
SEA_KEYWORDS = ("heading", "relative_heading", "depth", "cutoff")
REQUIRED: Any = inspect.Parameter.empty

Pooling = Literal["waves", "time", "rms", "error", "all", "risk", "drop"]
Sign = Literal["any", "positive", "non-negative", "negative", "non-positive", "probability"]


class Default:
    """Marks a default, so that it can be told from the same value given by the user."""


class _DefaultText(Default, str):
    pass


class _DefaultNumber(Default, float):
    pass


AN_HOUR, AT_REST = _DefaultText("1 h"), _DefaultNumber(0.0)


@dataclass(frozen=True, eq=False)
class Argument:
    """A physical argument. The function gets it in `units`, as an array that broadcasts against the sea.

    With `default=None` it is optional, and the function gets None. Values that break `sign`, or lie outside `minimum`
    and `maximum`, are refused. `points` marks the points at which a function is evaluated, which add little to the
    cost of a case.
    """

    units: str
    long_name: str = ""
    _: KW_ONLY
    default: Any = REQUIRED
    sign: Sign = "any"
    points: bool = False
    minimum: float = float("-inf")
    maximum: float = float("inf")


@dataclass(frozen=True, eq=False)
class Interval(Argument):
    """A pair (lowest, highest) of physical arguments, either of which may be None. The function gets two arrays."""


@dataclass(frozen=True)
class Setting:
    """One plain number, or a text, that is passed on as it is and recorded in the attributes.

    It is of its default's kind. `choices` limits a text to some words.
    """

    default: int | float | str
    long_name: str = ""
    _: KW_ONLY
    minimum: float = float("-inf")
    maximum: float = float("inf")
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """An argument that is a whole table, such as a ship's RAOs. The function gets it unbroadcast.

    `read` is given whatever the user passed, a path or a table, and returns the table, which must pickle. On the
    command line it is given the path, and any further keywords as text. If an `optional` one is not given, the function
    gets None.
    """

    read: Callable[..., Any]
    long_name: str = ""
    _: KW_ONLY
    optional: bool = False

    @property
    def default(self) -> Any:
        return None if self.optional else REQUIRED


@dataclass(frozen=True)
class Output:
    """A variable of the result. `pooling` tells `long_term` how sea states combine; docs/plugins.md lists the kinds.

    It varies with the sea and with the arguments in `depends` (by default all). It is left out if the optional
    argument `needs` is not given. `given` names an output that further weights the pooling, where there is one.
    `dim` is a last dimension of its own: (its name, the setting that holds its size). `units_without` is (an optional
    argument, the units that hold when it is not given). `only_if` is (a setting, those of its choices with which the
    output exists). With `is_flag`, it is True or False in the result.
    """

    units: str
    long_name: str
    pooling: Pooling
    _: KW_ONLY
    depends: tuple[str, ...] | None = None
    needs: str | None = None
    given: str | None = None
    dim: tuple[str, str] | None = None
    units_without: tuple[str, str] | None = None
    only_if: tuple[str, tuple[str, ...]] | None = None
    is_flag: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Declaration:
    """A function of arrays with what it declares, checked against the contract."""

    name: str
    function: Callable[..., Mapping[str, Any]]
    arguments: Mapping[str, Argument | Setting | Table]
    outputs: Mapping[str, Output]
    needs_cutoff: bool = False
    cases_per_task: int | None = None
    contract: int = CONTRACT_VERSION
    package: str = ""
    check: Callable[[Mapping[str, Any]], None] | None = None
    # For built-ins only: a cheap `probability` and the `rate`. The function then takes an `allotment` from a pool.
    guess: Callable[..., Mapping[str, Any]] | None = None
    wrap: Callable[..., xr.Dataset] | None = None
    figure: Callable[..., Any] | None = None
    summary_of_legs: Callable[[xr.Dataset], str] | None = None
    headline: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        problem = next(iter(self._problems()), None)
        if problem:
            raise PluginError(f"The estimator {self.name!r} breaks the contract: {problem}.")
        object.__setattr__(self, "__doc__", inspect.getdoc(self.function))

    def _problems(self) -> list[str]:
        if self.contract != CONTRACT_VERSION:
            return [f"it is written for version {self.contract}, and this xpalm has {CONTRACT_VERSION}; upgrade either"]
        found = [f"{n!r} is no public Python name" for n in (self.name, *self.arguments) if not _is_public(n)]
        found += [f"every estimator has {n!r} already" for n in self.arguments if n in (*SEA_KEYWORDS, "sea")]
        found += [
            f"{n!r} needs an Argument, Setting or Table" for n, a in self.arguments.items() if not _is_declaration(a)
        ]
        found += [f"{n!r} needs an Output" for n, o in self.outputs.items() if not isinstance(o, Output)]
        if found or not self.outputs:
            return found or ["it has no outputs"]
        found += [f"its headline names {n!r}, which is no output" for n in self.headline if n not in self.outputs]
        for name, output in self.outputs.items():
            named = [*(output.depends or ()), *filter(None, [output.needs, output.dim and output.dim[1]])]
            named += [output.only_if[0]] if output.only_if else []
            found += [f"{name!r} refers to {n!r}, which is no argument" for n in named if n not in self.arguments]
            # An optional argument may come back as an output, which then tells what was used in its place.
            if name in (*SEA_KEYWORDS, "coverage") or getattr(self.arguments.get(name), "default", None) is not None:
                found.append(f"the output {name!r} has the name of an argument, or a reserved one")
            if output.pooling not in get_args(Pooling):
                found.append(f"the pooling of {name!r} must be one of {get_args(Pooling)}")
            if output.pooling in ("waves", "error") and "rate" not in self.outputs:
                found.append(f"{name!r} is pooled by waves, which takes an output 'rate'")
        try:
            inspect.signature(self.function).bind(None, **dict.fromkeys(self.arguments))
        except TypeError as error:
            found.append(f"its function must take the sea and the declared arguments ({error})")
        return found

    @property
    def tables(self) -> list[str]:
        return [name for name, argument in self.arguments.items() if isinstance(argument, Table)]

    @property
    def keywords(self) -> tuple[str, ...]:
        """Those that every estimator takes. One that has an argument called `pool` keeps that."""
        return SEA_KEYWORDS if "pool" in self.arguments else (*SEA_KEYWORDS, "pool")

    @property
    def summary(self) -> str:
        return (self.__doc__ or "").partition("\n")[0]

    @cached_property
    def signature(self) -> inspect.Signature:
        """As a method of `ds.palm`. Arguments may be positional up to the first required one after an optional one."""
        kind: Any = inspect.Parameter.POSITIONAL_OR_KEYWORD
        parameters: list[inspect.Parameter] = []
        required = [name for name, argument in self.arguments.items() if argument.default is REQUIRED]
        for name, argument in self.arguments.items():
            if required == [name] == ["speed"]:  # a voyage brings its own
                argument = replace(argument, default=None)  # type: ignore[arg-type]
            late = argument.default is REQUIRED and any(p.default is not REQUIRED for p in parameters)
            is_option = _is_number_setting(argument) or getattr(argument, "optional", False)
            kind = inspect.Parameter.KEYWORD_ONLY if late or is_option else kind
            parameters.append(inspect.Parameter(name, kind, default=None if _is_axis(argument) else argument.default))
        parameters += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in self.keywords]
        return inspect.Signature(parameters, return_annotation=xr.Dataset)


def _is_public(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name) and not name.startswith("_")


def _is_declaration(value: object) -> bool:
    return isinstance(value, Argument | Setting | Table)


def _is_number_setting(argument: Argument | Setting | Table) -> bool:
    return isinstance(argument, Setting) and not isinstance(argument.default, str)


def _is_axis(argument: Argument | Setting | Table) -> bool:
    return argument.default is not REQUIRED and getattr(argument.default, "ndim", 0) > 0


SPEED = Argument("m/s", "ship speed through the water", sign="non-negative")
