"""A sea that is given by its height and period on the command line, in place of files."""

from collections.abc import Callable
from typing import Any, NamedTuple

import click
import numpy as np
import xarray as xr

from ..answers.phrases import listed
from ..answers.places import name_of, texts
from ..errors import ArgumentError, PalmError
from ..spectra import families
from ..theory.shapes import PERIODS, USUAL_GAMMA, spreading_exponent
from .options import LaterOption, flag, parse_values
from .spelling import GIVEN, GIVEN_SEA

_SWELL = "swell_"
_DIRECTIONAL = ("direction", "spread", "spreading")
_OF_JONSWAP = ("hs", *PERIODS, "gamma", *_DIRECTIONAL)
SHARED_WITH_FILES = {  # their flags also say how files are read
    "direction": "Where the waves come from, in degrees from north. With files, the name of their directions.",
    "gamma": f"JONSWAP's peak enhancement, also for files of bulk parameters.  [default: {USUAL_GAMMA}]",
    "spread": "The directional spread in degrees, such as 30, also for files of bulk parameters. A sea that is given "
    "without it is long-crested.",
}


class _Family(NamedTuple):
    title: str
    make: Callable[..., xr.Dataset]
    takes: tuple[str, ...]


_FAMILIES = {
    "jonswap": _Family("JONSWAP", families.jonswap, _OF_JONSWAP),
    "tma": _Family("TMA", families.tma, _OF_JONSWAP),
    "torsethaugen": _Family("Torsethaugen", families.torsethaugen, ("hs", "tp", *_DIRECTIONAL)),
    "ochi-hubble": _Family("Ochi-Hubble", families.ochi_hubble, ("hs", "tp", "shape", *_DIRECTIONAL)),
}
_MEANINGS = {
    "hs": "Significant wave height, such as 6m. With a swell, that of the wind sea alone.",
    "tp": "Peak period, such as 10s.",
    "tz": "Zero-crossing period, in place of --tp.",
    "tm01": "Mean period, in place of --tp.",
    "tm10": "Energy period, in place of --tp.",
    "spreading": "In place of --spread, the s of cos(Δθ/2)^2s.",
    "shape": "Of Ochi and Hubble's one peak.",
    "swell_hs": "Adds a JONSWAP swell of this height.",
    "swell_tp": "Its peak period. --swell-tz, --swell-tm01 and --swell-tm10 will do too.",
    "swell_direction": "Where it comes from. Give --direction too.",
    "swell_spread": "Its spread in degrees; or give --swell-spreading.",
    "swell_gamma": f"Its peak enhancement.  [default: {USUAL_GAMMA}]",
}
_NAMES = tuple(dict.fromkeys([*_MEANINGS, *(_SWELL + name for name in _OF_JONSWAP)]))  # the help hides the rest
FLAGS = tuple(map(flag, ("hs", *PERIODS, "direction", "spread", "spreading", "gamma", "family", *_NAMES)))


def given_sea_options(command: Callable[..., None]) -> Callable[..., None]:
    def option(name: str, **more: Any) -> Any:
        return click.option(flag(name), GIVEN + name, cls=LaterOption, otherwise=flag(GIVEN + name), **more)

    for name in reversed(_NAMES):
        command = option(name, metavar="VALUES", help=_MEANINGS.get(name), hidden=name not in _MEANINGS)(command)
    meaning = f"{', '.join(_FAMILIES)}. tma needs --depth.  [default: jonswap]"
    return option("family", metavar="NAME", help=meaning)(command)


def take_given_sea(options: dict[str, Any], has_files: bool) -> dict[str, str]:
    """Removes the options that describe it, and gives those that are set. Empty where there are files."""
    given = {name: text for name in ("family", *_NAMES) if (text := options.pop(GIVEN + name)) is not None}
    if has_files:
        if given:
            raise ArgumentError(
                f"{flag(next(iter(given)))} is for a sea without a file, but files are given too. Give one or the "
                "other. To name a file's column, use --column."
            )
        return {}
    if "hs" not in given:
        raise click.UsageError("Give FILES, or a sea by its height and period, such as --hs 6m --tp 10s.")

    click.get_current_context().meta[GIVEN_SEA] = True
    for name in SHARED_WITH_FILES:
        if (text := options[f"declared_{name}"]) is not None:
            given[name], options[f"declared_{name}"] = text, None
    for_files = {name.removeprefix("declared_"): own for name, own in options.items() if name.startswith("declared_")}
    for_files |= {"format": options["reader"], "no_directions": options["no_directions"]}
    if unused := [name for name, own in for_files.items() if own]:
        raise ArgumentError(f"{flag(unused[0])} says how files are read, and there are none. Leave it out.")
    return given


def _family(name: str) -> _Family:
    try:
        return _FAMILIES[name.lower().replace("_", "-")]
    except KeyError:
        raise ArgumentError(f"--family takes one of {', '.join(_FAMILIES)}, not {name!r}.") from None


