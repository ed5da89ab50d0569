"""Sampling along one line, which is one stratum of the estimate: its set-up, its pilot run, and its sums."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...theory.criteria import Criteria
from ..compiled.lanes import WIDTH
from ..whole_cases import Levels
from . import palm_weights
from .design_points import Search
from .drawing import normal_table
from .grid import Grid, grid_for
from .kernel import FOUND, Workspace, draw_waves
from .mixture import Mixture, first_mixture
from .mixture_adaptation import adapted
from .mixture_tables import CYCLE, tables_of
from .palm_weights import PalmWeights
from .profiles import Profiles
from .question import Question
from .tally import NEGLIGIBLE_TERM, Sums, tallied
from .targets import Target, targets_of

# These are empirical, and bear on the cost only.
_AIM = 0.55  # the mixture is made for this fraction of the way from the lowest level to the highest
_FIRST_PILOT = 64  # batches; each pilot is twice the one before
_FIRST_ROUGH_PILOT = CYCLE
_NORMALS_OF_DOUBLE_COST = 100  # a batch of profiles with this many takes twice as long as one of short profiles

_BATCHES_AT_A_TIME = 512  # their waves stay in the cache, and single precision sums them without loss
_MOST_KEPT = 2**23  # normals of a pilot's waves, which is 32 MB
_LOGISTIC_SCALE = 1.7  # Φ(x) is within 0.01 of the logistic function of this times x
_MAIN_STAGE = 0  # of the random numbers; the pilots have the stages from 1 on
_NO_ROOM = np.empty((0, 1), np.float32)


@lru_cache(maxsize=256)
def _key(seed: int, stratum: int, stage: int) -> np.uint64:
    """Unrelated from stage to stage: an answer that met its pilot's samples again would be biased."""
    return np.random.SeedSequence([seed, stratum, stage]).generate_state(1, np.uint64)[0]


def _targets(question: Question, step: float) -> list[Target]:
    """For one level in the midst of the question's, since one mixture serves them all."""

    def in_the_midst(rising: Array) -> float:
        return float(rising[0] + _AIM * (rising[-1] - rising[0]))

    levels = question.levels
    criteria = question.criteria.at_least(height=in_the_midst(levels.heights), crest=in_the_midst(levels.crests))
    return targets_of(criteria.in_units(question.view.sigma, step), question.skewness)


class Pilot(NamedTuple):
    """One pilot run of one stratum."""

    stage: int  # from 1 on
    batches: int
    found: Array  # its waves, of the type `kernel.FOUND`
    normals: Array  # their z, as (wave, normal)
    of_steering: Sums  # as (1, level)
    of_courses: Sums | None = None  # as (course, level), once they have been asked for
    is_learnt: bool = False  # whether the mixture has been adapted to it


