"""Opening a site's climate, which may be a series or a scatter diagram."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import ArgumentError, PalmError
from ..io.files.inputs import InputFile
from ..io.files.paths import names_of, naming
from ..io.formats import HEADER, sureness_of, surest
from ..io.scatter import lists, matrix
from ..io.scatter.evidence import check_period
from ..io.scatter.opening import open_scatter
from ..io.spectra import opening, sea_states
from ..io.spectra.sea_state_roles import ANY_PERIOD
from ..io.spectra.sea_state_values import period_roles
from ..io.tables.reading import Reading
from ..spectra.families import jonswap
from ..theory.shapes import USUAL_GAMMA
from . import figures
from .options import flag, take_reading

_OF_A_DIAGRAM = ("gamma", "spread")  # the declarations that it can use


class Climate(NamedTuple):
    seas: xr.Dataset
    weights: xr.DataArray | None  # of a scatter diagram
    name: str
    words: str  # on what was assumed


def _as_a_list(file: InputFile, columns: dict[str, Any]) -> Reading | None:
    """Its columns' roles, if it may be a row for each sea state. Its true reader then says what is wrong with it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return sea_states.read_roles(file, columns or None, lists.ROLES)
        except PalmError:
            return None


def _has_times(reading: Reading) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return "time" in reading and not np.isnat(reading["time"]).all() and "weight" not in reading.assignment.chosen


def _is_a_diagram(file: InputFile, columns: dict[str, Any]) -> bool:
    """A matrix, or a list of sea states that has no times."""
    of_spectra = surest(file, opening.FORMATS)
    if of_spectra and of_spectra is not sea_states.FORMAT and sureness_of(of_spectra, file) >= HEADER:
        return False
    of_scatter = surest(file, (lists.FORMAT, matrix.FORMAT))
    if of_scatter is None or (of_scatter is not lists.FORMAT and sureness_of(of_scatter, file) >= HEADER):
        return of_scatter is not None
    reading = _as_a_list(file, columns)
    return of_spectra is not sea_states.FORMAT if reading is None else not _has_times(reading)


def _with_period(file: InputFile, columns: dict[str, Any], period: str) -> dict[str, Any]:
    """For a series, `--period` chooses a column or says what it holds, as it does for a diagram."""
    reading = _as_a_list(file, columns) if file.may_hold_a_table else None
    if reading is None or not (present := period_roles(reading)):
        raise ArgumentError(f"period is for a table of Hs and period, and {file.path.name} is none. Leave it out.")
    role = next((own for own in (period, "fp" * (period == "tp"), ANY_PERIOD) if own in present), None)
    if role is None:
        raise ArgumentError(
            f"period={period!r} is given, but the file says {present[0]}. Leave it out, or mend the header."
        )
    others = {name: choice for name, choice in columns.items() if name != ANY_PERIOD}
    return {period if role == ANY_PERIOD else role: reading.assignment.candidates[role][0].number} | others


def _diagram(path: Path, columns: dict[str, Any], period: str | None, options: dict[str, Any]) -> Climate:
    declared = {name.removeprefix("declared_"): own for name, own in options.items() if name.startswith("declared_")}
    declared |= {"format": options["reader"], "no_directions": options["no_directions"]}
    if unused := [name for name, own in declared.items() if own and name not in _OF_A_DIAGRAM]:
        raise ArgumentError(f"{flag(unused[0])} is for a series, and {path.name} is a scatter diagram. Leave it out.")
    scatter = open_scatter(path, period, columns=columns)
    figures.say_how_it_was_read(path.name, scatter.attrs, figures.of_scatter(scatter))

    cells = scatter.stack(cell=scatter.dims).reset_index("cell")
    cells = cells[cells.values > 0]
    hs, periods = (cells[dim].reset_coords(drop=True) for dim in scatter.dims)
    gamma, spread = declared["gamma"] or str(USUAL_GAMMA), declared["spread"]
    seas = jonswap(hs, **{str(scatter.dims[1]): periods}, gamma=gamma, spread=spread)
    words = f"JONSWAP with gamma {gamma}, " + (f"spread {spread}" if spread else "long-crested")
    return Climate(seas, cells.reset_coords(drop=True), path.name, words)


def open_climate(paths: list[Path], columns: dict[str, Any], options: dict[str, Any]) -> Climate:
    """Says how it was read. `options` are the command's."""
    check_period(period := options["period"] and options["period"].lower())
    file, kind = InputFile(paths[0]), options["kind"]
    if kind is None:
        with naming(file.path):
            may_be_one = not options["reader"] and not file.path.is_dir() and file.may_hold_a_table
            kind = "scatter" if may_be_one and _is_a_diagram(file, columns) else "spectra"
    if kind == "scatter":
        if len(paths) > 1:
            raise ArgumentError(f"{file.path.name} is read as a scatter diagram, of which there can be only one.")
        return _diagram(file.path, columns, period, options)

    columns = _with_period(file, columns, period) if period else columns
    seas = opening.open_unscreened(paths, *take_reading(options, columns))
    figures.say_how_it_was_read(names_of(paths), seas.attrs, figures.of_spectra(seas))
    return Climate(seas, None, names_of(paths), seas.attrs.get("source_assumptions", "").partition(", from ")[0])
