"""Any response, the lateral acceleration, and operability: against a cork, and against one another."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from oscillators import sea
from xpalm_seakeeping import open_rao, passage_summary, plot_operability

import xpalm
from xpalm.cli import main

OMEGA, HEADINGS = np.arange(0.1, 2.2, 0.05), np.arange(0, 181, 10)
SEA = sea(10)
SAID = {"heading_zero": "following", "heading_90": "starboard", "phase": "lead", "axes": "forward-port-up"}
pytestmark = pytest.mark.filterwarnings("ignore:Much of the:xpalm.PalmWarning")


def table(fading=0.0):
    """Of a cork, unless it fades in short waves. Its bending moment is 2,000 kN m for each metre of wave."""
    speed, heading, omega = (own.ravel() for own in np.meshgrid([0, 10], HEADINGS, OMEGA, indexing="ij"))
    k, angle = xpalm.wavenumber(omega), np.deg2rad(heading)
    motions = {"surge": -1j * np.cos(angle), "sway": -1j * np.sin(angle), "heave": 1 + 0j * k}
    motions |= {"roll": -1j * k * np.sin(angle), "pitch": 1j * k * np.cos(angle), "yaw": 0j * k}
    columns = {"speed (m/s)": speed, "heading (deg)": heading, "omega (rad/s)": omega}
    for name, values in motions.items():
        units, values = "rad/m" if name in ("roll", "pitch", "yaw") else "m/m", values * np.exp(-((fading * k) ** 2))
        columns |= {f"{name} re ({units})": values.real, f"{name} im ({units})": values.imag}
    loads = {
        "vbm amplitude (kN m/m)": 2000.0,
        "vbm phase (deg)": 0,
        "vbm2 amplitude (MN m/m)": 3.0,
        "vbm2 phase (deg)": 0,
    }
    return pd.DataFrame(columns | loads)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ships")
    table().to_csv(folder / "cork.csv", index=False)
    table(fading=12).to_csv(folder / "ship.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def cork(folder):
    return open_rao(folder / "cork.csv", **SAID)


@pytest.fixture(scope="module")
def ship(folder):
    return open_rao(folder / "ship.csv", **SAID)


def test_a_cork_feels_no_lateral_acceleration_but_on_its_mast(cork):
    found = SEA.palm.ship_motions(cork, 0, z=[0, 10], relative_heading=90, between_headings="smooth")
    assert found.lateral_acceleration[0] < 1e-3 * found.vertical_acceleration[0]
    swing = 10 * np.deg2rad(found["roll"][0]) * (2 * np.pi / found.roll_period[0]) ** 2
    k, across = (2 * np.pi * SEA.freq) ** 2 / xpalm.GRAVITY, np.cos(np.deg2rad(SEA.dir)) ** 2
    exact = 10 * np.sqrt((SEA.efth * (xpalm.GRAVITY * k * k) ** 2 * across).sum() * 10 * np.diff(SEA.freq)[0])
    assert swing < found.lateral_acceleration[1] == pytest.approx(float(exact), rel=0.01)


def test_a_held_ship_reads_gravity_alone_and_a_turning_one_its_bow(cork):
    only = {name: cork.where(cork.motion == name, 0) for name in ("roll", "sway")}
    rolling = SEA.palm.ship_motions(only["roll"], 0, z=-1e-9, relative_heading=90)
    assert rolling.lateral_acceleration == pytest.approx(xpalm.GRAVITY * np.deg2rad(float(rolling["roll"])))
    # It turns about its stern, 20 m aft, which so stands still.
    turning = only["sway"].where(cork.motion != "yaw", cork.sel(motion="sway", drop=True) / 20)
    found = SEA.palm.ship_motions(turning, 0, x=[-20, 0, 20], relative_heading=90).lateral_acceleration
    np.testing.assert_allclose(found / found[1], [0, 1, 2], atol=1e-6)


def test_a_load_in_its_own_units_by_rices_formula(cork):
    moments = SEA.palm.moments()
    found = SEA.palm.ship_response(cork, 0, "VBM", ["4 MN m", "6000 kN m"], "2 h")
    assert (found.deviation.units, found.min_amplitude.values.tolist()) == (found.min_amplitude.units, [4000, 6000])
    assert found.deviation == pytest.approx(500 * float(moments.hs))
    rice = SEA.palm.overtaking_rate(0, level=[2, 3], relative_heading=[0, 180]).rate.sum("relative_heading")
    np.testing.assert_allclose(found.dangerous_rate, rice, rtol=0.005)
    np.testing.assert_allclose(found.risk, -np.expm1(-7200 * found.dangerous_rate))


def test_motions_and_lists_of_responses(ship):
    course = {"speed": [0, 10], "heading": [0, 40.5], "x": 30, "z": 5}
    motions = SEA.palm.ship_motions(ship, **course)
    for name in ("roll", "lateral_acceleration"):
        found = SEA.palm.ship_response(ship, response=name, **course)
        assert found.deviation.units == motions[name].units
        np.testing.assert_allclose([found.deviation, found.period], [motions[name], motions[f"{name}_period"]])
    both = SEA.chunk().palm.ship_response(ship, 0, ["vbm", "vbm2"], heading=[0, 90])
    np.testing.assert_allclose(both.deviation.sel(response="vbm2"), 1.5 * both.deviation.sel(response="vbm"))
    with pytest.raises(xpalm.UnitsError, match="apart"):
        SEA.palm.ship_response(ship, 0, "vbm,roll")
    with pytest.raises(xpalm.ArgumentError, match=r"'hog'.*any of: .*vbm"):
        SEA.palm.ship_response(ship, 0, "hog")
    with pytest.raises(xpalm.UnitsError, match="min_amplitude"):
        SEA.palm.ship_response(ship, 0, "vbm", "3 m")


@pytest.mark.parametrize("first", [0, 7])
def test_many_headings_at_once_are_as_each_alone(ship, first):
    """At once they are summed by harmonics."""
    seas = xr.concat([SEA.roll(dir=turn) * share for turn, share in ((0, 1), (7, 0.5), (0, 0), (0, np.nan))], "time")
    place, headings = {"rao": ship, "speed": 10, "x": 30, "y": 5}, np.arange(first, 360, 10)
    together = seas.palm.ship_motions(**place, heading=headings)
    for heading in headings[[0, 5, 26]]:
        xr.testing.assert_allclose(together.sel(heading=heading), seas.palm.ship_motions(**place, heading=heading))


def test_a_response_in_the_raos_does_not_stand_in_for_the_one_at_a_point(ship):
    names = ["vertical_acceleration" if name == "vbm" else name for name in ship.motion.values]
    renamed, place = ship.assign_coords(motion=names), {"speed": 0, "x": [0, 30], "max_acceleration": 1}
    xr.testing.assert_equal(SEA.palm.operability(renamed, **place), SEA.palm.operability(ship, **place))
    assert SEA.palm.ship_response(renamed, 0, "vertical_acceleration").deviation > 1000


def test_each_response_of_a_list_may_have_its_own_point(ship):
    x = xr.DataArray([10, 30], {"response": ["heave", "relative_motion"]})
    found = SEA.palm.ship_response(ship, 0, ["heave", "relative_motion"], x=x).deviation
    np.testing.assert_allclose(found, SEA.palm.ship_motions(ship, 0, x=30)[["heave", "relative_motion"]].to_array())


@pytest.mark.parametrize(
    ("selection", "words"), [({"omega": slice(0.8)}, "Much of the roll"), ({"motion": ["heave"]}, "the RAOs lack roll")]
)
def test_a_limit_that_the_raos_do_not_cover_is_warned_of(cork, selection, words):
    with pytest.warns(xpalm.PalmWarning, match=words):
        SEA.palm.operability(cork.sel(selection), 0, max_roll=3, relative_heading=90)


def test_a_response_pools_and_gives_return_levels(cork):
    seas = xr.concat([SEA, SEA * 4], "time")
    levels = np.arange(5, 30, 0.25)
    load = seas.palm.ship_response(cork, 0, "vbm", 2000 * levels, pool="time")
    crests = seas.palm.recorded_waves(min_crest=levels[12:40:3], skewness=0, atol=1e-12, pool="time")
    found, exact = (
        xpalm.return_level(own, dim, "1 year") for own, dim in ((load, "min_amplitude"), (crests, "min_crest"))
    )
    assert found / 2000 == pytest.approx(float(exact), rel=0.003)
    assert load.deviation.chunks is None
    xpalm.testing.check_estimator("ship_response", rao=cork, response=["vbm", "vbm2"], min_amplitude="3 MN m")


def test_design_levels_of_loads_are_the_crests_times_their_raos(cork, folder, tmp_path, monkeypatch):
    days = pd.date_range("2020-01-01", "2024-01-01", freq="2D")
    hs = pd.Series(1 + 2 * np.random.default_rng(0).weibull(2, days.size), days).resample("6h").interpolate()
    seas = SEA.sum("dir") * 10 * xr.DataArray((hs.values / 4) ** 2, {"time": hs.index.values})
    seas.efth.attrs = {"units": "m2 s"}
    ship = {"rao": cork, "speed": 0, "response": ["vbm", "vbm2"], "relative_heading": [90, 180]}
    loads = xpalm.design_level(seas, "ship_response", "min_amplitude", "25 year", **ship)
    crests = xpalm.design_level(seas, "recorded_waves", "min_crest", "25 year", skewness=0)
    assert loads.level.units == "kN m"
    for name in ("level", "lower", "all_waves_level"):
        per_metre = loads[name].transpose("relative_heading", "response") / crests[name].item()
        np.testing.assert_allclose(per_metre, [[2000, 3000]] * 2, rtol=0.01)

    monkeypatch.chdir(tmp_path)
    seas.to_netcdf("site.nc")
    said = " ".join(f"--rao-option {name}={value}" for name, value in SAID.items())
    line = f"return-levels site.nc --rao {folder / 'cork.csv'} {said} --response vbm --speed 0 --relative-heading 180"
    printed = CliRunner().invoke(main, [*line.split(), "--years", "25"]).output
    level = float(printed.partition("every wave")[2].split()[1].replace(",", ""))
    assert level == pytest.approx(2000 * crests.level.item(), rel=0.01)


HULL = {"freeboard": 3, "draught": 4, "slam_velocity": 1}
LIMITS = {
    "roll": 3,
    "pitch": 2,
    "acceleration": 1,
    "lateral_acceleration": 0.3,
    "green_water": "10/h",
    "slamming": "2/h",
    "green_water_share": "5 %",
    "slamming_share": 0.01,
}


def test_a_sea_that_is_scaled_by_its_usage_just_meets_each_limit(ship):
    place = {"rao": ship, "speed": 10, "heading": 40, "x": 30, "z": 8}
    found = SEA.palm.operability(**place, **HULL, **{f"max_{name}": most for name, most in LIMITS.items()})
    usage = xr.DataArray([float(found[f"{name}_usage"]) for name in LIMITS], {"limit": list(LIMITS)})
    assert [int(found[f"{name}_exceeded"]) for name in LIMITS] == (usage > 1).values.tolist()
    seas = SEA.assign(efth=(SEA.efth / usage**2).assign_attrs(SEA.efth.attrs))
    motions, hazards = seas.palm.ship_motions(**place), seas.palm.ship_hazards(**place, **HULL)
    rates = [hazards.green_water_rate, hazards.slamming_rate]
    values = [motions[name] for name in ("roll", "pitch", "vertical_acceleration", "lateral_acceleration")]
    values += [3600 * rate for rate in rates] + [rate * motions.relative_motion_period for rate in rates]
    np.testing.assert_allclose(np.diag(values), [3, 2, 1, 0.3, 10, 2, 0.05, 0.01], rtol=1e-6)


POINTS = {"bow": {"x": "30 m", "freeboard": "150 cm"}, "mast": {"z": 8, "max_lateral_acceleration": "0.1 m/s2"}}


def test_several_points_give_one_verdict_before_it_is_pooled(ship, tmp_path):
    seas = xr.concat([SEA * share for share in (0, 0.2, 0.5, 1, np.nan)], "time")
    course = {"rao": ship, "speed": [0, 10], "heading": range(0, 360, 30)}
    bow = seas.palm.operability(**course, x=30, freeboard=1.5, max_green_water="10/h").exceeded
    mast = seas.palm.operability(**course, z=8, max_lateral_acceleration=0.1).exceeded
    assert (bow > mast).any()
    assert (mast > bow).any()
    (tmp_path / "points.csv").write_text(
        "point,x (m),z (m),freeboard (cm),max_lateral_acceleration (m/s2)\nbow,30,,150,\nmast,,8,,0.1\n"
    )
    for points in (POINTS, tmp_path / "points.csv"):
        found = seas.palm.operability(**course, points=points, max_green_water="10/h")
        np.testing.assert_array_equal(found.exceeded, np.maximum(bow.values, mast.values))
    pooled = seas.palm.operability(**course, points=POINTS, max_green_water="10/h", pool="time")
    np.testing.assert_allclose(pooled.exceeded, found.exceeded.mean("time"))
    legend = [text.get_text() for text in plot_operability(pooled)[1].get_legend().get_texts()]
    assert legend == ["green water at bow", "lateral acceleration at mast"]
    plt.close("all")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"points": {"a": {"max_green_water": 1}, "b": {"freeboard": 3}}}, "'a' has max_green_water, which needs"),
        ({"points": {"a": {"max_rol": 1}}}, "'max_rol'. A point may have"),
        ({"points": {"a": {"x": [1, 2]}}, "max_roll": 1}, "x must be one value"),
        ({"max_green_water_share": 5, "freeboard": 3}, "share from 0 to 1"),
    ],
)
def test_refusals(ship, keywords, words):
    with pytest.raises(xpalm.ArgumentError, match=words):
        SEA.palm.operability(ship, 0, **keywords)


@pytest.fixture
def sweep(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SEA.to_netcdf("sea.nc")
    (tmp_path / "ship.csv").write_bytes((folder / "ship.csv").read_bytes())
    options = " ".join(f"--rao-option {name}={value}" for name, value in SAID.items())
    return lambda line: CliRunner().invoke(main, f"sweep --rao ship.csv {options} {line}".split())


def test_a_summary_along_a_route(ship, sweep):
    heights = xr.DataArray([[2.0, 6.0]] * 2, {"lat": [40, 50], "lon": [-14, -10]})
    seas = SEA.assign(efth=(SEA.efth * (heights / 4) ** 2).assign_attrs(SEA.efth.attrs))
    route = pd.DataFrame({"lat": [45, 45], "lon": [-14, -10]})
    route.to_csv("route.csv", index=False)
    seas.to_netcdf("seas.nc")
    voyage = xpalm.along_route(seas, xpalm.open_route("route.csv"), 10, "2027-01-10")
    over = voyage.palm.ship_motions(ship)["roll"] > 2
    summary = passage_summary(voyage.palm.operability(ship, max_roll=2, max_pitch=20))
    assert 1 < summary.hours["roll"] == summary.hours["any"] == pytest.approx(float(voyage.duration[over].sum()) / 3600)
    assert (summary["first"]["roll"], summary.hours["pitch"]) == (voyage.time[over].values[0], 0)
    unknown = xpalm.in_units((voyage * np.nan).palm.operability(ship, points=POINTS), duration="h")
    assert passage_summary(unknown).unknown.tolist() == pytest.approx([float(voyage.duration.sum()) / 3600] * 2)
    limits = "-e operability --max-roll 2 --max-pitch 20"
    said = sweep(f"seas.nc {limits} --route route.csv --speed 10 --departure 2027-01-10 -o a.nc --plot a.png").output
    assert f"{summary.hours['roll']:.2f}" in said.partition("Time over each limit")[2].partition("Wrote a.png")[0]


def test_a_freeboard_takes_no_figure_away(sweep, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        "xpalm.cli.plotting.save", lambda figure, path: drawn.append([ax.get_ylabel() for ax in figure.axes])
    )
    line = "sea.nc --speed 0,10 --heading 0:360:90 --x 30 -o a.nc --plot a.png --overwrite"
    for own in ("-e ship_hazards --draught 4 --slam-velocity 1", "-e operability --max-roll 2"):
        for more in ("", "--freeboard 3"):
            assert sweep(f"{line} {own} {more}").exit_code == 0
    assert "rate of slamming (per hour)" in set(drawn[0]) & set(drawn[1])
    assert drawn[2] == drawn[3]
    sweep(line.replace("0:360:90", "0") + " -e ship_hazards --draught 4 --slam-velocity 1 --freeboard 3")
    assert any("slamming" in label for label in drawn[4])
    plt.close("all")


def test_resuming_after_the_raos_have_changed_names_the_file(sweep, monkeypatch):
    line = "sea.nc -e ship_response --response vbm --speed 0 -o a.nc"
    with monkeypatch.context() as stopped:
        stopped.setattr("xpalm.cli.outputs.publish", lambda *args: 1 / 0)
        assert sweep(line).exit_code == 1
    table(fading=11).to_csv("ship.csv", index=False)
    assert "differs from this one in: the file ship.csv." in sweep(line).output


def test_kilonewtons_are_no_knots_but_where_a_speed_is_wanted(cork):
    found = SEA.palm.ship_response(cork, "1 kN", "vbm", ["5000 kNm", "5e6 N m", "5 MNm"])
    np.testing.assert_allclose([*found.min_amplitude, found.speed], [5000, 5000, 5000, 1852 / 3600])


def test_the_answer_and_the_report_are_about_the_ship(ship, sweep):
    roll = SEA.palm.ship_motions(ship, 0, heading=[0, 45, 90])["roll"]
    limit, courses = float(np.sort(roll)[1:].mean()), "sea.nc --speed 0 --heading 0,45,90"
    worst = f"heading {float(roll.idxmax()):03.0f}°"
    assert f"°, for {worst}; lowest" in sweep(f"{courses} -e ship_motions").output.partition("roll: highest")[2][:50]

    said = sweep(f"{courses} -e operability --max-roll {limit} --report a.html").output
    assert f"Worst course: {worst}. A limit is exceeded: yes" in said
    with open("a.html", encoding="utf-8") as page:
        assert "Parametric roll" in page.read()
