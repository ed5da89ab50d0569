"""Counting waves in simulated seas. No Rice formula is used, and only the spectrum's cells are shared with them.

A sea is a sum of sinusoids with Gaussian amplitudes, so it is exactly Gaussian and stationary. Many short, independent
seas are followed along the ship's path, and the profile around each wave centre is searched for its nearest extrema.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .cells import Cells
from .sea import Sea

VARIABLES = ("slope", "velocity", "crest_distance", "trough_distance", "crest_height", "trough_height")
_COMPONENTS = 512
_SEAS_PER_DRAW = 128  # that share one draw of the components
_PATH_STEPS = 256  # a few waves only, because those of one group resemble each other
_PHASE_STEP = 0.3  # radians of the fastest component
_WINDOW_STEPS = 48
_MOST_WINDOWS = 400
_MOST_DRAWS_PER_WAVE, _MOST_DRAWS = 0.25, 2500  # the work limit is the larger


@dataclass(frozen=True)
class _Components:
    k: Array
    omega: Array
    variance: Array


class _Sampler:
    """Stratified draws of components from the cells, as dense in the short waves as their curvature calls for."""

    def __init__(self, cells: Cells, heading: float) -> None:
        self._cells, self._heading = cells, heading
        band, sector = np.nonzero(cells.variance > 0)
        k = cells.kappa[band] * np.cos(cells.travel[sector] - heading)
        order = np.argsort(k)
        self._band, self._sector, k = band[order], sector[order], k[order]
        variance = cells.variance[self._band, self._sector]
        chance = sum(variance * k**n / (variance @ k**n) for n in (0, 2, 4)) / 3
        self._cumulative, self._variance = np.cumsum(chance), variance / chance / _COMPONENTS

    def draw(self, rng: np.random.Generator) -> _Components:
        cells, (stratum, along, across) = self._cells, rng.random((3, _COMPONENTS))
        cell = np.searchsorted(self._cumulative[:-1], (np.arange(_COMPONENTS) + stratum) / _COMPONENTS)
        band, sector = self._band[cell], self._sector[cell]
        angle = cells.travel[sector] + cells.travel_width[sector] * (across - 0.5) - self._heading
        k = (cells.kappa[band] + cells.kappa_width[band] * (along - 0.5)) * np.cos(angle)
        return _Components(k, cells.omega[band] + cells.omega_width[band] * (along - 0.5), self._variance[cell])


def _rotations(phase_step: Array, count: int) -> Array:
    """exp(i n phase_step) for n = 0 … count − 1, as (n, component)."""
    coarse, fine = (np.exp(1j * np.outer(n, phase_step)).astype(np.complex64) for n in (range(0, count, 32), range(32)))
    return (coarse[:, None] * fine).reshape(-1, phase_step.size)[:count]


def _real_sums(amplitudes: Array, rotations: Array) -> Array:
    """Re Σ amplitude × rotation, as (row of amplitudes, n)."""
    return np.conj(amplitudes).astype(np.complex64).view(np.float32) @ rotations.view(np.float32).T


def _cubic(ends: tuple[Array, ...], u: Array) -> Array:
    """Hermite's interpolation from (value, change per step) at u = 0 and at u = 1."""
    f0, d0, f1, d1 = ends
    return f0 + u * (d0 + u * (3 * (f1 - f0) - 2 * d0 - d1 + u * (2 * (f0 - f1) + d0 + d1)))


def _ends(values: Array, changes: Array, row: Array, step: Array) -> tuple[Array, ...]:
    return tuple(array[row, step + end].astype(float) for end in (0, 1) for array in (values, changes))


def _upcrossings(values: Array, changes: Array) -> tuple[Array, Array, Array]:
    """Row, step and place within the step of each upcrossing of 0, also where it turns back within the step."""
    below, rising = values < 0, changes > 0
    turning = (below[:, :-1] == below[:, 1:]) & (rising[:, :-1] == below[:, :-1]) & (rising[:, 1:] != below[:, :-1])
    row, step = np.nonzero((below[:, :-1] & ~below[:, 1:]) | turning)
    f0, d0, f1, d1 = _ends(values, changes, row, step)
    turn = np.clip(d0 / np.where(d0 == d1, 1, d0 - d1), 0, 1)
    low, high = np.where(f0 < 0, 0, turn), np.where(f1 < 0, turn, 1)
    real = (_cubic((f0, d0, f1, d1), low) < 0) & (_cubic((f0, d0, f1, d1), high) >= 0)
    ends, low, high = (f0[real], d0[real], f1[real], d1[real]), low[real], high[real]
    for _ in range(20):
        middle = (low + high) / 2
        short = _cubic(ends, middle) < 0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return row[real], step[real], (low + high) / 2


