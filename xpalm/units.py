"""Units at the boundary. Nothing further in sees one.

pint takes angles for dimensionless, so it would turn 1 Hz into 1 rad/s. Here the power of the angle counts as a
dimension of its own. The registry is private, and the application's is never touched.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import xarray as xr

from .errors import UnitsError

_SPELLINGS = (
    (r"(?i)\b(?:degrees?|degr|deg)(?:[ _]?(?:true|t|n|north|from|to))?(?![a-z_])|°\s?[TN]?(?![A-Za-z])", " degree"),
    (r"\b([kMG]?N)m\b", r"\1 m"),  # pint has a yarn count by that name
    (r"\b(?!kN\b)(?i:(?:kn|kts?|knots)(?![a-z_]))", "knot"),
    (r"\b(?:hz|HZ|Hertz)(?![A-Za-z_])", "Hz"),
    (r"(?i)\b(?:metres?|meters)(?![a-z_])", "meter"),
    (r"[·⋅]|(?<=[A-Za-z\d²])[.-](?=[A-Za-z])", " "),
    (r"−", "-"),
    (r"[{}]", ""),
    (r"(?<=[A-Za-z)])([-+]?\d+)", r"**\1 "),  # CF writes powers with no operator
    (r"(?<=\d)(?=[A-Za-z])", " "),
    (r"^\s*/", "1/"),
)
FREQUENCY_KINDS: dict[tuple[Any, ...], str] = {(0, -1, 0): "Hz", (0, -1, 1): "rad/s", (0, 1, 0): "s"}
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf\b|nan\b))\s*(.*?)\s*")


@dataclass(frozen=True)
class Unit:
    """`factor` times metre, second and radian to these powers."""

    factor: float
    length: float
    time: float
    angle: float
    others: tuple[tuple[str, float], ...] = ()

    @property
    def kind(self) -> tuple[Any, ...]:
        return (self.length, self.time, self.angle, *self.others)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=512)
def parse(text: str) -> Unit:
    """Reads pint's spellings, CF's, and those found in wave files."""
    spelled = text
    for pattern, replacement in _SPELLINGS:
        spelled = re.sub(pattern, replacement, spelled)
    try:
        if len(text) > 200 or re.search(r"(\*\*|\^)[\s(+-]*[\d.]+[\s)]*(\*\*|\^)|\d{4}", spelled):
            raise ValueError("no unit looks like this, and pint would evaluate it")
        one = _registry().Quantity(1.0, _registry().parse_units(spelled.strip())).to_root_units()
    except Exception as error:  # pint's parser raises many kinds
        raise UnitsError(f"Cannot read the units {text!r}. Write them like 'knot', 'rad/s' or 'm2 s rad-1'.") from error
    powers = dict(one.unit_items())
    length, time, angle = (powers.pop(name, 0) for name in ("meter", "second", "radian"))
    return Unit(float(one.magnitude), length, time, angle, tuple(sorted(powers.items())))


def conversion_factor(units: str, target: str, name: str) -> float:
    """What to multiply `name` by to take it from `units` to `target`."""
    if units == target:
        return 1.0
    try:
        given, wanted = parse(units), parse(target)
    except UnitsError as error:
        raise UnitsError(f"{name}: {error}") from None
    if units.strip() == "kN" and wanted.kind == parse("knot").kind:  # no force is meant where a speed is wanted
        given = parse("knot")
    if given.kind != wanted.kind:
        raise UnitsError(f"{name} is in {units!r}, which cannot be converted to {target!r}. Give it in such units.")
    return given.factor / wanted.factor


def is_quantity(value: Any) -> bool:
    """True for a pint Quantity of any registry."""
    return hasattr(value, "unit_items") and hasattr(value, "magnitude")


def split_quantity(quantity: Any) -> tuple[Any, str]:
    """Magnitude and units, whatever the quantity's registry defines and however it prints."""

    def spelled(q: Any) -> str:
        return " ".join(name if power == 1 else f"{name}^{power:g}" for name, power in q.unit_items()) or "1"

    try:
        parse(spelled(quantity))
    except UnitsError:
        quantity = quantity.to_root_units()
    return quantity.magnitude, spelled(quantity)


def split_text(text: str, name: str) -> tuple[float, str | None]:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or match[2][:1] in (",", "."):
        raise UnitsError(f"Cannot read {name}={text!r}. Write a number with a decimal point, then units: '7.5 kn'.")
    return float(match[1]), match[2] or None


def plain_variable(variable: xr.Variable) -> xr.Variable:
    """Without pint inside it: the units, if it has any, are text in its attributes."""
    data = variable._data  # `.data` would read a file that is opened lazily
    if is_quantity(data):
        magnitude, units = split_quantity(data)
        return xr.Variable(variable.dims, magnitude, {**variable.attrs, "units": units})
    unit = variable.attrs.get("units")
    if unit is not None and not isinstance(unit, str):
        variable = variable.copy(deep=False)
        variable.attrs["units"] = split_quantity(1 * unit)[1] if hasattr(unit, "dimensionality") else str(unit)
    return variable


def dequantified(ds: xr.Dataset) -> xr.Dataset:
    """The dataset itself if pint-xarray has not touched it, else a plain one."""
    plain = {name: plain_variable(variable) for name, variable in ds.variables.items()}
    if all(plain[name] is variable for name, variable in ds.variables.items()):
        return ds
    return xr.Dataset({name: plain[name] for name in ds.data_vars}, {name: plain[name] for name in ds.coords}, ds.attrs)


def dequantified_array(array: xr.DataArray) -> xr.DataArray:
    return dequantified(array.to_dataset(name="__values__"))["__values__"]


def units_of(variable: xr.DataArray | xr.Variable) -> str | None:
    return str(variable.attrs.get("units", "")).strip() or None
