"""Warnings where an answer rests on what the RAOs do not give: between their points, or beyond their frequencies.

Some of the cases are worked out again with every other point left out. That shows several times the error of using all
the points, so only a large change is told of. Or the points are joined in another way, which shows the error itself.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import xpalm

from .convention import MOTIONS, Array
from .interpolation import Ship
from .sums import Cases, RoughSums
from .transfers import ROTATIONS, Setup
from .weights import band_means, variance_table

_THINNED_CHANGE = 0.1  # of a deviation. `benchmarks/interpolation.py` shows what passes in silence
_REJOINED_CHANGE = 0.05  # likewise, between two ways of joining the same points
_MOST_OUTSIDE = 0.1  # of a variance
_MINOR = 0.5  # of a response's deviation over all headings. A change in less is measured against this
_NEGLIGIBLE = 0.01  # of the same quantity in the sea itself, as where a raft's relative motion is zero
# The RAOs that must not reach far beyond their frequencies, for the responses that are not simply their own.
_BEHIND = {
    "vertical_acceleration": ("heave", "pitch"),
    "relative_motion": ("heave", "pitch"),
    "lateral_acceleration": ("roll",),
}
_MOST_CASES = 100
_PERIODS = (0, 0.25, 0.5, 0.75, 1)  # the quantiles of the mean period whose records are tried
_THINNED = f"with every other point left out, it changes by over {_THINNED_CHANGE:.0%}"
_REJOINED = f"joined in another way, it changes by over {_REJOINED_CHANGE:.0%}"


class _Trial(NamedTuple):
    """The same RAOs, interpolated in another way."""

    axis: str
    finding: str
    advice: str
    most_change: float


_IN_FREQUENCY = _Trial("frequency", _THINNED, "Compute closer frequencies, above all round the peaks.", _THINNED_CHANGE)
_IN_HEADING = _Trial("heading", _THINNED, "Compute closer headings.", _THINNED_CHANGE)
_STRAIGHT_HEADINGS = _Trial(
    "heading",
    _REJOINED,
    "Straight lines between them come out low. Pass between_headings='smooth', or compute closer headings.",
    _REJOINED_CHANGE,
)
_IN_SPEED = _Trial("speed", _THINNED, "Compute closer speeds, or those that you need.", _THINNED_CHANGE)
_TWO_SPEEDS = _IN_SPEED._replace(finding=_REJOINED, most_change=_REJOINED_CHANGE)


def _trials(ship: Ship, speed: float) -> Iterator[tuple[_Trial, Ship]]:
    last = len(ship.omega) - 1
    for first in (0, 1) if last > 1 else ():  # either half may happen to hold a peak's top
        yield _IN_FREQUENCY, replace(ship, frequencies_used=tuple(sorted({0, *range(first, last, 2), last})))
    if ship.has_smooth_headings:
        yield _IN_HEADING, replace(ship, heading_stride=2)
    else:
        yield _STRAIGHT_HEADINGS, replace(ship, has_smooth_headings=True)
    if len(ship.speeds_round(speed)) == 1:
        return
    if inner := range(1, len(ship.speeds) - 1):
        yield _IN_SPEED, replace(ship, speed_left_out=min(inner, key=lambda place: abs(ship.speeds[place] - speed)))
    else:
        yield _TWO_SPEEDS, replace(ship, joins_moduli=True)


def _some(cases: Cases, by_band: Array, omega: Array) -> Cases:
    """Those of the highest record, and of a few from the shortest to the longest. `by_band` is (record, band)."""
    records = np.flatnonzero(np.bincount(cases.record, minlength=len(by_band)) * (by_band.sum(axis=1) > 0))
    if not records.size:
        return cases.where(np.zeros(cases.record.size, bool))
    total = by_band[records].sum(axis=1)
    by_period = records[np.argsort(by_band[records] @ omega / total)]
    chosen = np.append(
        by_period[np.round(np.multiply(_PERIODS, records.size - 1)).astype(int)], records[total.argmax()]
    )
    own = np.flatnonzero(np.isin(cases.record, chosen))
    return cases.where(own[np.linspace(0, own.size - 1, min(own.size, _MOST_CASES)).astype(int)])


def _of_the_sea(name: str, omega: Array, depth: float) -> Array:
    """By band: the size that this response would have in a raft, at most. Zero if that has no meaning."""
    if name in ROTATIONS:
        return xpalm.wavenumber(omega, depth)
    if name.endswith("_acceleration"):
        return omega**2
    return np.full(omega.size, float(name in (*MOTIONS, "relative_motion")))


def _warn_of_range(ship: Ship, names: list[str]) -> None:
    warnings.warn(
        f"Much of the {' or '.join(names)} may lie outside the RAOs' {ship.omega[0]:.2f} to {ship.omega[-1]:.2f} "
        "rad/s. The ship is taken to stand still in shorter waves, and to follow longer ones. Widen the RAOs.",
        xpalm.PalmWarning,
        stacklevel=2,
    )


def _warn_of_interpolation(trial: _Trial, names: list[str]) -> None:
    warnings.warn(
        f"The answer for {', '.join(names)} depends on how the RAOs are interpolated in {trial.axis}: in some cases, "
        f"{trial.finding}. {trial.advice}",
        xpalm.PalmWarning,
        stacklevel=2,
    )


class Doubts:
    """Gathered over the setups of one block, so that each is told once."""

    def __init__(self, ship: Ship, names: tuple[str, ...], edges: Array) -> None:
        self._ship, self._edges, self._omega = ship, tuple(edges), (edges[1:] + edges[:-1]) / 2
        self._names = names
        watched = (own for name in names for own in _BEHIND.get(name, [name]))
        self._watched = tuple(name for name in dict.fromkeys(watched) if name in ship.names)
        self._outside: dict[str, None] = {}
        self._interpolated: dict[_Trial, set[str]] = {}

    def look_at(self, setup: Setup, cases: Cases, by_band: Array) -> None:
        cases = _some(cases, by_band, self._omega)
        if cases.record.size:
            summed = RoughSums(cases)
            self._look_at_range(setup, summed)
            self._look_at_interpolation(setup, summed, by_band[cases.record])

    def _look_at_range(self, setup: Setup, summed: RoughSums) -> None:
        if not self._watched:
            return
        names = self._names if set(self._watched) <= set(self._names) else self._watched
        tables = band_means(self._ship, names, setup, self._edges)
        rows = [names.index(name) for name in self._watched]
        inside, outside = summed(tables.variance[rows]), summed(tables.outside[rows])
        is_much = np.any(outside > _MOST_OUTSIDE * inside + 1e-12, axis=0)
        self._outside |= dict.fromkeys(np.compress(is_much, self._watched).tolist())

    def _look_at_interpolation(self, setup: Setup, summed: RoughSums, by_band: Array) -> None:
        """`by_band` is (case, band)."""
        trials = list(_trials(self._ship, setup.speed))
        table = band_means(self._ship, self._names, setup, self._edges).variance
        tables = [table, *(variance_table(ship, self._names, setup, self._edges) for _, ship in trials)]
        answer, *others = (np.sqrt(summed(own)) for own in tables)  # (case, response)

        all_round = np.sqrt(by_band @ np.maximum(table.mean(axis=2), 0).T)
        sizes = np.transpose([_of_the_sea(name, self._omega, setup.depth) for name in self._names])
        measure = np.maximum(answer, np.maximum(_MINOR * all_round, _NEGLIGIBLE * np.sqrt(by_band @ sizes**2)))
        for (trial, _), other in zip(trials, others, strict=True):
            if np.any(changes := np.any(np.abs(other - answer) > trial.most_change * measure, axis=0)):
                self._interpolated.setdefault(trial, set()).update(np.compress(changes, self._names).tolist())

    def tell(self) -> None:
        if self._outside:
            _warn_of_range(self._ship, list(self._outside))
        for trial, names in self._interpolated.items():
            _warn_of_interpolation(trial, [name for name in self._names if name in names])
