import numpy as np
import pytest
import xarray as xr
from scipy.special import gamma
from seas import along_time

import xpalm

FAMILIES = {
    "jonswap": lambda hs, **rest: xpalm.jonswap(hs, 10, **rest),
    "tma": lambda hs, **rest: xpalm.tma(hs, 10, "12 m", **rest),
    "torsethaugen": lambda hs, **rest: xpalm.torsethaugen(hs, 10, **rest),
    "ochi_hubble": xpalm.ochi_hubble,
}


def peaks(sea):
    density = sea.efth.values
    return 1 / sea.freq.values[1:-1][(density[1:-1] > density[:-2]) & (density[1:-1] > density[2:])]


@pytest.mark.parametrize("name", FAMILIES)
def test_a_hindcast_of_parameters_becomes_spectra_lazily(name, no_compute):
    hs, direction = along_time([2, 0, np.nan, -999, 9]), along_time([10, np.nan, 30, 40, 333.3])
    with no_compute():
        moments = FAMILIES[name](hs.chunk(time=2), direction=direction, spreading=6).palm.moments(
            heading=direction + 90
        )
    np.testing.assert_allclose(moments.hs, [2, 0, np.nan, np.nan, 9])
    np.testing.assert_allclose(moments.lambda11[[0, 4]], 0, atol=1e-9)


def test_a_long_hindcast_gets_small_chunks_or_the_advice_to_chunk():
    hs = xr.DataArray(np.full(3_000_000, 3.0), dims="time")
    assert np.prod(xpalm.jonswap(hs[:100_000].chunk(), 9, direction=0).efth.data.chunksize) * 8 < 50e6
    with pytest.raises(xpalm.TooLargeError, match="Chunk"):
        xpalm.jonswap(hs, 9, direction=0)


def test_spreading_has_its_first_moment_and_none_is_long_crested():
    along = xpalm.jonswap(5, 10).palm.moments().lambda11
    spread = xpalm.jonswap(5, 10, direction=272, spreading=[1, 8, np.inf]).palm.moments(heading=92).lambda11
    np.testing.assert_allclose(spread / along, [1 / 2, 8 / 9, 1], rtol=1e-3)
    assert xpalm.jonswap(5, 10, direction=272).palm.moments(heading=2).lambda11 == pytest.approx(0, abs=1e-12)


def test_a_sweep_over_the_direction():
    lambda11 = xpalm.jonswap(5, 10, direction=[0, 180], spreading=4).palm.moments(heading=0).lambda11
    assert lambda11.sel(direction=0) == pytest.approx(-float(lambda11.sel(direction=180)))
    assert lambda11.sel(direction=0) > 0


def test_seas_add():
    total = xpalm.tma(3, 14, 20, direction=200, spreading=30) + xpalm.tma(4, 7, 20, direction=300, spreading=4)
    assert total.palm.moments().hs == pytest.approx(5)
    assert total.palm.moments().depth == 20
    with pytest.raises(xpalm.SpectrumError, match="long-crested and a directional"):
        (xpalm.jonswap(3, 9) + xpalm.jonswap(3, 9, direction=0)).palm.moments()


def test_tma_is_jonswap_in_deep_water_and_has_a_flatter_tail_in_shallow():
    xr.testing.assert_allclose(xpalm.tma(3, 10, np.inf).efth.drop_vars("dpt"), xpalm.jonswap(3, 10).efth)
    ratio = (xpalm.tma(0.1, 20, 0.2).efth / xpalm.jonswap(0.1, 20).efth).sel(freq=[0.05, 0.1], method="nearest")
    assert ratio[1] / ratio[0] == pytest.approx(float(ratio.freq[1] / ratio.freq[0]) ** 2, rel=0.01)


def test_torsethaugen_puts_its_second_peak_on_the_other_side():
    assert peaks(xpalm.torsethaugen(3, 18))[0] == pytest.approx(18, rel=0.01)
    assert peaks(xpalm.torsethaugen(3, 18))[1] == pytest.approx(6.6 * (3 * np.sqrt(1 - 0.614**2)) ** (1 / 3), rel=0.05)
    np.testing.assert_allclose(peaks(xpalm.torsethaugen(3, 5)), [6.6 * 3 ** (1 / 3) + 2, 5], rtol=0.01)
    np.testing.assert_allclose(peaks(xpalm.torsethaugen(8, 13.2)), [13.2], rtol=0.01)


def test_ochi_hubble_is_its_formula():
    sea = xpalm.ochi_hubble(4, 11, shape=3)
    omega, c = 2 * np.pi * sea.freq.values, 13 / 4 * (2 * np.pi / 11) ** 4
    np.testing.assert_allclose(
        sea.efth, 2 * np.pi * c**3 * 16 / (4 * gamma(3)) * omega**-13 * np.exp(-c / omega**4), atol=1e-3
    )
    assert peaks(xpalm.ochi_hubble(3))[0] == pytest.approx(2 * np.pi / (0.7 * np.exp(-0.046 * 3)), rel=0.02)


@pytest.mark.parametrize(
    ("keywords", "message"), [({"hs": -1}, "hs must"), ({"tp": 0.5}, "freq"), ({"tp": "9 m"}, "tp is in")]
)
def test_bad_parameters_are_refused(keywords, message):
    with pytest.raises(xpalm.PalmError, match=message):
        xpalm.jonswap(**{"hs": 3, "tp": 9, **keywords})
