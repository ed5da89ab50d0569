"""From a file's rows to a whole grid of RAOs, or to the line where one is doubled or lost."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import xpalm

from .convention import DIMS, MOTIONS, Array

_DECIMALS = 7  # labels that differ only beyond these are one


def _cell_text(labels: list[Array], cell: int) -> str:
    places = np.unravel_index(cell, [axis.size for axis in labels])
    speed, heading, omega, motion = (axis[place] for axis, place in zip(labels, places, strict=True))
    return (
        f"{motion} at {speed:.4g} m/s, relative heading {heading % 360:g}° and {omega:.4g} rad/s "
        f"(period {2 * np.pi / omega:.4g} s)"
    )


def _lost(labels: list[Array], places: list[Array], cells: Array, lines: Array) -> xpalm.ArgumentError:
    """The refusal for rows that leave cells of their grid empty."""
    for name, axis, place in zip(DIMS, labels, places, strict=True):
        counts = np.bincount(place)
        rarest = counts.argmin()
        on_lines = np.unique(lines[place == rarest])
        if on_lines.size == 1 and 4 * counts[rarest] <= np.median(counts):
            return xpalm.ArgumentError(
                f"The RAOs are incomplete: only line {on_lines[0]} has the {name} {axis[rarest]}. Mend that line, or "
                "export the file again if it is truncated."
            )

    size = int(np.prod([axis.size for axis in labels]))
    empty = np.setdiff1d(np.arange(size), cells)
    nearest = lines[np.abs(cells - empty[0]).argmin()]
    others = f", nor for {empty.size - 1:,} more" if empty.size > 1 else ""
    return xpalm.ArgumentError(
        f"The RAOs are incomplete: there is no value for {_cell_text(labels, empty[0])}{others}. It belongs near line "
        f"{nearest}. Put the row back, or export the file again if it is truncated."
    )


def from_rows(speed: Any, heading: Any, omega: Any, motion: Any, values: Any, lines: Any) -> xr.DataArray:
    """From columns, or values that hold for all rows. `motion` holds names, and `lines` each row's line in its file."""
    *numbers, motion, values, lines = map(np.ravel, np.broadcast_arrays(speed, heading, omega, motion, values, lines))
    if np.any(wrong := ~(np.isfinite(numbers[2]) & (numbers[2] > 0))):
        raise xpalm.ArgumentError(
            f"Line {lines[wrong.argmax()]} has a frequency or period that is not above zero. Mend or remove that line."
        )

    distinct = [pd.factorize(np.round(column.astype(float), _DECIMALS), sort=True) for column in numbers]
    distinct.append(pd.factorize(motion.astype(object)))
    places, labels = [own[0] for own in distinct], [own[1] for own in distinct]
    shape = [axis.size for axis in labels]
    if (size := np.prod(shape, dtype=float)) > 2 * values.size:
        counts = ", ".join(f"{count:,} of {name}" for name, count in zip(DIMS, shape, strict=True))
        raise xpalm.ArgumentError(
            f"The RAOs are incomplete: {values.size:,} values do not fill a grid of {size:,.0f}, with {counts}. "
            "Give every speed and heading the same frequencies, which are the waves' own and not those of encounter."
        )

    cells = np.ravel_multi_index(places, shape)
    counts_in_cells = np.bincount(cells, minlength=int(size))
    if counts_in_cells.max() > 1:
        doubled = int(counts_in_cells.argmax())
        first, second = lines[cells == doubled][:2]
        raise xpalm.ArgumentError(
            f"The RAO for {_cell_text(labels, doubled)} is given twice, on lines {first} and {second}. Keep one."
        )
    if counts_in_cells.min() == 0:
        raise _lost(labels, places, cells, lines)

    grid = np.empty(int(size), complex)
    grid[cells] = values
    return xr.DataArray(grid.reshape(shape), dict(zip(DIMS, labels, strict=True)), DIMS)


def in_order(labels: Any) -> list[str]:
    """The motions in their usual order, and then the named responses."""
    names = [str(label) for label in labels]
    return [name for name in MOTIONS if name in names] + [name for name in names if name not in MOTIONS]


def ordered(rao: xr.DataArray) -> xr.DataArray:
    """With rising speeds and frequencies, and the motions first."""
    for dim in DIMS:
        if not rao.indexes[dim].is_unique:
            raise xpalm.ArgumentError(f"The RAOs have the same {dim} twice. Keep one of them.")
    rao = rao.transpose(*DIMS).sortby(["speed", "omega"]).sel(motion=in_order(rao.motion.values))
    if rao.sizes["omega"] < 2 or not rao.size or not np.all(np.isfinite(rao.values)) or not rao.omega[0] > 0:
        raise xpalm.ArgumentError(
            "The RAOs are incomplete: they need two or more frequencies, with every motion at every speed, heading and "
            "frequency. The file may be truncated."
        )
    return rao
