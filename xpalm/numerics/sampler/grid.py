"""The evenly spaced points at which a profile is computed: how fine they are, and how far they reach."""

import math
from typing import NamedTuple

from ...theory.criteria import Criteria
from ..lines import Lines
from .question import Question

# The step bears on the accuracy: a dip through zero between two points is missed. All of these are empirical.
_SPACING = 0.62  # in radians of the ripple wavenumber, at `_USUAL_RTOL`; it leaves a bias of about rtol / 3
_USUAL_RTOL = 0.01
_ORDER = 5  # the bias is taken to go as this power of the step
_LEAST_FINENESS = 0.75  # the usual step over the one that is used, however loose rtol is
_MOST_FINENESS = 2  # and however tight
_FINER_FOR_SMALL_WAVES = 1.5  # where waves under σ count, many of which are ripples
_STEPS_IN_A_WAVELENGTH = 16  # at least, in the longest one that counts
_STEPS_IN_A_HALF_LENGTH = 8
_TOO_COARSE = 1.5  # times the step that is called for; beyond this the answer is not marked as converged

# The reach bears on the cost only, since it is doubled while too many waves are unclosed. These are empirical too.
_LONG_WAVE_QUANTILE = 0.3  # of the variance lies in waves that are longer than a "long wave"
_SHORTEST_LONG_WAVE = 1.5  # mean wavelengths
_LONGEST_LONG_WAVE = 4
_BEYOND_THE_LEAST_WAVELENGTH = 1.2

# On each side. The factorisation costs up to the cube of this, and its memory the square.
_MOST_POINTS = 2000
_MOST_POINTS_WITH_DIRECTIONS = 800
_SPARE_POINTS = 6  # beyond the reach, for the points round an extremum at the very end and for rounding down


class Grid(NamedTuple):
    step: float  # in m, or in s for a record in time
    points: int  # on each side of the ship; an even number, because the kernel computes two at a time
    can_grow: bool  # whether a longer reach would be granted, and could change what counts
    is_too_coarse: bool  # whether the most points did not allow for the step that is called for


def _step_called_for(line: Lines, criteria: Criteria, sigma: float, rtol: float) -> float:
    fineness = min(max((_USUAL_RTOL / rtol) ** (1 / _ORDER), _LEAST_FINENESS), _MOST_FINENESS)
    step = _SPACING / fineness / line.ripple_wavenumber.item()
    if max(criteria.least.height, criteria.least.crest, criteria.least_trough_depth) < sigma:
        step /= _FINER_FOR_SMALL_WAVES

    most = criteria.most
    return float(min(step, most.wavelength / _STEPS_IN_A_WAVELENGTH, most.half_length / _STEPS_IN_A_HALF_LENGTH))


def _reach_for_one_wave(line: Lines, criteria: Criteria) -> float:
    """A long wave of this sea, or the shortest one that counts if that is longer."""
    mean_wavelength = 2 * math.pi / line.mean_wavenumber.item()
    long_wave = 2 * math.pi / line.wavenumber_quantile(_LONG_WAVE_QUANTILE).item()
    long_wave = min(max(long_wave, _SHORTEST_LONG_WAVE * mean_wavelength), _LONGEST_LONG_WAVE * mean_wavelength)

    must_reach, limit = criteria.least.wavelength, criteria.limit
    if limit.lengths.size:
        # A wave that the profile cuts short would be held to the limit of a shorter one.
        must_reach = max(must_reach, limit.lengths[limit.heights.argmin()])

    return float(max(long_wave, _BEYOND_THE_LEAST_WAVELENGTH * must_reach, 2 * criteria.least.half_length))


def grid_for(line: Lines, question: Question, stretch: float) -> Grid:
    """The profile reaches `stretch` times as far as is usual, but no farther than the criteria look."""
    criteria = question.criteria_at(0)
    fine_step = _step_called_for(line, criteria, question.view.sigma, question.rtol)

    # A row of waves lies round the ship, so each side holds about half of it.
    wanted = stretch * _reach_for_one_wave(line, criteria) * (criteria.in_a_row + 1) / 2
    enough = criteria.most.wavelength * (criteria.in_a_row // 2 + 1)
    reach = min(wanted, enough)

    most_points = _MOST_POINTS_WITH_DIRECTIONS if question.view.has_directions else _MOST_POINTS
    step = max(fine_step, reach / most_points)
    return Grid(
        step=float(step),
        points=(int(reach / step) + _SPARE_POINTS) // 2 * 2,
        can_grow=wanted < enough and step == fine_step,
        is_too_coarse=step > _TOO_COARSE * fine_step,
    )
