"""`xpalm demo`: the whole waves of a synthetic storm with their report, and the paper's figures 2 to 4."""

from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import plot
from ..quantities import in_units
from ..spectra.families import jonswap
from ..spectra.summary import summary
from . import demo_files
from .answering import Extras, answer_and_report
from .transcript import transcript


def _paper_figures() -> dict[str, Figure]:
    sea = jonswap(hs=11.5, tp=12.25, gamma=1, cutoff="1.25 rad/s")
    spectrum, slopes, contours = (Figure((6.4, height), layout="constrained") for height in (4, 4.4, 8))
    plot.spectrum(sea, angular=True, ax=spectrum.subplots()).set_title("The paper's sea: Hs 11.5 m, Tp 12.25 s")

    ax = plot.distribution(sea.palm.spatial_slope(), ax=slopes.subplots(), label="in space", color="black")
    plot.distribution(sea.palm.encountered_slope([7, 13, 16]), ax=ax).set_title(
        "Slopes in space, and of overtaking waves"
    )

    grid = {"height": np.linspace(0, 26, 105), "half_length": np.linspace(0, 200, 134), "rtol": 0.004}
    top, bottom = contours.subplots(2)
    plot.height_length(sea.palm.spatial_height_length(**grid), ax=top, color="black").set_title("Waves in space")
    plot.height_length(sea.palm.encountered_height_length([7, 13], **grid), ax=bottom).set_title("Overtaking waves")
    top.set(xlim=bottom.get_xlim(), ylim=bottom.get_ylim())
    return {"figure2_spectrum.png": spectrum, "figure3_slope.png": slopes, "figure4_height_length.png": contours}


def _print_table(pooled: xr.Dataset) -> None:
    table = in_units(pooled, speed="kn", dangerous_rate="1/h").dangerous_rate.sel(
        speed=[4, 12, 20], heading=slice(None, None, 3)
    )
    click.echo(
        "\nDangerous waves per hour (over 10 m high, and 60 to 180 m long in their own direction), over the storm:"
    )
    click.echo("heading" + "".join(f"{knots:9.0f} kn" for knots in table.speed.values))
    for row in table.transpose("heading", "speed"):
        click.echo(f"{float(row.heading):6.0f}°" + "".join(f"{value:12.3f}" for value in row.values))


def run(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    click.echo("Sweeping a synthetic storm over speed and heading.")
    storm, speed = demo_files.storm(), xr.DataArray(np.arange(0, 25, 2), dims="speed", attrs={"units": "knot"})
    criteria: dict[str, Any] = {"min_height": "10 m", "wavelength": ("60 m", "180 m"), "cutoff": "25 m", "rtol": 0.05}
    danger = storm.palm.encountered_waves(speed, heading=range(0, 360, 15), along="wave", pool="time", **criteria)
    pooled = danger.compute().assign_attrs(summary(storm))
    _print_table(pooled)
    pooled.to_netcdf(folder / "storm.nc")
    samples = demo_files.write_samples(folder)
    pooled = pooled.assign_attrs(sea=f"a synthetic storm, {pooled.sea}")
    figures = {"storm_polar.png": Figure((6.8, 6.4), layout="constrained")}
    plot.polar(pooled, ax=figures["storm_polar.png"].add_subplot(projection="polar"))

    click.echo("\nDrawing the paper's figures.")
    figures |= _paper_figures()
    for name, figure in figures.items():
        figure.savefig(folder / name, dpi=110, bbox_inches="tight")
    click.echo(f"Wrote {', '.join([*figures, 'storm.nc'])} to {folder.resolve()}")
    click.echo(f"Beside them are synthetic files to try the commands on: {', '.join(samples)}")

    transcript().inputs.append(("A synthetic storm", {}, {"made as": demo_files.STORM}))
    extras = Extras()
    extras.end_with(answer_and_report(pooled, None, [], folder / "report.html", extras))
