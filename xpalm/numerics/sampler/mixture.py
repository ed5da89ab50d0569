"""The mixture proposal q that the normals are drawn from, as it is before any pilot run.

    q(z) = (1 − t) Σ pₖ φ(z − μₖ)  +  t × the density of the tilt.

The shifts μ are the `design_points`, with the proportions p. They aim well, but a list of them can have gaps. The
`exponential_tilting`, with the proportion t, aims less well and has none.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from .design_points import MOST_DESIGN_POINTS, DesignPoints, Search, design_points
from .exponential_tilting import Tilt, first_tilt
from .palm_weights import PalmWeights
from .profiles import Profiles
from .targets import Target

# All of these are empirical. They leave the mean as it is. But too little tilt leaves rare, huge weights in the gaps,
# and then the stated error is too small in most runs: `tests/numerics/test_stated_errors.py` watches for that.
_MANY = 96  # design points; a list that is so long is sure to have gaps
_FEW = 32  # design points; a list that is shorter leaves no gaps that a rough answer would notice
_TILTED_IF_ONE = 0.15  # t at first, with one design point
_TILTED_IF_MANY = 0.7  # and with many
_LEAST_TILTED_IF_MANY = 0.12  # t stays above this with many, however few of the tilt's profiles count
_TILT_KEPT = 0.3  # of the first t, whatever the pilots say
_WORTH_TILTING = 0.04  # with a lower t at first, the tilt is left out
_FREE_RARITY = 1.0  # by which the design points may be rarer than the tilt's likeliest pair, before t is lowered


class Mixture(NamedTuple):
    shifts: Array  # μ, as (component, normal)
    proportions: Array  # p, as (component,); they add up to 1
    first_proportions: Array  # before any adaptation
    rarity: float  # the kernel's φ / q is exp(rarity) times the true one, to stay in single precision's range
    tilt: Tilt | None = None
    tilt_proportion: float = 0.0  # t
    least_tilt_proportion: float = 0.0  # that adaptation may leave
    reliance_on_tilt: float = 0.0  # from 0 to 1: how much of the answer may lie where only the tilt looks


def _first_tilt_proportion(listed: DesignPoints, tilt: Tilt, only_heights: bool) -> float:
    """The tilt knows only heights. Where the other criteria make a wave much rarer, few of its profiles count."""
    for_gaps = np.interp(listed.size, [1, _MANY], [_TILTED_IF_ONE, _TILTED_IF_MANY])
    if only_heights:
        return float(for_gaps)
    rarer_by = max(listed.rarity - tilt.rarity - _FREE_RARITY, 0)
    return float(for_gaps * np.exp(-rarer_by))


def _with_tilt(mixture: Mixture, listed: DesignPoints, tilt: Tilt, only_heights: bool) -> Mixture:
    """Or as it is, if the tilt would get too few samples to be worth the cost of its density."""
    proportion = _first_tilt_proportion(listed, tilt, only_heights)

    # A list that is cut off can leave most waves to the tilt, and a pilot may well see none of them.
    reliance = min(listed.size / MOST_DESIGN_POINTS, 1) ** 2 if only_heights else 0.0
    kept = max(_TILT_KEPT, reliance) * proportion
    for_gaps = _LEAST_TILTED_IF_MANY * min(listed.size / _MANY, 1)
    least = max(kept, for_gaps)

    proportion = max(proportion, least)
    if proportion < _WORTH_TILTING:
        return mixture
    return mixture._replace(
        tilt=tilt, tilt_proportion=proportion, least_tilt_proportion=least, reliance_on_tilt=reliance
    )


def first_mixture(
    profiles: Profiles, targets: list[Target], skewness: float, rare_side: PalmWeights | None, search: Search
) -> Mixture | None:
    """None if no shape can meet the targets, or if all are far too rare. The arguments are those of `design_points`."""
    listed = design_points(profiles, targets, skewness, rare_side, search)
    if listed is None:
        return None
    lowest = targets[0]

    # Waves in a row have too many shapes to list. So shorter rows are mixed in, which leave the other waves to chance.
    lists = [listed]
    for in_a_row in range(lowest.in_a_row - 1, 0, -1):
        shorter = [target._replace(in_a_row=in_a_row) for target in targets]
        of_shorter = design_points(profiles, shorter, skewness, rare_side, search._replace(rarest=np.inf))
        if of_shorter is not None:
            lists.append(of_shorter)

    shifts = np.concatenate([each.shifts for each in lists]).astype(np.float32)
    proportions = np.concatenate([each.proportions for each in lists]) / len(lists)
    mixture = Mixture(shifts, proportions, first_proportions=proportions, rarity=listed.rarity)
    if search.is_rough and listed.size < _FEW:
        return mixture

    # There is one tilt for all the targets.
    widest = lowest._replace(longest=max(target.longest for target in targets))
    tilt = first_tilt(profiles, widest, skewness)
    if tilt is None:
        return mixture
    return _with_tilt(mixture, listed, tilt, only_heights=rare_side is None and widest.has_only_heights)
