"""In any layout, a table gives the truth, or a refusal or warning that names a column. Most must give the truth."""

import warnings

import layouts
import numpy as np
import pandas as pd
import pytest
from layouts import KNOT, pick, quantity
from three_metres import F, S, mean_direction

import xpalm

TRIALS = 120
LENGTHS = {"m": 1, "cm": 100, "ft": 1 / 0.3048}
HS = ["Hs", "Hm0", "WVHT", "Significant wave height", "swh", "sig_wave_height", "VHM0"]
TP = ["Tp", "Peak period", "DPD", "pp1d", "peak_wave_period"]


def route(rng, path):
    count = pick(rng, 3, 8, 600)
    start = np.array([rng.uniform(-60, 60), rng.uniform(-170, 170)]) * pick(rng, 1, 0.005)
    lat, lon = np.round((start + np.cumsum(rng.uniform(-0.02, 0.02, (count, 2)), axis=0)).T * 3600) / 3600
    utc = pd.Timestamp("2027-01-09 21:40") + pd.to_timedelta(np.arange(count) * 20, "min")
    speed, is_timed = rng.uniform(8, 20, count).round(1) * KNOT, rng.random() < 0.6
    groups = [
        layouts.position(rng, lat, ["Lat", "Latitude", "LAT"], "NS"),
        layouts.position(rng, lon, ["Lon", "Longitude", "Long"], "EW"),
        layouts.times(rng, utc)
        if is_timed
        else quantity(rng, ["Speed", "Leg speed"], speed, {"kn": 1 / KNOT, "km/h": 3.6}),
        [("Name", [f"WP {n}" for n in range(count)])],
    ]

    def is_true(found):
        schedule = np.array_equal(found.get("time"), utc) if is_timed else np.allclose(found.speed, speed)
        return (
            found.lat.size == count and np.allclose([found.lat, found.lon], [lat, lon], rtol=0, atol=1e-6) and schedule
        )

    return groups, count, xpalm.open_route, is_true


def sea_states(rng, path):
    count = pick(rng, 4, 30, 900)
    hs, direction = rng.uniform(1, 6, count).round(2), rng.uniform(0, 360, count).round()
    tp, utc = (4.5 * np.sqrt(hs) + 2).round(1), pd.date_range("2027-01-09 21:30", periods=count, freq="h")
    name, stored = pick(
        rng, ("MWD", direction), ("Direction from", direction), ("Wave direction towards", direction + 180)
    )
    groups = [
        layouts.times(rng, utc),
        quantity(rng, HS, hs, LENGTHS | {None: 1}),
        quantity(rng, TP, tp, {"s": 1, "sec": 1, None: 1}),
        quantity(rng, [name], stored % 360, {"deg": 1, "rad": np.pi / 180, None: 1}),
        quantity(rng, ["Hmax", "Max wave height"], 1.8 * hs, LENGTHS),
        quantity(rng, ["Wind direction", "WDIR"], direction[::-1], {"deg": 1}),
    ]

    def is_true(found):
        tail = found.isel(time=slice(-4, None)).compute()  # once, since a long table's spectra are lazy
        last = tail.isel(time=-1)
        peak = 1 / float(last.efth.sum("dir").idxmax())
        turn = (mean_direction(last) - direction[-1] + 180) % 360 - 180
        heights = tail.palm.moments().hs.values
        return (
            np.array_equal(found.time, utc)
            and np.allclose([*heights, peak], [*hs[-4:], tp[-1]], 0.02)
            and abs(turn) < 0.1
        )

    return groups, count, xpalm.open_spectra, is_true


def listed_diagram(rng, path):
    hs, tp = (values.ravel() for values in np.meshgrid([0.5, 1.5, 2.5, 3.5], [7.0, 9, 11]))
    counts = rng.integers(1, 900, hs.size)
    shares = counts / counts.sum()
    weights = pick(rng, ("Count", counts), ("Probability", shares), ("Occurrence (%)", 100 * shares), ("Xyzzy", counts))
    ranges = [("Tp (s)", [f"{period - 1:g}-{period + 1:g}" for period in tp])]
    edges = [("Tp from", tp - 1), ("Tp to", tp + 1)]
    groups = [
        quantity(rng, HS, hs, LENGTHS | {None: 1}),
        pick(rng, quantity(rng, TP, tp, {"s": 1}), ranges, edges),
        [weights],
    ]
    groups += pick(rng, [], [[("Case", np.arange(hs.size) + 1)]], [[("Dir", 30.0 * np.arange(hs.size))]])

    def is_true(found):
        return np.allclose([(found * found[dim]).sum() for dim in ("hs", "tp")], [shares @ hs, shares @ tp])

    return groups, hs.size, xpalm.open_scatter, is_true


