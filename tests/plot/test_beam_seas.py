"""No figure lets a beam sea look safe because the waves were measured along their crests."""

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from seas import along_time, curve

import xpalm

SEA = xpalm.jonswap(7, 10, direction=270, spreading=8, cutoff="40 m")
COURSES = {"speed": [2, 8], "heading": range(0, 360, 90), "rtol": 0.3}


def legend(ax):
    return " ".join(text.get_text() for text in ax.get_legend().get_texts()) if ax.get_legend() else ""


def hatched(ax):
    """Those of the four cardinal headings that lie under hatching."""
    sectors = [own.get_paths()[0] for own in ax.collections if isinstance(own, PolyCollection) and own.get_hatch()]
    turns = {heading: np.deg2rad(heading + 1 + np.array([-360, 0, 360])) for heading in (0, 90, 180, 270)}
    return [h for h, angles in turns.items() if any(s.contains_point((a, 5)) for s in sectors for a in angles)]


@pytest.mark.parametrize(
    "criterion",
    [
        {"wavelength": (60, 180)},
        {"min_steepness": 0.1},
        {"half_length": (None, 90)},
        {"limit": curve([6, 8], [60, 200])},
    ],
    ids=lambda criterion: next(iter(criterion)),
)
def test_the_beam_sectors_are_hatched_with_the_reason(criterion):
    result = SEA.palm.encountered_waves(min_height=5, **COURSES, **criterion)
    for ax in (xpalm.plot.polar(result), xpalm.plot.polar(result.risk, spectra=SEA)):
        assert hatched(ax) == [0, 180]
        assert "along the crests" in legend(ax)
    assert hatched(xpalm.plot.polar(result.dangerous_rate)) == [0, 180]
    assert hatched(xpalm.plot.polar(result.dangerous_rate.sel(heading=[0, 90, 180]))) == [0, 90, 180, 270]  # unknown
    assert "along the crests" in legend(xpalm.plot.distribution(result, "risk", x="heading"))
    assert hatched(xpalm.plot.polar(result, "rate")) == []


def test_so_are_those_of_the_papers_waves_and_of_a_result_from_an_earlier_release():
    keywords = COURSES | {"heading": None, "relative_heading": [0, 90, 180, 270], "half_length": (30, 90)}
    earlier = SEA.palm.encountered_waves(**keywords)
    del earlier.attrs["along"]
    for result in (earlier, SEA.palm.dangerous_waves(cutoff="40 m", **keywords)):
        assert hatched(xpalm.plot.polar(result)) == [90, 270]


@pytest.mark.parametrize("keywords", [{"along": "wave", "wavelength": (60, 180)}, {}])
def test_no_others_are(keywords):
    result = SEA.palm.encountered_waves(min_height=5, **COURSES, **keywords)
    for ax in (xpalm.plot.polar(result), xpalm.plot.polar(result.risk)):
        assert hatched(ax) == []
        assert "crests" not in legend(ax)


def test_a_height_along_the_heading_is_owned_up_to_in_the_title():
    ax = xpalm.plot.polar(SEA.palm.encountered_waves(min_height=5, **COURSES))
    assert "too few count in beam seas" in ax.get_title().replace("\n", " ")


def test_in_a_pool_it_is_the_storms_beam_that_is_hatched():
    """Most waves come from the east, and the dangerous ones from the south."""
    hs, direction = along_time([1] * 9 + [7]), along_time([90] * 9 + [180])
    seas = xpalm.jonswap(hs, 4 * hs**0.5 + 2, direction=direction, spreading=8, cutoff="40 m")
    ax = xpalm.plot.polar(seas.palm.encountered_waves(min_height=6, wavelength=(60, 180), pool="time", **COURSES))
    assert hatched(ax) == [90, 270]
    assert "come from" not in legend(ax)
