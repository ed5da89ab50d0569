"""Each reader gives back a synthetic body, from files that are written as its producer would."""

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from scipy.optimize import brentq
from xpalm_seakeeping import open_rao

import xpalm
from xpalm.cli import main

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

MOTIONS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
OMEGA = np.array([0.1, 0.125, 0.16, 0.2, 0.3, 0.5, 0.8])
HALF, ROUND = np.arange(0, 181, 45), np.arange(0, 360, 45)
SAID = {"heading_zero": "following", "heading_90": "starboard", "phase": "lead", "axes": "forward-port-up", "speed": 0}


def wavenumbers(depth=np.inf, omega=OMEGA):
    return np.array([brentq(lambda k, w=w: xpalm.GRAVITY * k * np.tanh(k * depth) - w**2, 1e-9, 9) for w in omega])


def body(headings=HALF, depth=np.inf, omega=OMEGA):
    """As (heading, frequency, motion): it rides long waves, and lags behind shorter ones."""
    k, angle = wavenumbers(depth, omega), np.deg2rad(headings)[:, None]
    cos, sin, orbit = np.cos(angle), np.sin(angle), 1 / np.tanh(k * depth)
    parts = -1j * cos * orbit, -1j * sin * orbit, 1, -1j * k * sin, 1j * k * cos, 0.1 * k * sin * cos
    return np.stack(np.broadcast_arrays(*parts), -1) * np.exp(-((8 * k) ** 2) - 0.5j * omega**3)[:, None]


def wave_at_the_body(x, y, headings, depth=np.inf):
    """As a lead over the wave at (0, 0), which travels towards each heading."""
    angle = np.deg2rad(headings)[:, None, None]
    return np.exp(-1j * wavenumbers(depth)[:, None] * (x * np.cos(angle) + y * np.sin(angle)))


def assert_is_the_body(rao, depth=np.inf):
    np.testing.assert_allclose(rao.relative_heading, ROUND)
    np.testing.assert_allclose(rao.omega, OMEGA, rtol=1e-3)
    np.testing.assert_allclose(rao.sel(motion=MOTIONS)[0], body(ROUND, depth), rtol=2e-3, atol=1e-7)


def without_line(path, number):
    lines = path.read_text().split("\n")
    path.write_text("\n".join(lines[: number - 1] + lines[number:]))


def write_wamit(folder, values, headings=HALF, first=2 * np.pi / OMEGA, ulen=1, **beside):
    rows = [
        f"{first[j]:E} {headings[i]:E} {m + 1} {abs(z):E} {np.angle(z, True):E} {z.real:E} {z.imag:E}\n"
        for (j, i, m), z in np.ndenumerate((values * np.repeat([1, ulen], 3)).swapaxes(0, 1))
    ]
    for name, text in {"run_4": "".join(rows), **beside}.items():
        (folder / name.replace("_", ".")).write_text(text)
    return folder / "run.4"


def test_wamit_with_its_body_moved_and_turned_in_shallow_water(tmp_path):
    report = " Gravity: 9.81 Length scale: 50.0\n Water depth: 30.0\n"
    report += " XBODY = 60.0 YBODY = -25.0 ZBODY = -2.0 PHIBODY = 30.0\n"
    report += "".join(f" Wave period (sec) = {2 * np.pi / w:E}\n" for w in OMEGA)
    values = body(ROUND, 30) * wave_at_the_body(60, -25, ROUND + 30, 30)
    rao = open_rao(write_wamit(tmp_path, values, ROUND + 30, 50 * wavenumbers(30), 50, run_out=report))
    assert_is_the_body(rao, 30)
    assert (rao.depth, rao.long_wave_check) == (30, "passed")
    assert "x = 60, y = -25, z = -2 m" in rao.origin


