"""The few conditions, or sites, that steer where the samples go."""

import math

from ...theory.arrays import Array
from ..compiled.compiling import helper, keep_small
from ..compiled.rows import dot
from .conditioning import CONSTANT, TAU
from .records import Sites

# SLOPE and RISE are no conditions: each speed mixes its own third factor of the weight from them. GUIDE is that factor
# for a speed that stands for the group. Up to TROUGH the sites are factors of the weight, and from there plain signs.
SLOPE, RISE, GUIDE, CREST, TROUGH, CROSSING, THRESHOLD, BEFORE, AFTER, FIRST_SIGN = range(10)
NEVER_BINDING = 9.0  # the offset of a site that is not in use


@helper
def select_sites(
    rows: Array, lowest_tau: float, guide: tuple[float, float], beside: tuple[int, int], sites: Sites
) -> None:
    """Fills the sites' directions, offsets, lengths and Gram matrix from the conditioned rows.

    `guide` mixes slope and rise. `beside` are the profile's points on both sides of the crossing, or 0 for none.
    """
    keep_small()
    directions, points, count = sites.directions, rows.shape[1] - 2, sites.offsets.size
    signs = count - FIRST_SIGN
    for site in range(count):
        if site < FIRST_SIGN:
            i = (points, points + 1, 0, 0, points - 1, points, 0, beside[0], beside[1])[site]
        else:
            i = ((site - AFTER) * (points - 1) + signs // 2) // (signs + 1)
        for c in range(rows.shape[0]):
            directions[site, c] = (
                guide[0] * rows[c, points] + guide[1] * rows[c, points + 1] if site == GUIDE else rows[c, i]
            )
        if site == THRESHOLD or (site in (BEFORE, AFTER) and i == 0):
            for c in range(rows.shape[0]):
                directions[site, c] = c == TAU
            directions[site, CONSTANT] = -lowest_tau if site == THRESHOLD and lowest_tau > 0 else NEVER_BINDING
        offset, directions[site, CONSTANT] = directions[site, CONSTANT], 0.0
        length = math.sqrt(dot(directions, site, directions, site) + 1e-20 * offset * offset + 1e-200)
        sites.offsets[site], sites.lengths[site] = offset / length, length
        for c in range(rows.shape[0]):
            directions[site, c] *= 1 / length
        for other in range(site + 1):
            sites.gram[site, other] = sites.gram[other, site] = dot(directions, site, directions, other)
