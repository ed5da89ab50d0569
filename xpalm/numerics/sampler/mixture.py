"""The mixture that profiles are drawn from, and how a pilot run improves it.

Its parts are unit Gaussians round the listed shifts of `shifts`, and the tilt of `tilting`.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from .profiles import Profiles
from .shifts import MOST_SHIFTS, Listed, Search, likeliest_shapes
from .targets import Target
from .tilting import Tilt, first_tilt, improved_tilt

CYCLE = 32  # batches, in which every component gets exactly its share
TRUSTED = 30  # effective samples; with fewer, even the error is unknown
_SLOTS = CYCLE * WIDTH
_LEARNT = 0.7  # of the shares at most, so that a region which a pilot missed is not given up
_TILTED, _MOST_AT_FIRST = 0.15, 0.7  # the tilt's share at first: with one listed shape, and with many
_LEAST_TILTED, _MOST_TILTED = 0.04, 0.9  # with less at first, it is left out
_MANY_SHAPES = 96  # where there are so many, the list is sure to have gaps
_TILTED_IF_MANY = (
    0.12  # the least share then, however few of the tilt's profiles count; it bounds the weights in the gaps
)
_FEW_SHAPES = 32  # a list that is this short leaves no gaps that a rough answer would notice
_TILT_KEPT = 0.3  # of its first share, whatever the pilots say
_FREE_RARITY = 1.0  # by which the listed shapes may be rarer than the tilt's, before that is given a lower share


class Mixture(NamedTuple):
    """Likelihoods are kept times exp(`rarity`), to stay in single precision's range."""

    shifts: Array  # (shape, normal)
    shares: Array  # of the shapes among themselves
    first_shares: Array
    rarity: float
    tilt: Tilt | None
    tilt_share: float
    least_tilt_share: float
    reliance: float  # from 0 to 1: how much of the answer may lie where only the tilt looks


class TiltDraws(NamedTuple):
    """A `Tilt` as the kernel takes it."""

    first_slot: int  # of the cycle; from here on the profiles are tilted
    pulls: tuple[float, float]  # on the crest, and on the trough
    centres: tuple[float, float]
    edges: Array
    factors: Array  # (crest's bin, trough's bin): what multiplies the two sums in the mixture's density
    cumulative: Array  # the pairs' chances, summed in the order of (crest's point, trough's point)


class Draws(NamedTuple):
    """A mixture as the kernel takes it, with its shares rounded to the slots of a cycle."""

    shifts: Array  # (batch of the cycle, normal, lane)
    columns: Array  # (group, normal, lane): the distinct shifts, WIDTH to a group
    offsets: Array  # (group, lane): what each adds to the logarithm of its density
    tilt: TiltDraws


_NO_TILT = TiltDraws(_SLOTS, (0.0, 0.0), (0.0, 0.0), np.ones(1, np.int64), np.empty((0, 0), np.float32), np.empty(0))


def _first_tilt_share(listed: Listed, tilt: Tilt, only_heights: bool) -> float:
    """The tilt knows only heights. Where the other criteria make a wave much rarer, few of its profiles count."""
    for_gaps = np.interp(len(listed.shifts), [1, _MANY_SHAPES], [_TILTED, _MOST_AT_FIRST])
    return float(for_gaps if only_heights else for_gaps * np.exp(-max(listed.rarity - tilt.rarity - _FREE_RARITY, 0)))


def first_mixture(
    profiles: Profiles, targets: list[Target], skewness: float, passing: Array | None, search: Search
) -> Mixture | None:
    """None if no shape can meet the targets, or if all are far too rare for the search.

    Waves in a row have too many shapes to list, so shorter rows are mixed in, which leave the rest to chance.
    """
    if (whole := likeliest_shapes(profiles, targets, skewness, passing, search)) is None:
        return None
    parts = [whole]
    for count in range(int(targets[0].in_a_row) - 1, 0, -1):
        shorter = [target._replace(in_a_row=float(count)) for target in targets]
        parts += filter(None, [likeliest_shapes(profiles, shorter, skewness, passing, search._replace(rarest=np.inf))])
    shifts = np.concatenate([part.shifts for part in parts]).astype(np.float32)
    shares = np.concatenate([part.shares for part in parts]) / len(parts)
    lowest = targets[0]._replace(longest=max(target.longest for target in targets))
    tilt = None if search.is_rough and len(whole.shifts) < _FEW_SHAPES else first_tilt(profiles, lowest, skewness)
    only_heights = passing is None and lowest.has_only_heights
    tilt_share = _first_tilt_share(whole, tilt, only_heights) if tilt else 0.0
    # A list that is cut off can leave most waves to the tilt, and a pilot may well see none of them.
    reliance = min(len(whole.shifts) / MOST_SHIFTS, 1) ** 2 if tilt and only_heights else 0.0
    least = max(
        max(_TILT_KEPT, reliance) * tilt_share,
        _TILTED_IF_MANY * min(len(whole.shifts) / _MANY_SHAPES, 1) if tilt else 0,
    )
    if (tilt_share := max(tilt_share, least)) < _LEAST_TILTED:
        tilt, tilt_share, least = None, 0.0, 0.0
    return Mixture(shifts, shares, shares, whole.rarity, tilt, tilt_share, least, reliance)


