"""`xpalm return-levels`: from a scatter diagram to the wave of so many years."""

from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
import xarray as xr

from ..builtin.whole import recorded_waves
from ..climate.return_levels import YEAR, return_level
from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError
from ..io.scatter.opening import open_scatter
from ..spectra.families import jonswap
from . import figures
from .options import column_option, parse_columns, parse_values
from .plotting import check_figure_path, check_table_path, save, without_a_screen

# From a share of the mean Hs to a share of the highest: no wave of a return period lies outside.
_RANGES = {"height": (1.0, 3.4), "crest": (0.6, 2.1)}
_LEVELS, _RTOL, _ATOL = 36, 0.05, 1e-12


def _pooled(scatter: xr.DataArray, kind: str, sea: dict[str, Any], ship: dict[str, Any]) -> xr.Dataset:
    """Only the cells that occur are computed."""
    cells = scatter.stack(cell=scatter.dims).reset_index("cell")
    cells = cells[cells.values > 0]
    hs, period = (cells[dim].reset_coords(drop=True) for dim in scatter.dims)
    low, high = _RANGES[kind][0] * float((hs * cells).sum()), _RANGES[kind][1] * float(hs.max())
    seas = jonswap(hs, **{str(scatter.dims[1]): period}, **sea).chunk(cell=8)
    each = recorded_waves(seas, **{f"min_{kind}": np.geomspace(low, high, _LEVELS)}, **ship, rtol=_RTOL, atol=_ATOL)
    return long_term(each, "cell", cells.reset_coords(drop=True)).compute()


def _figure(pooled: dict[str, xr.Dataset], levels: pd.DataFrame, title: str) -> Any:
    from matplotlib.figure import Figure

    ax = Figure((6.8, 4.6), layout="constrained").subplots()
    for kind, result in pooled.items():
        rate, found = result.dangerous_rate.where(result.dangerous_rate > 0), levels[f"{kind}_m"]
        (line,) = ax.semilogx(1 / (rate * YEAR), result[f"min_{kind}"], label=f"wave {kind}")
        ax.plot(found.index, found, "o", color=line.get_color())
        for years, level in found.items():
            ax.annotate(f"{level:.1f} m", (years, level), (0, 8), textcoords="offset points", ha="center")
    ax.set(xlim=(levels.index.min() / 10, levels.index.max() * 10), ylim=(0, 1.25 * levels.to_numpy().max()))
    ax.set(xlabel="return period (years)", ylabel="passed by one wave in that time (m)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_title(title, fontsize="medium", parse_math=False)
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right")
    return ax.figure


@click.command("return-levels")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The figure.  [default: NAME-levels.png]")
@click.option("--table", type=click.Path(path_type=Path), help="Also write the table to this .csv file.")
@click.option("--period", metavar="KIND", help="tp, tz, tm01 or tm10, if the file does not say.")
@click.option("--years", default="1,25,100", show_default=True, metavar="VALUES", help="The return periods.")
@click.option("--gamma", default="3.3", show_default=True, metavar="VALUE", help="JONSWAP's peak enhancement.")
@click.option("--spread", metavar="VALUE", help="Degrees. By default the seas are long-crested.")
@click.option("--cutoff", metavar="VALUE", help="Drops shorter waves: 25m, 4s, 0.25Hz or 2rad/s.")
@click.option("--depth", metavar="VALUE", help="By default deep water.")
@click.option("--speed", metavar="VALUE", help="By default at rest.")
@click.option("--relative-heading", metavar="VALUE", help="With a speed: 0 is following seas, and 180 head seas.")
@click.option("--skewness", metavar="VALUE", help="In place of that from the spectra; 0 is the Gaussian sea.")
@click.option("--overwrite", is_flag=True, help="Replace the figure and the table.")
@column_option
def return_levels(file: Path, output: Path | None, table: Path | None, overwrite: bool, **options: Any) -> None:
    """The wave height and the crest that come once in so many years, from the scatter diagram or sea states in FILE."""
    output = output or Path(f"{file.stem}-levels.png")
    check_figure_path(output, overwrite)
    check_table_path(table, overwrite)
    try:
        years = np.atleast_1d(np.array(parse_values(options.pop("years"), "years"), float))
    except ValueError:
        raise ArgumentError("--years takes plain numbers, such as 1,25,100.") from None
    scatter = open_scatter(file, options.pop("period"), columns=parse_columns(options.pop("column")))
    figures.say_how_it_was_read(file.name, scatter.attrs, figures.of_scatter(scatter))
    sea = {name: options.pop(name) for name in ("gamma", "spread")}
    pooled = {kind: _pooled(scatter, kind, sea, options) for kind in _RANGES}
    found = {f"{kind}_m": return_level(result, f"min_{kind}", years * YEAR).values for kind, result in pooled.items()}
    levels = pd.DataFrame(found, pd.Index(years, name="years"))
    click.echo(levels.round(2).to_string())
    without_a_screen()
    given = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in (sea | options).items() if value)
    save(_figure(pooled, levels, f"{file.name}\nJONSWAP over Hs and {scatter.dims[1]}, {given}"), output)
    if table:
        levels.to_csv(table)
        click.echo(f"Wrote {table}")
