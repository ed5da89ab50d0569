"""From half waves to whole ones, and whether they meet the criteria, for a batch of profiles.

Each function is the twin of one in `theory`, and `tests/numerics/test_sampler_steps.py` holds it to that. A mask is 1
or 0 in each lane.
"""

import math
from typing import NamedTuple

from ...theory.crests import LEAST_SLOPE
from ...theory.criteria import Criteria, Limit, Wave
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import Lanes, if_above, maximum, minimum, splat
from .batch import Batch
from .profiles import Basis
from .zero_crossings import CREST, CREST_SIDE, TROUGH, TROUGH_SIDE, at_the_ship, next_half_wave


class Measured(NamedTuple):
    """Of each lane's profile."""

    wave: Wave  # the one at the ship. In a row it has the lowest height and crest of them all, which the levels go by
    counts: Lanes  # a mask: the profile falls at the ship, and every wave of the row meets the criteria
    unclosed: Lanes  # a mask: the profile ended before one of them did
    crest_place: Lanes  # steps from the ship
    trough_place: Lanes


@inlined
def _skewed(u: Lanes, skewness: float) -> Lanes:
    """`theory.crests.transformed`: (u + c (u² − 1)) / √(1 + 2c²), which goes on straight where it gets too flat."""
    c = skewness / 6
    too_flat_from = (LEAST_SLOPE - 1) / (2 * c) if c else 0.0
    curved = if_above(u * (2 * c), LEAST_SLOPE - 1, u, too_flat_from)
    straight = u - curved
    return (curved + c * (curved * curved - 1.0) + LEAST_SLOPE * straight) * (1 / math.sqrt(1 + 2 * c * c))


@inlined
def _wave(gaussian_crest: Lanes, gaussian_depth: Lanes, half_length: Lanes, wavelength: Lanes, skewness: float) -> Wave:
    crest = _skewed(gaussian_crest, skewness)
    trough = _skewed(0.0 - gaussian_depth, skewness)
    height = crest - trough
    return Wave(height, crest, trough, wavelength, half_length, height / half_length)


@inlined
def _critical_height(limit: Limit, wavelength: Lanes) -> Lanes:
    """`Limit.at`: the first height, and as much of each segment's rise as lies before the wavelength.

    Outside the curve it is level. The bounds that `Criteria.over` sets on the wavelength rule those waves out.
    """
    lengths, heights = limit
    height = splat(heights[0])
    for end in range(1, lengths.size):
        covered = (wavelength - lengths[end - 1]) * (1 / (lengths[end] - lengths[end - 1]))
        covered = minimum(maximum(covered, 0.0), 1.0)
        height = height + covered * (heights[end] - heights[end - 1])
    return height


@helper
def _still_counts(counts: Lanes, criteria: Criteria, wave: Wave) -> Lanes:
    """`Criteria.met_by`: the mask `counts`, cleared in the lanes whose wave does not meet the criteria."""
    keep_small()
    for field in range(len(wave)):
        counts = if_above(splat(criteria.least[field]), wave[field], 0.0, counts)
        counts = if_above(wave[field], criteria.most[field], 0.0, counts)
    if criteria.limit.lengths.size:
        counts = if_above(wave.height, _critical_height(criteria.limit, wave.wavelength), counts, 0.0)
    return counts


@inlined
def measure(basis: Basis, batch: Batch, fall: Lanes, criteria: Criteria, skewness: float) -> Measured:
    """`theory.whole_waves.measured`, and the criteria, for the normals that the batch holds.

    The sea is stationary, so a row of waves may as well lie round the ship, which takes the shortest profile. Its
    further waves are taken from the trough's side and the crest's in turn.
    """
    batch.state.computed = 0
    ship = at_the_ship(fall)
    crest = next_half_wave(basis, batch, CREST_SIDE, CREST, ship)
    trough = next_half_wave(basis, batch, TROUGH_SIDE, TROUGH, ship)
    own = _wave(crest.size, trough.size, crest.place + trough.place, crest.crossing + trough.crossing, skewness)

    falls = if_above(fall, 0.0, 1.0, 0.0)
    counts = _still_counts(falls, criteria, own)
    unclosed = maximum(crest.unclosed, trough.unclosed)

    lowest_height = own.height
    lowest_crest = own.crest
    last_crest = crest
    last_trough = trough
    for number in range(1, criteria.in_a_row):
        if number % 2:
            new_crest = next_half_wave(basis, batch, TROUGH_SIDE, CREST, last_trough)
            new_trough = next_half_wave(basis, batch, TROUGH_SIDE, TROUGH, new_crest)
            half_length = new_trough.place - new_crest.place
            wavelength = new_trough.crossing - last_trough.crossing
            last_trough = new_trough
        else:
            new_trough = next_half_wave(basis, batch, CREST_SIDE, TROUGH, last_crest)
            new_crest = next_half_wave(basis, batch, CREST_SIDE, CREST, new_trough)
            half_length = new_crest.place - new_trough.place
            wavelength = new_crest.crossing - last_crest.crossing
            last_crest = new_crest

        wave = _wave(new_crest.size, new_trough.size, half_length, wavelength, skewness)
        counts = _still_counts(counts, criteria, wave)
        unclosed = maximum(unclosed, maximum(new_crest.unclosed, new_trough.unclosed))
        lowest_height = minimum(lowest_height, wave.height)
        lowest_crest = minimum(lowest_crest, wave.crest)

    listed = Wave(lowest_height, lowest_crest, own.trough, own.wavelength, own.half_length, own.steepness)
    return Measured(listed, counts, unclosed, crest.place, trough.place)
