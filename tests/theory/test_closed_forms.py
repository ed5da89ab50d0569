import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from seas import PAPER, SHORT_CRESTED, hindcast

import xpalm
from xpalm.theory.grid import Grid

mp.mp.dps = 120


def velocity_parameters(sea, **course):
    m = sea.palm.moments(**course)
    l20, l11, l02 = (mp.mpf(float(m[name])) for name in ("lambda20", "lambda11", "lambda02"))
    return -l11 / l20, mp.sqrt(l02 / l20 - (l11 / l20) ** 2), mp.sqrt(l20)


def test_moments_are_the_plain_sums():
    seas, depth, heading = hindcast(2), 30.0, 75
    omega = 2 * np.pi * seas.freq
    kappa = xr.DataArray(xpalm.wavenumber(omega.values, depth), dims="freq")
    np.testing.assert_allclose(xpalm.GRAVITY * kappa * np.tanh(kappa * depth), omega**2, rtol=1e-14)
    k = kappa * np.cos(np.deg2rad(seas.dir + 180 - heading))
    variance = seas.efth * xr.DataArray(np.gradient(seas.freq), dims="freq") * 15
    found = seas.palm.moments(heading=heading, depth=depth)
    sea = xpalm.Sea(
        seas.efth.values, Grid(seas.freq.values, seas.dir.values), heading=heading, relative=False, depth=depth
    )
    for i, j in [(0, 0), (2, 0), (1, 1), (0, 2), (4, 0), (3, 1), (0, 1)]:
        expected = (variance * (-k) ** i * omega**j).sum(["freq", "dir"])
        np.testing.assert_allclose(sea.moment(i, j), expected, rtol=1e-11)
        if f"lambda{i}{j}" in found:
            np.testing.assert_allclose(found[f"lambda{i}{j}"], expected, rtol=1e-11)


def test_covariance_follows_the_moments_and_does_not_recur():
    seas = hindcast(1).sum("dir") * 15
    sea = xpalm.Sea(seas.efth.values[..., None], Grid(seas.freq.values), cutoff=1.5)
    assert sea.covariance(0.0) == pytest.approx(sea.lambda00, rel=1e-6)
    assert -sea.covariance(0.0, dx=2) == pytest.approx(sea.lambda20, rel=0.02)
    assert -sea.covariance(0.0, dx=1, dt=1) == pytest.approx(sea.lambda11, rel=0.02)
    assert sea.covariance(15.0, 1.0) > sea.covariance(-15.0, 1.0)  # the waves travel along +x
    assert np.abs(sea.covariance(np.linspace(3000, 9000, 200))).max() < 0.05 * sea.lambda00


def test_every_kind_of_cutoff_is_the_same_cut():
    sea, omega = xpalm.jonswap(5, 10), 1.3
    wavelength = 2 * np.pi / xpalm.wavenumber(omega, 12)
    cutoffs = [f"{omega} rad/s", f"{omega / 2 / np.pi} Hz", f"{2 * np.pi / omega} s", f"{wavelength} m"]
    lambda40 = sea.palm.moments(cutoff=cutoffs, depth=12).lambda40
    np.testing.assert_allclose(lambda40, float(lambda40[0]), rtol=1e-10)
    cut = xpalm.jonswap(5, 10, cutoff=cutoffs[0]).palm.moments(depth=12)
    assert cut.lambda40 == pytest.approx(float(lambda40[0]), rel=1e-10)


@pytest.mark.parametrize("speed", [0, 12, 40, 3000, 1e6])
def test_the_rate_stays_accurate_when_the_ship_outruns_the_waves(speed):
    centre, spread, _ = velocity_parameters(PAPER)
    expected = float(PAPER.palm.spatial_slope().rate) * (mp.hypot(speed - centre, spread) - (speed - centre)) / 2
    assert PAPER.palm.overtaking_rate(speed).rate == pytest.approx(float(expected), rel=1e-11, abs=0)
    many = PAPER.palm.overtaking_rate([speed], relative_heading=np.zeros(3000)).rate  # large sweeps take another path
    np.testing.assert_allclose(many, float(expected), rtol=1e-11)


def test_the_rate_falls_with_the_level_as_rices_formula_says():
    rate = PAPER.palm.overtaking_rate(7, level=[0, -3, 6]).rate
    np.testing.assert_allclose(rate / rate[0], np.exp(-(rate.level**2) / 2 / PAPER.palm.moments().lambda00))


@pytest.mark.parametrize("speed", [None, 0, 13, 60, 5000])
def test_slope_density_quantiles_and_mean_agree_with_the_cdf(speed):
    def slope(**points):
        return PAPER.palm.spatial_slope(**points) if speed is None else PAPER.palm.encountered_slope(speed, **points)

    probabilities = [1e-100, 1e-9, 0.3, 0.999]
    quantiles = slope(quantile=probabilities).slope_quantile.values
    np.testing.assert_allclose(slope(slope=quantiles).cdf, probabilities, rtol=1e-8)
    result = slope(slope=np.linspace(quantiles[1] * 1.3, 0, 20001))
    np.testing.assert_allclose(result.pdf.cumulative_integrate("slope"), result.cdf, atol=1e-6)
    assert (result.pdf * result.slope).integrate("slope") == pytest.approx(float(result.mean_slope), rel=1e-6)
    assert slope(slope=0.1)[["cdf", "sf", "pdf"]].to_dataarray().values.tolist() == [1, 0, 0]