@pytest.mark.parametrize(
    "control", ["title\n100 100 0 0 0\n1 1\n", "title\n100\n1 1\n1\n9\n1\n0\n1\nhull.gdf\n100 0 0 0\n1 1 1 1 1 1\n"]
)
def test_wamit_in_feet_by_its_input_files(tmp_path, control):
    beside = {"fnames_wam": "a.pot\nrun.frc\nhull.gdf", "a_pot": control, "hull_gdf": "title\n10 32.174 ULEN GRAV\n"}
    beside["config_wam"] = "IPERIN=1\nIPEROUT=2\nIWALLX0=1\n"
    values = body(depth=30.48) * wave_at_the_body(30.48, 0, HALF, 30.48)
    rao = open_rao(write_wamit(tmp_path, values, first=OMEGA, ulen=3.048, **beside))
    assert_is_the_body(rao, 30.48)
    assert rao.source_not_understood == "IWALLX0 in config.wam"


def test_wamits_redundancy_is_a_check(tmp_path):
    path = write_wamit(tmp_path, body(), run_out="Length scale: 1.0\nWave period (sec) = 5.0", run_gdf="t\n2 9.81")
    with pytest.warns(xpalm.PalmWarning) as caught:
        open_rao(path, iperio=1)
    assert "run.out and run.gdf disagree on ULEN" in str(caught[0].message)
    assert "the periods are not those in the run's .out" in str(caught[1].message)


def test_a_damaged_wamit_file_is_refused_by_line(tmp_path):
    path = write_wamit(tmp_path, body())
    whole = path.read_text()
    for cut, refusal in ((20, "Line 210 holds"), (4, "Line 210 holds"), (2, "On line 210 the modulus")):
        path.write_text(whole[: whole.rindex("\n", 0, -1)] + "\n7.853982 180 6 1E-02 90 0 1E-02\n"[:-cut])
        with pytest.raises(xpalm.ArgumentError, match=refusal):
            open_rao(path, ulen=1, iperio=1)
    path.write_text(whole)
    without_line(path, 39)
    with pytest.raises(xpalm.ArgumentError, match=r"heave at 0 m/s, relative heading 45° and 0.125 .* line 3[89]"):
        open_rao(path, ulen=1, iperio=1)


def test_veres(tmp_path):
    lines = [" MOTION TRANSFER FUNCTIONS", *[""] * 5, "1025 9.81", "100 20 6", "3 7", "1 5 7 6", "0 0 0 -4.5 7.5"]
    for heading, own in zip(HALF, body(HALF + 180) * [-1, -1, 1, -1, -1, 1], strict=True):
        lines.append(str(heading))
        for omega, motions in zip(OMEGA, own, strict=True):
            lines += [str(omega), *(f"{m} {z.real:E} {z.imag:E}" for m, z in enumerate(motions, 1))]
    (path := tmp_path / "ship.re1").write_text("\n".join(lines))
    assert_is_the_body(rao := open_rao(path))
    assert rao.origin == "4.50 m forward of Lpp/2 on the centre plane, 1.50 m above the waterline"

    without_line(path, 15)
    with pytest.raises(xpalm.ArgumentError, match=r"Line 19 holds '0\.125', where a motion's number"):
        open_rao(path)
    path.write_text("\n".join(lines[:100]))
    with pytest.raises(xpalm.ArgumentError, match="ends at line 100"):
        open_rao(path)


def write_hydrostar(path, values, component, unit, kind="MOTION", form="AMP/PHASE", first="w(r/s)", limits=""):
    head = "# Waterdepth : 40.0\n# Ref.pt incident wave : ( 5.0 0.0)\n# Forward speed : 0.0 m/s\n# Colour : red\n"
    head += f"# Reference point of body 1: ( 45.0 0.0 1.0)\n# {form}\n#RAOTYPE : {kind}\n#COMPONENT : {component}\n"
    head += f"#UNIT : {unit}\n#NBHEADING 5\n#HEADING 0 45 90 135 180\n#---{first}-----{limits}"
    parts = (values.T.real, values.T.imag) if form == "COS/SIN" else (abs(values.T), np.angle(values.T, True))
    np.savetxt(path, np.column_stack([OMEGA, *parts]), header=head, footer="#ENDFILE", comments="")


