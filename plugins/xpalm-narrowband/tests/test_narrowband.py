import runpy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import xpalm

FOLDER = Path(__file__).parents[1]


def test_it_is_installed_as_a_plugin_and_keeps_the_contract():
    assert xpalm.estimators()["narrowband_height_length"].package.startswith("xpalm-narrowband")
    xpalm.testing.check_estimator("narrowband_height_length")


@pytest.mark.parametrize("depth", [np.inf, 15])
def test_the_density_integrates_to_one_and_to_its_mean_height(depth):
    grid = {"height": np.linspace(0, 25, 400), "half_length": np.geomspace(1e-3, 1e8, 3000)}
    result = xpalm.jonswap(5, 10, cutoff="0.3 Hz").palm.narrowband_height_length(**grid, depth=depth)
    heights = result.pdf.integrate("half_length")
    assert heights.integrate("height") == pytest.approx(1, abs=1e-3)
    assert (heights * heights.height).integrate("height") == pytest.approx(float(result.mean_height), rel=1e-3)


def test_the_narrower_the_swell_the_closer_it_is_to_the_exact_density():
    freq = np.linspace(0.05, 0.15, 1001)
    widths = xr.DataArray([0.1, 0.03, 0.01], dims="width")
    swell = np.exp(-0.5 * ((xr.DataArray(freq, {"freq": freq}) / 0.1 - 1) / widths) ** 2)
    swell = 0.5 * swell / swell.integrate("freq")
    grid = {"height": np.linspace(0, 7, 60), "half_length": np.linspace(40, 160, 400)}
    approximate, exact = swell.palm.narrowband_height_length(**grid), swell.palm.spatial_height_length(**grid)
    assert approximate.pdf.dims == exact.pdf.dims
    apart = abs(approximate.pdf - exact.pdf).integrate("height").integrate("half_length")
    assert apart[2] < 0.6 * apart[1] < 0.36 * apart[0]
    assert approximate.mean_height[2] == pytest.approx(float(exact.mean_height[2]), rel=0.005)


def test_the_readme_gives_the_measured_figures():
    readme = (FOLDER / "README.md").read_text("utf-8")
    for row in runpy.run_path(FOLDER / "compare.py")["rows"]():
        assert row in readme
