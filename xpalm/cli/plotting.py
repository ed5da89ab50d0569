"""`xpalm plot`: the figure that suits a result."""

import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

import click
import numpy as np
import xarray as xr

from ..engine.labels import WARNINGS
from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError, PalmWarning
from ..quantities import as_array
from ..spectra.summary import without_summary
from . import figures, outputs
from .answering import Extras, answer_and_report, check_report_path, report_option
from .transcript import transcript

_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_figure_path(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _SUFFIXES or not path.parent.is_dir():
        raise ArgumentError(f"The figure {path} must lie in a folder that exists, and end in {', '.join(_SUFFIXES)}.")
    outputs.check_replaceable(path, overwrite)


def check_table_path(path: Path | None, overwrite: bool) -> None:
    if path and (path.suffix.lower() != ".csv" or not path.parent.is_dir()):
        raise ArgumentError(f"The table {path} must lie in a folder that exists, and end in .csv.")
    if path:
        outputs.check_replaceable(path, overwrite)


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
    without_a_screen()
    from ..plot.choosing import figure_for

    save(figure_for(result, variable, seas), path)


def _tell_how_it_was_made(result: xr.Dataset) -> None:
    """What the sweep said of its inputs, and what it warned of."""
    if "source_files" in result.attrs:
        transcript().inputs.append((result.attrs["source_files"], result.attrs, {}))
    for message in str(result.attrs.get(WARNINGS, "")).splitlines():
        warnings.warn(message, PalmWarning, stacklevel=2)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The figure.  [default: FILE as .png]")
@click.option("--variable", help="What to draw, such as risk or pdf.")
@click.option("--sel", multiple=True, metavar="DIM=VALUE", help="Draw only the nearest to this, such as speed=14kn.")
@click.option("--pool", multiple=True, metavar="DIM", help="Pool the sea states along this. Time is pooled anyway.")
@report_option
@click.option("--overwrite", is_flag=True, help="Replace the figure and the report.")
def plot(file: Path, output: Path | None, report: Path | None, overwrite: bool, **options: Any) -> None:
    """Draw a sweep's result, and give its answer. With --report, the figure is drawn only if -o names it."""
    result, output = outputs.read(file), output or (None if report else file.with_suffix(".png"))
    if output:
        check_figure_path(output, overwrite)
    check_report_path(report, overwrite)
    figures.say_how_it_was_read(file.name, {"source_format": "a result of xpalm"}, figures.of_result(result))
    _tell_how_it_was_made(result)
    for choice in options["sel"]:
        result = _selected(without_summary(result), choice)
    result = long_term(result, options["pool"]) if options["pool"] else result

    if output:
        draw_to_file(result, output, options["variable"])
    extras = Extras()
    extras.end_with(answer_and_report(result, None, [], report, extras))
