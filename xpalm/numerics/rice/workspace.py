"""The arrays that the steps at a crossing pass to each other. They are allocated once for each job."""

from typing import NamedTuple

from ...theory.arrays import Array
from ..compiled.compiling import allocating, inlined
from ..compiled.lanes import WIDTH
from ..compiled.rows import STRIDE
from ..compiled.scratch import doubles, integers, singles
from .crossing_rule import MOST_NODES

# Independent randomisations of the Sobol points. Their scatter gives the error. More would give it more exactly, but
# would leave each with fewer points, and so with less of the gain over random ones.
REPLICATES = 4


class Proposal(NamedTuple):
    """The Gaussians that a group's samples are drawn from: x = centre + R z, for standard normals z.

    The axis `member` has all WIDTH lanes. Those beyond the group's last member mean nothing.
    """

    # As (member,): the passing factor is of_fall × fall + of_rise × rise, for the crossing's scaled variables.
    of_fall: Array
    of_rise: Array

    centre: Array  # (column, member)
    root: Array  # (column, column): R, which all members share, in the form that `narrow` takes
    bound: Array  # (member,): on the expected weight
    batches: Array  # (member,): how many to draw


class Tally(NamedTuple):
    """What is summed over the samples, and then over the crossings."""

    # For the crossing in hand.
    taus: Array  # (height,): the heights at which the density is wanted, standardised
    channel_scales: Array  # (channel,): what the samples' means must be multiplied by
    means: Array  # (member × replicate, channel)

    # As (member, crossing): each crossing's term in the sum for the mass, from which the rule's error is judged.
    masses: Array
    mass_variances: Array


@inlined
def padded(size: int) -> int:
    """Rounded up to whole vectors. `dot` and `add_scaled` are fastest on rows of such a length."""
    return (size + STRIDE - 1) // STRIDE * STRIDE


@allocating
def vector(size: int) -> Array:
    """Zeros in double precision."""
    return doubles(1, size)[0]


@allocating
def new_proposal(columns: int) -> Proposal:
    return Proposal(
        of_fall=singles(1, WIDTH)[0],
        of_rise=singles(1, WIDTH)[0],
        centre=singles(columns, WIDTH),
        root=singles(columns, columns),
        bound=vector(WIDTH),
        batches=integers(WIDTH),
    )


@allocating
def new_tally(members: int, heights: int, channels: int) -> Tally:
    return Tally(
        taus=vector(heights),
        channel_scales=vector(channels),
        means=doubles(members * REPLICATES, channels),
        masses=doubles(members, MOST_NODES),
        mass_variances=doubles(members, MOST_NODES),
    )
