"""What is said of a result is what its numbers say. Rates come from Rice's formula, or are planted."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from climates import CLIMATES, CRESTS, rice, spectra, with_rate
from seas import DATA, along_time

import xpalm
from xpalm.answers import comparisons, design_levels, sweeps
from xpalm.answers.overview import overview_of

SEA = xpalm.jonswap(6, 10, direction=270, spreading=8, cutoff="30 m")
COURSES = {"speed": ["5 kn", "15 kn"], "heading": [0, 90, 180, 270]}
SWEEP = SEA.palm.recorded_waves(min_height=9, rtol=0.2, **COURSES)


def said(result):
    answer = sweeps.answer_of(overview_of(result))
    return "\n".join([answer.question, *answer.findings, *answer.doubts, *answer.assumptions])


def planted(result, per_hour, relative_error=0.01):
    """The same result with other rates."""
    rate = result.dangerous_rate.copy(data=np.broadcast_to(per_hour, result.dangerous_rate.shape) / 3600)
    values = {"dangerous_rate": rate, "probability": rate / result.rate, "risk": -np.expm1(-rate * result.duration)}
    values["probability_error"] = relative_error * values["probability"]
    return result.assign(
        {name: result[name].copy(data=own.transpose(*result[name].dims)) for name, own in values.items()}
    )


def test_one_sea_against_rices_formula():
    """High crests are as frequent as the upcrossings of their level."""
    sea = xpalm.jonswap(6, 10, cutoff="30 m")
    moments = sea.palm.moments()
    per_hour = 3600 * float(
        np.sqrt(moments.lambda02 / moments.lambda00) / (2 * np.pi) * np.exp(-49 / 2 / moments.lambda00)
    )
    words = said(sea.palm.recorded_waves(min_crest=7, skewness=0, duration="2 day"))
    assert float(re.search(r"one such wave in ([\d.]+) hours", words)[1]) == pytest.approx(1 / per_hour, rel=0.04)
    assert float(re.search(r"in 48 hours: (\d+) %", words)[1]) == pytest.approx(-100 * np.expm1(-48 * per_hour), abs=1)
    assert "long-crested" in words
    assert "second-order" not in words


def test_the_worst_and_the_safest_course():
    rates = [[2, 0.5, 2, 4], [2, 0.1, 2, 8]]
    words = said(planted(SWEEP, rates))
    assert "Worst course: heading 270° at 15 kn. 8 such waves per hour" in words
    assert (
        "Safest course: heading 090° at 15 kn. One such wave in 10 hours; risk of at least one in 1 hour: 9.5 %"
        in words
    )
    assert (
        said(xpalm.in_units(planted(SWEEP, rates), speed="kn", dangerous_rate="1/h", rate="1/h", duration="h")) == words
    )


def test_differences_within_the_errors_are_not_ranked():
    assert (
        "Safest courses (alike within the errors): heading 090° at all these speeds. Up to one such wave in 9.8 hours"
        in said(planted(SWEEP, [[2, 0.102, 2, 4], [2, 0.1, 2, 8]]))
    )
    words = said(planted(SWEEP, [[1, 1.02, 1.04, 1], [1, 0.98, 1, 1]], relative_error=0.05))
    assert "none is ranked" in words
    assert "Safest" not in words


def test_a_wave_too_rare_to_find_is_not_called_impossible_and_is_not_ranked():
    words = said(planted(SWEEP, [[0, 1e-12, 1e-10, 0], [0] * 4]))
    assert "Fewer than one such wave in 1 million hours" in words
    assert "none is ranked" in words


def test_beam_seas_are_never_called_safe_for_waves_along_the_heading():
    asked = {"speed": 5, "relative_heading": [0, 90, 180], "min_height": 8, "wavelength": (60, 180), "rtol": 0.3}
    words = said(SEA.palm.encountered_waves(**asked))
    assert "No safest course is named" in words
    assert "along=wave" in words
    assert "Safest course: following seas (0°)" in said(
        SEA.palm.encountered_waves(along="wave", **asked | {"speed": 10})
    )
    assert "beam" not in said(SEA.palm.encountered_waves(**asked | {"relative_heading": 180}))


def test_what_is_unconverged_missing_or_assumed():
    result = SWEEP.copy(deep=True)
    result.converged[0, :3] = 0
    result.dangerous_rate[1, 0] = np.nan
    assert "Not converged: 3 of the 8 figures" in said(result)
    assert "no answer for 1 of the 8 figures" in said(result)
    assert not re.search("Not converged|Missing|no heading|no criterion|long-crested", said(SWEEP))
    words = said(SEA.palm.recorded_waves(5, rtol=0.3, depth=50))
    assert "every wave counts" in words
    assert "following seas, since no heading is given" in words
    assert "deep water" not in words


def test_a_series_gives_its_mean_its_peak_and_what_it_lacks():
    seas = xpalm.jonswap(along_time([3, 6, np.nan, 3]), 10, cutoff="30 m")
    words = said(planted(seas.palm.recorded_waves(min_height=7, rtol=0.3), [1, 10, np.nan, 1]))
    assert "Expect 4 such waves per hour on average" in words
    assert f"At its highest, on {str(seas.time.values[1])[:16].replace('T', ' ')} UTC: 10 such waves per hour" in words
    assert "25 % of the time has no usable sea state" in words


def legs_of(hs, speeds="10 kn", **keywords):
    field = hs * xr.DataArray(np.ones((2, 2)), {"lat": [40, 50], "lon": [-40, -10]})
    route = xr.Dataset({"lat": ("waypoint", [45, 45]), "lon": ("waypoint", [-12, -16])})
    voyage = xpalm.along_route(xpalm.jonswap(field, 10, direction=270), route, speeds, step="6 h", **keywords)
    return voyage.palm.recorded_waves(min_height=9, cutoff="30 m", rtol=0.3).compute()


def test_passages_are_ranked_by_their_risk_and_not_by_their_rate():
    """The fast one meets half as many again in an hour, but takes half the time."""
    legs = legs_of(5, xr.DataArray([10, 20], dims="speed", attrs={"units": "kn"}), departure="2027-01-10")
    words = said(planted(legs, [[0.010], [0.015]]))
    assert "Best speed: 20 kn. Risk of at least one in the passage of 8.5 hours: 12 %" in words
    assert "Worst speed: 10 kn. Risk of at least one in the passage of 17 hours: 16 %" in words


def test_an_ensemble_is_ranked_by_the_mean_of_its_risks():
    """The first departure has the higher mean rate, but only one stormy member."""
    legs = legs_of(xr.DataArray([5.0, 5], {"member": [0, 1]}), departure=["2027-01-10", "2027-01-11"])
    rates = xr.DataArray([[10, 0], [0.2, 0.2]], dims=("departure", "member"))
    words = said(planted(legs, rates.broadcast_like(legs.dangerous_rate).transpose(*legs.dangerous_rate.dims).values))
    assert (
        "Best departure: leaving 2027-01-10 00:00 UTC. Risk of at least one in the passage of 17 hours: 50 %" in words
    )
    assert "to over 99 % among the members" in words


def test_of_many_sites_the_worst_is_named_with_its_position():
    hs = xr.DataArray(
        [3.0, 4, 7, 5, 3], {"site": list("ABCDE"), "lat": ("site", [60.0] * 5), "lon": ("site", range(5))}, "site"
    )
    words = said(xpalm.jonswap(hs, 10, cutoff="30 m").palm.recorded_waves([0, 8], 8, relative_heading=180, rtol=0.1))
    assert "Site C (60°00.0'N 2°00.0'E), the highest of 5 cases" in words


def test_a_result_of_the_first_format_has_an_answer():
    assert "on average" in said(xr.load_dataset(DATA / "format1" / "sweep.nc"))


def test_design_levels_with_their_intervals_and_risk():
    seas = spectra(CLIMATES["bounded"].heights(4, seed=1))
    found = xpalm.design_level(seas, CRESTS, "level", ["1 year", "25 year"])
    words = " ".join(design_levels.answer_of([found]).findings)
    level, lower, upper = (float(found[name][1]) for name in ("level", "lower", "upper"))
    assert f"The 25-year level is {level:#.3g} m (90 % interval {lower:#.3g} to {upper:#.3g} m)" in words
    assert "3.9 % in any one year, and 63 % in 25 years" in words

    ship = with_rate(lambda sea, level, speed: rice(sea, level / (1 + speed / 10)), speed=xpalm.SPEED)
    found = xpalm.design_level(seas, ship, "level", "2 year", speed=["0 kn", "0.1 kn", "20 kn"])
    worst, safest, caveat, _ = design_levels.answer_of([found]).findings
    assert worst.startswith("Worst course: 20 kn.")
    assert safest.startswith("Safest courses (alike within the errors): 0 kn and 0.1 kn.")
    assert caveat.startswith("Safest is only by what was asked.")


def test_a_record_agrees_until_it_has_a_wave_that_the_model_lacks():
    record = xpalm.jonswap(4, 9, cutoff="10 m").palm.simulate_elevation("1 h", "0.5 s").elevation
    assert " ".join(comparisons.answer_of(xpalm.compare(record)).findings).count("agree with the prediction") == 2
    seconds = record.time - 1000
    rogue = record.copy(data=record + 9 * np.cos(0.7 * seconds) * np.exp(-((seconds / 6) ** 2)))
    answer = comparisons.answer_of(xpalm.compare(rogue, depth="50 m"))
    assert "go beyond the prediction" in answer.findings[1]
    assert re.search(r"highest crest was [\d.]+ m = [\d.]+ Hs, at (999|1000)\.", answer.findings[-1])
    assert "deep water" not in answer.assumed


@pytest.mark.parametrize(
    "changed",
    [
        lambda result: xpalm.in_units(result, risk="percent", probability="percent", heading="rad"),
        lambda result: result.stack(course=["speed", "heading"]),
    ],
)
def test_neither_units_nor_stacking_change_the_words(changed):
    result = planted(SWEEP, [[2, 0.5, 2, 4], [2, 0.1, 2, 8]])
    assert said(changed(result)) == said(result)


def test_what_pooling_drops_is_not_taken_to_be_absent():
    seas = xpalm.jonswap(along_time([5, 6]), 10, spreading=8, cutoff="40 m")
    varying = {
        "min_steepness": along_time([0.1, 0.12]),
        "skewness": along_time([0.1, 0.2]),
        "depth": along_time([30, 40]),
    }
    result = seas.palm.encountered_waves(5, relative_heading=[0, 90, 180], rtol=0.3, **varying)
    earlier = xpalm.long_term(result, "time")
    del earlier.attrs["pooled_arguments"]
    for words in (said(result), said(xpalm.long_term(result, "time"))):
        assert "with a varying min steepness" in words
        assert "No safest course" in words
        assert not re.search("deep water|second-order|no criterion", words)
    assert "deep water" not in said(earlier)
    assert "deep water" in said(seas.palm.moments(pool="time"))


def test_a_risk_is_the_passages_only_if_it_is_for_its_whole_time():
    legs = legs_of(5, departure="2027-01-10")
    assert "in the passage of 17 hours" in said(xpalm.long_term(legs, "leg", duration="total"))
    assert "in 75 minutes at that rate" in said(xpalm.long_term(legs, "leg", duration="75 min"))


def test_one_member_is_not_passed_off_as_the_ensemble():
    legs = legs_of(xr.DataArray([5.0, 6], {"member": [0, 1]}), departure="2027-01-10")
    assert "member 1 alone" in said(legs.sel(member=1))
    assert "alone" not in said(legs)


@pytest.mark.parametrize("is_bulk", [True, False])
def test_legs_in_cells_of_land_are_owned_up_to(command, is_bulk):
    """The cell at 45° N is land, and covers the middle half of the way: six of its twelve legs."""
    hs = xr.DataArray([[5.0] * 2, [np.nan] * 2, [5.0] * 2], {"lat": [44.0, 45, 46], "lon": [-9.0, -7]})
    Path("way.csv").write_text("lat,lon\n44,-8\n46,-8\n")
    course = "--route way.csv --speed 10kn --departure 2027-01-10 --step 1.01h"
    for name, own, expected in (("coast.nc", hs, ["50 %"]), ("open.nc", hs.fillna(5), [])):
        bulk = xr.Dataset({"swh": own, "pp1d": 0 * own + 10, "mwd": 0 * own})
        (bulk if is_bulk else xpalm.jonswap(own, 10, direction=0)).to_netcdf(name)
        words = command(f"sweep {name} {course} -e overtaking_rate")
        assert re.findall(r"(\d+ %) of the passage lies where the forecast has land", words) == expected


def test_design_levels_along_the_heading_name_no_safest_course_and_keep_their_units():
    ship = with_rate(lambda sea, level: rice(sea, level / (1 + np.cos(np.deg2rad(sea.relative_heading)) ** 2)))
    shares = xr.DataArray([0.999, 0.001], {"hs": [3.0, 8]})
    found = xpalm.design_level(
        xpalm.jonswap(shares.hs, 11, spreading=8), ship, "level", "25 year", weights=shares, relative_heading=[90, 180]
    )
    answer = design_levels.answer_of([found])
    assert answer.findings[1].startswith("Safest course: beam seas")
    assert (
        design_levels.answer_of([xpalm.in_units(found, level="ft", return_period="year")]).findings == answer.findings
    )

    answer = design_levels.answer_of([found.assign_attrs(estimator="encountered_waves", criterion="min_height")])
    assert "Safest" not in " ".join(answer.findings)
    assert "too few count in beam seas" in answer.doubts[0]
