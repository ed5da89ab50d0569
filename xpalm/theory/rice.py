"""Theorems 7.2 and 7.4, plainly: the densities (7.7) and (7.12), and what is integrated from them.

A wave's centre lies at 0, its crest at −r with height u, and its trough at s with height w. With `speed=None` the waves
are counted in space. Each function returns one estimate for every replicate of its `Effort`, on the first axis.

`numerics.rice` computes the same, fast, and `tests/numerics/test_against_plain.py` holds it to this.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import ndtri, roots_legendre

from .arrays import Array
from .line import Line, conditioned, normal_density
from .normal import excess

REPLICATES = 8
_FEWEST_NORMALS, _MOST_NORMALS = 64, 400
_SPACING = 0.12  # of the points where the slope's sign is tested, in radians of its own mean wavenumber
_TAIL = 15.0  # the height's density is followed until it has fallen by e^-15


@lru_cache(maxsize=4)
def _sobol_normals(level: int, seed: int, count: int) -> Array:
    """The first `count` of _MOST_NORMALS dimensions, so that they are the same however many are asked for."""
    from scipy.stats import qmc

    sobol = (qmc.Sobol(_MOST_NORMALS, rng=np.random.default_rng([seed, n])) for n in range(REPLICATES))
    return np.array([ndtri(points.random_base2(7 + level)[:, :count] + 2.0**-31) for points in sobol])


@dataclass(frozen=True)
class Effort:
    """Each `level` doubles the samples, and refines the quadratures by a third."""

    level: int = 0
    seed: int = 0

    @cached_property
    def _signs(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def normals(self, count: int) -> Array:
        """As (replicate, sample, count). New signs for each call make the errors of a quadrature's nodes cancel."""
        enough = max(_FEWEST_NORMALS, 2 ** (count - 1).bit_length())  # few sizes, so that they are found again
        normals = _sobol_normals(self.level, self.seed, enough)[..., :count]
        return normals * self._signs.choice([-1, 1], (REPLICATES, 1, count))

    def gauss(self, low: float, high: float, nodes: int) -> Iterator[tuple[float, float]]:
        """Gauss-Legendre nodes with their weights."""
        x, weights = roots_legendre(round(nodes * (4 / 3) ** self.level))
        return zip(low + (high - low) * (x + 1) / 2, (high - low) * weights / 2, strict=True)


def _variables(line: Line, r: float, s: float, speed: float | None) -> Array:
    """The rows of −W_xx(−r), W_xx(s) and the weight's third factor, and then of −W_x between the extrema."""
    count = np.clip(int((r + s) * np.sqrt(line.moment(4) / line.moment(2)) / _SPACING), 48, _MOST_NORMALS - 4)
    third = -line.row(0, 1) if speed is None else speed * line.row(0, 1) + line.rise_row()
    between = np.append(np.linspace(-r, s, count + 2)[1:-1], 0)
    return np.vstack([-line.row(-r, 2), line.row(s, 2), third, -line.row(between, 1)])


def _weight(line: Line, speed: float | None, crest: Array, trough: Array, third: Array) -> Array:
    """(7.5) in space: W_xx(−r)⁻ W_xx(s)⁺ W_x(0)⁻. For a ship, (7.10) has (v W_x(0) + W_t(0))⁺ as its third factor."""
    spread = 0 if speed is None else line.open_rise
    passing = spread * excess(-third / spread) if spread > 1e-9 else np.maximum(third, 0)
    return np.maximum(crest, 0) * np.maximum(trough, 0) * passing


def extrema_density(line: Line, speed: float | None, r: float, s: float, u: float, w: float, effort: Effort) -> Array:
    """(7.7), or (7.12) for a ship:

    f(r, s, u, w) = E[weight × 1{W_x < 0 on (−r, s)} | Y = (0, 0, 0, u, w)] × density of Y there / rate of centres,

    where Y = (W_x(−r), W_x(s), W(0), W(−r), W(s)).
    """
    given = np.array([line.row(-r, 1), line.row(s, 1), line.row(0), line.row(-r), line.row(s)])
    mean, root, given_root = conditioned(_variables(line, r, s, speed), given)
    values = np.array([0, 0, 0, u, w])
    x = mean @ values + effort.normals(root.shape[1]) @ root.T
    weight = _weight(line, speed, x[..., 0], x[..., 1], x[..., 2]) * np.all(x[..., 3:] > 0, axis=-1)
    return weight.mean(axis=1) * normal_density(given_root, values) / line.rate(speed)


@dataclass(frozen=True)
class Heights:
    """Samples of the profile between two extrema. Each falls throughout for the heights from `low` to `high`."""

    low: Array
    high: Array
    deviation: float  # of the height's normal density
    density: Callable[[Array], Array]  # each sample's estimate of f(r, s, H), for H along a last axis

    def above(self, lowest: float, power: int = 0) -> Array:
        """∫ H^power f(r, s, H) dH from `lowest` upwards."""
        low = np.maximum(self.low, lowest)
        width = np.maximum(np.minimum(self.high, np.sqrt(low**2 + 2 * _TAIL * self.deviation**2)) - low, 0)
        x, weights = roots_legendre(10)
        height = low + width * (x + 1) / 2
        return (width / 2 * height**power * self.density(height)).mean(axis=1) @ weights

    def at(self, heights: Array) -> Array:
        return (self.density(heights) * ((self.low < heights) & (heights < self.high))).mean(axis=1)


