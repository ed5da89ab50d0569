"""From what a reader finds to the RAOs that `open_rao` gives: in order, all round, checked and labelled."""

import re
from typing import Any

import numpy as np
import xarray as xr

import xpalm

from . import long_waves, mirroring, named
from .convention import AXIS_UNITS, CONVENTION, DIMS, MOTIONS, ROTATIONS, led_over_the_origin, quantity
from .found import Aspect, Found, depth_text, tell
from .grid import in_order, ordered

CHECKED = "long_wave_check"  # the attribute with its outcome, which also marks RAOs as opened
_SAME_DEPTH = 0.01  # as a share
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def declared_depth(depth: Any) -> float | None:
    if depth is None:
        return None
    metres = np.inf if str(depth).lower() in ("deep", "infinite") else quantity(depth, "m", "depth")
    if not metres > 0:
        raise xpalm.ArgumentError(f"depth must be above zero, not {depth!r}. For deep water, pass depth='inf'.")
    return metres


def _declared_point(wave_at: Any) -> tuple[float, float]:
    parts = wave_at.strip("()[]").split(",") if isinstance(wave_at, str) else wave_at
    parts = parts if isinstance(parts, list | tuple) else np.atleast_1d(parts)
    lengths = [quantity(part, "m", "wave_at") for part in parts]
    if len(lengths) not in (1, 2) or not np.all(np.isfinite(lengths)):
        raise xpalm.ArgumentError(f"wave_at takes x, or x and y, not {wave_at!r}. Pass such as wave_at='-50,0'.")
    return lengths[0], lengths[1] if len(lengths) == 2 else 0.0


def _settle_depth(found: Found, declared: float | None) -> None:
    if declared is None:
        return
    if found.depth is not None and not np.isclose(declared, found.depth, rtol=_SAME_DEPTH):
        tell(found.account, f"depth={declared:g} is used, but the RAOs are for {depth_text(found.depth)}. Mend either.")
    found.depth = declared


def _settle_wave(found: Found, declared: Any) -> tuple[float, float]:
    """Where the wave lies that the phases count from."""
    if declared is not None:
        point = _declared_point(declared)
        if found.wave_at is not None and not np.allclose(point, found.wave_at, atol=0.01):
            tell(found.account, f"wave_at={declared!r} is used, but the files give {found.wave_at}. Mend either.")
        found.on_trust["wave_at"] = Aspect.ORIGIN
    elif found.wave_at is None:
        point = (0.0, 0.0)
        found.on_trust["that phases count from the wave at the origin"] = Aspect.ORIGIN
    else:
        point = found.wave_at

    if any(point):
        found.account.notes.append(
            f"The phases counted from the wave at x = {point[0] + 0:.5g}, y = {point[1] + 0:.5g} m, and now count "
            "from that at the origin."
        )
        if found.depth is None:
            found.on_trust["that the water is deep"] = Aspect.ORIGIN
    return point


def _check(rao: xr.DataArray, found: Found, wave_at: tuple[float, float]) -> str:
    """Refuses or warns as the long-wave limit demands, and gives its outcome in a word or two."""
    motions = rao.sel(motion=[name for name in MOTIONS if name in rao.motion.values])
    if not motions.size:
        found.account.notes.append("The long-wave check could not be made: there are no motions.")
        return "not made"

    outcome = long_waves.examine(motions, found.depth)
    if outcome.fault:
        where = ", where each must be about 1" if outcome.is_made else ""
        raise xpalm.ArgumentError(
            f"The RAOs fail the long-wave check: {outcome.seen}{where}. {outcome.fault} If this body really moves so, "
            "pass check=False."
        )

    unchecked = long_waves.aspects_that_matter(motions) - outcome.confirmed
    verdict = "not made" if not outcome.is_made else "made in part" if unchecked else "passed"
    said = "The long-wave check " + {"not made": "could not be made", "passed": "passed"}.get(verdict, f"was {verdict}")
    if outcome.wave_at:
        x, y = np.add(wave_at, outcome.wave_at) + 0
        tell(
            found.account,
            f"In long waves the heave keeps step with the wave {np.hypot(*outcome.wave_at):.0f} m from where the "
            "phases are taken to count, so the relative motion would be wrong. Find the point that they count from, "
            f"in m from the origin, and pass it. It is near wave_at='{x:.0f},{y:.0f}'.",
        )
        unchecked.discard(Aspect.ORIGIN)

    if on_trust := [what for what, aspect in found.on_trust.items() if aspect in unchecked]:
        remedy = "Add longer waves, with heave, pitch and roll" + (", and state the depth" * (found.depth is None))
        tell(
            found.account,
            f"{said}: {outcome.seen}. So nothing confirms {', '.join(on_trust)}. {remedy}. Or make sure of them "
            "yourself, and pass check=False.",
        )
    else:
        found.account.notes.append(f"{said}: {outcome.seen}.")
    return verdict