def _parameters(given: dict[str, str], family: _Family, prefix: str) -> dict[str, xr.DataArray]:
    """Of the wind sea or the swell, checked and in SI. A list lies along a dimension with its option's name."""
    found = {}
    for name, text in given.items():
        if name not in family.takes:
            takes = ", ".join(map(flag, family.takes))
            raise ArgumentError(f"A {family.title} sea has no {flag(prefix + name)}. It takes {takes}.")
        values = parse_values(text, prefix + name)
        try:
            array = families.checked_parameter(name, values)
        except PalmError as error:
            raise type(error)(f"{flag(prefix + name)} {text}: {str(error).partition(' For other')[0]}") from None
        found[name] = array.rename(dict.fromkeys(array.dims, prefix + name)).rename(prefix + name)

    periods = [flag(prefix + name) for name in PERIODS if name in family.takes]
    has_one_period = len(set(PERIODS) & set(found)) == 1
    if "hs" not in found or not (has_one_period or "shape" in family.takes):
        raise ArgumentError(f"Give {flag(prefix + 'hs')} and exactly one of the periods {', '.join(periods)}.")
    if {"spread", "spreading"} <= set(found):
        raise ArgumentError(f"Give only one of {flag(prefix + 'spread')} and {flag(prefix + 'spreading')}.")
    return found


def _spectra(family: _Family, parameters: dict[str, xr.DataArray], is_directional: bool, **more: Any) -> xr.Dataset:
    """Lazily, since lists multiply."""
    own: dict[str, Any] = {name: array.chunk() if array.ndim else array for name, array in parameters.items()}
    if "spread" in own:  # not every family takes it
        spread = own.pop("spread")
        own["spreading"] = spread.copy(data=spreading_exponent(spread.values)).assign_attrs(units="1").chunk()
    if is_directional:  # seas add only if both have directions
        own.setdefault("spreading", np.inf)
    return family.make(**own, **more)


def _in_words(parameters: dict[str, xr.DataArray]) -> str:
    def values(array: xr.DataArray) -> str:
        words = texts(array)
        return listed(words) if len(words) <= 4 else f"{words[0]} to {words[-1]}"

    order = sorted(parameters, key=(*_OF_JONSWAP, "shape").index)
    return ", ".join(f"{'from' if name == 'direction' else name_of(name)} {values(parameters[name])}" for name in order)


def _assumed(parts: dict[str, dict[str, xr.DataArray]], family: _Family, is_directional: bool) -> str:
    """`parts` has the parameters of each by its name."""
    lacking: dict[str, list[str]] = {f"gamma {USUAL_GAMMA}": [], "long-crested waves": []}
    for part, own in parts.items():
        if "gamma" not in own and ("gamma" in family.takes or part == "swell"):
            lacking[f"gamma {USUAL_GAMMA}"].append(part)
        if is_directional and not {"spread", "spreading"} & set(own):
            lacking["long-crested waves"].append(part)
    words = [text + f" for the {whose[0]}" * (len(whose) < len(parts)) for text, whose in lacking.items() if whose]
    if len(parts) > 1 and "direction" not in parts["swell"]:
        words.append("wind sea and swell run the same way")
    return "; ".join(words)


def make_sea(given: dict[str, str], depth: Any) -> xr.Dataset:
    """From what `take_given_sea` gave. The attribute `sea` describes it in words."""
    family = _family(given.get("family", "jonswap"))
    of_the_swell = {name.removeprefix(_SWELL): text for name, text in given.items() if name.startswith(_SWELL)}
    of_the_rest = {name: text for name, text in given.items() if not name.startswith(_SWELL) and name != "family"}
    swell_family = family if family.title == "TMA" else _FAMILIES["jonswap"]
    wind_sea = _parameters(of_the_rest, family, "")
    swell = _parameters(of_the_swell, swell_family, _SWELL) if of_the_swell else {}
    if swell and ("direction" in wind_sea) != ("direction" in swell):
        raise ArgumentError("Give both --direction and --swell-direction, or neither for two seas that run one way.")

    if family.title == "TMA" and depth is None:
        raise ArgumentError("A TMA sea needs --depth. For deep water, leave --family out.")

    is_directional = bool(set(_DIRECTIONAL) & {*wind_sea, *swell})
    water = {"depth": depth} if family.title == "TMA" else {}
    sea, words = _spectra(family, wind_sea, is_directional, **water), f"{family.title}, {_in_words(wind_sea)}"
    attrs: dict[str, Any] = {"source_layout": sea.attrs["source_layout"]}
    if swell:
        both = sea.efth.variable + (added := _spectra(swell_family, swell, is_directional, **water)).efth.variable
        sea = xr.Dataset({"efth": (both.dims, both.data, sea.efth.attrs)}, {**added.coords, **sea.coords})
        words += f", with a swell of {_in_words(swell)}"
    elif "direction" in wind_sea and not wind_sea["direction"].ndim:
        attrs["waves_from"] = float(wind_sea["direction"]) % 360
    if assumed := _assumed({"wind sea": wind_sea} | ({"swell": swell} if swell else {}), family, is_directional):
        attrs["source_assumptions"] = assumed
    sea = sea.transpose(..., "freq", "dir", missing_dims="ignore").assign_attrs(attrs, sea=words)
    return sea if sea.efth.chunks else sea.chunk()
