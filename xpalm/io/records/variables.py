"""Which variables of a dataset hold a record: by the user's word, CF standard names, or a table's names for them."""

import re

import xarray as xr

from ...errors import SpectrumError
from ...spectra.description import inventory
from ...units import units_of
from ..tables.choices import IGNORE, Choices, mapping_text
from ..tables.headers import parse_header, words_of
from ..tables.roles import best_match, whole_words
from .bursts import FEWEST_SAMPLES
from .roles import IGNORED, ROLES
from .upwards import SIGN_IN_PROSE, Sense, sense_in

TOLD = "told"  # an attribute: what the user adds to a variable's name, in brackets
_ROLES = ("elevation", "air_gap", "time", "flag", IGNORE)
_STANDARD = re.compile(
    r"(sea|water)_surface_(height|elevation|wave_displacement|vertical_displacement)\w*|platform_heave(_up|_down)?"
)
_NAMES = ("elevation", "eta", "heave", "surface_elevation", "zeta", "z")
_OF_A_SEA_STATE = r"waves? height|height of|mean (wave|water|sea)"


def leaf_of(name: str) -> str:
    """Without the names of the MATLAB structs that hold it."""
    return name.rpartition(".")[2]


def struct_of(name: str) -> str:
    return name.rpartition(".")[0]


def role_of(text: str, units: str | None = None) -> str | None:
    """The role of a column with this header, if all its words are understood."""
    match = best_match(ROLES, parse_header(text), IGNORED) if text else None
    if not match or match.objection or match.left_over or not match.role.suits(units):
        return None
    return match.role.name


def _with_what_is_told(ds: xr.Dataset, role: str, choice: object) -> tuple[xr.Dataset, str]:
    name, told = str(choice), ""
    if name not in ds.variables and (both := re.fullmatch(r"(.+?)\s*([(\[].*[)\]])", name)):
        name, told = both.groups()
    if name not in ds.variables:
        raise SpectrumError(
            f"{mapping_text(**{role: choice})} names no variable of the file, which has {inventory(ds)}."
        )
    if told:
        ds, units = ds.copy(), told.strip("()[]") if "since" in told else parse_header(f"x {told}").units
        ds[name].attrs = ds[name].attrs | {TOLD: told} | ({"units": units} if units and role != "flag" else {})
    return ds, name


def chosen_variables(ds: xr.Dataset, columns: Choices | None) -> tuple[xr.Dataset, dict[str, list[str]]]:
    """The dataset with what the user says of its variables, and their names by role. A role may have none."""
    names: dict[str, list[str]] = {}
    for role, choice in (columns or {}).items():
        if role not in _ROLES:
            raise SpectrumError(
                f"{mapping_text(**{role: choice})} names no role of a record. They are: {', '.join(_ROLES)}."
            )
        names[role] = []
        for one in choice if isinstance(choice, list | tuple) else [] if choice in (None, "") else [choice]:
            ds, name = _with_what_is_told(ds, role, one)
            names[role].append(name)
    return ds, names


def plain_elevations(ds: xr.Dataset) -> list[str]:
    """By their standard names, or by a name that leaves no doubt."""
    series = {str(name): variable for name, variable in ds.data_vars.items() if variable.size > 1}
    names = [name for name, own in series.items() if _STANDARD.fullmatch(str(own.attrs.get("standard_name")))]
    return names or [name for name in series if leaf_of(name).lower() in _NAMES]


def _has_role(variable: xr.DataArray, role: str) -> bool:
    texts = leaf_of(str(variable.name)), str(variable.attrs.get("long_name", ""))
    words = words_of(f"{' '.join(texts)} {variable.attrs.get('standard_name', '')}")
    if max(variable.shape, default=0) < FEWEST_SAMPLES or variable.dtype.kind not in "fiu":
        return False
    if whole_words(f"{_OF_A_SEA_STATE}|significant|period|direction|pressure|flags?").search(words):
        return False
    is_air_gap = role == "air_gap" and whole_words(r"air gap|distance .*(surface|water)").search(words)
    return bool(is_air_gap) or any(role_of(text, units_of(variable)) == role for text in texts)


def likely_gauges(ds: xr.Dataset) -> list[str]:
    """Those whose names or long names would make them gauges in a table."""
    found = ([str(name) for name in ds.data_vars if _has_role(ds[name], role)] for role in ("elevation", "air_gap"))
    return next(filter(None, found), [])


def sense_of(variable: xr.DataArray, is_air_gap: bool) -> Sense:
    """What is said outright counts before what the variable is called. `is_air_gap` is the user's word."""
    attrs = {key: str(value) for key, value in variable.attrs.items()}
    if told := sense_in(attrs.get(TOLD, "")) or (Sense(True, True) if is_air_gap else None):
        return told
    name, standard_name = leaf_of(str(variable.name)), attrs.get("standard_name", "")
    in_prose = re.search(SIGN_IN_PROSE, f"{attrs.get('comment', '')}; {attrs.get('description', '')}", re.IGNORECASE)
    called = sense_in(f"{name}, {attrs.get('long_name', '')}")
    is_distance = called is not None and called.is_down
    for text in (attrs.get("positive", ""), standard_name, in_prose[0] if in_prose else ""):
        if stated := sense_in(text):
            return stated._replace(is_contradicted=is_distance and not stated.is_down)
    if called and is_distance and _STANDARD.fullmatch(standard_name):  # which is upwards, unless it says otherwise
        says_down = whole_words(r"down(wards?)?").search(words_of(attrs.get("long_name", "")))
        return called if says_down else Sense(False, True, is_contradicted=True)
    return called or Sense(False, True)
