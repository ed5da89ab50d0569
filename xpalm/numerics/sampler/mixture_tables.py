"""A `Mixture` laid out for the kernel.

Components are not drawn by lot. Each sample of a cycle has a *slot*, and each component has a fixed number of slots:
first the design points in order, and then the tilt. That is deterministic mixture sampling. The proportions in the
density are those of the slots, so rounding to whole slots leaves no bias.
"""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH
from .exponential_tilting import Tilt
from .mixture import Mixture

CYCLE = 32  # batches; its 512 slots are more than there are design points as a rule. Runs are whole cycles
_SLOTS = CYCLE * WIDTH
_NO_DENSITY = -1e9  # the offset of a lane that only pads a group, whose exponential is 0
_LEAST_FACTOR = 1e-15  # smaller ones add nothing, and their products would be slow subnormal numbers


class GaussianTables(NamedTuple):
    """For the density of the design points, WIDTH to a group. Over φ(z), it is Σ exp(offset + μ · z)."""

    shifts: Array  # μ, as (group, normal, lane)
    offsets: Array  # log proportion − |μ|² / 2 − rarity, as (group, lane)


class TiltTables(NamedTuple):
    """For the density of the tilt. See `Tilt` for the fields that it has too."""

    crest_theta: float
    trough_theta: float
    crest_centre: float
    trough_centre: float
    edges: Array
    factors: Array  # what multiplies a box's two sums, as (crest's bin, trough's bin)


class MixtureTables(NamedTuple):
    slot_shifts: Array  # as (batch of the cycle, normal, lane); 0 in the slots of the tilt
    first_tilted_slot: int
    pair_cdf: Array  # the chances of the tilt's pairs, summed up in the order of (crest's point, trough's point)
    gaussians: GaussianTables
    tilt: TiltTables


_NO_TILT = TiltTables(0.0, 0.0, 0.0, 0.0, edges=np.ones(1, np.int64), factors=np.empty((0, 0), np.float32))


def _by_lane(rows: Array) -> Array:
    """From (group × lane, normal) to (group, normal, lane)."""
    return np.ascontiguousarray(rows.reshape(-1, WIDTH, rows.shape[1]).swapaxes(1, 2))


def _gaussian_tables(mixture: Mixture, slots_of_each: Array) -> GaussianTables:
    used = np.flatnonzero(slots_of_each)
    padded = used.size + -used.size % WIDTH

    shifts = np.zeros((padded, mixture.shifts.shape[1]), np.float32)
    shifts[: used.size] = mixture.shifts[used]

    squared_norms = np.square(mixture.shifts[used]).sum(axis=1)
    offsets = np.full(padded, _NO_DENSITY, np.float32)
    offsets[: used.size] = np.log(slots_of_each[used] / _SLOTS) - squared_norms / 2 - mixture.rarity
    return GaussianTables(_by_lane(shifts), offsets.reshape(-1, WIDTH))


def _tilt_tables(tilt: Tilt, proportion: float, rarity: float) -> TiltTables:
    """The kernel takes the centres off a box's two sums, so the factors put them back.

    They also undo the unit of the masses, and take on the tilt's proportion and the mixture's exp(−rarity). What is
    left is about 1 for a wave that counts.
    """
    scale = proportion * np.exp(tilt.crest_centre + tilt.trough_centre - tilt.log_unit - rarity)
    factors = scale * tilt.factors
    factors[factors < _LEAST_FACTOR] = 0
    return TiltTables(
        tilt.crest_theta,
        tilt.trough_theta,
        tilt.crest_centre,
        tilt.trough_centre,
        tilt.edges,
        factors.astype(np.float32),
    )


def _pair_cdf(tilt: Tilt) -> Array:
    bin_sizes = np.diff(tilt.edges)
    factor_of_pair = np.repeat(np.repeat(tilt.factors, bin_sizes, axis=0), bin_sizes, axis=1)
    cumulative = np.cumsum(tilt.masses * factor_of_pair)
    return cumulative / cumulative[-1]


def tables_of(mixture: Mixture) -> MixtureTables:
    gaussian_slots = round(_SLOTS * (1 - mixture.tilt_proportion))
    quantiles = (np.arange(gaussian_slots) + 0.5) / gaussian_slots
    component_of_slot = np.searchsorted(np.cumsum(mixture.proportions)[:-1], quantiles)

    slot_shifts = np.zeros((_SLOTS, mixture.shifts.shape[1]), np.float32)
    slot_shifts[:gaussian_slots] = mixture.shifts[component_of_slot]
    gaussians = _gaussian_tables(mixture, np.bincount(component_of_slot))

    if mixture.tilt is None:
        return MixtureTables(_by_lane(slot_shifts), _SLOTS, np.empty(0), gaussians, _NO_TILT)
    tilt = _tilt_tables(mixture.tilt, 1 - gaussian_slots / _SLOTS, mixture.rarity)
    return MixtureTables(_by_lane(slot_shifts), gaussian_slots, _pair_cdf(mixture.tilt), gaussians, tilt)