def given_distances(line: Line, speed: float | None, r: float, s: float, effort: Effort) -> Heights:
    """(7.7) or (7.12) integrated over u at a fixed height H = u − w, which is conditioned on in place of both.

    Every variable is linear in H, so for one sample of the rest, the signs are right on one interval of H.
    """
    given = np.array([line.row(-r, 1), line.row(s, 1), line.row(0), line.row(-r) - line.row(s)])
    mean, root, given_root = conditioned(_variables(line, r, s, speed), given)
    per_height, rest = mean[:, 3], effort.normals(root.shape[1]) @ root.T
    signs = np.arange(per_height.size) != 2
    bound = -rest / np.where(per_height == 0, 1e-300, per_height)
    low = bound.max(axis=-1, where=signs & (per_height >= 0), initial=0, keepdims=True)
    high = bound.min(axis=-1, where=signs & (per_height < 0), initial=np.inf, keepdims=True)
    deviation, scale = abs(given_root[3, 3]), normal_density(given_root, np.zeros(4)) / line.rate(speed)

    def density(height: Array) -> Array:
        factors = (rest[..., n, None] + per_height[n] * height for n in range(3))
        return scale * np.exp(-0.5 * (height / deviation) ** 2) * _weight(line, speed, *factors)

    return Heights(np.minimum(low, 40 * deviation), high, deviation, density)


def over_crossings(
    line: Line, speed: float | None, length: float, of: Callable[[Heights], Array], effort: Effort
) -> Array:
    """∫ of(...) dr at a fixed half-length r + s. The integrand is the same for r and s exchanged."""
    parts = (
        2 * weight * of(given_distances(line, speed, r, length - r, effort))
        for r, weight in effort.gauss(0, length / 2, 9)
    )
    return np.sum(list(parts), axis=0)


def height_length_density(line: Line, speed: float | None, length: float, heights: Array, effort: Effort) -> Array:
    """The joint density of the half-length r + s and the height u − w, as (replicate, height)."""
    return over_crossings(line, speed, length, lambda samples: samples.at(heights), effort)


def half_lengths(
    line: Line, effort: Effort, shortest: float = 0.0, longest: float = np.inf
) -> Iterator[tuple[float, float]]:
    """Nodes and weights for an integral over the half-length, on panels that grow by half."""
    long_wave = line.k[np.argmax(np.cumsum(line.amplitude**2) > 0.3 * line.moment(0))]
    typical = np.pi * np.sqrt(line.moment(0) / line.moment(2))
    first, last = (
        1.5 / line.k.max(),
        min(longest, max(np.clip(2.5 * np.pi / long_wave, 3 * typical, 8 * typical), 2 * shortest)),
    )
    ladder = first * 1.5 ** np.arange(40)
    edges = [shortest, *ladder[(ladder > 1.1 * shortest) & (ladder < last / 1.1)], last]
    for low, high in pairwise(edges):
        yield from effort.gauss(low, high, 4) if high > low else ()


def probability(
    line: Line, speed: float | None, shortest: float, longest: float, height: float, steepness: float, effort: Effort
) -> Array:
    """The share of waves between two half-lengths that are higher than `height` and steeper than `steepness`."""
    total = np.zeros(REPLICATES)
    for length, weight in half_lengths(line, effort, shortest, longest):
        lowest = max(height, steepness * length)
        total += weight * over_crossings(line, speed, length, lambda samples, h=lowest: samples.above(h), effort)  # type: ignore[misc]
    return total


def moments(line: Line, speed: float | None, effort: Effort) -> Array:
    """The total probability, which should be 1, the mean height and the mean half-length, as (replicate, 3)."""
    total = np.zeros((REPLICATES, 3))
    for length, weight in half_lengths(line, effort):
        mass, height = over_crossings(line, speed, length, lambda s: np.array([s.above(0), s.above(0, 1)]), effort)
        total += weight * np.transpose([mass, height, mass * length])
    return total


def steepness_law(line: Line, speed: float | None, steepness: Array, effort: Effort) -> Array:
    """The share of waves above each steepness H / (r + s), and its density, as (replicate, 2, steepness)."""
    total = np.zeros((REPLICATES, 2, steepness.size))
    for length, weight in half_lengths(line, effort):

        def both(samples: Heights, length: float = length) -> Array:
            above = np.transpose([samples.above(height) for height in steepness * length])
            return np.stack([above, length * samples.at(steepness * length)], axis=1)

        total += weight * over_crossings(line, speed, length, both, effort)
    return total
