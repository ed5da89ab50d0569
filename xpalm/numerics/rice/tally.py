"""From the means of one crossing's samples to its term in the job's result, in double precision."""

import math

import numpy as np

from ...theory.arrays import Array
from ..compiled.compiling import helper, inlined, keep_small
from ..compiled.lanes import minimum
from .channels import FIRST_DENSITY, HEIGHT_MOMENT, MASS
from .conditioning import FIRST_NORMAL
from .sampling import TAU_OF_GIVEN_EXTREMA
from .workspace import REPLICATES, Proposal, Tally

_HIGHEST_TAU = 30.0  # keeps φ clear of subnormal numbers; `sampling` leaves the density at 0 long before


@inlined
def _normal_density(tau: float) -> float:
    return math.exp(-0.5 * tau * tau) / math.sqrt(2 * math.pi)


@helper
def prepare_for_heights(lowest_tau: float, heights: Array, tau_per_metre: float, tally: Tally) -> None:
    """Fills `taus` from the `heights`, and `channel_scales` with what `sample` leaves out of each channel.

    That is φ at the channel's own τ, and the change from τ to metres.
    """
    keep_small()
    channel_scales = tally.channel_scales
    channel_scales[MASS] = _normal_density(lowest_tau)
    channel_scales[HEIGHT_MOMENT] = channel_scales[MASS] / tau_per_metre

    first_tail = FIRST_DENSITY + heights.size
    with_tails = channel_scales.size > first_tail
    for height in range(heights.size):
        tau = minimum(heights[height] * tau_per_metre, _HIGHEST_TAU)
        normal = _normal_density(tau)
        tally.taus[height] = tau
        channel_scales[FIRST_DENSITY + height] = normal * tau_per_metre
        if with_tails:
            channel_scales[first_tail + height] = normal


@inlined
def prepare_for_given_extrema(tally: Tally) -> None:
    """The one density needs no scale here: `conditioning` gives the Gaussian density of its height."""
    tally.taus[0] = TAU_OF_GIVEN_EXTREMA
    tally.channel_scales[FIRST_DENSITY] = 1.0


@helper
def add_term(
    tally: Tally, proposal: Proposal, member: int, crossing: int, scale: float, value: Array, variance: Array
) -> None:
    """Adds one member's mean over the replicates to `value`, and that mean's variance to `variance`.

    Both are (channel,). `scale` is the factor that all the channels share. The term for the mass is also kept, under
    the number of the `crossing`.
    """
    keep_small()
    centre_squared = 0.0
    for column in range(FIRST_NORMAL, proposal.centre.shape[0]):
        centre_squared += np.float64(proposal.centre[column, member]) * proposal.centre[column, member]
    scale *= math.exp(-centre_squared / 2)  # the part of the likelihood ratio that `sample` leaves out

    means = tally.means[member * REPLICATES :]
    for channel in range(tally.channel_scales.size):
        mean = 0.0
        for replicate in range(REPLICATES):
            mean += means[replicate, channel] / REPLICATES
        variance_of_mean = 0.0
        for replicate in range(REPLICATES):
            variance_of_mean += (means[replicate, channel] - mean) ** 2 / (REPLICATES * (REPLICATES - 1))

        channel_scale = scale * tally.channel_scales[channel]
        value[channel] += channel_scale * mean
        variance[channel] += channel_scale * channel_scale * variance_of_mean
        if channel == MASS:
            tally.masses[member, crossing] = channel_scale * mean
            tally.mass_variances[member, crossing] = channel_scale * channel_scale * variance_of_mean
