"""What is asked of every site and case, and what each gives back."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array

LINES = ("level", "lower", "upper", "all_waves_level", "most_probable")
_NEXT_TO_NONE = 1e-3  # waves in the longest return period


class Asked(NamedTuple):
    """Return periods are in years, and the other times in s."""

    is_a_series: bool  # and no scatter diagram
    periods: Array  # the user's
    curve_periods: Array  # for the figure
    confidence: float
    separation: float  # of a series' storms
    duration: float  # of a scatter diagram's sea states

    @property
    def all_periods(self) -> Array:
        return np.concatenate([self.periods, self.curve_periods])

    def finds_none(self, waves_a_year: Array) -> bool:
        """Whether the response is nil. `waves_a_year` are at the levels of a ladder, whose second is then next to 0."""
        return bool(waves_a_year[1] * self.all_periods.max() < _NEXT_TO_NONE)


@dataclass
class Answer:
    """For one site and case. It begins with nothing known."""

    lines: dict[str, Array] = field(default_factory=dict)  # some of `LINES`, at `Asked.all_periods`
    storms: int = 0  # that were fitted
    maxima: Array = field(default_factory=lambda: np.zeros(0))  # the most probable ones of the worst storms, descending
    peak_seconds: Array = field(default_factory=lambda: np.zeros(0))  # the times of those storms
    years: float = np.nan  # the usable time of a series
    has_waves: bool = True  # False where the rate is 0 at every level
    refusal: str = ""  # why there is no level
    doubts: dict[str, str] = field(default_factory=dict)  # a warning of each kind, without its full stop