@pytest.mark.parametrize("dialect", ["lags in COS/SIN", "HAMS"])
def test_hydrostars_dialects_and_loads(tmp_path, dialect):
    values = body(depth=40) * wave_at_the_body(40, 0, HALF, 40)
    if dialect == "HAMS":
        digits, degrees, form = 11, 1, {"limits": "\n0.0" + " 0" * 10 + "\n-1.0" + " NaN" * 10}
    else:
        digits, degrees, form, values = 1, 180 / np.pi, {"form": "COS/SIN"}, values.conj()
    for m in range(6):
        own, unit = (values[..., m] * degrees, "deg/m") if m > 2 else (values[..., m], "m/m")
        write_hydrostar(tmp_path / f"m{m}.rao", own, digits * (m + 1), unit, **form)
    write_hydrostar(tmp_path / "t.rao", 7 * values[..., 1], digits * 4, "N.m/m", "INTERNALLOAD", **form)

    assert_is_the_body(rao := open_rao(tmp_path / "*.rao"), 40)
    np.testing.assert_allclose(rao.sel(motion="internalload_mx"), 7 * rao.sel(motion="sway"), atol=1e-9)
    assert (rao.response_units[-1], rao.depth, rao.source_not_understood) == ("N m", 40, "'Colour'")
    assert open_rao(tmp_path / "t.rao").motion.values.tolist() == ["internalload_mx"]

    without_line(tmp_path / "m2.rao", 17)
    with pytest.raises(xpalm.ArgumentError, match=r"m2\.rao lacks the row for .* near line 1[67]"):
        open_rao(tmp_path / "*.rao")


def test_hydrostar_over_the_frequency_of_encounter_is_refused(tmp_path):
    write_hydrostar(tmp_path / "heave.rao", body()[..., 2], 3, "m/m", first="we(r/s)")
    with pytest.raises(xpalm.ArgumentError, match="not the waves' own"):
        open_rao(tmp_path / "heave.rao", phase="lead")


def as_capytaines(leads, headings=ROUND, **coords):
    dims = {"wave_direction": np.deg2rad(headings), "omega": OMEGA, "radiating_dof": [m.title() for m in MOTIONS]}
    return xr.DataArray(leads.conj(), dims).assign_coords(coords)


def test_capytaines_centre_of_rotation(tmp_path):
    moved = as_capytaines(body(ROUND, 25) * wave_at_the_body(50, -20, ROUND, 25), water_depth=25.0)
    parts = xr.concat([moved.real, moved.imag], pd.Index(["re", "im"], dtype=object, name="complex"))
    dataset = xr.Dataset({"rao": parts}, {"rotation_center": ("space_coordinate", [50, -20, 1])})
    dataset.to_netcdf(tmp_path / "barge.nc")
    assert_is_the_body(open_rao(tmp_path / "barge.nc"), 25)
    assert_is_the_body(open_rao(dataset), 25)
    with pytest.warns(xpalm.PalmWarning, match="near wave_at='-50,20'"):
        open_rao(moved)
    assert_is_the_body(open_rao(moved, wave_at="-50,20"), 25)


def test_capytaines_phase_where_the_ship_overtakes_the_waves():
    """It solves for the size of the frequency of encounter, with waves that run the other way."""
    overtaken = wavenumbers() * 25 * np.cos(np.deg2rad(ROUND))[:, None] > OMEGA
    values = np.where(overtaken[..., None], body(ROUND).conj(), body(ROUND))
    assert overtaken.any()
    assert_is_the_body(open_rao(as_capytaines(values, forward_speed=25.0, water_depth=np.inf)))


