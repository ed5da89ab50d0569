"""The two joint densities, for arguments that broadcast against the sea. `speed=None` counts the waves in space."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.sea import Sea
from .cases import Cases
from .channels import HEIGHT_MOMENT, MASS
from .grids import Grid, long_tailed, refined, widths_of
from .probabilities import all_waves, ratio
from .rounds import Estimate, Extrema, Round

_NEGLIGIBLE = 1e-30  # of the floor of `grids`: a density that is not sampled

# Half-lengths, in radians of the highest wavenumber.
_SHORTEST = 1e-5  # the density has long been falling as a power of the length by then, and is given as 0
_COSTLY = 80.0  # longer ones are given as 0 if they are far beyond all waves. Empirical
_FAR_BEYOND = 1.5  # times the half-length at which the integral over all waves ended. Empirical

# A few points can each be made accurate at little cost, so some spare batches are shared out over a case's jobs.
# These are empirical, cost only.
_FIRST_BATCHES = 2  # of a grid of heights and half-lengths
_SPARE_FOR_HALF_LENGTHS = 2**6
_SPARE_FOR_EXTREMA = 2**16  # far more, since each job has one crossing and integrates nothing exactly
_MOST_SPARE_FOR_EXTREMA = 2**12  # for one job
_SPARE_OVER_FIRST = 16  # the first round of the extrema takes this part of them


class _Reach(NamedTuple):
    """As (job, speed). What is neither of these is 0."""

    computed: Array
    refused: Array  # it is beyond the work limit, and there may be waves there


def _within_reach(cases: Cases, case: Array, half_length: Array, reach: Array) -> _Reach:
    """Sorts jobs by their `case` and `half_length`. `reach`, as (case, speed), is that of the integral of all waves."""
    integrator = cases.integrator
    phase = (half_length * integrator.lines.highest_wavenumber[integrator.sea[case]])[:, None]
    is_far_beyond = (phase >= _COSTLY) & (half_length[:, None] > _FAR_BEYOND * reach[case])
    matters = cases.wanted[case] & (phase > _SHORTEST) & ~is_far_beyond

    longest = integrator.longest[case, None]
    is_too_long = half_length[:, None] > longest
    return _Reach(computed=matters & ~is_too_long, refused=matters & is_too_long & (reach[case] >= longest))


def _spare_batches(budget: int, jobs: int) -> int:
    """Each job's part of the budget, rounded down to a power of two."""
    return 2 ** int(np.log2(max(budget / max(jobs, 1), 1)))


