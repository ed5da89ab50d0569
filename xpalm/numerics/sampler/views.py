"""The lines that waves are measured along, and how each course weighs the waves on such a line.

A course is a heading with a speed. In time there is one line for each course, and along the heading one for each pair
of opposite headings. Along the wave there is a line for each direction α of the steepest slope, and all courses share
them. With φ the angle that makes the gradient's covariance round, and z the slope over its deviation given W_⊥ = 0, the
integral of `theory.own_direction` becomes

    f(0) ∫₀^π dφ / √(2π)  E[ z⁺ |v cos(θ − α) W_α + W_t| 1_A | W = 0, W_⊥ = 0 ].
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...theory.arrays import Array
from ...theory.cells import Cells
from ...theory.gradient import Gradient
from ...theory.rates import mean_excess
from ..lines import Lines
from .profiles import Profiles, Sideways, factorised


@dataclass(frozen=True, eq=False)
class Section:
    """The sea along one line."""

    line: Lines
    cosines: Array  # of the angle from each course's bow to the line
    sideways: Sideways | None = None  # if the line is the direction of the steepest slope
    density: float = 1.0  # what multiplies the expectation on this line, per unit of its place in the rule
    _known: dict[tuple[float, int], Profiles] = field(default_factory=dict)

    def profiles(self, step: float, points: int) -> Profiles:
        """They are kept, because the levels that are too far apart to share samples still share these."""
        if (step, points) not in self._known:
            self._known[step, points] = factorised(self.line, step, points, self.sideways)
        return self._known[step, points]


@dataclass(frozen=True, eq=False)
class View:
    """One sea, and courses that can share their profiles. `along` is "heading", "wave" or "time"."""

    cells: Cells
    along: str
    side: str
    headings: Array  # of each course, in radians
    speeds: Array

    @cached_property
    def sigma(self) -> float:
        return math.sqrt(self.cells.variance.sum())

    @cached_property
    def _gradient(self) -> Gradient:
        return Gradient.of(self.cells)

    @property
    def has_directions(self) -> bool:
        """Whether there is an integral over α. A long-crested sea is the limit with one line."""
        return self.along == "wave" and not self._gradient.is_long_crested

    @property
    def is_one_sided(self) -> bool:
        return self.side != "both" and self.along != "time"

    @property
    def _axis(self) -> float:
        """The first heading or its opposite, whichever is under π. So no line depends on which course comes first."""
        return math.pi * axis_of(float(self.headings[0]))

    def section(self, place: float) -> Section:
        """At a place from 0 to 1 in the rule over the directions. With one line, any place gives that."""
        if place not in self._sections:
            self._sections[place] = self._new_section(place)
        return self._sections[place]

    @cached_property
    def _sections(self) -> dict[float, Section]:
        return {}

    def _new_section(self, place: float) -> Section:
        if self.along == "time":
            return Section(Lines.in_time([(self.cells, float(self.headings[0]), float(self.speeds[0]))]), np.ones(1))
        if not self.has_directions:
            direction = self._axis if self.along == "heading" else self._gradient.axis
            return Section(Lines.along([(self.cells, direction)]), np.cos(self.headings - direction))
        round_angle, per_place = self.round_angle(place)
        direction = float(self._gradient.direction(round_angle))
        across = direction + math.pi / 2
        return Section(
            Lines.along([(self.cells, direction)], with_sideways=True),
            np.cos(self.headings - direction),
            Sideways(float(self._gradient.slope_variance(across)), float(self._gradient.flux(across))),
            per_place / math.sqrt(2 * math.pi),
        )

    def round_angle(self, place: float) -> tuple[float, float]:
        """φ, and its derivative by the place.

        For both sides the integrand has the period π, so even steps converge fast. For one side it jumps where α is
        abeam. There the places begin and end, and crowd together so that the integrand is smooth and periodic again.
        """
        if not self.is_one_sided:
            return math.pi * (place - 0.5), math.pi
        turn = 2 * math.pi * place
        abeam = self._gradient.round_angle(self._axis - math.pi / 2)
        return abeam + (turn - math.sin(turn)) / 2, math.pi * (1 - math.cos(turn))

    def direction(self, places: Array) -> Array:
        """α, for both sides."""
        return self._gradient.direction(np.pi * (places - 0.5))

    @cached_property
    def _passing(self) -> tuple[Array, Array]:
        """For each course: the deviation of v W_x + W_t, and the mean weight of the waves from the side asked for.

        The profiles that rise at the ship have no weight. Both are in standard deviations of the surface per second.
        """
        slopes = np.maximum(self._gradient.slope_variance(self.headings), 1e-30) / self.sigma**2
        flux, rises = self._gradient.flux(self.headings) / self.sigma**2, self._gradient.lambda02 / self.sigma**2
        centre = flux / slopes
        spread = np.sqrt(np.maximum(rises / slopes - centre**2, 1e-12 * rises / slopes))
        astern, ahead = mean_excess(self.speeds - centre, spread) / 2, mean_excess(centre - self.speeds, spread) / 2
        asked = {"astern": astern, "ahead": ahead, "both": astern + ahead}[self.side]
        return np.sqrt(slopes) * (astern + ahead), np.sqrt(slopes / (2 * np.pi)) * asked

    def mixes(self, section: Section, profiles: Profiles, step: float) -> tuple[Array, Array]:
        """A row for `tally` for each course, of about unit size, and what turns its mean into a share of all waves.

        A first row is put before them. It is the slope alone, which no course has a say in, and it steers the tuning.
        """
        in_space, scale = [1 / profiles.odd[0, 0], 0, 0, 0], math.sqrt(2 * math.pi) * section.density
        if self.along == "time":
            return np.array([in_space, in_space]), np.array([scale, scale])
        deviation, mean = self._passing
        # The profile falls along the line. Its mirror image passes the other way, and comes from the other side.
        sign = np.where(section.cosines < 0, -1, 1) * (-1 if self.side == "ahead" else 1)
        rows = np.empty((1 + self.speeds.size, 4))
        rows[0] = in_space
        rows[1:, :3] = np.transpose([-sign * self.speeds * section.cosines / step, sign, 0 * sign + profiles.open_rise])
        rows[1:, :3] /= deviation[:, None]
        rows[1:, 3] = self.side == "both"
        return rows, np.append(scale, section.density * deviation / mean)


def axis_of(heading: float) -> float:
    """In half turns from 0 to 1, rounded so that opposite headings have the same."""
    return round(round(heading / math.pi, 11) % 1, 11)