def write_table(folder, values=None, omega=OMEGA, motions=MOTIONS, **more):
    columns = {"heading (deg)": np.repeat(HALF, omega.size), "omega (rad/s)": np.tile(omega, HALF.size)}
    for name in motions if values is not None else ():
        own, units = values[..., MOTIONS.index(name)].ravel(), "rad/m" if name in MOTIONS[3:] else "m/m"
        columns |= {f"{name} re ({units})": own.real, f"{name} im ({units})": own.imag}
    pd.DataFrame(columns | more).to_csv(folder / "rao.csv", index=False)
    return folder / "rao.csv"


def as_array(values, omega=OMEGA, **attrs):
    coords = {"speed": [0.0], "relative_heading": HALF, "omega": omega, "motion": MOTIONS}
    return xr.DataArray(values[None], coords, attrs={"convention": "open_rao's", **attrs})


@pytest.mark.parametrize("motions", [MOTIONS, ["heave", "roll", "pitch"]])
@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"phase": "lag"}, "phase counts the other way"),
        ({"heading_zero": "head"}, "heading_zero"),
        ({"heading_90": "port"}, "heading_90"),
        ({"axes": "forward-starboard-down"}, "z does not point"),
        ({"rotation_units": "deg/m"}, "rotation_units"),
    ],
)
def test_long_waves_refuse_a_wrong_declaration(tmp_path, motions, wrong, named):
    with pytest.raises(xpalm.ArgumentError, match=f"fail the long-wave check.*{named}"):
        open_rao(write_table(tmp_path, body(), motions=motions), **SAID | wrong)


def test_long_waves_hold_the_scale_tightly(tmp_path):
    path = write_wamit(tmp_path, body(), ulen=3)
    with pytest.raises(xpalm.ArgumentError, match=r"pitch 1\.5 times the slope"):
        open_rao(path, ulen=2, iperio=1)
    with pytest.warns(xpalm.PalmWarning, match="nothing confirms ulen"):
        open_rao(path, ulen=6, iperio=1)
    assert open_rao(path, ulen=2, iperio=1, check="no").long_wave_check == "not made"


def test_an_unknown_depth_is_inferred_only_for_the_check(tmp_path):
    rao = open_rao(path := write_table(tmp_path, body(depth=12)), **SAID)
    assert "about 12 m of water" in rao.source_notes
    assert "depth" not in rao.attrs
    assert open_rao(path, depth="12 m", **SAID).depth == 12
    with pytest.warns(xpalm.PalmWarning, match="state the depth"):
        open_rao(write_wamit(tmp_path, body(depth=12) * [0, 0, 1, 1, 1, 1]), ulen=1, iperio=1)


@pytest.mark.parametrize(("past", "natural"), [(0.5, 0.04), (0.5, 0.09), (0.5, 0.11), (-1, 0.03), (0, 0.07), (0, 0.13)])
def test_slow_resonances_and_moorings_are_not_refused(past, natural):
    """Past their resonance, rotations tend to `past` times the slope: a half for a semisubmersible, -1 for a spar."""
    squared, moored = (OMEGA / natural) ** 2, (OMEGA / 0.06) ** 2
    tilt, drift = (1 - past * squared) / (1 - squared + 0.05j * squared**0.5), moored / (moored - 1)
    gains = np.stack(np.broadcast_arrays(drift, drift, 1, tilt, tilt, 1), -1)
    assert open_rao(as_array(body() * gains, depth=np.inf)).long_wave_check != "not made"


def test_a_slow_roll_or_a_stiff_mooring_that_reverses_a_motion_is_not_refused():
    moored, rolling = (OMEGA / 0.14) ** 2, (OMEGA / 0.075) ** 2
    gains = np.stack(np.broadcast_arrays(moored / (moored - 1), 1, 1, 1 / (1 - rolling), 1, 1), -1)
    rao = as_array(body() * gains, depth=np.inf)
    assert open_rao(rao.drop_sel(motion="sway")).long_wave_check == "made in part"