def height_length_density(
    sea: Sea, speed: Array | None, half_length: Array, height: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """f(L, H): (7.7) or (7.12), integrated over the crossing's place and the mid-level. Also the means of L and H."""
    cases = Cases(sea, speed, points=[half_length, height], rtol=rtol, seed=seed)
    integrator = cases.integrator
    whole = all_waves(cases)

    # One job for each case and half-length. Missing points are computed as 0, and blanked afterwards.
    given_lengths, given_heights = cases.points
    lengths = np.nan_to_num(given_lengths)  # (case, job)
    heights = np.nan_to_num(given_heights)  # (case, height)
    case = np.repeat(np.arange(lengths.shape[0]), lengths.shape[1])
    reach = _within_reach(cases, case, lengths.ravel(), whole.reach)
    shape = (*lengths.shape, cases.wanted.shape[1])  # (case, job, speed)
    grid = Grid(
        batches=np.where(reach.computed, _FIRST_BATCHES, 0).reshape(shape),
        widths=widths_of(lengths),
        height_widths=widths_of(heights),
        floor=long_tailed(lengths, integrator.typical_length[:, None]),
        spare_batches=_spare_batches(_SPARE_FOR_HALF_LENGTHS, lengths.shape[1]),
    )

    def run(jobs: Array, batches: Array, refinements: Array | None, round_number: int) -> Estimate:
        asked = Round(
            number=round_number,
            case=case[jobs],
            half_length=lengths.ravel()[jobs],
            batches=batches,
            negligible=_NEGLIGIBLE * grid.floor.ravel()[jobs],
            refinements=refinements,
            long_ones_coarsely=round_number == 0,  # its few samples leave those an error of several per cent
            heights=heights[case[jobs]],
            only_densities=True,
        )
        return integrator.run(asked)

    density = refined(run, grid, rtol)

    unknown_length = reach.refused.reshape(shape) | np.isnan(given_lengths)[..., None]
    unknown = unknown_length[..., None] | np.isnan(given_heights)[:, None, None]

    def on_grid(values: Array) -> Array:
        return cases.restored(np.where(unknown, np.nan, values).swapaxes(1, 2))  # the speeds go before the jobs

    mass = whole.value[..., MASS]
    return {
        "pdf": on_grid(density.value),
        "pdf_error": on_grid(density.error),
        "mean_height": cases.restored(ratio(whole.value[..., HEIGHT_MOMENT], mass)),
        "mean_half_length": cases.restored(ratio(whole.length_moment, mass)),
        "converged": cases.restored(whole.converged & density.converged),
    }


def extrema_density(
    sea: Sea, speed: Array | None, r: Array, s: Array, u: Array, w: Array, rtol: float, seed: int
) -> dict[str, Array]:
    """(7.7) or (7.12): a crest of height u at r before the crossing, and a trough of height w at s after it."""
    given = np.broadcast_arrays(r, s, u, w)
    numbers = np.arange(given[0].size).reshape(given[0].shape)  # the four share their axes, so they go as one number
    cases = Cases(sea, speed, points=[numbers], rtol=rtol, seed=seed)
    integrator = cases.integrator
    whole = all_waves(cases)

    # One job for each case and point. Missing points are computed as 0, and blanked afterwards.
    (numbers,) = cases.points  # (case, job)
    points = np.array([values.ravel()[numbers.ravel()] for values in given])
    r, s, u, w = np.nan_to_num(points)
    case = np.repeat(np.arange(numbers.shape[0]), numbers.shape[1])
    reach = _within_reach(cases, case, r + s, whole.reach)
    is_wave = (r > 0) & (s > 0) & (u > 0) & (w < 0)

    typical_distance = integrator.typical_length[case] / 2
    typical_height = np.sqrt(integrator.lines.lambda00[integrator.sea[case]])
    floor = long_tailed(np.abs(r), typical_distance) * long_tailed(np.abs(s), typical_distance)
    floor = floor * long_tailed(np.abs(u), typical_height) * long_tailed(np.abs(w), typical_height)

    spare_batches = min(_spare_batches(_SPARE_FOR_EXTREMA, numbers.shape[1]), _MOST_SPARE_FOR_EXTREMA)
    first_batches = max(integrator.first_batches, spare_batches // _SPARE_OVER_FIRST)
    shape = (*numbers.shape, cases.wanted.shape[1])  # (case, job, speed)
    grid = Grid(
        batches=np.where(reach.computed & is_wave[:, None], first_batches, 0).reshape(shape),
        widths=np.abs(r * s * u * w).reshape(numbers.shape),  # as if the axes were geometric
        height_widths=None,
        floor=floor.reshape(numbers.shape),
        spare_batches=spare_batches,
    )

    def run(jobs: Array, batches: Array, refinements: Array | None, round_number: int) -> Estimate:
        asked = Round(
            number=round_number,
            case=case[jobs],
            half_length=(r + s)[jobs],
            batches=batches,
            negligible=_NEGLIGIBLE * floor[jobs],
            refinements=refinements,
            extrema=Extrema(crest_distance=r[jobs], height=(u - w)[jobs], mid_level=(u + w)[jobs] / 2),
        )
        return integrator.run(asked)

    density = refined(run, grid, rtol)

    unknown = (reach.refused | np.isnan(points).any(axis=0)[:, None]).reshape(shape)

    def on_points(values: Array) -> Array:
        return cases.restored(np.where(unknown, np.nan, values.squeeze(axis=-1)).swapaxes(1, 2))

    return {
        "pdf": on_points(density.value),
        "pdf_error": on_points(density.error),
        "converged": cases.restored(whole.converged & density.converged),
    }
