"""Responses other than the six motions: their names and their units."""

import re
from collections.abc import Mapping
from typing import Any

import xpalm

from .convention import factor

_PER_WAVE = re.compile(r"(?P<own>.+?)\s*(?:/|\bper\b)\s*(?P<wave>m|cm|mm|ft|met(?:re|er))")
_NEWTON_METRES = re.compile(r"\b([kKMG]?)N[-.·*]?m\b")  # pint would read Nm as a count of yarn
_DOT_BETWEEN_UNITS = re.compile(r"(?<=[A-Za-z])[.·](?=[A-Za-z])")


def label(name: object) -> str:
    """As it stands along `motion`."""
    return re.sub(r"[\W_]+", "_", str(name).lower()).strip("_")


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
    units = _DOT_BETWEEN_UNITS.sub(" ", _NEWTON_METRES.sub(r"\1N m", of_rao.strip()))
    units = re.sub(r"\bKN\b", "kN", units)
    scale = 1.0
    if per_wave := _PER_WAVE.fullmatch(units):
        units = re.sub(r"^\(([^()]*)\)$", r"\1", per_wave["own"])
        scale = 1 / factor(per_wave["wave"], "m", name)
    units = "1" if units == "-" else units
    try:
        factor(units, units, name)
    except xpalm.PalmError:
        raise xpalm.ArgumentError(
            f"The units {of_rao!r} of {name} are not understood. Write them like 'kN m/m', per metre of wave amplitude."
        ) from None
    return units, scale
