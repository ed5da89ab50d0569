"""The weighted waves themselves, for `sample_waves`, from the same tuned strata that give a probability."""

import numpy as np

from ...theory.arrays import Array
from ...theory.cells import Cells
from ...theory.criteria import Criteria, Wave, units_of_wave
from ...theory.normal import excess
from ...theory.weighted_waves import SURPLUS, Drawn
from ..compiled.lanes import WIDTH
from ..whole_cases import Levels
from .kernel import waves_of
from .main_run import answer_of
from .pilot_runs import Sampler
from .question import Accuracy, Question
from .strata import Stratum
from .views import View

# These are empirical, and bear on the accuracy of a selection, which can ask for much less than all the waves.
_MOST_UNCLOSED = 0.002  # of the weight; such a wave's length is too short, and a selection may ask for just those
_RTOL_OF_DIRECTIONS = 0.005  # a selection can be narrower in direction than all the waves are
_TIGHTEST_RTOL = 0.003  # of the total, which is otherwise as accurate as a count of the waves asked for
_LOOSEST_RTOL = 0.1

_FIRST_STRETCH = 1.5  # of the profiles, since so few may be unclosed. Empirical; cost only
_LEAST_YIELD = 1e-3  # waves in a batch; stands for the yield of pilots that found none
_LEAST_OPEN_PART = 1e-9  # against dividing by 0, as in `theory.whole_waves.weight`
_STAGE = 100  # of the random numbers: after all pilots, and apart from those of the total
_BATCHES_AT_A_TIME = 4096  # the kernel needs room for every sample of a call, which is 3 MB for these


def _terms_by_side(stratum: Stratum, found: Array) -> tuple[Array, Array]:
    """Each wave's term from astern, and that of its mirror image from ahead: E[a⁺] and E[a⁻] of `PalmWeights`."""
    course = stratum.courses
    open_part = max(course.open_part.item(), _LEAST_OPEN_PART)
    passing = course.passing(found) / open_part

    scale = course.scale.item() * np.exp(-stratum.mixture.rarity) * open_part
    weights = scale * found["weight"].astype(float)
    return weights * excess(-passing), weights * excess(passing)


def _changes_side(view: View, node: float, node_weight: float, count: int, rng: np.random.Generator) -> Array:
    """A line stands for a sector of directions. Where that reaches across the beam, some waves change their side.

    Each of `count` waves gets a direction in the sector by lot, and this says whether that lies across the beam.
    """
    heading = view.headings.item()
    own_direction = view.direction(node + node_weight * (rng.random(count) - 0.5))
    line_direction = view.direction(np.array(node))
    return np.cos(heading - own_direction) * np.cos(heading - line_direction) < 0


def _from_stratum(
    stratum: Stratum, node_weight: float, batches: int, rng: np.random.Generator
) -> tuple[Wave, Array, Array]:
    """Its waves in SI, and the probabilities that each stands for from astern and from ahead."""
    view = stratum.question.view
    runs = [range(start, min(start + _BATCHES_AT_A_TIME, batches)) for start in range(0, batches, _BATCHES_AT_A_TIME)]
    found = np.concatenate([stratum.waves(_STAGE, run) for run in runs])

    per_sample = node_weight / (batches * WIDTH)
    astern, ahead = (terms * per_sample for terms in _terms_by_side(stratum, found))
    if view.has_directions:
        changes = _changes_side(view, stratum.node, node_weight, found.size, rng)
        astern, ahead = np.where(changes, ahead, astern), np.where(changes, astern, ahead)

    units = units_of_wave(view.sigma, stratum.grid.step)
    in_si = Wave(*(field.astype(float) * unit for field, unit in zip(waves_of(found), units, strict=True)))
    return in_si, astern, ahead


def draw(
    cells: Cells, heading: float, speed: float, along: str, min_height: float, skewness: float, count: int, seed: int
) -> Drawn:
    """About `SURPLUS` times `count` of the waves over `min_height`, or as many as the work limit allows.

    The heading is in radians, and all else in SI. The total probability comes from a run of its own, so that its error
    is independent of the waves.
    """
    view = View(cells, along, "both", np.array([heading]), np.array([speed]))
    levels = Levels(heights=np.array([min_height], float), crests=np.zeros(1))
    rtol = float(np.clip(count**-0.5, _TIGHTEST_RTOL, _LOOSEST_RTOL))
    question = Question(view, Criteria(), levels, skewness, rtol, seed)
    accuracy = Accuracy(atol=0.0, record_rtol=_RTOL_OF_DIRECTIONS, most_unclosed=_MOST_UNCLOSED)

    sampler = Sampler(question, accuracy, _FIRST_STRETCH)
    if not sampler.strata:
        no_waves = Wave(*np.empty((len(Wave._fields), 0)))
        return Drawn(no_waves, np.empty(0), np.empty(0), probability=0.0, error=0.0, converged=False)
    total = answer_of(sampler)

    yields = [stratum.pilot.found.size / stratum.pilot.batches for stratum in sampler.strata]
    waves_per_batch = float(sampler.allocation @ yields) + _LEAST_YIELD
    batches = sampler.allocated(min(SURPLUS * count / waves_per_batch, sampler.most_batches))

    rng = np.random.default_rng([seed, _STAGE])
    parts = [
        _from_stratum(stratum, node_weight, int(own_batches), rng)
        for stratum, node_weight, own_batches in zip(sampler.strata, sampler.node_weights, batches, strict=True)
    ]
    waves, astern, ahead = (np.concatenate(pieces, axis=-1) for pieces in zip(*parts, strict=True))
    return Drawn(Wave(*waves), astern, ahead, total.value.item(), total.error.item(), total.converged.item())
