"""Design levels as a table, to print and to save."""

import re
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..climate.return_levels import YEAR
from ..engine.binding import GIVEN_UNITS
from ..quantities import in_units
from .answer import Table

KEY = '"every wave" is the level that one wave passes in that time, by the seas on record alone.'
VARIABLES = ("level", "lower", "upper", "all_waves_level")


def short_name(result: xr.Dataset) -> str:
    """Such as "crest" or "roll"."""
    response = str(result.attrs.get("response", ""))
    return response if response and "," not in response else str(result.criterion).removeprefix("min_")


def _in_a_name(units: str) -> str:
    return "" if units == "1" else "_" + re.sub(r"\W+", "_", units.replace("/", " per ")).strip("_")


def _rows(result: xr.Dataset) -> pd.DataFrame:
    """One for each site, case and return period. Speeds are in the units that they were given in."""
    if "speed" in result.dims and GIVEN_UNITS in result.speed.attrs:
        result = in_units(result, speed=result.speed.attrs[GIVEN_UNITS])
    result = result if result.return_period.ndim else result.expand_dims("return_period")
    years = np.array([float(f"{seconds / YEAR:.12g}") for seconds in result.return_period.values])
    levels = result[list(VARIABLES)].reset_coords(drop=True)
    levels = levels.assign_coords({result.return_period.dims[0]: years}).rename(
        {result.return_period.dims[0]: "return_period"}
    )
    names: dict[Hashable, str] = {
        dim: f"{dim}{_in_a_name(levels[dim].attrs.get('units', '1'))}" for dim in levels.level.dims
    }
    return levels.to_dataframe(dim_order=levels.level.dims).rename_axis(index=names | {"return_period": "years"})


def _decimals(values: pd.DataFrame) -> int:
    """For four figures in the highest level, and at most centimetres on a wave."""
    highest = np.nanmax(np.abs(values["all_waves_level"].to_numpy()), initial=1e-9)
    return 2 if 1 <= highest < 100 else int(np.clip(3 - np.floor(np.log10(highest)), 0, 12))


def _basis(result: xr.Dataset) -> str:
    if result.counted_by != "storms":
        return f"passed in one sea state of {result.sea_state_duration / 3600:g} h in so many years"
    fitted = result.storms.values > 0
    storms, years = (
        " to ".join(dict.fromkeys(f"{end:{style}}" for end in (own.values[fitted].min(), own.values[fitted].max())))
        for own, style in ((result.storms, "d"), (result.years, ".1f"))
    )
    return f"passed in one storm in so many years, from {storms} storms in {years} usable years"


def _table(result: xr.Dataset) -> Table:
    rows, units = _rows(result), result.level.units
    text = rows.map(f"{{:,.{_decimals(rows)}f}}".format)
    table = pd.DataFrame({"level": text["level"]})
    if result.counted_by == "storms":
        table[f"{100 * result.confidence:g} % interval"] = text["lower"] + " to " + text["upper"]
    table["every wave"] = text["all_waves_level"]
    labels = rows.index.to_frame(index=False).map(lambda own: f"{own:g}" if isinstance(own, float) else own)
    table = pd.concat([labels, table.reset_index(drop=True)], axis=1)
    heading = short_name(result).replace("_", " ").capitalize() + f" in {units}" * (units != "1")
    return Table(f"{heading}, {_basis(result)}", table, labels.shape[1])


def printed(result: xr.Dataset) -> str:
    table = _table(result)
    return f"{table.caption}:\n{table.cells.to_string(index=False, col_space=9)}"


def _in_words(column: str) -> str:
    return column.replace("_degree", " (°)").replace("_per_", "/").replace("_", " ")


def for_a_page(results: Sequence[xr.Dataset]) -> list[Table]:
    tables = [_table(result) for result in results]
    return [
        Table(f"{table.caption}. {KEY[:-1]}", table.cells.map(str).rename(columns=_in_words), table.labels)
        for table in tables
    ]


def saved(results: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    """With columns such as `crest_level_m`, `crest_lower_m`, `crest_upper_m` and `crest_all_waves_level_m`."""
    of_version_0_2: dict[str, pd.Series] = {}
    columns: dict[str, pd.Series] = {}
    for result in results.values():
        rows, name, units = _rows(result), short_name(result), _in_a_name(result.level.units)
        columns |= {f"{name}_{own}{units}": rows[own] for own in VARIABLES}
        # Programs read a diagram's `height_m` and `crest_m`, which count every wave.
        if result.counted_by != "storms" and result.estimator == "recorded_waves":
            of_version_0_2[name + units] = rows["all_waves_level"]
    return pd.DataFrame(of_version_0_2 | columns)