def _labelled(rao: xr.DataArray, units: dict[str, str]) -> xr.DataArray:
    rao = rao.assign_coords(
        {name: (name, rao[name].values.astype(float), {"units": unit}) for name, unit in AXIS_UNITS.items()}
    )
    names = rao.motion.values.astype(str)
    rao = rao.assign_coords(motion=names)
    if set(names) - set(MOTIONS):
        each = [("rad" if name in ROTATIONS else "m") if name in MOTIONS else units[name] for name in names]
        rao = rao.assign_coords(response_units=("motion", np.array(each)))
    return rao


def standard(
    found: Found, *, depth: Any = None, wave_at: Any = None, symmetry: Any = None, check: Any = True
) -> xr.DataArray:
    """Its keywords are those that `open_rao` takes for every format."""
    if str(check).lower() not in _YES_OR_NO:
        raise xpalm.ArgumentError(f"check must be True or False, not {check!r}.")
    _settle_depth(found, declared_depth(depth))
    point = _settle_wave(found, wave_at)

    # The phases are moved first, as only the ship's own centre plane is a mirror.
    rao = led_over_the_origin(ordered(found.rao).astype(complex), point, found.depth or np.inf)
    odd = mirroring.odd_responses(rao, named.by_response(symmetry, "symmetry", "even"), found.symmetry, found.account)
    if mirroring.is_one_sided(rao):
        found.account.notes.append("The ship is given on one side, and taken to be symmetric.")
        if found.may_be_off_centre:
            tell(
                found.account,
                f"The RAOs are mirrored about their origin, {found.origin}. That is wrong unless it lies on the "
                "ship's centre plane. Compute them at headings all round.",
            )
    rao = mirroring.all_round(rao, odd)

    if _YES_OR_NO[str(check).lower()]:
        verdict = _check(rao, found, point)
    else:
        verdict = "not made"
        found.account.notes.append("The long-wave check was left out, as asked.")

    attrs: dict[str, Any] = {"convention": CONVENTION, "origin": found.origin, CHECKED: verdict}
    attrs |= {} if found.depth is None else {"depth": found.depth}
    attrs |= {"odd_responses": " ".join(odd)} if odd else {}
    rao = _labelled(rao, found.units).drop_attrs(deep=False)
    return rao.assign_attrs(found.account.attrs | attrs).rename("rao")


def is_standard(rao: xr.DataArray) -> bool:
    """Whether these are still as `open_rao` gave them, in all but their values. It is asked at every estimator call."""
    if CHECKED not in rao.attrs or rao.dims != DIMS or rao.dtype != complex or not rao.size:
        return False
    if any(dim not in rao.indexes for dim in DIMS):
        return False
    speed, heading, omega, names = (rao.indexes[dim].to_numpy() for dim in DIMS)
    has_units = set(names) <= set(MOTIONS) or ("response_units" in rao.coords and _has_all_units(rao))
    return bool(
        has_units
        and list(names) == in_order(dict.fromkeys(map(named.label, names)))
        and all(rao[dim].attrs.get("units") == units for dim, units in AXIS_UNITS.items())
        and all(np.all(np.diff(axis) > 0) for axis in (speed, heading, omega))
        and (omega.size > 1 and omega[0] > 0)
        and (heading[0] >= 0 and heading[-1] < 360 and mirroring.widest_gap(heading) <= mirroring.WIDEST_GAP)
        and np.isfinite(rao.values).all()
    )


def _has_all_units(rao: xr.DataArray) -> bool:
    units = rao.response_units
    return units.dims == ("motion",) and all(isinstance(own, str) and re.search(r"\S", own) for own in units.values)


def restored(found: Found, attrs: dict[Any, Any]) -> xr.DataArray:
    """RAOs that were opened before and then sliced or reordered. They are neither checked nor warned of again."""
    rao = mirroring.all_round(ordered(found.rao).astype(complex), str(attrs.get("odd_responses", "")).split())
    return _labelled(rao, found.units).assign_attrs(attrs)