def test_without_long_waves_what_was_declared_is_said_to_be_unchecked(tmp_path):
    omega = np.array([0.9, 1, 1.1])
    with pytest.warns(xpalm.PalmWarning, match="could not be made.*nothing confirms heading_zero, phase"):
        rao = open_rao(write_table(tmp_path, body(omega=omega), omega), **SAID)
    assert rao.long_wave_check == "not made"
    assert "could not be made" in open_rao(as_array(body(omega=omega), omega)).source_notes
    xr.testing.assert_identical(open_rao(rao), rao)


def test_named_responses_in_columns(tmp_path):
    even, odd = 3 * body()[..., 2].ravel(), body()[..., 1].ravel()
    named = {"VBM amplitude (kNm/m)": abs(even), "VBM phase (deg)": np.angle(even, True), "Stress RAO (MPa/ft)": 2}
    named |= {"tie re (Nm/m)": odd.real, "tie im (Nm/m)": odd.imag, "Wave amplitude (m)": 1, "Drift RAO (kN/m2)": 1}
    rao = open_rao(write_table(tmp_path, body(), **named), **SAID)
    assert rao.motion.values.tolist() == [*MOTIONS, "vbm", "stress", "tie"]
    assert rao.response_units.values.tolist() == [*["m"] * 3, *["rad"] * 3, "kN m", "MPa", "N m"]
    np.testing.assert_allclose(rao.sel(motion=["vbm", "tie"])[0], body(ROUND)[..., [2, 1]] * [3, 1], atol=1e-9)
    np.testing.assert_allclose(rao.sel(motion="stress"), 2 / 0.3048)

    path = write_table(tmp_path, **{"Q": abs(odd), "P (rad)": np.angle(odd)})
    columns = {"tie_amplitude": "Q (kN/m)", "tie_phase": "P"}
    alone = open_rao(path, heading_zero="following", speed=0, columns=columns, symmetry="tie:even")
    np.testing.assert_allclose(alone.sel(relative_heading=270), alone.sel(relative_heading=90))
    assert alone.response_units.values.tolist() == ["kN"]


def test_a_named_responses_units_must_be_units(tmp_path):
    said = {"heading_zero": "head", "speed": 0}
    rao = open_rao(write_table(tmp_path, **{"Acc RAO (g/m) (aft)": 0.1, "Water depth (ft)": 100}), **said)
    assert (rao.motion.item(), rao.response_units.item()) == ("acc_aft", "standard_gravity")
    assert rao.depth == pytest.approx(30.48)
    with pytest.raises(xpalm.ArgumentError, match="units 'midship' of vbm are not understood"):
        open_rao(write_table(tmp_path, **{"VBM amplitude (midship)": 2}), **said)


def test_named_responses_in_rows(tmp_path):
    own = {"Heave": (2, 100, "cm/m"), "Pitch": (4, 180 / np.pi, "deg/m"), "HBM": (1, 5, "MN m/m")}
    rows = [
        (HALF[i], OMEGA[j], name, units, scale * abs(z), np.angle(z, True))
        for name, (m, scale, units) in own.items()
        for (i, j), z in np.ndenumerate(body()[..., m])
    ]
    table = pd.DataFrame(rows, columns=["heading (deg)", "w (rad/s)", "Response", "Units", "Amplitude", "Phase (deg)"])
    table.to_csv(path := tmp_path / "rao.csv", index=False)
    rao = open_rao(path, **SAID)
    np.testing.assert_allclose(rao[0], body(ROUND)[..., [2, 4, 1]] * [1, 1, 5], atol=1e-9)
    assert rao.response_units.values.tolist() == ["m", "rad", "MN m"]
    table.loc[3, "Response"] = "Heaev"
    table.to_csv(path, index=False)
    with pytest.raises(xpalm.ArgumentError, match="only line 5 has the motion heaev"):
        open_rao(path, **SAID)