def _tilt_draws(tilt: Tilt, first_slot: int, rarity: float) -> TiltDraws:
    """The tilt's density over the true one is Σ factor × (Σ exp(θc W)) × (Σ exp(−θt W)), over the boxes.

    The kernel takes the centres off the two sums, so the factors put them back. They also undo the unit of the masses,
    and take on the tilt's share and the mixture's exp(−rarity). What is left is about 1 for a wave that counts.
    """
    widths = np.diff(tilt.edges)
    cumulative = np.cumsum(tilt.masses * np.repeat(np.repeat(tilt.factors, widths, axis=0), widths, axis=1))
    scale = (1 - first_slot / _SLOTS) * np.exp(tilt.crest_centre + tilt.trough_centre - tilt.log_unit - rarity)
    factors = scale * tilt.factors
    factors[factors < 1e-15] = 0  # they add nothing, and their products would be slow subnormal numbers
    pulls, centres = (tilt.crest_pull, tilt.trough_pull), (tilt.crest_centre, tilt.trough_centre)
    return TiltDraws(first_slot, pulls, centres, tilt.edges, factors.astype(np.float32), cumulative / cumulative[-1])


def _by_lane(rows: Array) -> Array:
    """From (group × lane, normal) to (group, normal, lane)."""
    return np.ascontiguousarray(rows.reshape(-1, WIDTH, rows.shape[1]).swapaxes(1, 2))


def draws(mixture: Mixture) -> Draws:
    listed, normals = round(_SLOTS * (1 - mixture.tilt_share)), mixture.shifts.shape[1]
    component = np.searchsorted(np.cumsum(mixture.shares)[:-1], (np.arange(listed) + 0.5) / listed)
    by_slot = np.zeros((_SLOTS, normals), np.float32)
    by_slot[:listed] = mixture.shifts[component]

    counts = np.bincount(component)
    used = np.flatnonzero(counts)
    padded = used.size + -used.size % WIDTH
    columns, offsets = np.zeros((padded, normals), np.float32), np.full(padded, -1e9, np.float32)
    columns[: used.size] = mixture.shifts[used]
    squares = np.square(mixture.shifts[used]).sum(axis=1)
    offsets[: used.size] = np.log(counts[used] / _SLOTS) - squares / 2 - mixture.rarity
    tilt = _tilt_draws(mixture.tilt, listed, mixture.rarity) if mixture.tilt else _NO_TILT
    return Draws(_by_lane(by_slot), _by_lane(columns), offsets.reshape(-1, WIDTH), tilt)


def _with_better_shapes(mixture: Mixture, z: Array, terms: Array) -> Mixture:
    """One step of expectation maximisation. A shift moves only by as much as stands out from its noise."""
    shifts, terms = mixture.shifts, terms / terms.max()
    exponent = z @ shifts.T + (np.log(mixture.shares) - np.square(shifts).sum(axis=1) / 2).astype(np.float32)
    belonging = np.exp(np.maximum(exponent - exponent.max(axis=1, keepdims=True), -15))
    belonging *= (np.maximum(terms, 1e-8) / belonging.sum(axis=1))[:, None]
    mass = belonging.sum(axis=0).astype(float)
    effective = np.square(mass) / np.square(belonging).sum(axis=0)
    move = belonging.T @ z / mass[:, None] - shifts
    trust = np.maximum(1 - z.shape[1] / (effective * np.square(move).sum(axis=1)), 0) * (effective > 10)
    learnt = _LEARNT * min(float(terms.sum() ** 2 / np.square(terms).sum()) / TRUSTED, 1)
    shares = learnt * mass / mass.sum() + (1 - learnt) * mixture.first_shares
    return mixture._replace(shifts=(shifts + trust[:, None] * move).astype(np.float32), shares=shares / shares.sum())


def improved(mixture: Mixture, found: Array, z: Array, terms: Array) -> Mixture:
    """From a pilot's waves, their normals as (wave, normal), and what each added to the estimate."""
    of_shapes = terms * (1 - found["tilted"])
    if of_shapes.max() > 0:
        mixture = _with_better_shapes(mixture, z, of_shapes.astype(np.float32))
    if mixture.tilt is None:
        return mixture
    # The shares of least variance, as in `improved_tilt`.
    squares = np.square(terms / terms.max(), dtype=float)
    for_tilt = np.sqrt(mixture.tilt_share * (squares @ found["tilted"]))
    for_shapes = np.sqrt((1 - mixture.tilt_share) * max(squares @ (1 - found["tilted"]), 0))
    return mixture._replace(
        tilt=improved_tilt(mixture.tilt, found["crest_place"], found["trough_place"], squares * found["tilted"]),
        tilt_share=float(np.clip(for_tilt / (for_tilt + for_shapes), mixture.least_tilt_share, _MOST_TILTED)),
    )
