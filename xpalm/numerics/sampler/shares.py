"""The share of one sea's waves that meet the criteria, for all its speeds and heights."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...theory.arrays import Array
from ...theory.crests import gaussian_level
from ...theory.rates import mean_excess
from ...theory.whole_waves import Criteria
from ..lines import Lines
from ..whole_cases import Case, Options
from .adapting import Answer, Sampler
from .kernel import OPEN, Question
from .mixture import Mixture
from .profiles import Profiles, factorised
from .shifts import first_mixture

_SPACING = 0.62  # of the grid at rtol = 0.01, in radians of the ripple wavenumber; it leaves a bias of about rtol / 3
_MOST_POINTS = 2000  # on each side
_HEIGHT_DEVIATION = 1.85  # of the surface's; about that of a wave's height in a wind sea
_SHARED_RANGE = 1.5  # deviations of height or crest that one mixture serves
_AIM = 0.55  # the place in that range that the mixture is made for
_PATIENCE = 6.0  # a speed that takes this many times the usual samples gets a mixture of its own
_MOST_UNCLOSED = 0.02


def _groups(levels: Array) -> Iterator[Array]:
    """Sets of (height, crest) that are close enough to share samples, each in rising order."""
    rarity = levels / [_HEIGHT_DEVIATION, 1]
    waiting = np.argsort(rarity.max(axis=1), kind="stable")
    while waiting.size:
        close = np.abs(rarity[waiting] - rarity[waiting[0]]).max(axis=1) <= _SHARED_RANGE
        yield waiting[close]
        waiting = waiting[~close]


def _with_own_mixture(shared: Sampler, aim: Criteria, weight: Array, fallback: Mixture) -> Answer:
    """For a speed at which few of the waves that count come from the side asked for."""
    profiles, question = shared.profiles, shared.question
    # A rare side has a huge weight over its own mean, which would leave single precision.
    scale = profiles.open_rise / weight[OPEN]
    unit = weight * [scale, scale, scale, 1]
    own = replace(shared, question=question._replace(weights=unit[None]), atol=shared.atol * scale)
    found = own.answer(
        *own.tuned(first_mixture(profiles, aim, question.skewness, unit[:2]) or fallback), np.zeros(1, int)
    )
    return found._replace(value=found.value / scale, error=found.error / scale)


@dataclass(frozen=True)
class _Problem:
    lines: Lines
    sea: int
    case: Case
    bows: Array  # for each speed: 1 on the case's heading, and −1 on the opposite one
    options: Options

    def grid(self) -> tuple[float, float]:
        """The step, and how far the profile reaches on each side."""
        lines, sea, criteria = self.lines, self.sea, self.case.criteria
        fineness = np.clip((0.01 / self.options.rtol) ** (1 / 5), 0.75, 2)
        step = _SPACING / fineness / lines.ripple_wavenumber[sea]
        # With no least height, the smallest waves count too.
        step /= 1.5 if self.case.levels.max(axis=1).min() < math.sqrt(lines.lambda00[sea]) else 1
        typical = 2 * math.pi / lines.mean_wavenumber[sea]
        long_wave = min(max(2 * math.pi / lines.wavenumber_quantile(0.3)[sea], 1.5 * typical), 4 * typical)
        reach = max(long_wave, 1.2 * criteria.shortest, 2 * criteria.shortest_half) * (criteria.in_a_row + 1) / 2
        return min(step, criteria.longest / 16, criteria.longest_half / 8), reach

    def weights(self, profiles: Profiles, step: float) -> Array:
        """Rows for `Question`, each over its own mean. The first is |W_x|, which no speed has a say in."""
        in_space = [math.sqrt(2 * math.pi) / profiles.odd[0, 0], 0, 0, 0]
        if self.options.in_time:
            return np.array([in_space, in_space])
        side, speeds = self.options.side, self.case.speeds[:, None]
        centre, spread = self.lines.velocity(np.array([self.sea]))
        centre = centre * self.bows[:, None]
        astern, ahead = mean_excess(speeds - centre, spread) / 2, mean_excess(centre - speeds, spread) / 2
        rows = np.tile([0, 1, profiles.open_rise, 0.0], (speeds.size, 1))
        rows[:, :1], rows[:, 1] = -speeds / step, self.bows
        rows *= [-1, -1, 1, 1] if side == "ahead" else 1
        rows *= in_space[0] * step / {"astern": astern, "ahead": ahead, "both": astern + ahead}[side]
        rows[:, 3] = side == "both"
        return np.vstack([in_space, rows])

    def answer(self, profiles: Profiles, step: float, levels: Array) -> Answer:
        given, options, sigma = self.case.criteria, self.options, math.sqrt(self.lines.lambda00[self.sea])
        height, crest = levels[0] + _AIM * (levels[-1] - levels[0])
        lengths = (length / step for length in (given.shortest_half, given.longest_half, given.shortest, given.longest))
        criteria = Criteria(
            *map(float, (*levels.min(axis=0), given.min_steepness * step / sigma, *lengths, given.in_a_row))
        )
        aim = criteria._replace(
            min_height=float(height), min_crest=float(crest and gaussian_level(crest, self.case.skewness))
        )
        weights = self.weights(profiles, step)
        sampler = Sampler(
            profiles, Question(criteria, levels, weights, self.case.skewness), options.rtol, options.atol, options.seed
        )
        speeds, mixture = np.arange(1, len(weights)), first_mixture(profiles, aim, self.case.skewness)
        if mixture is None or mixture.rarity > 20 - math.log(options.atol + 1e-40):
            zeros = np.zeros((speeds.size, len(levels)))
            return Answer(zeros, zeros, zeros == 0, zeros)
        one_sided = options.side != "both" and not options.in_time
        found = sampler.answer(*sampler.tuned(mixture), speeds, _PATIENCE if one_sided else np.inf)
        for row in np.flatnonzero(~found.converged.all(axis=1)) if one_sided else ():
            for whole, part in zip(found, _with_own_mixture(sampler, aim, weights[row + 1], mixture), strict=True):
                whole[row] = part[0]
        return found

    def solve(self) -> Array:
        """Probability, error and convergence, as (3, speed, level). The profile grows while waves outreach it."""
        (fine_step, reach), criteria = self.grid(), self.case.criteria
        levels = self.case.levels / math.sqrt(self.lines.lambda00[self.sea])
        result, waiting = np.empty((3, self.case.speeds.size, len(levels))), list(_groups(levels))
        unsettled = np.ones(result.shape[1:], bool)
        while waiting:
            enough = criteria.longest * (criteria.in_a_row // 2 + 1)
            step = max(fine_step, min(reach, enough) / _MOST_POINTS)
            profiles = factorised(self.lines, self.sea, step, (int(min(reach, enough) / step) + 6) // 2 * 2)
            for group in waiting:
                found = self.answer(profiles, step, np.ascontiguousarray(levels[group]))
                closed = found.unclosed <= _MOST_UNCLOSED
                parts = found.value, found.error, found.converged & closed & (step < 1.5 * fine_step)
                result[:, :, group] = np.where(unsettled[:, group], parts, result[:, :, group])
                unsettled[:, group] &= ~closed & (step == fine_step)
            waiting, reach = [group for group in waiting if unsettled[:, group].any() and reach < enough], 2 * reach
        return result


def _on_one_axis(cases: list[Case]) -> list[tuple[Case, Array, list[int]]]:
    """Joint cases with their bows and members. Opposite headings share their profiles, and W_t changes sign."""
    axes: dict[tuple[Any, ...], list[tuple[int, float]]] = {}
    for number, case in enumerate(cases):
        half_turns, axis = divmod(round(case.heading / math.pi, 11), 1)
        key = (round(axis, 11), case.cells, case.criteria, case.skewness, case.levels.tobytes())
        axes.setdefault(key, []).append((number, -1.0 if half_turns % 2 else 1.0))
    joint = []
    for (axis, *_), members in axes.items():
        speeds = [cases[number].speeds for number, _ in members]
        bows = np.repeat([bow for _, bow in members], [part.size for part in speeds])
        case = cases[members[0][0]]._replace(heading=math.pi * axis, speeds=np.concatenate(speeds))
        joint.append((case, bows, [number for number, _ in members]))
    return joint


def shares(cases: list[Case], options: Options) -> list[Array]:
    """For each case: probability, error and convergence, as (3, speed, level)."""
    if options.in_time:
        lines = Lines.in_time((case.cells, case.heading, float(case.speeds[0])) for case in cases)
        return [_Problem(lines, sea, case, np.ones(1), options).solve() for sea, case in enumerate(cases)]
    joint = _on_one_axis(cases)
    results: dict[int, Array] = {}
    lines = Lines.along((case.cells, case.heading) for case, _, _ in joint)
    for sea, (case, bows, members) in enumerate(joint):
        ends = np.cumsum([cases[number].speeds.size for number in members[:-1]], dtype=int)
        results |= dict(
            zip(members, np.split(_Problem(lines, sea, case, bows, options).solve(), ends, axis=1), strict=True)
        )
    return [results[number] for number in range(len(cases))]
