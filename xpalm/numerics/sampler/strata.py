"""Sampling along one line: its grid, its mixture, and the sums that its waves give."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.criteria import Criteria
from ..compiled.compiling import collector_paused_while_compiling
from ..compiled.lanes import WIDTH
from ..lines import Lines
from .kernel import FOUND, draw_waves, normal_pool
from .mixture import CYCLE, Mixture, draws, first_mixture, improved
from .profiles import Profiles
from .shifts import Search
from .tally import CREST, HEIGHT, KINDS, OF_FALL, OF_RISE, OPEN, POWERS, SUM, UNCLOSED, tallied
from .targets import targets_of
from .views import View

STEERING = 0  # the row of the mixes that no course has a say in
_SPACING = 0.62  # of the grid at rtol = 0.01, in radians of the ripple wavenumber; it leaves a bias of about rtol / 3
_MOST_POINTS, _MOST_POINTS_OF_MANY = 2000, 800  # on each side: with one line, and with a line for each direction
_TOO_COARSE = 1.5  # times the step that the ripples call for
_AIM = 0.55  # the place in the range of the levels that the mixture is made for
_BATCHES_AT_A_TIME = 512  # their waves stay in the cache, and single precision sums them without loss
_FIRST_PILOT = 64  # batches; each pilot is twice the one before
_MOST_KEPT = 2**23  # normals, in a pilot
_NORMALS_OF_DOUBLE_COST = 100  # a batch of profiles with this many takes twice as long as one of short profiles


class Question(NamedTuple):
    """What is asked of one view, in SI."""

    view: View
    criteria: Criteria
    levels: Array  # rows of (least height, least crest); each is at least as strict as the one before
    skewness: float
    rtol: float
    seed: int
    steered_by_course: bool = False  # the view's one course, on which few waves come from the side asked for

    def criteria_at(self, level: Array) -> Criteria:
        return self.criteria.at_least(height=float(level[0]), crest=float(level[1]))


class Grid(NamedTuple):
    step: float
    points: int  # on each side of the ship
    can_grow: bool
    is_too_coarse: bool


def grid_for(line: Lines, question: Question, stretch: float) -> Grid:
    """The profile reaches over `stretch` times a long wave, but no farther than the criteria look."""
    least, most, limit, in_a_row = question.criteria_at(question.levels[0])
    fineness = min(max((0.01 / question.rtol) ** (1 / 5), 0.75), 2)
    fine_step = _SPACING / fineness / line.ripple_wavenumber[0]
    if max(least.height, least.crest) < question.view.sigma:  # the smallest waves count too
        fine_step /= 1.5
    fine_step = min(fine_step, most.wavelength / 16, most.half_length / 8)

    typical = 2 * math.pi / line.mean_wavenumber[0]
    long_wave = min(max(2 * math.pi / line.wavenumber_quantile(0.3)[0], 1.5 * typical), 4 * typical)
    # A wave that the profile cuts short would be held to the limit of a shorter one.
    must_reach = max(least.wavelength, limit.lengths[limit.heights.argmin()] if limit.lengths.size else 0)
    wanted = stretch * max(long_wave, 1.2 * must_reach, 2 * least.half_length) * (in_a_row + 1) / 2
    enough = most.wavelength * (in_a_row // 2 + 1)
    reach = min(wanted, enough)
    step = max(fine_step, reach / (_MOST_POINTS_OF_MANY if question.view.has_directions else _MOST_POINTS))
    points = (int(reach / step) + 6) // 2 * 2
    return Grid(float(step), points, wanted < enough and step == fine_step, step > _TOO_COARSE * fine_step)


@lru_cache(maxsize=256)
def _key(seed: int, number: int, stage: int) -> np.uint64:
    """Unrelated from stage to stage: an answer that met its pilot's samples again would be biased."""
    return np.random.SeedSequence([seed, number, stage]).generate_state(1, np.uint64)[0]


def _for_a_rare_side(mix: Array, scale: float) -> tuple[Array, Array, Array]:
    """Mixes and scales in which the one course steers too, and the factor that its shapes must make positive.

    Its weights are tiny, about as large as the open part, and would leave single precision. So they are scaled up.
    """
    size = max(mix[OPEN], 1e-4)
    mixes = np.tile(mix / [size, size, size, 1], (2, 1))
    return mixes, np.full(2, scale * size), mix[[OF_FALL, OF_RISE]] / abs(mix[OF_RISE])


class Pilot(NamedTuple):
    stage: int  # from 1 on; the answer's own samples are stage 0
    batches: int
    found: Array
    normals: Array
    sums: Array  # of the steering, as (1, level, kind)
    is_learnt: bool = False
    of_courses: Array | None = None  # the same for all the courses, once they are asked for