def spectrum(rng, path):
    frequency, density = pick(
        rng,
        (
            quantity(rng, ["f", "Frequency", "Band centre frequency"], F, {"Hz": 1}),
            {"m2/Hz": 1, "cm^2/Hz": 1e4, "m² s": 1},
        ),
        (quantity(rng, ["omega", "Angular frequency"], F, {"rad/s": 2 * np.pi}), {"m2 s/rad": 1 / (2 * np.pi)}),
        (quantity(rng, ["Period", "Wave period"], 1 / F, {"s": 1}), {"m2/Hz": 1}),
    )
    groups = [frequency, quantity(rng, ["S", "Density", "Spectral density", "Dichte"], S, density)]
    groups += pick(
        rng, [], [quantity(rng, ["Encounter frequency"], F + F**2, {"Hz": 1})], [[("Bandwidth (Hz)", 0.1 * F)]]
    )
    return groups, F.size, xpalm.open_spectra, lambda found: np.isclose(found.palm.moments().hs, 3, 1e-5)


def record(rng, path):
    count = pick(rng, 100, 1500)
    eta, seconds = rng.normal(size=count).round(3), 0.5 * np.arange(count)
    name, sign = pick(rng, ("Elevation", 1), ("eta", 1), ("Laser", 1), ("Air gap", -1), ("Heave positive down", -1))
    groups = [quantity(rng, ["Time", "t"], seconds, {"s": 1, "ms": 1000}), quantity(rng, [name], sign * eta, LENGTHS)]
    groups += pick(rng, [], [quantity(rng, ["Surge", "North"], eta[::-1], LENGTHS)], [[("Flag", np.ones(count, int))]])

    def is_true(found):
        return found.dims == ("time",) and np.allclose(found, eta, atol=1e-6) and np.allclose(found.time, seconds)

    return groups, count, xpalm.open_elevation, is_true


def outcome(opened, is_true, headers):
    """True for the truth and no word, False for a message that names a column."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", xpalm.PalmWarning)
        try:
            found, said = opened(), [str(warning.message) for warning in seen]
        except xpalm.PalmError as error:
            found, said = None, [str(error)]
    for message in said:
        assert any(repr(header) in message for header in headers if header), message
    if said:
        return False
    assert is_true(found)
    lists = found.source_used + found.source_ignored + found.source_not_understood
    assert [header for header in headers if header and repr(header) not in lists] == []
    return True


@pytest.mark.parametrize(
    ("kind", "least_share"), [(route, 0.75), (sea_states, 0.9), (listed_diagram, 0.7), (spectrum, 0.95), (record, 0.9)]
)
def test_one_truth_in_many_layouts(tmp_path, kind, least_share):
    right = 0
    for seed in range(TRIALS):
        rng, path = np.random.default_rng(seed), tmp_path / f"{seed}.csv"
        groups, count, opener, is_true = kind(rng, path)
        headers = layouts.write(rng, path, groups + layouts.strangers(rng, count))
        try:
            right += outcome(lambda: opener(path), is_true, headers)  # noqa: B023
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {headers}") from error
    assert right >= least_share * TRIALS


def test_one_matrix_in_many_layouts(tmp_path):
    for seed in range(TRIALS):
        rng = np.random.default_rng(seed)
        hs, tz, counts = np.arange(0.5, 5), np.arange(6.5, 12), rng.integers(0, 900, (5, 6))
        form = pick(rng, "{1:g}", "{0:g}-{2:g}", "{0:g} - {2:g}", "({0:.1f}, {2:.1f}]")
        labels = [[form.format(centre - 0.5, centre, centre + 0.5) for centre in axis] for axis in (hs, tz)]
        frame = pd.DataFrame(counts * pick(rng, 1, 100 / counts.sum()), *labels).replace(0, pick(rng, 0, np.nan))
        frame = frame.iloc[:: pick(rng, 1, -1)]
        frame, corner = pick(rng, (frame, "Hs \\ Tz"), (frame, "Hs (m) / Tz (s)"), (frame.T, "Tz \\ Hs"))
        if rng.random() < 0.5:
            frame = frame.assign(**{pick(rng, "Sum", "Total", ""): frame.sum(axis=1)})
            frame.loc[pick(rng, "Sum", "Total", "")] = frame.sum()
        separator, decimal = pick(rng, (",", "."), (";", ","), ("\t", "."))
        text = pick(rng, "", "Site 7, all year\n") + frame.rename_axis(corner).to_csv(sep=separator, decimal=decimal)
        (path := tmp_path / f"{seed}.csv").write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("error", xpalm.PalmWarning)
            found = xpalm.open_scatter(path)
        np.testing.assert_allclose(found.sel(hs=hs, tz=tz), counts / counts.sum(), err_msg=text)
