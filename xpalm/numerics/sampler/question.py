"""What the sampler is asked, and how accurate the answer must be."""

from typing import NamedTuple

from ...theory.arrays import Array
from ...theory.criteria import Criteria
from ..whole_cases import Levels
from .views import View


class Question(NamedTuple):
    """The entries that share one set of samples: all the courses of a view, at each of some levels. In SI."""

    view: View
    criteria: Criteria  # without the least height and the least crest, which are in `levels`
    levels: Levels  # each is at least as strict as the one before
    skewness: float
    rtol: float
    seed: int
    # The view has one course, on which few waves come from the side asked for. That course is then the steering too.
    is_for_a_rare_side: bool = False

    def criteria_at(self, level: int) -> Criteria:
        """All that a wave must meet to count at the level with this index."""
        return self.criteria.at_least(height=float(self.levels.heights[level]), crest=float(self.levels.crests[level]))

    @property
    def middle_level(self) -> int:
        """The index of the level that the mixture is tuned for."""
        return self.levels.size // 2


class Allowance(NamedTuple):
    """What a pool asks of a record's entries, as (course, level)."""

    wanted: Array
    variance_per_value: Array  # a wanted entry's variance may be this times its probability

    @property
    def tightest(self) -> float:
        return float(self.variance_per_value[self.wanted].min())

    def of_course(self, course: int) -> "Allowance":
        return Allowance(self.wanted[[course]], self.variance_per_value[[course]])


class Accuracy(NamedTuple):
    """What is good enough, besides the question's `rtol`."""

    atol: float  # an error in the probability that is good enough
    record_rtol: float  # the question's rtol, or in a pool about what the allowance comes to
    allowance: Allowance | None = None  # None for a record that stands alone
    most_unclosed: float | None = None  # the fraction of a value that may come from unclosed waves, if not the usual