@dataclass(eq=False)
class Stratum:
    """One line of a view. Its heights are in standard deviations, and its lengths in steps."""

    question: Question
    number: int  # gives it random numbers of its own
    grid: Grid
    profiles: Profiles
    mixes: Array  # for `tally`: the steering, and then each course
    scales: Array
    mixture: Mixture
    first_pilot: int  # batches

    def __post_init__(self) -> None:
        self.levels = np.where(self.question.levels > 0, self.question.levels / self.question.view.sigma, -np.inf)
        self.cost = 1 + (self.profiles.normals / _NORMALS_OF_DOUBLE_COST) ** 2
        self._draws = draws(self.mixture)
        self._criteria: dict[int, Criteria] = {}
        self.pilot = self._piloted(1)

    @classmethod
    def at(cls, place: float, question: Question, stretch: float, search: Search) -> "Stratum | None":
        """On the view's line for this place. None if no wave can count there, or if all are too rare to look for."""
        section = question.view.section(place)
        grid = grid_for(section.line, question, stretch)
        profiles = section.profiles(grid.step, grid.points)
        mixes, scales = question.view.mixes(section, profiles, grid.step)
        aim = question.criteria_at(question.levels[0] + _AIM * (question.levels[-1] - question.levels[0]))
        targets = targets_of(aim.in_units(question.view.sigma, grid.step), question.skewness)
        passing = None
        if question.steered_by_course:
            mixes, scales, passing = _for_a_rare_side(mixes[1], scales[1])
        mixture = first_mixture(profiles, targets, question.skewness, passing, search)
        if mixture is None and passing is not None and not question.view.has_directions:
            # With one line there is no other to fall back on, so look among the waves from both sides.
            mixture = first_mixture(profiles, targets, question.skewness, None, search)
        if mixture is None or mixture.rarity > search.rarest:
            return None
        return cls(
            question,
            int(place * 2**32),
            grid,
            profiles,
            mixes,
            scales,
            mixture,
            CYCLE if search.is_rough else _FIRST_PILOT,
        )

    def waves(self, stage: int, batches: tuple[int, int], level: int = 0, normals: Array | None = None) -> Array:
        """Those of this range of batches that meet the criteria and this level, of the type `kernel.FOUND`."""
        question = self.question
        if level not in self._criteria:
            criteria = question.criteria_at(question.levels[level])
            self._criteria[level] = criteria.in_units(question.view.sigma, self.grid.step)
        found = np.empty((batches[1] - batches[0]) * WIDTH, FOUND)
        kept = np.empty((0, 1), np.float32) if normals is None else normals
        law, key = (self.profiles, self._draws), _key(question.seed, self.number, stage)
        with collector_paused_while_compiling(draw_waves):
            count = draw_waves(*law, self._criteria[level], question.skewness, normal_pool(), key, batches, found, kept)
        return found[:count]

    def sums_of(self, found: Array, rows: Array) -> Array:
        """For these rows of the mixes, as (row, level, kind). A mean of the terms is this line's integrand."""
        sums = tallied(found, self.levels, self.mixes[rows])
        if self.grid.is_too_coarse:  # as doubtful as a wave that the profile does not hold
            sums[..., UNCLOSED] = sums[..., SUM]
        return sums * (self.scales[rows, None, None] * math.exp(-self.mixture.rarity)) ** POWERS

    def sums(self, batches: tuple[int, int], rows: Array, level: int) -> Array:
        """Of the answer's own samples. Only those from `level` on are whole."""
        sums = np.zeros((rows.size, len(self.levels), KINDS))
        for start in range(*batches, _BATCHES_AT_A_TIME):
            sums += self.sums_of(self.waves(0, (start, min(start + _BATCHES_AT_A_TIME, batches[1])), level), rows)
        return sums

    def _piloted(self, stage: int) -> Pilot:
        room = max(_MOST_KEPT // (self.profiles.normals * WIDTH), _FIRST_PILOT)
        batches = min(self.first_pilot * 2 ** (stage - 1), room) // CYCLE * CYCLE
        normals = np.empty((batches * WIDTH, self.profiles.normals), np.float32)
        found = self.waves(stage, (0, batches), normals=normals)
        return Pilot(stage, batches, found, normals[: found.size], self.sums_of(found, np.array([STEERING])))

    def sums_of_pilot(self) -> Array:
        """For all the courses."""
        if (sums := self.pilot.of_courses) is None:
            sums = self.sums_of(self.pilot.found, np.arange(1, len(self.mixes)))
            self.pilot = self.pilot._replace(of_courses=sums)
        return sums

    def learn(self) -> None:
        """Improves the mixture from the last pilot, for the middle level."""
        found, level, mix = self.pilot.found, self.levels[len(self.levels) // 2], self.mixes[STEERING]
        passing = mix[OF_FALL] * found["fall"] + mix[OF_RISE] * found["rise"]
        # Near enough to the mean over the open part.
        terms = found["weight"] * (np.logaddexp(0, 1.7 * passing / mix[OPEN]) if mix[OPEN] else passing)
        counted = (found["wave"][:, HEIGHT] >= level[0]) & (found["wave"][:, CREST] >= level[1]) & (terms > 1e-18)
        if counted.any():
            self.mixture = improved(self.mixture, found[counted], self.pilot.normals[counted], terms[counted])
            self._draws = draws(self.mixture)
        self.pilot = self.pilot._replace(is_learnt=True)

    def pilot_again(self) -> None:
        self.pilot = self._piloted(self.pilot.stage + 1)
