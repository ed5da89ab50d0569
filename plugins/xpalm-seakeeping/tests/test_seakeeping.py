"""The estimators against exact limits, direct sums and the S175's reference, and each reader by the long-wave limit."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from xpalm_seakeeping import open_rao

import xpalm
from xpalm.cli import main

OMEGA, HEADINGS = np.round(np.arange(0.1, 3, 0.01), 2), np.arange(0, 181, 10)
MOTIONS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
COARSE = 0.03453 * 1.1 ** np.arange(30)
SEA = xpalm.jonswap(7, 10, direction=180, spreading=8, cutoff="2 rad/s")
POINT = {"x": "70 m", "y": "6 m"}
HULL = {"freeboard": "8 m", "draught": "9.5 m", "slam_velocity": "3.85 m/s"}


def raft(omega=OMEGA, natural=None):
    """As (heading, frequency, motion): it follows the surface, unless its roll has a sharp resonance."""
    k, angle = xpalm.wavenumber(omega), np.deg2rad(HEADINGS)[:, None]
    gain = 1 if natural is None else 1 / (1 - (omega / natural) ** 2 + 0.05j * omega / natural)
    parts = -1j * np.cos(angle), -1j * np.sin(angle), 1, -1j * k * np.sin(angle) * gain, 1j * k * np.cos(angle), 0
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def as_rao(values, omega=OMEGA):
    coords = {"speed": [0.0, 12], "relative_heading": HEADINGS, "omega": omega, "motion": MOTIONS}
    return open_rao(
        xr.DataArray([values] * 2, coords, attrs={"convention": "the plugin's", "source": "a synthetic raft"})
    )


RAFT = as_rao(raft())


@pytest.fixture
def ship():
    if not (folder := os.environ.get("XPALM_TEST_SHIP")):
        pytest.skip("XPALM_TEST_SHIP is not set")
    return Path(folder)


def test_a_raft_moves_as_the_surface_does():
    course = {"heading": [0, 37.3, 90, 200], "speed": 8}
    found, sea = SEA.palm.ship_motions(rao=RAFT, x=0.1, y=0.1, **course), SEA.palm.moments(heading=course["heading"])
    np.testing.assert_allclose(found.heave, sea.hs / 4, rtol=1e-6)
    np.testing.assert_allclose(found.pitch, np.rad2deg(sea.lambda20**0.5), rtol=0.006)
    np.testing.assert_allclose(found.heave_period, 1 / SEA.palm.recorded_waves(**course).rate, rtol=0.003)
    assert (found.relative_motion < 0.001).all()


def test_a_fixed_deck_is_wetted_as_rice_says_and_slammed_as_the_palm_law_does():
    fixed, course = as_rao(0 * raft()), {"speed": 6, "heading": 150}
    found = SEA.palm.ship_hazards(rao=fixed, freeboard=6, draught=6, slam_velocity=2, duration="2 h", **course)
    gauge, sigma = SEA.palm.recorded_waves(min_crest=6, skewness=0, **course), float(SEA.palm.moments().hs) / 4
    assert found.green_water_rate == pytest.approx(float(gauge.dangerous_rate), rel=0.03)
    faster = xpalm.slepian_model(2 * np.pi * float(gauge.rate) * sigma, 1).sf(2)
    assert found.slamming_rate == pytest.approx(float(found.green_water_rate) * faster, rel=0.003)
    assert found.slamming_risk == pytest.approx(-np.expm1(-7200 * float(found.slamming_rate)))


@pytest.mark.parametrize("natural", [0.6, 0.63, 0.66])
def test_a_resonance_narrower_than_a_band(natural):
    omega = np.arange(0.1, 3, 0.002)
    rao = as_rao(raft(omega, natural), omega)
    seas = (
        xpalm.jonswap(7, 10, 1, 180, 8, freq=freq).isel(dir=slice(None, None, step))
        for freq, step in ((None, 1), (COARSE, 3))
    )
    np.testing.assert_allclose(
        *(sea.palm.ship_motions(rao, 0, heading=80, cutoff="2 rad/s")["roll"] for sea in seas), rtol=0.03
    )


def test_sides_and_turning():
    rao = as_rao(raft() * [1, 1, 0.5, 0.3j, 0.6, 1])
    port = SEA.palm.ship_motions(rao, 5, 20, 6, heading=60).relative_motion
    assert port == pytest.approx(float(SEA.palm.ship_motions(rao, 5, 20, -6, relative_heading=-60).relative_motion))
    assert port != pytest.approx(float(SEA.palm.ship_motions(rao, 5, 20, -6, heading=60).relative_motion), rel=0.02)


@pytest.mark.parametrize(
    ("name", "own"),
    [("ship_motions", {}), ("ship_hazards", HULL), ("operability", {"max_roll": 4, "max_slamming": "1/h", **HULL})],
)
def test_the_contract(name, own):
    xpalm.testing.check_estimator(
        name, rao=as_rao(raft() * 0.7 + 0.01 * (np.arange(6) == 5) * OMEGA[:, None]), **POINT, **own
    )


def test_refusals_come_at_once_and_a_narrow_range_warns():
    with pytest.raises(xpalm.ArgumentError, match="not extrapolated"):
        SEA.chunk().palm.ship_motions(RAFT, 13)
    with pytest.raises(xpalm.ArgumentError, match="slam_velocity"):
        SEA.chunk().palm.ship_hazards(RAFT, 3, draught=9)
    with pytest.warns(xpalm.PalmWarning, match="outside the RAOs"):
        SEA.palm.ship_motions(RAFT.sel(omega=slice(0.8)), 3)


def test_risks_pool_along_a_voyage():
    seas = xpalm.jonswap(
        xr.DataArray([[5.0, 9.0]] * 2, {"lat": [40, 50], "lon": [-20, -10]}), 11, direction=270, spreading=6
    )
    route = xr.Dataset({"lat": ("waypoint", [45, 45, 46]), "lon": ("waypoint", [-11, -13, -14])})
    legs = xpalm.along_route(seas, route, "15 kn", "2027-01-10").palm.ship_hazards(
        rao=as_rao(0.5 * raft()), freeboard=4.5
    )
    whole = xpalm.long_term(legs, "leg", duration="total").green_water_risk
    assert 0.05 < whole == pytest.approx(1 - float((1 - legs.green_water_risk).prod()))


def long_rows(values):
    return [
        (h, w, m, values[i, j, m]) for i, h in enumerate(HEADINGS) for j, w in enumerate(OMEGA[:30]) for m in range(6)
    ]


def is_the_raft(rao):
    np.testing.assert_allclose(rao.isel(speed=0), RAFT.isel(speed=0, omega=slice(30)), atol=2e-5)
    return True


def test_wamit(tmp_path):
    path, values = tmp_path / "raft.4", raft() * [1, 1, 1, 50, 50, 50]
    path.write_text("".join(f"{2 * np.pi / w} {h} {m + 1} 0 0 {v.real} {v.imag}\n" for h, w, m, v in long_rows(values)))
    for known, asked in (({}, "ulen"), ({"ulen": 50}, "iperio"), ({"ulen": 1, "iperio": 1}, "times the slope")):
        with pytest.raises(xpalm.ArgumentError, match=asked):
            open_rao(path, **known)
    assert is_the_raft(open_rao(path, ulen=50, iperio=1))


@pytest.mark.parametrize("sign", [1, -1])
def test_hydrostar_with_its_wave_at_another_point(tmp_path, sign):
    shifted = (raft() * np.exp(-20j * xpalm.wavenumber(OMEGA) * np.cos(np.deg2rad(HEADINGS))[:, None])[..., None])[
        :, :30
    ]
    for m, values in enumerate(shifted.T):
        head = "# Waterdepth : Inf.\n# Ref.pt incident wave : ( 0.0 0.0)\n# Forward speed : 0.0 m/s\n"
        head += f"# Reference point of body 1: ( 20.0 0.0 0.0)\n#RAOTYPE : Motion\n#COMPONENT : {m + 1}\n"
        head += f"#UNIT : {'deg/m' if m > 2 else 'm/m'}\n#NBHEADING 19\n#HEADING {' '.join(map(str, HEADINGS))}"
        table = np.column_stack(
            [OMEGA[:30], abs(values) * (180 / np.pi if m > 2 else 1), sign * np.angle(values, deg=True)]
        )
        np.savetxt(tmp_path / f"{m}.rao", table, header=head, footer="#ENDFILE", comments="")
    assert is_the_raft(open_rao(tmp_path / "*.rao"))


def test_capytaine():
    coords = {
        "wave_direction": np.deg2rad(HEADINGS),
        "omega": OMEGA[:30],
        "radiating_dof": [m.title() for m in MOTIONS],
    }
    assert is_the_raft(open_rao(xr.DataArray(raft()[:, :30].conj(), coords)))


def test_tables_in_another_convention_and_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    other = (raft() * [1, -1, -1, 180 / np.pi, -180 / np.pi, -180 / np.pi]).conj()
    rows = [(0, 180 - h, 2 * np.pi / w, MOTIONS[m], abs(v), np.angle(v, deg=True)) for h, w, m, v in long_rows(other)]
    pd.DataFrame(
        rows, columns=["speed (kn)", "heading (deg)", "period (s)", "motion", "amplitude", "phase (deg)"]
    ).to_csv("r.csv")
    said = {
        "heading_zero": "head",
        "heading_90": "starboard",
        "phase": "lag",
        "axes": "forward-starboard-down",
        "rotation_units": "deg/m",
    }
    assert is_the_raft(open_rao("r.csv", **said))
    for name in said:
        with pytest.raises(xpalm.ArgumentError, match=name):
            open_rao("r.csv", **said | {name: None})
    SEA.to_netcdf("sea.nc")
    options = [word for name, value in said.items() for word in ("--rao-option", f"{name}={value}")]
    result = CliRunner().invoke(
        main, ["sweep", "sea.nc", "-e", "ship_motions", "--rao", "r.csv", *options, "--speed", "0", "-o", "m.nc"]
    )
    assert result.exit_code == 0, result.output
    assert xr.load_dataset("m.nc").attrs["rao"].startswith("r.csv (")


@pytest.mark.parametrize("freq", [None, COARSE])
def test_the_s175(ship, freq):
    rao, table = (
        open_rao(ship / "veres_s175.re1"),
        pd.read_csv(Path(__file__).with_name("s175_responses.csv")).to_xarray(),
    )
    sea = xpalm.jonswap(7, 10, direction=0, spreading=8, freq=freq).isel(
        dir=slice(None, None, 1 if freq is None else 3)
    )
    course = {"speed": table.speed, "relative_heading": table.relative_heading, "cutoff": "2 rad/s", **POINT}
    motions, hazards = sea.palm.ship_motions(rao=rao, **course), sea.palm.ship_hazards(rao=rao, **course, **HULL)
    for name in ("heave", "roll", "pitch", "vertical_acceleration", "relative_motion"):
        np.testing.assert_allclose(motions[name], table[name], rtol=0.07 if name == "roll" else 0.03)
    for found, expected in (
        (hazards.green_water_rate, table.green_water_per_hour),
        (hazards.slamming_rate, table.slams_per_hour),
    ):
        np.testing.assert_allclose(3600 * found[expected > 1], expected[expected > 1], rtol=0.2)


def test_real_files_follow_long_waves(ship):
    for rao in (open_rao(ship / "veres_s175.re1"), open_rao(ship / "wamit_tanker.4", ulen=1)):
        long = rao.isel(speed=0).sel(omega=0.105, relative_heading=[40, 220, 320], method="nearest")
        np.testing.assert_allclose(long.sel(motion="heave"), 1, atol=0.01)
        k, angle = xpalm.wavenumber(float(long.omega)), np.deg2rad(long.relative_heading)
        np.testing.assert_allclose(long.sel(motion="pitch"), 1j * k * np.cos(angle), rtol=0.1)
        assert (abs(np.angle(long.sel(motion="roll") / (-1j * k * np.sin(angle)))) < 0.1).all()  # resonance adds to it
