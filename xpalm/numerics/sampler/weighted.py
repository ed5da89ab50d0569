"""The weighted waves themselves, from the same tuned strata that give a rate."""

import numpy as np

from ...theory.arrays import Array
from ...theory.cells import Cells
from ...theory.criteria import Criteria, Wave, units_of_wave
from ...theory.normal import excess
from ...theory.weighted_waves import SURPLUS, Drawn
from ..compiled.lanes import WIDTH
from .adapting import Accuracy, Sampler
from .answers import answer_of
from .strata import Question, Stratum
from .tally import OF_FALL, OF_RISE, OPEN
from .views import View

_STAGE = 100  # of the random numbers: after all pilots, and apart from those of the total
_MOST_UNCLOSED = 0.002  # of the weight; such a wave's length is too short, and a selection may ask for just those
_RTOL_OF_DIRECTIONS = 0.005  # a selection can be narrower in direction than all the waves are
_BATCHES_AT_A_TIME = 4096


def _rates(stratum: Stratum, found: Array) -> Array:
    """As (astern or ahead, wave): the terms whose mean is this line's integrand."""
    mix = stratum.mixes[1]
    passing, spread = mix[OF_FALL] * found["fall"] + mix[OF_RISE] * found["rise"], max(mix[OPEN], 1e-9)
    scale = stratum.scales[1] * np.exp(-stratum.mixture.rarity) * spread
    return scale * found["weight"].astype(float) * excess(np.array([-passing, passing], float) / spread)


def _with_sides_of_own_direction(
    view: View, place: float, width: float, rates: Array, rng: np.random.Generator
) -> Array:
    """A line stands for a sector of directions. Where that reaches across the beam, some waves change their side."""
    own = view.direction(place + width * (rng.random(rates.shape[1]) - 0.5))
    changes = np.cos(view.headings[0] - own) * np.cos(view.headings[0] - view.direction(np.array(place))) < 0
    return np.where(changes, rates[::-1], rates)


def draw(
    cells: Cells, heading: float, speed: float, along: str, min_height: float, skewness: float, count: int, seed: int
) -> Drawn:
    """About `SURPLUS` times `count` of the waves over `min_height`, or as many as the work limit allows."""
    view, rtol = View(cells, along, "both", np.array([heading]), np.array([speed])), np.clip(count**-0.5, 0.003, 0.1)
    question = Question(view, Criteria(), np.array([[min_height, 0.0]]), skewness, float(rtol), seed)
    sampler = Sampler(question, Accuracy(0.0, _RTOL_OF_DIRECTIONS, most_unclosed=_MOST_UNCLOSED), stretch=1.5)
    total, strata = answer_of(sampler), sampler.strata
    if not strata:
        return Drawn(Wave(*np.empty((len(Wave._fields), 0))), np.empty(0), np.empty(0), 0.0, 0.0, False)

    per_batch = sampler.shares @ [stratum.pilot.found.size / stratum.pilot.batches for stratum in strata]
    batches = sampler.dealt(min(SURPLUS * count / (per_batch + 1e-3), sampler.most_batches))
    rng, parts = np.random.default_rng([seed, _STAGE]), []
    for stratum, place, width, own in zip(
        strata, sampler.places[sampler.is_sampled], sampler.widths, batches, strict=True
    ):
        starts = range(0, own, _BATCHES_AT_A_TIME)
        found = np.concatenate([stratum.waves(_STAGE, (at, min(at + _BATCHES_AT_A_TIME, int(own)))) for at in starts])
        rates = _rates(stratum, found) * (width / (own * WIDTH))
        if view.has_directions:
            rates = _with_sides_of_own_direction(view, place, width, rates, rng)
        parts.append(np.vstack([(found["wave"] * units_of_wave(view.sigma, stratum.grid.step)).T, rates]))
    *waves, astern, ahead = np.concatenate(parts, axis=1)
    return Drawn(Wave(*waves), astern, ahead, total.value.item(), total.error.item(), total.converged.item())
