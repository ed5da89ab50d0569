"""Headings all round. A ship that is given on one side only is taken to be symmetric.

In the mirror an even response stays as it is, and an odd one changes its sign. So an odd one vanishes in head and
following seas.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

import xpalm
from xpalm.reading import Account

from .convention import MOTIONS, Array
from .found import tell

ODD_MOTIONS = ("sway", "roll", "yaw")
WIDEST_GAP = 46.0  # degrees between headings that are interpolated
ON_CENTRE = 0.05  # m from the centre plane, as a computed centre of gravity may be
_VANISHING = 0.01  # of a response's largest value: a solver's noise, or a table's rounding
# Patterns for the words of a name. The first that fits decides.
_OFF_CENTRE = r"port|starboard|stbd|ps|sb|side"
_USUAL_NAMES = {
    "odd": r"hbm|hsf|hwbm|tm|torsion\w*|torque|horizontal|lateral|transverse|fy|mx|mz|sway|roll|yaw",
    "even": r"vbm|vsf|vwbm|(vertical|longitudinal) (bending|shear)|axial|fx|fz|my|surge|heave|pitch",
}


def _says(name: str, pattern: str) -> bool:
    return re.search(rf"\b(?:{pattern})\d*\b", name.replace("_", " ")) is not None


def _headings(rao: xr.DataArray) -> Array:
    return np.round(rao.relative_heading.values % 360, 4) % 360


def is_one_sided(rao: xr.DataArray) -> bool:
    heading = _headings(rao)
    return bool(np.all(heading <= 180) or np.all((heading >= 180) | (heading == 0)))


def _by_values(response: xr.DataArray) -> str | None:
    sizes = abs(response)
    end_on = sizes.isel(relative_heading=_headings(response) % 180 == 0)
    if not end_on.size or not sizes.max():
        return None
    return "odd" if end_on.max() <= _VANISHING * sizes.max() else "even"


def _symmetry(response: xr.DataArray, name: str, by_format: str | None, account: Account) -> str:
    """Of a response about which the user says nothing."""
    is_off_centre = by_format == "neither" or _says(name, _OFF_CENTRE)
    if by_format == "unsigned" and not is_off_centre:
        account.notes.append(f"The amplitudes of {name} are mirrored as they are. That holds on the centre plane only.")
        return "even"

    by_format = by_format if by_format in _USUAL_NAMES else None
    by_name = by_format or next((kind for kind, names in _USUAL_NAMES.items() if _says(name, names)), None)
    by_values = _by_values(response)
    symmetry = by_values or by_name or "even"
    done = f"{name} is mirrored as {symmetry}"
    fix = f"Give its RAOs at headings all round, or pass symmetry='{name}:{symmetry}' if that is right."

    if is_off_centre:
        tell(account, f"{done}, but a response at one side of the ship is neither even nor odd. {fix}")
    elif by_name and by_values and by_name != by_values:
        tell(account, f"{done} by its values in head and following seas, though its name says {by_name}. {fix}")
    elif by_name:
        account.notes.append(f"{done}, as such a response is.")
    elif by_values == "odd":
        account.notes.append(f"{done}, as it vanishes in head and following seas.")
    elif by_values:
        account.notes.append(
            f"{done}, as it does not vanish in head and following seas. That holds on the centre plane only."
        )
    else:
        tell(account, f"{done}, though neither its name nor its values show whether it is even or odd. {fix}")
    return symmetry


def odd_responses(
    rao: xr.DataArray, declared: Mapping[str, str], by_format: Mapping[str, str], account: Account
) -> list[str]:
    """Those of the named responses that change sign in the mirror. The account is told how that is known."""
    named = [str(name) for name in rao.motion.values if name not in MOTIONS]
    for name, symmetry in declared.items():
        if name not in named or symmetry not in ("even", "odd"):
            raise xpalm.ArgumentError(
                f"symmetry takes 'even' or 'odd' for the named responses ({', '.join(named) or 'there are none'}), "
                f"not {symmetry!r} for {name}."
            )
    if not is_one_sided(rao):
        return [name for name, symmetry in declared.items() if symmetry == "odd"]
    account.notes += [f"{name} is mirrored as {symmetry}, as declared." for name, symmetry in declared.items()]
    return [
        name
        for name in named
        if (declared.get(name) or _symmetry(rao.sel(motion=name), name, by_format.get(name), account)) == "odd"
    ]


def widest_gap(headings: Array) -> float:
    """Between rising headings, round the circle."""
    return float(np.diff(headings, append=headings[0] + 360).max())


def all_round(rao: xr.DataArray, odd: Collection[str] = ()) -> xr.DataArray:
    """With headings from 0 to 360. `odd` names the odd ones among the named responses."""
    headings, source = np.unique(_headings(rao), return_index=True)
    is_mirrored = np.zeros(headings.size, bool)
    if is_one_sided(rao):
        beside = headings % 180 != 0
        is_mirrored = np.concatenate([is_mirrored, np.ones(beside.sum(), bool)])
        source = np.concatenate([source, source[beside]])
        headings = np.concatenate([headings, 360 - headings[beside]])

    order = np.argsort(headings)
    if (gap := widest_gap(headings[order])) > WIDEST_GAP:
        raise xpalm.ArgumentError(
            f"The RAOs leave a gap of {gap:g}° between headings, and a sea has waves from all sides. "
            "Compute them from 0° to 180°, in steps of 15° or less."
        )

    rao = rao.isel(relative_heading=source[order])
    is_odd = np.isin(rao.motion.values, [*ODD_MOTIONS, *odd])
    signs = np.where(is_mirrored[order, None, None] & is_odd, -1, 1)  # as (heading, frequency, motion)
    rao = rao.copy(data=rao.values * signs)
    return rao.assign_coords(relative_heading=("relative_heading", headings[order], rao.relative_heading.attrs))