def test_a_response_at_one_side_is_not_mirrored_in_silence():
    stress = as_array(body()).sel(motion="heave", drop=True).rename("Stress port").drop_attrs()
    with pytest.warns(xpalm.PalmWarning, match="neither even nor odd"):
        rao = open_rao(stress.assign_attrs(units="MPa/m"))
    assert (rao.motion.item(), rao.response_units.item()) == ("stress_port", "MPa")


def test_opened_raos_pass_again_with_all_they_have(tmp_path):
    odd = body()[..., 1].ravel()
    rao = open_rao(write_table(tmp_path, body(), **{"tie re (N/m)": odd.real, "tie im": odd.imag}), depth=9e3, **SAID)
    rao = rao.assign_coords(draught=9.5).assign_attrs(note="ballast")
    scaled = rao.copy(data=-3 * rao.values)
    xr.testing.assert_identical(open_rao(scaled), scaled)
    xr.testing.assert_identical(open_rao(rao.isel(speed=0, motion=-1)), rao.isel(motion=[-1]))
    xr.testing.assert_identical(open_rao(rao.isel(omega=slice(None, None, -1), relative_heading=slice(5)).T), rao)


def test_a_table_over_the_frequency_of_encounter_is_refused_under_way(tmp_path):
    path = write_table(tmp_path, body())
    path.write_text("# RAOs against encounter frequency\n" + path.read_text())
    assert_is_the_body(open_rao(path, **SAID))
    with pytest.raises(xpalm.ArgumentError, match="may not be the waves' own"):
        open_rao(path, **SAID | {"speed": 5})
    path.write_text(path.read_text().replace("omega", "we"))
    with pytest.raises(xpalm.ArgumentError, match="only at zero speed"):
        open_rao(path, columns={"frequency": "we"}, **SAID | {"speed": 5})


def test_the_manuals_examples(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[1] / "RAOS.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"(?s)```python\n(.*?)```", manual):
        exec(example, {})
    (command,) = re.findall(r"(?m)^\$ xpalm (.*)", manual)
    with warnings.catch_warnings(action="default"):
        shown = CliRunner().invoke(main, shlex.split(command)).output
    for fact in ("vbm in kN m", "depth: +not stated", "origin:", "long-wave check: +passed", "natural periods:"):
        assert re.search(fact, shown), shown


def test_a_file_that_is_cut_within_its_last_number_is_refused(tmp_path):
    path = write_wamit(tmp_path, body())
    whole = path.read_text()
    path.write_text(whole.rstrip())
    assert_is_the_body(open_rao(path, ulen=1, iperio=1))
    for lost in (2, 5):
        path.write_text(whole[:-lost])
        with pytest.raises(xpalm.ArgumentError, match=r"Line 210 holds .* cut short|On line 210 the modulus"):
            open_rao(path, ulen=1, iperio=1)


def test_degrees_that_pass_for_radians_are_refused_though_the_heave_is_not_steady():
    omega = np.array([0.21, 0.225, 0.24, 0.27, 0.3, 0.5])
    values = body(omega=omega) * np.repeat([1, 57.3], 3)
    values[..., 2] *= 1 + 0.2 * np.arange(6)
    coords = {"speed": [0], "relative_heading": HALF, "omega": omega, "motion": MOTIONS}
    with pytest.raises(xpalm.ArgumentError, match="units of rotation"):
        open_rao(xr.DataArray(values[None], coords, attrs={"convention": "the plugin's"}))


def test_another_programs_file_is_named_and_not_called_damaged(tmp_path):
    (tmp_path / "ANALYSIS.LIS").write_text("****\n JOB AQWA  LINE\n 1 2 3\n")
    with pytest.raises(xpalm.ArgumentError, match="output of AQWA, which is not read"):
        open_rao(tmp_path / "ANALYSIS.LIS")