@dataclass(eq=False)
class Stratum:
    """One line of a view. Making one runs its first pilot."""

    question: Question
    node: float  # in the rule over the directions
    grid: Grid
    profiles: Profiles
    steering: PalmWeights
    courses: PalmWeights
    mixture: Mixture
    first_pilot_batches: int

    def __post_init__(self) -> None:
        sigma, levels = self.question.view.sigma, self.question.levels
        self._levels = Levels(levels.heights / sigma, levels.crests / sigma)
        self._criteria: dict[int, Criteria] = {}
        self._tables = tables_of(self.mixture)
        self._workspace = Workspace.of(self.profiles, self._tables)
        self.pilot = self._run_pilot(stage=1)

    @classmethod
    def at(cls, node: float, question: Question, stretch: float, search: Search) -> "Stratum | None":
        """On the view's line for this node. None if no wave can count there, or if all are too rare to look for.

        `stretch` is how many times farther than usual the profiles reach.
        """
        view = question.view
        section = view.section(node)
        grid = grid_for(section.line, question, stretch)
        profiles = section.profiles(grid.step, grid.points)

        courses = palm_weights.of_the_courses(view, section, profiles, grid.step)
        steering = palm_weights.by_the_fall_alone(section, profiles)
        rare_side = None
        if question.is_for_a_rare_side:
            courses = steering = rare_side = palm_weights.scaled_for_a_rare_side(courses)

        targets = _targets(question, grid.step)
        mixture = first_mixture(profiles, targets, question.skewness, rare_side, search)
        if mixture is None and rare_side is not None and not view.has_directions:
            # With one line there is no other to fall back on, so look among the waves from both sides.
            mixture = first_mixture(profiles, targets, question.skewness, None, search)
        if mixture is None or mixture.rarity > search.rarest:
            return None

        first_pilot_batches = _FIRST_ROUGH_PILOT if search.is_rough else _FIRST_PILOT
        return cls(question, node, grid, profiles, steering, courses, mixture, first_pilot_batches)

    @property
    def cost(self) -> float:
        """Of a batch, in batches of short profiles."""
        return 1 + (self.profiles.normals / _NORMALS_OF_DOUBLE_COST) ** 2

    def waves(self, stage: int, batches: range, level: int = 0, normals: Array = _NO_ROOM) -> Array:
        """Those that meet the criteria at this level, of the type `kernel.FOUND`.

        `normals` gets their z if it has room. The stage and the number of a batch fix its random numbers.
        """
        question = self.question
        if level not in self._criteria:
            self._criteria[level] = question.criteria_at(level).in_units(question.view.sigma, self.grid.step)

        key = _key(question.seed, int(self.node * 2**32), stage)
        found = np.empty(len(batches) * WIDTH, FOUND)
        count = draw_waves(
            self.profiles,
            self._tables,
            self._criteria[level],
            question.skewness,
            normal_table(),
            key,
            batches.start,
            batches.stop,
            self._workspace,
            found,
            normals,
        )
        return found[:count]

    def _sums_of(self, found: Array, weights: PalmWeights) -> Sums:
        """As (course, level). The mean of these terms is this line's integrand."""
        undoing_rarity = weights._replace(scale=weights.scale * math.exp(-self.mixture.rarity))
        sums = tallied(found, self._levels, undoing_rarity)
        if self.grid.is_too_coarse:  # every wave is then as doubtful as one that the profile does not hold
            return sums._replace(unclosed=sums.terms)
        return sums

    def main_sums(self, batches: range, courses: Array, lowest_level: int) -> Sums:
        """Of these batches of the main run, as (course, level) for these courses. Lower levels are left partial."""
        weights = self.courses.of_courses(courses)
        sums = Sums.zeros((courses.size, self._levels.size))
        for start in range(0, len(batches), _BATCHES_AT_A_TIME):
            found = self.waves(_MAIN_STAGE, batches[start : start + _BATCHES_AT_A_TIME], lowest_level)
            sums = sums.plus(self._sums_of(found, weights))
        return sums

    def _run_pilot(self, stage: int) -> Pilot:
        room = max(_MOST_KEPT // (self.profiles.normals * WIDTH), _FIRST_PILOT)
        batches = min(self.first_pilot_batches * 2 ** (stage - 1), room) // CYCLE * CYCLE
        normals = np.empty((batches * WIDTH, self.profiles.normals), np.float32)
        found = self.waves(stage, range(batches), normals=normals)
        return Pilot(stage, batches, found, normals[: found.size], self._sums_of(found, self.steering))

    def pilot_again(self) -> None:
        self.pilot = self._run_pilot(self.pilot.stage + 1)

    def pilot_sums_of_courses(self) -> Sums:
        sums = self.pilot.of_courses
        if sums is None:
            sums = self._sums_of(self.pilot.found, self.courses)
            self.pilot = self.pilot._replace(of_courses=sums)
        return sums

    def _rough_terms(self, found: Array) -> Array:
        """For the steering, up to a factor. The softplus function is near enough to the mean over the open part."""
        passing = self.steering.passing(found)
        open_part = self.steering.open_part.item()
        if open_part > 0:
            passing = np.logaddexp(0, _LOGISTIC_SCALE * passing / open_part)
        return found["weight"] * passing

    def learn(self) -> None:
        """Adapts the mixture to the last pilot's waves at the middle level."""
        found = self.pilot.found
        terms = self._rough_terms(found)
        counted = terms > NEGLIGIBLE_TERM

        middle = self.question.middle_level
        for field, least in (("height", self._levels.heights[middle]), ("crest", self._levels.crests[middle])):
            if least > 0:
                counted &= found[field] >= least

        if counted.any():
            self.mixture = adapted(self.mixture, found[counted], self.pilot.normals[counted], terms[counted])
            self._tables = tables_of(self.mixture)
        self.pilot = self.pilot._replace(is_learnt=True)
