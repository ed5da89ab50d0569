"""A density's units, checked against its axes. A factor of 2π or 57.3 is never guessed."""

import re
from dataclasses import dataclass

import numpy as np

from ..errors import UnitsError
from ..theory.arrays import Array
from ..units import parse
from .axes import frequency_kind
from .description import Description

_LOGARITHM = re.compile(r"\s*log10\s*\((.*?)(?:\+\s*([\d.]+(?:e[-+]?\d+)?)\s*)?\)\s*", re.IGNORECASE)
_PER_DEGREE = np.pi / 180


@dataclass(frozen=True)
class Scaling:
    """To m² s, or m² s per degree: `factor` × stored, or × (10^stored − `log_offset`); by period, also × T²."""

    factor: float
    log_offset: float | None
    per_period: bool

    def linear(self, stored: Array) -> Array:
        if self.log_offset is None:
            return stored
        with np.errstate(over="ignore"):
            return np.maximum(10.0 ** stored.astype(float) - self.log_offset, 0)


def scaling(found: Description) -> Scaling:
    directional = found.direction is not None
    choices = (
        "units='m2/Hz/degree' or 'm2/Hz/rad', or for a density per rad/s and per radian 'm2 s rad-2'"
        if directional
        else "units='m2/Hz', or for a density per rad/s 'm2 s/rad'"
    )
    name = found.density.name or "the density"
    if found.units is None:
        raise UnitsError(f"The spectrum {name!r} has no units. Declare {choices}.")
    logarithm = _LOGARITHM.fullmatch(found.units)
    text = logarithm[1] if logarithm else found.units
    try:
        unit = parse(text)
    except UnitsError:
        raise UnitsError(
            f"The units {found.units!r} of the spectrum {name!r} are unknown. Declare {choices}."
        ) from None

    axis = frequency_kind(found.frequency, found.frequency_units)
    per_period = axis == "s" and unit.time == -1
    per_radian_per_second = -unit.angle - directional  # what is left of the angle's power once direction has its own

    def refusal(why: str) -> UnitsError:
        return UnitsError(f"The spectrum {name!r} is in {found.units!r}, {why}. Declare {choices}.")

    if unit.length != 2 or unit.others or not (unit.time == 1 or per_period):
        raise refusal("which is no variance density of the elevation")
    if per_radian_per_second < 0:
        raise refusal(
            "which is not per degree or radian, although it has directions"
            if directional
            else "which has an angle on top"
        )
    says_hertz = re.search("hz|hertz", text, re.IGNORECASE) is not None
    if per_radian_per_second > 1 or (
        per_radian_per_second and (says_hertz or per_period or (not directional and "deg" in text))
    ):
        raise refusal("which has one angle too many" if directional else "but no directions are found (see direction=)")
    if per_radian_per_second and not directional and axis != "rad/s" and not found.units_certain:
        raise refusal(f"but it has no directions (see direction=), and its frequencies are in {axis}")
    if axis == "rad/s" and not per_radian_per_second and not says_hertz and not (found.units_certain and directional):
        raise refusal("and its frequencies are in rad/s, so it could be per Hz or per rad/s")
    factor = unit.factor * (2 * np.pi) ** per_radian_per_second * _PER_DEGREE**directional
    factor = 1.0 if abs(factor - 1) < 1e-12 else factor
    return Scaling(factor, float(logarithm[2] or 0) if logarithm else None, per_period)
