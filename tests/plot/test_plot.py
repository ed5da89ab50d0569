import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from seas import PAPER, SHORT_CRESTED, hindcast

import xpalm
from xpalm.plot.contours import enclosing_levels


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_distribution_has_units_a_curve_for_each_speed_and_zooms_to_the_mass():
    given = plt.subplots()[1]
    ax = xpalm.plot.distribution(PAPER.palm.encountered_velocity([0, 7]), "pdf", ax=given)
    assert ax is given
    assert "(m/s)" in ax.get_xlabel()
    assert [line.get_label() for line in ax.lines] == ["0 m/s (0 kn)", "7 m/s (13.6 kn)"]
    assert -3 < ax.get_xlim()[0] < 8
    assert xpalm.plot.distribution(PAPER.palm.spatial_steepness(rtol=0.1), "sf").get_yscale() == "log"


def test_contours_enclose_the_stated_shares_of_counted_waves():
    result, waves = PAPER.palm.spatial_height_length(), PAPER.palm.simulate()
    density = result.pdf.interp(height=waves.height, half_length=waves.half_length)
    for probability, level in enclosing_levels(result.pdf, [0.5, 0.9, 0.99]).items():
        assert (density > level).mean() == pytest.approx(probability, abs=0.02 if probability < 0.95 else 0.005)
    ax = xpalm.plot.height_length(result)
    assert 110 < ax.get_xlim()[1] < 160
    assert "(m)" in ax.get_ylabel()


def test_a_grid_that_holds_too_little_warns():
    with pytest.warns(xpalm.PalmWarning, match="no contour"):
        xpalm.plot.height_length(PAPER.palm.spatial_height_length(np.linspace(0, 9, 20), np.linspace(0, 90, 20)))


def test_the_polar_diagram_has_north_up_runs_clockwise_and_is_in_knots():
    result = SHORT_CRESTED.palm.overtaking_rate(["0 kn", "10 kn", "20 kn"], heading=range(-180, 181, 30))
    ax = xpalm.plot.polar(result)
    ax.figure.canvas.draw()
    centre, north, east = ax.transData.transform([(0, 0), (0, 10), (np.pi / 2, 10)])
    assert north[1] > centre[1]
    assert east[0] > centre[0]
    assert ax.get_ylim() == pytest.approx((0, 25))
    mesh = ax.collections[0]
    assert np.rad2deg(mesh.get_coordinates()[0, mesh.get_array()[0].argmax(), 0]) == pytest.approx(75)
    assert mesh.get_array().max() == pytest.approx(3600 * float(result.rate.max()))
    assert xpalm.plot.polar_zone(result, "rate", 0.05, ax=ax) is ax


def test_headings_that_were_not_computed_stay_blank():
    mesh = xpalm.plot.polar(SHORT_CRESTED.palm.overtaking_rate([2, 4], heading=[350, 0, 10])).collections[0]
    assert np.ma.count(mesh.get_array()[0]) == 30


def test_refusals():
    with pytest.raises(xpalm.ArgumentError, match="long_term"):
        xpalm.plot.polar(hindcast().palm.overtaking_rate([1, 2], heading=[0, 90]))
    with pytest.raises(xpalm.ArgumentError, match="several speeds and headings"):
        xpalm.plot.polar(PAPER.palm.overtaking_rate([1, 2]))
    with pytest.raises(xpalm.ArgumentError, match="no variable 'pdf'"):
        xpalm.plot.height_length(PAPER.palm.moments())


def test_users_text_stays_text():
    result = PAPER.palm.encountered_slope(xr.DataArray([5.0, 9.0], {"ship": ["_tanker", r"$\foo$"]}))
    result.cdf.attrs["long_name"] = r"$\foo$"
    ax = xpalm.plot.distribution(result)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_tanker", r"$\foo$"]
