"""The four results of the Rice integrals, for arguments that broadcast against the sea. `speed=None` is in space."""

from dataclasses import replace

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from .cases import Cases
from .densities import long_tailed, refined, spacings
from .jobs import Estimate
from .lengths import Integrals, Region, integrate
from .records import FIRST_POINT, HEIGHT_MOMENT, MASS

_NEGLIGIBLE_DENSITY = 1e-30  # of the long-tailed floor
_COSTLY_PHASE = 80.0
_SHORTEST = 1e-5  # of the ripples' length; the density has long been proportional to a power of the length by then
_COMMON = 1e-3  # rarer waves get samples of their own
_SPARE_BATCHES = 2**6, 2**16  # shared out over the half-lengths of a grid, and over the points of an extrema density


def _everything(cases: Cases, steepness: Array | None = None) -> Integrals:
    """All waves. Their probability is known to be 1, which checks every step of the integration."""
    zeros, rtol = np.zeros(cases.wanted.shape[0]), cases.integrator.rtol
    region = Region(zeros, zeros + np.inf, zeros, zeros)
    found = integrate(
        cases.integrator,
        region,
        rtol / 2.5,
        wanted=cases.wanted,
        steepness=steepness,
        tails=steepness is not None,
        all_waves=True,
    )
    return found._replace(converged=found.converged & (np.abs(found.value[..., MASS] - 1) < 1.5 * rtol))


def _ratio(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, np.nan)


def _spare(budget: int, jobs: int) -> int:
    return 2 ** int(np.log2(max(budget / max(jobs, 1), 1)))


def _within_reach(cases: Cases, case: Array, length: Array, reach: Array) -> tuple[Array, Array]:
    """Which (job, speed) to compute, and which are past the work limit. Costly ones far beyond all waves are 0."""
    integrator = cases.integrator
    phase = length * integrator.lines.highest_wavenumber[integrator.sea[case]]
    matters = ((phase > _SHORTEST)[:, None] & cases.wanted[case]) & (
        (phase < _COSTLY_PHASE)[:, None] | (length[:, None] <= 1.5 * reach[case])
    )
    too_long = (length > integrator.longest[case])[:, None]
    return matters & ~too_long, matters & too_long & (reach[case] >= integrator.longest[case, None])


