"""`xpalm plot`: the figure that suits a result."""

from pathlib import Path
from types import ModuleType
from typing import Any

import click
import numpy as np
import xarray as xr

from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError, PluginError
from ..quantities import as_array
from ..registry import estimators
from ..spectra.form import LEG_SPEED
from . import figures, outputs

_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_figure_path(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _SUFFIXES or not path.parent.is_dir():
        raise ArgumentError(f"The figure {path} must lie in a folder that exists, and end in {', '.join(_SUFFIXES)}.")
    if path.exists() and not overwrite:
        raise ArgumentError(f"{path} exists. Choose another name, or pass --overwrite.")


def check_table_path(path: Path | None, overwrite: bool) -> None:
    if path and (path.suffix.lower() != ".csv" or not path.parent.is_dir()):
        raise ArgumentError(f"The table {path} must lie in a folder that exists, and end in .csv.")
    if path and path.exists() and not overwrite:
        raise ArgumentError(f"{path} exists. Choose another name, or pass --overwrite.")


def _selected(result: xr.Dataset, choice: str) -> xr.Dataset:
    dim, _, text = choice.partition("=")
    if dim not in result.dims or not text:
        raise ArgumentError(f"--sel {choice}: give DIM=VALUE, where DIM is one of {', '.join(map(str, result.dims))}.")
    labels = result[dim]
    if labels.dtype.kind not in "fiuM":
        if text not in labels.values.astype(str):
            raise ArgumentError(f"--sel {choice}: there is no such {dim}.")
        return result.isel({dim: list(labels.values.astype(str)).index(text)})
    wanted = (
        np.datetime64(text) if labels.dtype.kind == "M" else float(as_array(text, dim, labels.attrs.get("units", "1")))
    )
    nearest = int(np.argmin(np.abs(labels.values - wanted)))
    click.echo(f"Nearest {dim}: {labels.values[nearest]}", err=True)
    return result.isel({dim: nearest})


def _draw(result: xr.Dataset, variable: str | None) -> Any:
    from .. import plot

    dims = set(result.get(variable, result).squeeze().dims)
    if {"height", "half_length"} <= dims:
        return plot.height_length(result)
    if dims & {"slope", "velocity", "steepness"}:
        return plot.distribution(result, variable or ("sf" if "steepness" in dims else "cdf"))
    if "speed" in dims and dims & {"heading", "relative_heading"}:
        return plot.polar(result, variable)
    variable = variable or str(next(name for name in ("dangerous_rate", *result.data_vars) if name in result))
    x = next((dim for dim in ("speed", "heading", "relative_heading", *result.squeeze().dims) if dim in dims), None)
    if x is None or "wave" in dims:
        raise ArgumentError(
            "No figure suits this result. Sweep over several speeds or headings, or draw it from Python."
        )
    return plot.distribution(result, variable, x=str(x))


def _own_figure(result: xr.Dataset, seas: xr.Dataset | None) -> Any:
    """The estimator's own, if it has one. A stored result is drawn without it where its plugin is not installed."""
    try:
        estimator = estimators()[str(result.attrs.get("estimator"))]
    except (KeyError, PluginError):
        return None
    return estimator.figure(result, seas=seas) if estimator.figure else None


def without_a_screen() -> ModuleType:
    """`xpalm.plot`, for drawing to files."""
    import matplotlib

    matplotlib.use("agg")
    from .. import plot

    return plot


def save(figure: Any, path: Path) -> None:
    import matplotlib.pyplot as plt

    unfinished = path.with_name(f"{path.name}.partial")
    try:
        figure.savefig(unfinished, format=path.suffix[1:].lower(), dpi=130, bbox_inches="tight")
    except OSError as error:
        unfinished.unlink(missing_ok=True)
        raise OSError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        plt.close(figure)
    unfinished.replace(path)
    click.echo(f"Wrote {path}")


def draw_to_file(result: xr.Dataset, path: Path, variable: str | None = None, seas: xr.Dataset | None = None) -> None:
    """`seas` are drawn under the track of a voyage."""
    plot = without_a_screen()
    from ..plot.titles import title

    is_voyage = "leg" in result.dims and ("speed" not in result.dims or LEG_SPEED in result.coords)
    times = [dim for dim in result.dims if (result[dim].dtype.kind == "M" or dim == "leg") and result.sizes[dim] > 1]
    if not is_voyage and times and len(result.squeeze().dims) > len(times):
        result = long_term(result, times).compute()
    if variable is None and (figure := _own_figure(result, seas if is_voyage else None)) is not None:
        save(figure, path)
        return
    if is_voyage:
        save(plot.voyage(result, variable, seas=seas)[0].figure, path)
        return
    ax = _draw(result, variable)
    if ax.name != "polar":
        ax.set_title(title(result), fontsize="medium", parse_math=False)
    save(ax.figure, path)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The figure.  [default: FILE as .png]")
@click.option("--variable", help="What to draw, such as risk or pdf.")
@click.option("--sel", multiple=True, metavar="DIM=VALUE", help="Draw only the nearest to this, such as speed=14kn.")
@click.option("--pool", multiple=True, metavar="DIM", help="Pool the sea states along this. Time is pooled anyway.")
@click.option("--overwrite", is_flag=True, help="Replace the figure.")
def plot(
    file: Path, output: Path | None, variable: str | None, sel: tuple[str, ...], pool: tuple[str, ...], overwrite: bool
) -> None:
    """Draw a sweep's result: a polar diagram, contours or a distribution."""
    result, output = outputs.read(file), output or file.with_suffix(".png")
    check_figure_path(output, overwrite)
    figures.say_how_it_was_read(file.name, {"source_format": "a result of xpalm"}, figures.of_result(result))
    if sel:  # they describe all the sea states
        result.attrs = {key: value for key, value in result.attrs.items() if key not in ("sea", "waves_from")}
    for choice in sel:
        result = _selected(result, choice)
    draw_to_file(long_term(result, pool) if pool else result, output, variable)
