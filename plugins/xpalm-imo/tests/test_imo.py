import numpy as np
import pytest
import xarray as xr

import xpalm

SEA = xpalm.jonswap(6, 10, direction=270, spreading=10)


def test_it_is_installed_as_a_plugin_and_keeps_the_contract():
    assert xpalm.estimators()["imo_following_seas"].package.startswith("xpalm-imo")
    xpalm.testing.check_estimator("imo_following_seas", ship_length="80 m", speed=[3, 7, 9])


def test_surf_riding_begins_at_the_critical_speed_within_45_degrees_of_following_seas():
    zones = SEA.palm.imo_following_seas(
        ["17.9 kn", "18.1 kn", "20.9 kn", "40 kn"], 100, heading=[90, 120, 134, 136, 270]
    )
    assert zones.surf_riding.values.tolist() == [[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [1, 1, 0, 0, 0], [1, 1, 1, 0, 0]]


def test_the_encounter_period_is_the_doppler_shift_in_deep_water():
    freq = SEA.freq.values
    density = SEA.efth.sum("dir").values * np.gradient(freq)
    period = density.sum() / (density @ freq)
    found = SEA.palm.imo_following_seas(4, 100, relative_heading=[0, 60, 180]).encounter_period
    celerity = xpalm.GRAVITY * period / (2 * np.pi)
    assert found.values == pytest.approx(period / (1 - 4 * np.array([1, 0.5, -1]) / celerity), rel=0.006)


def test_successive_high_waves_need_the_period_the_length_and_the_height():
    period = float(SEA.palm.imo_following_seas(0, 100).encounter_period)
    speeds = [f"{factor * period} kn" for factor in (1.32, 1.35, 1.99, 2.01)]  # the band is 4/3 to 2
    assert SEA.palm.imo_following_seas(speeds, 100).successive_high_waves.values.tolist() == [0, 1, 1, 0]
    longest = xpalm.GRAVITY * period**2 / (2 * np.pi) / 0.8
    by_length = SEA.palm.imo_following_seas(speeds[1], [0.99 * longest, 1.01 * longest])
    assert by_length.successive_high_waves.values.tolist() == [1, 0]
    by_height = xpalm.jonswap([3.9, 4.1], 10).palm.imo_following_seas(speeds[1], 100)
    assert by_height.successive_high_waves.values.tolist() == [0, 1]


def test_a_calm_is_safe_a_gap_is_unknown_and_pooling_gives_the_share_of_time():
    seas = xpalm.jonswap(xr.DataArray([6, 0, np.nan], dims="time"), 10)
    zones = seas.palm.imo_following_seas("20 kn", 100)
    np.testing.assert_array_equal(zones.zone, [1, 0, np.nan])
    assert xpalm.long_term(zones, "time").zone == 0.5
    assert SEA.palm.imo_following_seas(xr.DataArray([np.nan], dims="leg"), 100).zone.isnull()