def height_length_density(
    sea: Sea, speed: Array | None, half_length: Array, height: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """(7.7) or (7.12), integrated over the crossing's place and over the level of the crest."""
    cases = Cases(sea, speed, [], half_length, height, rtol=rtol, seed=seed)
    integrator, (lengths, heights) = cases.integrator, cases.points
    whole = _everything(cases)
    case, length = np.repeat(np.arange(lengths.shape[0]), lengths.shape[1]), np.nan_to_num(lengths.ravel())
    known_heights = np.nan_to_num(heights)
    computed, refused = _within_reach(cases, case, length, whole.reach)
    floor = long_tailed(length, integrator.typical_length[case])

    def run(jobs: Array, batches: Array, levels: Array | None, round_number: int) -> Estimate:
        at, negligible = case[jobs], _NEGLIGIBLE_DENSITY * floor[jobs]
        return integrator.run(
            at,
            length[jobs],
            batches,
            negligible=negligible,
            round_number=round_number,
            heights=known_heights[at],
            levels=levels,
        )

    spare = _spare(_SPARE_BATCHES[0], lengths.shape[1])
    first = computed.reshape(*lengths.shape, computed.shape[1]) * 2
    widths, floors = spacings(length.reshape(lengths.shape)), floor.reshape(lengths.shape)
    pdf, error, met = refined(run, first, widths, spacings(known_heights), floors, spare, rtol)
    unknown = (refused.reshape(first.shape) | np.isnan(lengths)[..., None])[..., None] | np.isnan(heights)[
        :, None, None
    ]

    def on_grid(values: Array) -> Array:
        return cases.restored(np.where(unknown, np.nan, values).swapaxes(1, 2), 2, 3)

    mass = whole.value[..., MASS]
    return {
        "pdf": on_grid(pdf),
        "pdf_error": on_grid(error),
        "mean_height": cases.restored(_ratio(whole.value[..., HEIGHT_MOMENT], mass)),
        "mean_half_length": cases.restored(_ratio(whole.length_moment, mass)),
        "converged": cases.restored(whole.converged & met),
    }


def extrema_density(
    sea: Sea, speed: Array | None, r: Array, s: Array, u: Array, w: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """(7.7) or (7.12): a crest of height u at distance r before the centre, and a trough of height w at s after it."""
    points = np.stack(np.broadcast_arrays(r, s, u, w))
    cases = Cases(sea, speed, [], np.arange(points[0].size).reshape(points[0].shape), rtol=rtol, seed=seed)
    integrator, (index,) = cases.integrator, cases.points
    case = np.repeat(np.arange(index.shape[0]), index.shape[1])
    given = points.reshape(4, -1)[:, index.ravel()]
    r, s, u, w = np.nan_to_num(given)
    whole = _everything(cases)
    computed, refused = _within_reach(cases, case, r + s, whole.reach)
    computed &= ((r > 0) & (s > 0) & (u > 0) & (w < 0))[:, None]
    length, height = integrator.typical_length[case] / 2, np.sqrt(integrator.lines.lambda00[integrator.sea[case]])
    floor = np.prod(
        [long_tailed(np.abs(x), c) for x, c in ((r, length), (s, length), (u, height), (w, height))], axis=0
    )

    def run(jobs: Array, batches: Array, levels: Array | None, round_number: int) -> Estimate:
        return integrator.run(
            case[jobs],
            (r + s)[jobs],
            batches,
            negligible=_NEGLIGIBLE_DENSITY * floor[jobs],
            round_number=round_number,
            lowest_height=(u - w)[jobs],
            heights=np.ones((jobs.size, 1)),
            levels=levels,
            crest_distance=r[jobs],
            mid_level=(u + w)[jobs] / 2,
        )

    spare = min(_spare(_SPARE_BATCHES[1], index.shape[1]), 2**12)
    first = computed.reshape(*index.shape, computed.shape[1]) * max(integrator.first_batches, spare // 16)
    widths = np.abs(r * s * u * w).reshape(index.shape)  # as if the axes were geometric
    pdf, error, met = refined(run, first, widths, None, floor.reshape(index.shape), spare, rtol)
    unknown = (refused | np.isnan(given).any(axis=0)[:, None]).reshape(first.shape)

    def on_points(values: Array) -> Array:
        return cases.restored(np.where(unknown, np.nan, values[..., 0]).swapaxes(1, 2), 2)

    return {"pdf": on_points(pdf), "pdf_error": on_points(error), "converged": cases.restored(whole.converged & met)}


def region_probability(
    sea: Sea, speed: Array | None, region: Region | tuple[Array, ...], rtol: float, seed: int
) -> dict[str, Array]:
    """The share of waves in a region: (shortest, longest, lowest height, lowest steepness)."""
    cases = Cases(sea, speed, region, rtol=rtol, seed=seed)
    found = integrate(cases.integrator, Region(*cases.own), rtol / 2, wanted=cases.wanted)
    probability = np.where(found.reach > 0, np.clip(found.value[..., MASS], 0, 1), np.nan)
    empty = (cases.own[0] >= cases.own[1])[:, None]
    return {
        "probability": cases.restored(np.where(empty, 0, probability)),
        "probability_error": cases.restored(np.sqrt(found.variance[..., MASS])),
        "converged": cases.restored(found.converged),
    }


def steepness_distribution(sea: Sea, speed: Array | None, steepness: Array, rtol: float, seed: int) -> dict[str, Array]:
    """The law of height / half-length. One run over all waves serves every steepness that it gets right."""
    cases = Cases(sea, speed, [], steepness, rtol=rtol, seed=seed)
    (given,) = cases.points
    points, count = np.nan_to_num(given), given.shape[1]
    whole = _everything(cases, points)
    mass, tails = whole.value[..., MASS, None], slice(FIRST_POINT + count, None)
    pdf, sf = _ratio(whole.value[..., FIRST_POINT : FIRST_POINT + count], mass), _ratio(whole.value[..., tails], mass)
    # The variance of a share, where the waves above and those below err about independently.
    above, below = whole.variance[..., tails], np.abs(whole.variance[..., MASS, None] - whole.variance[..., tails])
    error = _ratio(np.sqrt((1 - sf) ** 2 * above + sf**2 * np.minimum(below, whole.variance[..., MASS, None])), mass)
    pdf_error = _ratio(np.sqrt(whole.variance[..., FIRST_POINT : FIRST_POINT + count]), mass)
    doubt = np.hypot(error, 2 * whole.quadrature_error[..., tails] * (1 - sf))
    again = cases.wanted[..., None] & ~((sf > _COMMON) & (doubt < rtol / 2 * sf))
    converged = np.repeat(whole.converged[..., None], count, axis=2)

    case, point = np.nonzero(again.any(axis=1))
    if case.size:
        integrator = replace(cases.integrator, sea=cases.integrator.sea[case], speeds=cases.integrator.speeds[case])
        wanted, zeros, least = again[case, :, point], np.zeros(case.size), points[case, point]
        region = Region(zeros, zeros + np.inf, zeros, least)
        found = integrate(integrator, region, rtol / 2, wanted=wanted, steepness=least[:, None])
        own = (
            *(part[..., c] for part in (found.value, np.sqrt(found.variance)) for c in (FIRST_POINT, MASS)),
            found.converged,
        )
        for result, values in zip((pdf, sf, pdf_error, error, converged), own, strict=True):
            result[case, :, point] = np.where(wanted, values, result[case, :, point])

    order = np.broadcast_to(np.argsort(points, axis=1)[:, None], sf.shape)
    falling = np.minimum.accumulate(np.take_along_axis(np.clip(sf, 0, 1), order, axis=2), axis=2)
    np.put_along_axis(sf, order, falling, axis=2)  # separate runs could otherwise cross, within their errors
    blank = 0 * given[:, None]
    results = {"cdf": 1 - sf, "sf": sf, "pdf": np.maximum(pdf, 0), "sf_error": error, "pdf_error": pdf_error}
    return {name: cases.restored(values + blank, 2) for name, values in results.items()} | {
        "converged": cases.restored(converged.min(axis=2))
    }
