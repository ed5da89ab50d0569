"""Responses other than the six motions: their names and their units."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import xpalm

from .convention import factor

_PER_WAVE = re.compile(r"(?P<own>.+?)\s*(?:/|\bper\b)\s*(?P<wave>m|cm|mm|ft|met(?:re|er))")
_PER_SLOPE = re.compile(r"(?i)/\s*(deg\w*|rad\w*|°)\s*$")
_NEWTON_METRES = re.compile(r"\b([kKMG]?)N[-.·*]?m\b")  # pint would read Nm as a count of yarn
_AS_MEANT = {"-": "1", "g": "standard_gravity"}  # no response is in grams
_DOT_BETWEEN_UNITS = re.compile(r"(?<=[A-Za-z])[.·](?=[A-Za-z])")


def is_second_order(name: str) -> bool:
    """Such a response goes with the square of the wave's amplitude, so it has no RAO."""
    return re.search(r"drift|resistance|qtf", name) is not None


def label(name: object) -> str:
    """As it stands along `motion`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", str(name)).lower()).strip("_")


def by_response(given: Any, keyword: str, example: str) -> dict[str, str]:
    """A keyword that has a value for each response: a mapping, or on the command line `vbm:even,hbm:odd`."""
    if isinstance(given, str) and all(":" in pair for pair in given.split(",")):
        given = dict(pair.split(":", 1) for pair in given.split(","))
    if given is not None and not isinstance(given, Mapping):
        raise xpalm.ArgumentError(f"{keyword} needs a value for each response. Pass {keyword}='NAME:{example}'.")
    return {label(name): str(value).strip() for name, value in (given or {}).items()}


def own_units(of_rao: str, name: str) -> tuple[str, float]:
    """A response's units from those of its RAO, and the factor that makes the values per metre of wave amplitude.

    "kN m/m" gives "kN m". So does "kN m", as units that are not per length stand for those per metre.
    """
    if _PER_SLOPE.search(of_rao):
        raise xpalm.ArgumentError(
            f"{name} is per unit of wave slope ({of_rao}). Give it per metre of wave amplitude, through the wavenumber."
        )
    units = _DOT_BETWEEN_UNITS.sub(" ", _NEWTON_METRES.sub(r"\1N m", of_rao.strip()))
    units = re.sub(r"\bKN\b", "kN", units)
    scale = 1.0
    if per_wave := _PER_WAVE.fullmatch(units):
        units = re.sub(r"^\(([^()]*)\)$", r"\1", per_wave["own"])
        scale = 1 / factor(per_wave["wave"], "m", name)
    units = _AS_MEANT.get(units, units)
    try:
        factor(units, f"1 {units}", name)  # spelled differently, so that they are parsed
    except xpalm.PalmError:
        raise xpalm.ArgumentError(
            f"The units {of_rao!r} of {name} are not understood. Write them like 'kN m/m', per metre of wave amplitude."
        ) from None
    return units, scale
