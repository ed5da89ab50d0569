"""Each compiled step of the sampler against plain NumPy, on the very same normals.

A fault that moves a probability by a per cent hides in the noise of a sampled answer. Here it does not.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline
from scipy.special import ndtr
from seas import SHORT_CRESTED, cells_of

from xpalm.numerics.compiled.lanes import WIDTH
from xpalm.numerics.sampler.design_points import Search
from xpalm.numerics.sampler.kernel import waves_of
from xpalm.numerics.sampler.mixture_tables import CYCLE, tables_of
from xpalm.numerics.sampler.question import Question
from xpalm.numerics.sampler.strata import Stratum
from xpalm.numerics.sampler.tally import tallied
from xpalm.numerics.sampler.views import View
from xpalm.numerics.whole_cases import Levels
from xpalm.theory import whole_waves
from xpalm.theory.criteria import Criteria, Limit, Wave
from xpalm.theory.line import Line
from xpalm.theory.normal import normal_pdf

CELLS, HEADING = cells_of(SHORT_CRESTED, 40)
SPEEDS = np.linspace(0, 14, 19)  # more courses than lanes
ANY_LEVEL = Levels(np.zeros(1), np.zeros(1))


def stratum_for(height=0.0, skewness=0.0, in_a_row=1, side="both", stretch=2.0):
    """Its mixture is aimed at this height, but every wave counts."""
    view = View(CELLS, "heading", side, np.full(SPEEDS.size, HEADING), SPEEDS)
    question = Question(view, Criteria(in_a_row=in_a_row), Levels(np.array([height]), np.zeros(1)), skewness, 0.01, 0)
    aimed = Stratum.at(0.5, question, stretch, Search(np.inf))
    return replace(aimed, question=question._replace(levels=ANY_LEVEL))


def rows_of(stratum):
    """W = rows @ z on the crest's side and on the trough's, from the ship outward."""
    basis = stratum.profiles.basis
    return np.hstack([basis.odd, basis.even]).astype(float), np.hstack([-basis.odd, basis.even]).astype(float)


def finely(stratum):
    """Distances in steps, and the pilot's profiles there on either side, between the grid's points too."""
    crest_side, trough_side = rows_of(stratum)
    last = stratum.profiles.last_point
    rows = make_interp_spline(np.arange(-last, last + 1), np.vstack([trough_side[:0:-1], crest_side]), k=7)
    x = np.arange(1, 20 * last) / 20
    return x, stratum.pilot.normals @ rows(x).T, stratum.pilot.normals @ rows(-x).T


def assert_nearly_all_close(found, expected, atol):
    """A few profiles only just touch 0, or have two peaks of nearly one height, and may go either way."""
    assert np.quantile(np.abs(found - expected), 0.93) < atol


def test_the_profiles_have_the_covariances_of_the_sea():
    stratum = stratum_for()
    profiles, step, sigma = stratum.profiles, stratum.grid.step, stratum.question.view.sigma
    crest_side, trough_side = rows_of(stratum)
    near = slice(1, 40)
    fall = profiles.fall_deviation * np.eye(profiles.normals)[0]
    rise = np.append(profiles.rise, np.zeros(profiles.normals - profiles.odd_normals))
    fast = np.vstack([fall, rise, crest_side[near], trough_side[near]])

    line, x = Line.along(CELLS, HEADING % np.pi), step * np.arange(40)[near]
    plain = np.vstack([-step * line.row(0, 1), line.rise_row(), line.row(-x), line.row(x)]) / sigma
    at_ship = line.row(0) / sigma
    plain -= np.outer(plain @ at_ship, at_ship)
    np.testing.assert_allclose((fast @ fast.T)[:, 2:], (plain @ plain.T)[:, 2:], atol=3e-3)

    # The factorisation leaves out next to nothing of the correlation that it is given.
    variance = 1 - profiles.correlation[: profiles.last_point + 1] ** 2
    np.testing.assert_allclose(np.sum(crest_side**2, axis=1), variance, atol=5e-5)


@pytest.mark.parametrize(("height", "skewness"), [(0.0, 0.0), (14.0, 1.0), (14.0, -0.5)])
def test_the_waves_are_those_of_the_profiles(height, skewness):
    stratum = replace(aimed := stratum_for(height), question=aimed.question._replace(skewness=skewness))
    (plain,) = whole_waves.measured(*finely(stratum), 1, 1.0, skewness)
    fast = waves_of(stratum.pilot.found)
    for name, atol in {"height": 0.01, "crest": 0.01, "trough": 0.01, "wavelength": 0.2, "half_length": 0.1}.items():
        assert_nearly_all_close(getattr(fast, name), getattr(plain, name), atol)
    np.testing.assert_allclose(fast.steepness, fast.height / fast.half_length, rtol=1e-5)


def test_a_row_has_the_lowest_height_and_crest_of_its_waves():
    stratum = stratum_for(in_a_row=3)
    x, crest_side, trough_side = finely(stratum)
    own, behind = whole_waves.measured(x, crest_side, trough_side, 2, 1.0, 0.0)
    _, upside_down = whole_waves.measured(x, -trough_side, -crest_side, 2, 1.0, 0.0)

    found = stratum.pilot.found
    assert_nearly_all_close(found["height"], np.min([own.height, behind.height, upside_down.height], axis=0), 0.02)
    assert_nearly_all_close(found["crest"], np.min([own.crest, behind.crest, -upside_down.trough], axis=0), 0.02)


@pytest.mark.parametrize(
    "criteria",
    [
        Criteria().over(Limit(np.array([60.0, 110, 150, 300]), np.array([9.0, 6, 8, 7]))),
        *(Criteria().at_least(**{name: bound}) for name, bound in (("steepness", 0.1), ("half_length", 70.0))),
        Criteria().at_least(trough_depth=3.5, wavelength=120.0).at_most(crest=4.0, half_length=90.0),
    ],
)
def test_the_kernel_lists_just_the_waves_that_meet_the_criteria(criteria):
    every = stratum_for(7.0)
    chosen = replace(every, question=every.question._replace(criteria=criteria))
    in_steps = criteria.in_units(every.question.view.sigma, every.grid.step)
    meets = in_steps.met_by(Wave(*np.array(waves_of(every.pilot.found), float)))
    assert 20 < meets.sum() < meets.size - 20
    np.testing.assert_array_equal(chosen.pilot.normals, every.pilot.normals[meets])


def components_of(stratum):
    """The shifts and proportions of the design points' slots, and then those of the tilt's pairs."""
    tilt, tables = stratum.mixture.tilt, tables_of(stratum.mixture)
    slots = CYCLE * WIDTH
    of_slots = tables.slot_shifts.swapaxes(1, 2).reshape(slots, -1)[: tables.first_tilted_slot]

    crest_side, trough_side = (rows[1 : tilt.edges[-1]] for rows in rows_of(stratum))
    of_pairs = tilt.crest_theta * crest_side[:, None] - tilt.trough_theta * trough_side
    bins = np.searchsorted(tilt.edges, np.arange(1, tilt.edges[-1]), side="right") - 1
    chances = (tilt.masses * tilt.factors[np.ix_(bins, bins)]).ravel() * (1 - len(of_slots) / slots)
    return (of_slots, np.full(len(of_slots), 1 / slots)), (of_pairs.reshape(chances.size, -1), chances)


@pytest.mark.parametrize("stretch", [0.5, 0.6, 0.7, 0.8])
def test_the_weights_are_the_true_density_over_the_mixtures(stretch):
    """The profiles have different numbers of normals, and the shifts are jittered so that even the last ones matter."""
    aimed = stratum_for(11.0, 0.2, stretch=stretch)
    jitter = np.random.default_rng(0).normal(0, 0.1, aimed.mixture.shifts.shape).astype(np.float32)
    stratum = replace(aimed, mixture=aimed.mixture._replace(shifts=aimed.mixture.shifts + jitter))
    found, z = stratum.pilot.found[:300], stratum.pilot.normals[:300].astype(float)
    of_design_points, of_tilt = (
        np.exp(z @ shifts.T - np.sum(shifts**2, axis=1) / 2 - stratum.mixture.rarity) @ proportions
        for shifts, proportions in components_of(stratum)
    )
    np.testing.assert_allclose(found["weight"], 1 / (of_design_points + of_tilt), rtol=1e-3)
    np.testing.assert_allclose(found["tilt_responsibility"], of_tilt / (of_design_points + of_tilt), atol=1e-3)
    np.testing.assert_allclose(found["fall"], stratum.profiles.fall_deviation * z[:, 0], rtol=1e-5)
    np.testing.assert_allclose(found["rise"], z[:, : stratum.profiles.odd_normals] @ stratum.profiles.rise, atol=1e-5)


def test_the_normals_are_drawn_from_the_mixture():
    aimed = stratum_for(11.0)
    stratum = replace(aimed, mixture=aimed.mixture._replace(tilt_proportion=0.6), first_pilot_batches=2048)
    shifts, proportions = (np.concatenate(parts) for parts in zip(*components_of(stratum), strict=True))

    # Only the profiles that fall are listed, and the first normal is the fall.
    expected = proportions * ndtr(shifts[:, 0]) @ shifts
    expected[0] += proportions @ normal_pdf(shifts[:, 0])

    # A misplaced extremum is spread thinly over the normals, but stands out in the mean profile.
    rows = np.vstack([side[1:] for side in rows_of(stratum)])
    profiles = stratum.pilot.normals @ rows.T
    samples = stratum.pilot.batches * WIDTH
    error = profiles.std(axis=0) / np.sqrt(samples)
    assert np.all(np.abs(profiles.sum(axis=0) / samples - rows @ expected) < 4.5 * error)


@pytest.mark.parametrize("side", ["both", "astern", "ahead"])
def test_the_tally_sums_the_plain_terms(side):
    stratum = stratum_for(side=side, stretch=0.5)
    found = stratum.pilot.found
    levels = Levels(np.array([0.0, 2, 3]), np.array([0.0, 0, 1.6]))
    sums = tallied(found, levels, stratum.courses)
    assert found["unclosed"].any()

    # The line runs along the heading or against it, and against it the mirror image of a profile is the wave.
    along = np.cos(HEADING - HEADING % np.pi)
    own_side = side if along > 0 else {"both": "both", "astern": "ahead", "ahead": "astern"}[side]
    slope, rise = -found["fall"].astype(float) / stratum.grid.step, found["rise"].astype(float)
    weights = [whole_waves.weight(slope, rise, stratum.profiles.open_rise, along * v, own_side) for v in SPEEDS]
    terms = np.array(weights) * found["weight"] * (stratum.courses.scale * np.abs(stratum.courses.of_rise))[:, None]

    meets = (found["height"][:, None] >= levels.heights) & (found["crest"][:, None] >= levels.crests)
    plain = terms @ meets, terms**2 @ meets, terms**4 @ meets, (terms * found["unclosed"]) @ meets
    for fast, expected in zip(sums, plain, strict=True):
        np.testing.assert_allclose(fast, expected, rtol=2e-3, atol=1e-6 * expected.max())
