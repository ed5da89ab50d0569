"""From a call's arguments to checked arrays in the declared units."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..chunking import is_chunked
from ..errors import ArgumentError, TooLargeError
from ..quantities import as_array, as_cutoff, given_units
from ..spectra.form import DIRECTION_UNKNOWN, LEG_SPEED, VOYAGE
from ..theory.arrays import Array
from .contract import REQUIRED, Argument, Declaration, Default, Interval, Setting, Table

# Attributes of a result's coordinates: the user's own units, and that the user did not give it.
GIVEN_UNITS, BY_DEFAULT = "given_units", "by_default"
SEA_ARGUMENTS = {
    "heading": Argument("degree", "heading, clockwise from north"),
    "relative_heading": Argument("degree", "heading, clockwise from the waves' mean direction of travel"),
    "depth": Argument("m", "water depth", sign="positive"),
}
_BREAKS = {
    "any": lambda x: np.zeros(x.shape, bool),
    "positive": lambda x: x <= 0,
    "non-negative": lambda x: x < 0,
    "negative": lambda x: x >= 0,
    "non-positive": lambda x: x > 0,
    "probability": lambda x: (x < 0) | (x > 1),
}


@dataclass(frozen=True)
class Call:
    """`sea` and `own` are the arrays that are computed with, and `labels` are those that the result shows."""

    sea: dict[str, xr.DataArray]
    own: dict[str, xr.DataArray]
    labels: dict[str, xr.DataArray]
    settings: dict[str, Any]
    rules: dict[str, Argument]  # for the arrays that can be checked only when they are computed
    relative: bool
    cutoff_text: str
    from_voyage: set[str]


def array_names(name: str, argument: Argument | Setting | Table) -> tuple[str, ...]:
    return (f"{name}_min", f"{name}_max") if isinstance(argument, Interval) else (name,)


def check_values(name: str, values: Array, argument: Argument) -> None:
    """NaN passes: it marks a missing record, and gives NaN."""
    wrong = _BREAKS[argument.sign](values)
    if wrong.any():
        allowed = "between 0 and 1" if argument.sign == "probability" else argument.sign
        units = "" if argument.units == "1" else f" {argument.units}"
        raise ArgumentError(f"{name} must be {allowed}, but it holds {values[wrong].flat[0]:g}{units}.")
    if np.isinf(values).any() and name != "depth" and not isinstance(argument, Interval):
        raise ArgumentError(f"{name} must be finite, but it holds {values[np.isinf(values)].flat[0]}.")
    if np.any(values < argument.minimum):
        raise ArgumentError(f"{name} must be at least {argument.minimum:g}, but it holds {np.nanmin(values):g}.")
    if np.any(values > argument.maximum):
        units = "" if argument.units == "1" else f" {argument.units}"
        raise TooLargeError(
            f"{name} holds {np.nanmax(values):g}{units}, and the limit for this estimator is "
            f"{argument.maximum:g}{units}."
        )


def check_order(name: str, low: Any, high: Any) -> None:
    if np.any(low > high):
        raise ArgumentError(f"{name} must be (lowest, highest), but its first value is above its second.")


def _setting(name: str, value: Any, setting: Setting) -> int | float | str:
    if setting.choices:
        if not isinstance(value, str) or value not in setting.choices:
            raise ArgumentError(f"{name} must be one of {', '.join(map(repr, setting.choices))}, not {value!r}.")
        return value
    if isinstance(setting.default, str):
        if not isinstance(value, str):
            raise ArgumentError(f"{name} must be a text, not {value!r}.")
        return value
    whole = isinstance(setting.default, int)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or (whole and not float(value).is_integer()):
        raise ArgumentError(f"{name} must be one {'whole ' * whole}number, not {value!r}.")
    number = int(value) if whole else float(value)  # type: ignore[call-overload]
    if not setting.minimum <= number <= setting.maximum:
        raise ArgumentError(f"{name} must be between {setting.minimum:g} and {setting.maximum:g}, not {value!r}.")
    return number


def _array(name: str, value: Any, argument: Argument) -> xr.DataArray:
    array = as_array(value, name, argument.units)
    array.attrs["long_name"] = argument.long_name or name.replace("_", " ")
    if name == "speed" and (units := given_units(value, name)):
        array.attrs[GIVEN_UNITS] = units
    if name == "duration" and value is argument.default:
        array.attrs[BY_DEFAULT] = "yes"
    if not is_chunked(array):
        check_values(name, array.values, argument)
        if not isinstance(value, xr.DataArray) and np.isnan(array.values).any():
            raise ArgumentError(f"{name} holds NaN. Give numbers; only a DataArray may have missing entries.")
    return array


def _interval(name: str, value: Any, argument: Interval) -> dict[str, xr.DataArray]:
    if isinstance(value, str) or not hasattr(value, "__len__") or getattr(value, "ndim", 1) != 1 or len(value) != 2:
        raise ArgumentError(f"{name} must be a pair (lowest, highest), such as ('30 m', '90 m'). Either may be None.")
    if isinstance(value, xr.DataArray):
        value = [value[i].drop_vars(value.dims, errors="ignore") for i in (0, 1)]
    open_ends = (-np.inf if argument.sign in ("any", "negative", "non-positive") else 0.0, np.inf)
    ends = {
        end: _array(end, fallback if given is None else given, argument)
        for end, given, fallback in zip(array_names(name, argument), value, open_ends, strict=True)
    }
    for array, word in zip(ends.values(), ("lowest", "highest"), strict=True):
        array.attrs["long_name"] = f"{word} {argument.long_name or name}"
    return ends


def given_by_name(estimator: Declaration, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    try:
        given = estimator.signature.bind_partial(*args, **kwargs).arguments
    except TypeError as error:
        known = ", ".join([*estimator.arguments, *estimator.keywords])
        raise ArgumentError(f"{estimator.name} {error}. It takes {known}.") from None
    given = {name: value for name, value in given.items() if value is not None}
    for name in set(given) & set(estimator.arguments):  # the accessor passes its own copy of a default
        if isinstance(given[name], Default):
            del given[name]
    return given


def _of_voyage(estimator: Declaration, spectra: xr.Dataset, given: dict[str, Any]) -> dict[str, xr.DataArray]:
    """The voyage's own speed, heading and duration, where the call gives none."""
    open_names = {"speed", "duration"} & set(estimator.arguments) | (
        {"heading"} if "relative_heading" not in given else set()
    )
    labels = {
        name: LEG_SPEED if name == "speed" and LEG_SPEED in spectra.coords else name for name in open_names - set(given)
    }
    return {
        name: spectra[label].reset_coords(drop=True)
        for name, label in labels.items()
        if label in spectra.coords and VOYAGE in spectra[label].attrs
    }


