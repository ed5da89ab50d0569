"""The lines that waves are measured along.

In time there is one line for each course, and along the heading one for each pair of opposite headings. Along the wave
there is a line for each direction α of the steepest slope, and all courses share them.

Let ψ be the angle of the gradient in the coordinates that make its covariance round, so that all ψ are equally likely.
Let s be the fall along α over its deviation, given that the slope W_⊥ across α is 0. For a ship at speed v on the
heading θ, the integral of `theory.own_direction` then becomes

    f(0) ∫₀^π dψ / √(2π)  E[ s⁺ |v cos(θ − α) W_α + W_t| 1_A | W = 0, W_⊥ = 0 ],

where f is the density of W. The `trapezoidal_rule` takes it over a variable that runs from 0 to 1.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...theory.arrays import Array
from ...theory.cells import Cells
from ...theory.gradient import Gradient
from ..lines import Lines
from .profiles import Profiles, Sideways, profiles_on

_AXIS_DIGITS = 11  # of a heading in half turns; far above round-off, and far below any difference that matters


def axis_of(heading: float) -> float:
    """A heading in radians as half turns from 0 to 1, rounded so that opposite headings give the very same number."""
    half_turns = round(heading / math.pi, _AXIS_DIGITS)
    return round(half_turns % 1, _AXIS_DIGITS)


@dataclass(frozen=True, eq=False)
class Section:
    """The sea along one line."""

    line: Lines  # holds this one sea
    cosines: Array  # cos(θ − α), as (course,)
    sideways: Sideways | None = None  # given if the line is the direction of the steepest slope
    jacobian: float = 1.0  # dψ / √(2π) per unit of the rule's variable; 1 where there is no integral over α
    _known: dict[tuple[float, int], Profiles] = field(default_factory=dict)

    def profiles(self, step: float, points: int) -> Profiles:
        """They are kept, because the levels that are too far apart to share samples still share these."""
        if (step, points) not in self._known:
            self._known[step, points] = profiles_on(self.line, step, points, self.sideways)
        return self._known[step, points]


@dataclass(frozen=True, eq=False)
class View:
    """One sea, the way that its waves are measured, and courses that can share their profiles."""

    cells: Cells
    along: str  # "heading", "wave" or "time"
    side: str  # "both", "astern" or "ahead"
    headings: Array  # in radians, as (course,)
    speeds: Array  # in m/s, as (course,)

    @cached_property
    def sigma(self) -> float:
        """The standard deviation of the surface, in m."""
        return math.sqrt(self.cells.variance.sum())

    @cached_property
    def gradient(self) -> Gradient:
        return Gradient.of(self.cells)

    @property
    def has_directions(self) -> bool:
        """Whether there is an integral over α. A long-crested sea is the limit with one line."""
        return self.along == "wave" and not self.gradient.is_long_crested

    @property
    def is_one_sided(self) -> bool:
        return self.side != "both" and self.along != "time"

    def section(self, node: float) -> Section:
        """At a node of the rule over the directions, from 0 to 1. With one line, any node gives that line."""
        if node not in self._sections:
            self._sections[node] = self._new_section(node)
        return self._sections[node]

    def direction(self, nodes: Array) -> Array:
        """α in radians at these nodes, for a view of both sides."""
        return self.gradient.direction(np.pi * (nodes - 0.5))

    @cached_property
    def _sections(self) -> dict[float, Section]:
        return {}

    @property
    def _axis(self) -> float:
        """The first heading or its opposite, whichever is under π. So no line depends on which course comes first."""
        return math.pi * axis_of(float(self.headings[0]))

    def _new_section(self, node: float) -> Section:
        if self.along == "time":
            line = Lines.in_time([(self.cells, self.headings.item(), self.speeds.item())])
            return Section(line, cosines=np.ones(1))

        if not self.has_directions:
            direction = self._axis if self.along == "heading" else self.gradient.axis
            return Section(Lines.along([(self.cells, direction)]), cosines=np.cos(self.headings - direction))

        round_angle, derivative = self._round_angle(node)
        direction = float(self.gradient.direction(round_angle))
        across = direction + math.pi / 2
        return Section(
            Lines.along([(self.cells, direction)], with_sideways=True),
            cosines=np.cos(self.headings - direction),
            sideways=Sideways(float(self.gradient.slope_variance(across)), float(self.gradient.flux(across))),
            jacobian=derivative / math.sqrt(2 * math.pi),
        )

    def _round_angle(self, node: float) -> tuple[float, float]:
        """ψ at the node t, and dψ / dt.

        For both sides the integrand has the period π, so even steps in ψ converge fast. For one side it jumps where α
        is abeam. Then ψ = ψ_abeam + (2πt − sin 2πt) / 2, which crowds the nodes together at the jump and makes the
        integrand smooth and periodic in t.
        """
        if not self.is_one_sided:
            return math.pi * (node - 0.5), math.pi

        turn = 2 * math.pi * node
        abeam = self.gradient.round_angle(self._axis - math.pi / 2)
        return abeam + (turn - math.sin(turn)) / 2, math.pi * (1 - math.cos(turn))