def _nearest_extremum(amplitudes: Array, k: Array, side: int) -> tuple[Array, Array]:
    """Distance and height of the first point on one side of each centre where the slope is no longer negative."""
    step = side * _PHASE_STEP / np.abs(k).max()
    rotations = _rotations(k * step, _WINDOW_STEPS + 1)
    distance, height = np.full((2, amplitudes.shape[0]), np.nan)
    searching = np.arange(amplitudes.shape[0])
    for window in range(_MOST_WINDOWS):
        if not searching.size:
            break
        level, slope, curvature = (_real_sums(amplitudes * (1j * k) ** n, rotations) for n in range(3))
        row, at, within = _upcrossings(slope, curvature * step)
        row, first = np.unique(row, return_index=True)
        distance[searching[row]] = (window * _WINDOW_STEPS + at[first] + within[first]) * abs(step)
        height[searching[row]] = _cubic(_ends(level, slope * step, row, at[first]), within[first])
        amplitudes = np.delete(amplitudes, row, axis=0) * np.exp(1j * k * step * _WINDOW_STEPS)
        searching = np.delete(searching, row)
    return distance, height


def _count(components: _Components, speed: float | None, rng: np.random.Generator) -> tuple[Array, float]:
    """The waves of one draw as (variable, wave), and the length or time of the path that held them."""
    k, omega = components.k, components.omega
    normals = rng.standard_normal((_SEAS_PER_DRAW, _COMPONENTS, 2)).view(complex)[..., 0]
    amplitudes = normals * np.sqrt(components.variance)
    # A downcrossing in space is an upcrossing for someone who walks backwards.
    pace = -k if speed is None else k * speed - omega
    step = _PHASE_STEP / np.abs(pace).max()
    rotations = _rotations(pace * step, _PATH_STEPS)
    level, change, slope = (_real_sums(amplitudes * factor, rotations) for factor in (1, 1j * pace * step, 1j * k))
    row, at, within = _upcrossings(level, change)
    may_fall = np.minimum(slope[row, at], slope[row, at + 1]) < 0.06 * np.sqrt(components.variance @ k**2)
    row, at, within = row[may_fall], at[may_fall], within[may_fall]

    centres = amplitudes[row] * np.exp(1j * np.outer(at + within, pace * step))
    w_x, w_t = -centres.imag @ k, centres.imag @ omega
    counted = (w_x < 0) & (-centres.imag @ pace > 0)
    (r, u), (s, w) = (_nearest_extremum(centres[counted], k, side) for side in (-1, 1))
    waves = np.stack([w_x[counted], -w_t[counted] / w_x[counted], r, s, u, w])
    return waves[:, (u > 0) & (w < 0)], _SEAS_PER_DRAW * (_PATH_STEPS - 1) * step


def _simulate_one(sampler: _Sampler, speed: float | None, waves: int, seed: int) -> tuple[Array, float]:
    rng = np.random.default_rng(seed)
    found: list[Array] = []
    count, path = 0, 0.0
    while count < waves and len(found) < max(_MOST_DRAWS, _MOST_DRAWS_PER_WAVE * waves):
        new, covered = _count(sampler.draw(rng), speed, rng)
        found.append(new)
        count, path = count + new.shape[1], path + covered
    return np.concatenate(found, axis=1)[:, :waves], count / path


def simulate(sea: Sea, speed: Array | None, waves: int, seed: int) -> dict[str, Array]:
    """`waves` waves on a new last axis, and their counted rate. Those not met within the work limit are NaN."""
    speeds = np.zeros(()) if speed is None else speed
    shape = np.broadcast_shapes(sea.shape, speeds.shape)
    owner = np.where(np.isnan(speeds), -1, np.broadcast_to(sea._numbers, shape))
    values, converged = np.full((len(VARIABLES), *shape, waves), np.nan), np.full(shape, np.nan)
    rate = np.where((owner >= 0) & ((sea.lambda20 if speed is None else sea.lambda00) == 0), 0.0, np.nan)
    for number, cells, heading in sea._cells(sea.lambda20 > 0):
        sampler = _Sampler(cells, heading)
        for at in map(tuple, np.argwhere(owner == number)):
            own_speed = None if speed is None else float(np.broadcast_to(speed, shape)[at])
            found, rate[at] = _simulate_one(sampler, own_speed, waves, seed)
            values[(slice(None), *at, slice(found.shape[1]))] = found
            converged[at] = found.shape[1] == waves
    result = dict(zip(VARIABLES, values, strict=True))
    return result | {
        "height": result["crest_height"] - result["trough_height"],
        "half_length": result["crest_distance"] + result["trough_distance"],
        "rate": rate,
        "converged": converged,
    }
