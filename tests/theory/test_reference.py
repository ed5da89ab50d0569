"""The tables in data/, at default settings and within the tolerances of data/README.md."""

import json

import numpy as np
import pandas as pd
import pytest
from seas import DATA, PAPER, SHORT_CRESTED

from xpalm.theory.slope import standard_cdf

COUNTED = {
    "long": (PAPER, {}, {"min_height": 12, "half_length": (40, 90)}, 0.2),
    "short": (SHORT_CRESTED, {"heading": 120, "depth": 40}, {"min_height": 7, "half_length": (30, 70)}, 0.15),
}
COUNTS = [
    pytest.param(name, count, id=f"{name}-{count['speed']}")
    for name in COUNTED
    for count in json.loads((DATA / f"counted_{name}_crested.json").read_text())
]


def palm(sea, name, speed, **keywords):
    if speed is None or np.isnan(speed):
        return getattr(sea.palm, f"spatial_{name}")(**keywords)
    return getattr(sea.palm, f"encountered_{name}")(speed, **keywords)


def agrees(value, count, name, extra_error=0.0):
    expected, error = count[name]
    tolerance = (0.03 if name.startswith("p_") else 0.01) * abs(expected) + 3 * np.hypot(error, extra_error)
    assert float(value) == pytest.approx(expected, abs=tolerance), name


def test_moments_and_rates_of_the_papers_sea():
    moments = PAPER.palm.moments().to_dataarray().values
    assert moments == pytest.approx([11.298, 7.977854, 0.02080449, -0.2557694, 3.404548, 1.634762e-4], rel=1e-4)
    assert PAPER.palm.spatial_slope().rate == pytest.approx(0.008127476, rel=1e-4)
    rates = PAPER.palm.overtaking_rate([0, 7, 13, 16]).rate.values
    assert rates == pytest.approx([0.1019442, 0.04738413, 0.01178402, 0.005755464], rel=1e-4)


def test_encountered_slope_cdf():
    table = pd.read_csv(DATA / "encountered_slope_cdf.csv")
    rho = table.rho.values
    np.testing.assert_allclose(standard_cdf(table.z.values, rho, np.sqrt((1 - rho) * (1 + rho))), table.cdf, rtol=1e-6)


def test_encountered_slope_cdf_through_the_accessor():
    m = PAPER.palm.moments()
    centre = float(-m.lambda11 / m.lambda20)
    spread = float(np.sqrt(m.lambda02 / m.lambda20 - centre**2))
    for rho, rows in pd.read_csv(DATA / "encountered_slope_cdf.csv").groupby("rho"):
        speed = centre + spread * rho / np.sqrt((1 - rho) * (1 + rho))
        course = {"speed": abs(speed), "relative_heading": 0}
        if speed >= 0:
            cdf = PAPER.palm.encountered_slope(**course, slope=rows.z.values * float(np.sqrt(m.lambda20))).cdf
            np.testing.assert_allclose(cdf, rows.cdf, rtol=1e-6)


@pytest.mark.parametrize(("column", "speed"), [("spatial", None), ("speed_7", 7), ("speed_13", 13)])
def test_height_length_pdf(column, speed):
    table = pd.read_csv(DATA / "height_length_pdf.csv").set_index(["height", "half_length"]).to_xarray()
    result = palm(PAPER, "height_length", speed, height=table.height.values, half_length=table.half_length.values)
    assert abs(result.pdf - table[column]).sum() * 4 * 0.5 <= 0.012
    assert result.converged == 1


def test_extrema_pdf():
    for speed, rows in pd.read_csv(DATA / "extrema_pdf.csv").groupby("speed", dropna=False):
        points = rows.drop(columns=["speed", "pdf", "error"]).to_xarray()
        np.testing.assert_allclose(palm(PAPER, "extrema", speed, **points).pdf, rows.pdf, rtol=0.03)


@pytest.mark.parametrize(("name", "count"), COUNTS)
def test_theory_meets_counted_waves(name, count):
    (sea, course, box, steep), speed = COUNTED[name], count["speed"]
    slope = palm(sea, "slope", speed, **course)
    agrees(slope.rate, count, "rate")
    agrees(slope.mean_slope, count, "mean_slope")
    agrees(palm(sea, "velocity", speed, quantile=0.5, **course).velocity_quantile, count, "median_velocity")
    agrees(palm(sea, "steepness", speed, steepness=steep, **course).sf, count, "p_steep")
    grid = {"height": np.linspace(box["min_height"], 32, 100), "half_length": np.linspace(*box["half_length"], 40)}
    density = palm(sea, "height_length", speed, **grid, **course)
    agrees(density.mean_height, count, "mean_height")
    agrees(density.mean_half_length, count, "mean_half_length")
    agrees(density.pdf.integrate("height").integrate("half_length"), count, "p_box")
    if speed is not None:
        for criteria, key in ((box, "p_box"), ({"min_steepness": steep}, "p_steep")):
            agrees(sea.palm.dangerous_waves(speed, cutoff="1 Hz", **criteria, **course).probability, count, key)


@pytest.mark.parametrize(("name", "count"), COUNTS)
def test_simulation_meets_counted_waves(name, count):
    sea, course, *_ = COUNTED[name]
    waves = sea.palm.simulate(count["speed"], **course)
    agrees(waves.rate, count, "rate", count["rate"][0] / np.sqrt(waves.sizes["wave"]))
    for variable in ("slope", "height", "half_length"):
        agrees(
            waves[variable].mean(),
            count,
            f"mean_{variable}",
            float(waves[variable].std()) / np.sqrt(waves.sizes["wave"]),
        )
    assert (waves.velocity < count["median_velocity"][0]).mean() == pytest.approx(0.5, abs=0.02)
