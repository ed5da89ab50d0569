"""A synthetic table of RAOs gives the truth in any layout, or a message that names a column."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from xpalm_seakeeping import open_rao

import xpalm
from xpalm.cli import main

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

OMEGA, HEADING = (axis.ravel() for axis in np.meshgrid(np.linspace(0.1, 2, 20), np.arange(0, 181, 30)))
HEAVE = np.exp(-((2 * OMEGA**2) ** 2) + 1j * OMEGA**3 * np.cos(np.radians(HEADING)))
ENCOUNTER = np.abs(OMEGA - OMEGA**2 / 9.81 * 8 * np.cos(np.radians(HEADING)))
SAID = {"heading_zero": "following", "heading_90": "starboard", "phase": "lead", "axes": "forward-port-up"}
PLAIN = {"Speed (m/s)": 8, "Heading (deg)": HEADING, "Heave amplitude": abs(HEAVE), "Heave phase (deg)": 0}

FREQUENCIES = [
    {"Wave frequency (rad/s)": OMEGA},
    {"f [Hz]": OMEGA / (2 * np.pi)},
    {"Frequency of encounter (rad/s)": ENCOUNTER, "Period (s)": 2 * np.pi / OMEGA},
]
COURSES = [{"Heading (deg)": HEADING, "Speed (m/s)": 8}, {"beta [rad]": np.radians(HEADING), "U (km/h)": 28.8}]
VALUES = [
    {"Heave amplitude (m/m)": abs(HEAVE), "Heave phase (deg)": np.angle(HEAVE, deg=True)},
    {"Heave RAO (cm/m)": 100 * abs(HEAVE), "Heave phase (rad)": np.angle(HEAVE)},
    {"heave_re": HEAVE.real, "heave_im": HEAVE.imag},
    {"DOF": 3, "Amplitude (m/m)": abs(HEAVE), "Phase (deg)": np.angle(HEAVE, deg=True)},
]


@pytest.mark.parametrize("seed", range(len(FREQUENCIES) * len(COURSES) * len(VALUES)))
def test_one_truth_in_many_layouts(tmp_path, seed):
    rng = np.random.default_rng(seed)
    frequency, course, values = list(itertools.product(FREQUENCIES, COURSES, VALUES))[seed]
    table = pd.DataFrame(frequency | course | values | {"Xyzzy": 7})
    table = table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]
    separator, decimal = [(",", "."), (";", ","), ("\t", ".")][rng.integers(3)]
    table.to_csv(tmp_path / "rao.csv", sep=separator, decimal=decimal, index=False)
    with pytest.warns(xpalm.PalmWarning, match="nothing confirms heading_zero, phase"):  # heave alone cannot
        rao = open_rao(tmp_path / "rao.csv", **SAID)
    found = rao.sel(motion="heave").squeeze("speed").sel(relative_heading=np.unique(HEADING), method="nearest")
    np.testing.assert_allclose(found.transpose("relative_heading", "omega").values.ravel(), HEAVE, atol=1e-9)
    assert (rao.speed.item(), rao.source_not_understood) == (pytest.approx(8), "'Xyzzy'")


def test_the_frequency_of_encounter_is_no_frequency_but_a_check(tmp_path):
    path = tmp_path / "rao.csv"
    pd.DataFrame(PLAIN | {"Frequency of encounter (rad/s)": OMEGA}).to_csv(path, index=False)
    with pytest.raises(xpalm.ArgumentError, match=r"No column is found for frequency.*'Frequency of encounter"):
        open_rao(path, **SAID)
    pd.DataFrame(PLAIN | {"omega (rad/s)": OMEGA, "we (rad/s)": ENCOUNTER}).to_csv(path, index=False)
    with pytest.warns(xpalm.PalmWarning, match=r"'we \(rad/s\)' and 'omega \(rad/s\)' disagree"):
        open_rao(path, **SAID | {"heading_zero": "head"})


def test_rows_that_make_no_grid_are_refused_before_one_is_built(tmp_path):
    rng = np.random.default_rng(0)
    names = ("Speed (m/s)", "Heading (deg)", "omega (rad/s)", "Heave amplitude", "Heave phase (deg)")
    pd.DataFrame({name: rng.uniform(0.1, 3, 20_000) for name in names}).to_csv(tmp_path / "rao.csv", index=False)
    with pytest.raises(xpalm.ArgumentError, match="20,000 values do not fill a grid"):
        open_rao(tmp_path / "rao.csv", **SAID)


def test_info_asks_in_flags(tmp_path):
    pd.DataFrame(PLAIN | {"omega (rad/s)": OMEGA}).to_csv(tmp_path / "rao.csv", index=False)
    options = [word for name, value in SAID.items() for word in ("--rao-option", f"{name}={value}")]
    with warnings.catch_warnings(action="default"):
        refused, shown = (CliRunner().invoke(main, ["info", str(tmp_path / "rao.csv"), *own]) for own in ([], options))
    assert "Pass --rao-option heading_zero=" in refused.output
    assert "'omega (rad/s)' as frequency" in shown.output


def test_a_titles_speed_is_a_check(tmp_path):
    table = pd.DataFrame(PLAIN | {"omega (rad/s)": OMEGA}).drop(columns="Speed (m/s)")
    (tmp_path / "rao.csv").write_text("# Ship speed: 10 kn\n" + table.to_csv(index=False))
    with pytest.warns(xpalm.PalmWarning, match="the file says 'speed: 10 kn'"):
        open_rao(tmp_path / "rao.csv", speed=0, **SAID)
    assert open_rao(tmp_path / "rao.csv", speed="10 kn", **SAID).speed == pytest.approx(10 * 1852 / 3600)


def test_rotations_per_slope_are_refused(tmp_path):
    roll = {"omega (rad/s)": OMEGA, "Roll amplitude (deg/deg)": 1, "Roll phase (deg)": 0}
    pd.DataFrame(PLAIN | roll).to_csv(tmp_path / "rao.csv", index=False)
    with pytest.raises(xpalm.ArgumentError, match="per unit of wave slope"):
        open_rao(tmp_path / "rao.csv", **SAID)
