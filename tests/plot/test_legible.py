"""Figures show their data, say what they show, and keep their legends off it."""

import numpy as np
import pytest
import xarray as xr
from seas import PAPER

import xpalm

pytestmark = pytest.mark.filterwarnings("ignore::xpalm.PalmWarning")

ROUTE = xr.Dataset({"lat": ("waypoint", [44.05, 47.95]), "lon": ("waypoint", [-8.0, -8.0])})


def forecast(sea=slice(None), members=None):
    """Land, but for the rows of latitude in `sea`."""
    grid = xr.Dataset(coords={"lat": np.arange(44, 48.1, 0.25), "lon": [-9.0, -8, -7]})
    hs = xr.full_like(grid.lat + grid.lon, np.nan)
    hs[sea] = 4 + (grid.lat[sea] - 44) / 4
    hs = hs if members is None else hs * xr.DataArray(members, {"member": range(len(members))})
    return xr.Dataset({"swh": hs, "pp1d": 0 * hs + 10, "mwd": 0 * hs + 180})


def legs(seas, departure="2027-01-10", step="2 h"):
    return xpalm.along_route(seas, ROUTE, "15 kn", departure, step).palm.overtaking_rate(cutoff="25 m").compute()


def ink(ax):
    """The pixels within the axes that have the first curve's colour."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)
    left, bottom, right, top = np.round(ax.bbox.extents).astype(int)
    return int((np.abs(pixels[bottom:top, left:right] - [31, 119, 180]).sum(axis=-1) < 40).sum())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_leg_between_two_on_land_is_seen_and_the_land_is_named():
    found = legs(forecast([1, 9]))
    assert found.rate.notnull().values.tolist() == [True, False, False, False, True, False, False, False]
    rates = xpalm.plot.voyage(found)[1]
    assert ink(rates) > 10
    assert legend(rates) == ["no sea state"]
    assert np.ptp(rates.get_xlim()) * 86400 == pytest.approx(float(found.duration.sum()), rel=1e-3)


def test_so_is_a_passage_of_one_leg_and_one_with_no_danger():
    assert ink(xpalm.plot.voyage(legs(forecast(), step="1 day"))[1]) > 5
    calm = legs(forecast())
    track, rates = xpalm.plot.voyage(calm.assign(rate=calm.rate * 0))
    assert ink(rates) > 10
    assert "worst leg" not in legend(track)


def test_passages_that_are_partly_on_land_are_marked():
    departures = ["2027-01-10", "2027-01-11"]
    assert legend(xpalm.plot.voyage(legs(forecast(slice(9)), departures))[1]) == ["some legs have no sea state"]
    assert xpalm.plot.voyage(legs(forecast(), departures))[1].get_legend() is None


def test_the_map_of_an_ensemble_shows_what_it_says():
    seas = forecast(members=[1.0, 0.5, 1.5])
    found = legs(seas)
    found["rate"] = found.rate * (1 + found.member)  # so that the last is the worst
    for result, words, scale in (
        (found, "in member 2 alone, of 3", 1.5),
        (found.sel(member=1), "in member 1 alone, of 3", 0.5),
        (xpalm.long_term(found, "member"), "the mean of 3 members", 1),
    ):
        mesh = xpalm.plot.voyage(result, seas=seas)[0].collections[0]
        assert words in mesh.colorbar.ax.get_xlabel()
        assert mesh.get_array().max() == pytest.approx(5 * scale, rel=1e-3)


FIGURES = {
    "distribution": lambda: xpalm.plot.distribution(PAPER.palm.encountered_slope(np.arange(8))),
    "spectrum": lambda: xpalm.plot.spectrum(xpalm.jonswap(7, [8, 12])),
    "contours": lambda: xpalm.plot.height_length(PAPER.palm.encountered_height_length([7, 13], rtol=0.1)),
    "polar": lambda: xpalm.plot.polar(PAPER.palm.overtaking_rate([2, 4], relative_heading=[0, 45, 180])),
    "voyage": lambda: xpalm.plot.voyage(legs(seas := forecast(slice(9), [1, 2])), seas=seas)[0],
    "record": lambda: xpalm.plot.exceedance(PAPER.palm.simulate_elevation("30 min", "0.5 s").elevation)[0],
}


@pytest.mark.parametrize("name", FIGURES)
def test_no_legend_covers_any_axes_or_leaves_the_figure(name):
    figure = FIGURES[name]().figure
    figure.canvas.draw()
    legends = [ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()]
    assert legends
    labels = [ax.xaxis.label.get_window_extent() for ax in figure.axes if ax.get_xlabel()]
    for box in legends:
        assert not any(box.overlaps(own) for own in (*labels, *(ax.bbox for ax in figure.axes)))
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners())