@pytest.mark.parametrize("given_slope", [None, -0.02, -0.3])
@pytest.mark.parametrize("speed", [None, 3, 13, 40])
def test_velocity_against_quadrature(speed, given_slope):
    centre, spread, scale = velocity_parameters(PAPER)

    def weighted(v):
        if given_slope is None:
            density = spread**2 / (2 * mp.hypot(v - centre, spread) ** 3)
        else:
            density = mp.npdf(v, centre, spread * scale / -given_slope)
        return density if speed is None else density * max(v - speed, 0)

    def velocity(**points):
        if speed is None:
            return PAPER.palm.spatial_velocity(given_slope=given_slope, **points)
        return PAPER.palm.encountered_velocity(speed, given_slope=given_slope, **points)

    probabilities = [1e-7, 0.2, 0.7, 1 - 1e-7]
    points = velocity(quantile=probabilities).velocity_quantile.values
    result = velocity(velocity=points)
    edges = [-mp.inf if speed is None else speed, *points, mp.inf]
    with mp.workdps(30):
        peak = weighted(points[1])
        parts = [peak * mp.quad(lambda v: weighted(v) / peak, edges[i : i + 2]) for i in range(5)]
    np.testing.assert_allclose(result.cdf, probabilities, rtol=1e-6)
    np.testing.assert_allclose(result.cdf, [float(sum(parts[: i + 1]) / sum(parts)) for i in range(4)], rtol=1e-6)
    np.testing.assert_allclose(result.sf, [float(sum(parts[i + 1 :]) / sum(parts)) for i in range(4)], rtol=1e-6)
    np.testing.assert_allclose(result.pdf, [float(weighted(v) / sum(parts)) for v in points], rtol=1e-6)


def test_velocity_given_the_slope_mixes_to_the_velocity():
    course = {"heading": 120, "velocity": [8, 12, 20]}
    given = SHORT_CRESTED.palm.encountered_velocity(6, given_slope=np.linspace(-0.8, -1e-6, 4000), **course)
    mixed = (given.cdf * given.slope_pdf).integrate("given_slope")
    np.testing.assert_allclose(mixed, SHORT_CRESTED.palm.encountered_velocity(6, **course).cdf, atol=1e-4)


def test_a_long_crested_sea_on_the_beam_has_its_limits_or_nan():
    beam = {"relative_heading": 90}
    assert PAPER.palm.moments(**beam)[["lambda20", "lambda11", "lambda40"]].to_dataarray().values.tolist() == [0, 0, 0]
    slope = PAPER.palm.spatial_slope(slope=[-0.1, 0], **beam)
    assert (slope.rate, slope.mean_slope, *slope.cdf) == (0, 0, 0, 1)
    assert PAPER.palm.encountered_slope(5, **beam).mean_slope == 0
    assert PAPER.palm.overtaking_rate(5, **beam).rate.isnull()  # its limits from the two sides differ
    assert PAPER.palm.dangerous_waves(5, cutoff="25 m", min_height=3, **beam).risk.isnull()


@pytest.mark.parametrize(("a", "b"), [(1, 2), (1, -2), (1e-4, -1), (0.3, 0), (2, 1e-3)])
def test_lemma_5_3_in_the_tails(a, b):
    for x in np.array([-6, -0.1, 0, 0.5, 5, 25]) * (a if b < 0 else np.hypot(a, b)):
        x, sigma = mp.mpf(x), mp.hypot(a, b)
        exact = mp.ncdf(-x / a) + mp.exp(-(x**2) / 2 / sigma**2) * b / sigma * mp.ncdf(x * b / sigma / a)
        assert xpalm.normal_rayleigh_sf(float(x), a, b) == pytest.approx(float(exact), rel=1e-6, abs=0)


@pytest.mark.parametrize("crossings", ["up", "down", "all"])
def test_slepian_models_are_rices_weighting(crossings):
    derivative, rest = np.random.default_rng(0).standard_normal((2, 400_000))
    y = 1 + 2 * (0.6 * derivative - 0.5 * 1.5 + np.sqrt(1 - 0.6**2 - 0.5**2) * rest)
    weights = {"up": np.maximum(derivative, 0), "down": np.maximum(-derivative, 0), "all": np.abs(derivative)}[
        crossings
    ]
    model = xpalm.slepian_model(2, 0.6, rho_level=-0.5, level=1.5, mean_y=1, crossings=crossings)
    points = np.array([-3, 0, 2.0])
    np.testing.assert_allclose(model.sf(points), [np.average(y > p, weights=weights) for p in points], atol=0.004)
    np.testing.assert_allclose(model.cdf(points) + model.sf(points), 1)
    np.testing.assert_allclose(
        model.pdf(points), (model.cdf(points + 1e-5) - model.cdf(points - 1e-5)) / 2e-5, rtol=1e-6
    )
