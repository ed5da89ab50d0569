"""The mixture of shifted unit Gaussians that profiles are drawn from, and how a pilot run improves it."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ..compiled.lanes import WIDTH

CYCLE = 32  # batches, in which every component gets exactly its share
TRUSTED = 30  # effective samples; with fewer, even the error is unknown
_LEARNT = 0.7  # of the shares at most, so that a region which a pilot missed is not given up


class Mixture(NamedTuple):
    """Likelihoods are kept times exp(`rarity`), to stay in single precision's range."""

    shifts: Array
    shares: Array
    rarity: float


class Draws(NamedTuple):
    """A mixture as the kernel takes it, with its shares rounded to the places in a cycle."""

    shifts: Array  # (batch of the cycle, normal, lane)
    columns: Array  # (group, normal, lane): the distinct shifts, WIDTH to a group
    offsets: Array  # (group, lane): what each adds to the logarithm of its density


def draws(mixture: Mixture) -> Draws:
    slots, size = CYCLE * WIDTH, mixture.shifts.shape[1]
    component = np.searchsorted(np.cumsum(mixture.shares)[:-1], (np.arange(slots) + 0.5) / slots)
    counts = np.bincount(component)
    used = np.flatnonzero(counts)
    columns, offsets = (
        np.zeros((used.size + -used.size % WIDTH, size), np.float32),
        np.full(used.size + -used.size % WIDTH, -1e9, np.float32),
    )
    columns[: used.size] = mixture.shifts[used]
    squares = np.square(mixture.shifts[used]).sum(axis=1)
    offsets[: used.size] = np.log(counts[used] / slots) - squares / 2 - mixture.rarity
    by_lane = (
        np.ascontiguousarray(rows.reshape(-1, WIDTH, size).swapaxes(1, 2))
        for rows in (mixture.shifts[component], columns)
    )
    return Draws(next(by_lane), next(by_lane), offsets.reshape(-1, WIDTH))


def improved(mixture: Mixture, first_shares: Array, z: Array, terms: Array) -> Mixture:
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
    shares = learnt * mass / mass.sum() + (1 - learnt) * first_shares
    return mixture._replace(shifts=(shifts + trust[:, None] * move).astype(np.float32), shares=shares / shares.sum())
