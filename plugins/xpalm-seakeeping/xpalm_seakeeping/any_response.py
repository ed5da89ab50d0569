"""`ship_response`: any motion or load, in its own units."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm import Argument, Output

from .arguments import CAVEATS, DURATION, HEIGHT, JOINING, ON_DECK, PLACED, SHIP, check_speed
from .convention import MOTIONS, Array, factor
from .interpolation import AT_A_POINT, as_in_the_raos
from .responses import Response, responses, risk_of
from .transfers import ROTATIONS, Setup, parts_of

_PLACE = "place_in_list"  # an argument that only a list of responses has
_LEVEL = Argument("1", "level that is dangerous, in the response's units", default=None, sign="non-negative")
_AT_A_POINT_UNITS = dict(zip(AT_A_POINT, ("m/s^2", "m", "m/s^2"), strict=True))


@cache
def _factor(units: str, target: str) -> float:
    return factor(units, target, "response")


def _own_units(rao: xr.DataArray, name: str) -> str:
    """Those in which the RAOs give a response."""
    if name not in rao.motion:
        return _AT_A_POINT_UNITS[name]
    if name in MOTIONS:
        return "rad" if name in ROTATIONS else "m"
    return str(rao.response_units.sel(motion=name).item())


def _units(rao: xr.DataArray, names: list[str]) -> str:
    """Of the result: those of the first."""
    units = "degree" if names[0] in ROTATIONS else _own_units(rao, names[0])
    for name in names[1:]:
        try:
            _factor(_own_units(rao, name), units)
        except xpalm.UnitsError:
            raise xpalm.UnitsError(
                f"response holds {names[0]!r} in {units} and {name!r} in {_own_units(rao, name)}. One result has one "
                "kind of unit, so ask for them apart."
            ) from None
    return units


def _names(rao: xr.DataArray, response: Any) -> list[str]:
    given = response.split(",") if isinstance(response, str) else np.ravel(response).tolist()
    names = [str(name).strip().lower() for name in given]
    known = rao.motion.values.tolist()
    known += [
        name for name in AT_A_POINT if set(parts_of(name, Setup(0, 0, 0, 0, 0))) <= set(known) and name not in known
    ]
    if unknown := [name for name in names or [""] if name not in known]:
        said = f"response holds {unknown[0]!r}, which the RAOs lack." if unknown[0] else "Pass response."
        raise xpalm.ArgumentError(f"{said} It may be any of: {', '.join(known)}.")
    return list(dict.fromkeys(names))


def _in_units(estimator: xpalm.Estimator, units: str, words: str) -> xpalm.Estimator:
    """Its declarations for one call."""
    arguments = dict(estimator.arguments)
    arguments["min_amplitude"] = replace(_LEVEL, units=units, long_name=f"least amplitude of the {words}")
    arguments[_PLACE] = Argument("1", default=None)
    outputs = {
        name: replace(
            output,
            units=units if name == "deviation" else output.units,
            long_name=output.long_name.replace("response", words),
            depends=(*(output.depends or ()), _PLACE),
        )
        for name, output in estimator.outputs.items()
    }
    return replace(estimator, arguments=arguments, outputs=outputs)


def _for_these_responses(estimator: xpalm.Estimator, spectra: Any, response: Any = "", **given: Any) -> xr.Dataset:
    if "rao" not in given:
        return estimator(spectra, **given)  # which says what is missing
    names = _names(given["rao"], response)
    is_a_list = not isinstance(response, str) or "," in response
    estimator = _in_units(
        estimator, _units(given["rao"], names), "response" if is_a_list else names[0].replace("_", " ")
    )
    if is_a_list:
        given[_PLACE] = xr.DataArray(np.arange(len(names)), {"response": names})
    return estimator(spectra, response=",".join(names), **given).drop_vars(_PLACE, errors="ignore")


def _in_this_block(sea: xpalm.Sea, names: list[str], given: dict[str, Any]) -> Response:
    """In the result's units. Of a list, a block may have only some, which lie along the one axis of their places."""
    rao, places = given["rao"], given.get(_PLACE)
    wanted = tuple(names if places is None else np.take(names, places.ravel().astype(int)).tolist())
    keys = tuple(as_in_the_raos(name) if name in rao.motion else name for name in wanted)
    found = responses(sea, keys, given)
    units = _units(rao, names[:1])
    scales = [_factor(_own_units(rao, name), units) ** 2 for name in wanted]
    if places is None:
        return Response(found[keys[0]].variance * scales[0], found[keys[0]].rate_variance * scales[0])
    axis = int(np.argmax(places.shape))

    def along_the_list(parts: list[Array]) -> Array:
        """Where the point changes along the list too, each response has its own."""
        own = [part if part.shape[axis] == 1 else part.take([place], axis) for place, part in enumerate(parts)]
        joined = np.concatenate(own, axis)
        if any(scale != 1 for scale in scales):
            joined *= np.reshape(scales, places.shape)
        return joined

    variance = along_the_list([found[key].variance for key in keys])
    return Response(variance, along_the_list([found[key].rate_variance for key in keys]))


@xpalm.estimator(
    contract=1,
    arguments={
        **SHIP,
        "response": xpalm.Setting("", "name of a motion or a load, or several with commas between"),
        "min_amplitude": _LEVEL,
        "duration": DURATION,
        **ON_DECK,
        **HEIGHT,
        **JOINING,
    },
    outputs={
        "deviation": Output("1", "standard deviation of the response", "rms", depends=PLACED),
        "period": Output("s", "mean encounter period of the response", "drop", depends=PLACED),
        "dangerous_rate": Output(
            "1/s",
            "rate at which the response passes the level",
            "time",
            depends=(*PLACED, "min_amplitude"),
            needs="min_amplitude",
        ),
        "risk": Output(
            "1",
            "chance that the response passes the level",
            "risk",
            depends=(*PLACED, "min_amplitude", "duration"),
            needs="min_amplitude",
        ),
    },
    check=check_speed,
    wrap=_for_these_responses,
    headline=("deviation",),
    caveats=CAVEATS,
)
def ship_response(
    sea: xpalm.Sea, response: str, min_amplitude: Array | None, duration: Array, **given: Any
) -> dict[str, Array]:
    """The standard deviation and mean period of any motion or load, and how often it passes a level."""
    own = _in_this_block(sea, response.split(","), given)
    result = {"deviation": own.deviation, "period": own.period}
    if min_amplitude is not None:
        result["dangerous_rate"] = rate = own.upcrossings(min_amplitude)
        result["risk"] = risk_of(rate, duration)
    return result
