"""Numbers and places in words."""

import re

import numpy as np
import pytest
import xarray as xr

from xpalm.answers import phrases
from xpalm.answers.places import label, places_in_words


@pytest.mark.parametrize(
    ("per_hour", "words"),
    [
        (164, "164 per hour"),
        (2.04, "2 per hour"),
        (0.9996, "1 per hour"),
        (0.25, "one in 4 hours"),
        (1 / 4800, "one in 4,800 hours (200 days)"),
        (1 / (25 * 8766), "one in 220,000 hours (25 years)"),
    ],
)
def test_how_often(per_hour, words):
    assert phrases.how_often(per_hour / 3600) == words


def test_rounding_never_moves_a_number_by_much():
    for number in 10 ** np.random.default_rng(0).uniform(-3, 11, 500):
        figure, size = re.fullmatch(r"([\d,.]+) ?(\w*)", phrases.about(number)).groups()
        said = float(figure.replace(",", "")) * {"": 1, "million": 1e6, "billion": 1e9}[size]
        assert said == pytest.approx(number, rel=0.025)


def test_nothing_is_called_certain_or_impossible_that_is_not():
    assert [phrases.chance(p) for p in (0.9999, 0.5, 0.0023, 2e-5)] == ["over 99 %", "50 %", "0.23 %", "1 in 50,000"]
    assert [phrases.share(p) for p in (0, 1e-5, 0.999, 1)] == ["0 %", "under 0.1 %", "over 99 %", "100 %"]


def test_a_speed_is_in_its_own_units_and_a_bare_one_in_knots():
    def speed(**attrs):
        return label(xr.DataArray(10.0, name="speed", attrs={"units": "m/s", **attrs}))

    assert [speed(), speed(given_units="m/s"), speed(given_units="km/h")] == ["19.4 kn", "10 m/s", "36 km/h"]


def chosen(headings, speeds, of=range(0, 360, 30)):
    coords = {
        "speed": ("speed", [0.0, 5, 10, 15], {"units": "kn"}),
        "heading": ("heading", list(of), {"units": "degree"}),
    }
    grid = xr.Dataset(coords=coords)
    return grid.speed.isin(speeds) & grid.heading.isin(headings)


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (chosen([330, 0, 30], [15]), "headings 330° to 030° at 15 kn"),
        (chosen([0, 30, 150, 180], [15], range(0, 181, 30)), "headings 000°, 030°, 150° and 180° at 15 kn"),
        (chosen(range(360), [0]), "any heading at 0 kn"),
        (chosen([*range(180), *range(181, 360)], [0]), "any course but heading 180° at 0 kn"),
        (chosen([40, 60, 300, 320], [0], [300, 320, 340, 0, 20, 40, 60]), "headings 300°, 320°, 040° and 060° at 0 kn"),
        (chosen(range(360), [0], [0, 30, 60]), "all these headings at 0 kn"),
        (chosen([-180, 180], [0], range(-180, 181, 30)), "heading 180° at 0 kn"),
        (chosen([90, 270], [5, 10, 15]), "headings 090° and 270° at 5 to 15 kn"),
        (chosen([90], [5]) | chosen([60, 90, 120], [10]), "heading 090° at 5 kn, and headings 060° to 120° at 10 kn"),
        (
            chosen([90], [5]) | chosen([120], [10]) | chosen([60], [15]),
            "3 of the 48, all within headings 060° to 120° at 5 to 15 kn",
        ),
    ],
)
def test_a_set_of_courses(mask, words):
    assert places_in_words(mask, {"speed": 0, "heading": 0}) == words