def _with_defaults(estimator: Declaration, given: dict[str, Any]) -> dict[str, Any]:
    for name, argument in estimator.arguments.items():
        if given.setdefault(name, argument.default) is REQUIRED:
            raise ArgumentError(f"{estimator.name} needs {name}: the {argument.long_name or name}. Pass {name}.")
    if estimator.needs_cutoff and "cutoff" not in given:
        raise ArgumentError(
            f"{estimator.name} needs a cutoff, such as cutoff='25 m'. Ripples split the fronts of big waves, so "
            "the whole spectrum would understate the danger. Drop waves too short to move the ship; see docs/cutoff.md."
        )
    return given


def bind(estimator: Declaration, spectra: xr.Dataset, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Call:
    given = given_by_name(estimator, args, kwargs)
    of_voyage = _of_voyage(estimator, spectra, given)
    given = _with_defaults(estimator, given | of_voyage)
    if "heading" in given and "relative_heading" in given:
        raise ArgumentError("Both heading and relative_heading are given. Pass only one of them.")
    if "heading" in given and ("dir" not in spectra.dims or DIRECTION_UNKNOWN in spectra.efth.attrs):
        hint = " Or open it with direction='th1m'." * ("th1m" in spectra.attrs.get("source_directions", ""))
        raise ArgumentError(
            "heading needs a directional spectrum, and this one does not say where its waves come from. "
            f"Pass relative_heading instead: 0 is following seas, and 180 is head seas.{hint}"
        )
    has_no_heading = not {"heading", "relative_heading"} & set(given)
    if has_no_heading:
        given["relative_heading"] = 0.0

    own: dict[str, xr.DataArray] = {}
    settings: dict[str, Any] = {}
    rules = {name: rule for name, rule in SEA_ARGUMENTS.items() if name in given}
    labels = {name: _array(name, given[name], rule) for name, rule in rules.items()}
    if has_no_heading:
        labels["relative_heading"].attrs[BY_DEFAULT] = "yes"
    for name, argument in estimator.arguments.items():
        if isinstance(argument, Setting):
            settings[name] = _setting(name, given[name], argument)
        elif isinstance(argument, Table):
            settings[name] = None if given[name] is None else argument.read(given[name])
        elif given[name] is not None:
            interval = isinstance(argument, Interval)
            own |= _interval(name, given[name], argument) if interval else {name: _array(name, given[name], argument)}  # type: ignore[arg-type]
            rules |= dict.fromkeys(array_names(name, argument), argument)

    if "depth" not in labels and "dpt" in spectra.coords:
        labels["depth"] = spectra.dpt.reset_coords(drop=True)
    sea = dict(labels)
    cutoff = as_cutoff(given["cutoff"]) if "cutoff" in given else None
    if cutoff:
        sea |= {"cutoff_omega": cutoff.omega, "cutoff_kappa": cutoff.kappa}
        labels["cutoff"] = cutoff.given.assign_attrs(long_name="cutoff, beyond which shorter waves are dropped")
    arrays = sea | own
    lazy_rules = {name: rule for name, rule in rules.items() if is_chunked(arrays[name])}
    return Call(
        sea,
        own,
        labels | own,
        settings,
        lazy_rules,
        "heading" not in given,
        cutoff.text if cutoff else "none",
        set(of_voyage),
    )
