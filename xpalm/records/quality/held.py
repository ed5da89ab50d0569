"""Where an instrument has lost the surface, and repeats its last value.

Equal samples are also natural: at the top of a crest that is coarsely resolved, and in still water. The surface comes
to those gently and leaves them gently. A held value cuts a slope short, and ends in a jump to where the water now is.
"""

import numpy as np

from ...theory.arrays import Array
from .runs import Runs, runs_of
from .scales import Scales
from .spikes import FEW

_JUMP = 4.0  # usual bends. A Gaussian sea passes it after one natural repeat in 16,000
_CATCHING_UP = 1.5  # times the next step. A jump is over at once, where a steep flank goes on
_FLICKER = 0.15  # usual bends, by which a held value may change. At Gullfaks it changes by a few centimetres
_HABIT = 3  # holds in a stretch. A lone one that is brief or inexact comes by chance once in a week of clean record
_SLIGHT = 0.1  # standard deviations of the surface, or usual steps. Less than this changes no wave
_MANY_REPEATS = 4  # are natural only where the surface is level to within the resolution
_ABRUPT = 10  # times the resolution. Noise that is weak enough to repeat four times does not reach it
_GENTLE = 3  # times the resolution
_LONG = 10.0  # s. No crest or trough is level for so long, however coarse the record
_OFF_LEVEL = 0.2  # standard deviations of the surface while it moves
_BELOW_STILL_WATER = 0.02  # of the samples of solitary waves
_STAIRCASE = 0.1  # of the changes. If fewer are followed by another, the logger is simply faster than its sensor


def _repeats(is_level: Array) -> Runs:
    """The samples that a run of level steps leads to. The one before them was measured."""
    steps = runs_of(is_level)
    return Runs(steps.start + 1, steps.stop + 1)


def _step(scales: Scales, place: Array) -> Array:
    """Zero where it is missing."""
    steps = scales.step_from(place)
    return np.where(np.isnan(steps), 0, steps)


def _are_jumps(scales: Scales, place: Array, outward: int) -> Array:
    """Whether the steps at these places are far larger than the next ones in the direction `outward`."""
    size = np.abs(_step(scales, place))
    is_large = size > max(_JUMP * scales.usual_bend, _SLIGHT * scales.deviation)
    return is_large & (size > _CATCHING_UP * np.abs(_step(scales, place + outward)))


def _before_jumps(scales: Scales) -> Runs:
    """Level runs that end in a jump, or begin with one. Step i leads from sample i to the next:

        sample   start − 2   start − 1   start  ...  stop − 1   stop
        value      earlier     measured   held         held     measured again
        step         entry       level    level       leaving

    The last sample of a hold may be part held and part measured, so the jump may also come a step later.
    """
    repeats = _repeats(np.abs(scales.steps) <= _FLICKER * scales.usual_bend)
    entry, leaving = repeats.start - 2, repeats.stop - 1
    are_several = repeats.length > 1
    is_level_crest = _step(scales, entry) * np.sign(_step(scales, leaving)) < -np.abs(_step(scales, leaving)) / 2
    is_exact = scales.steps[entry + 1] == 0
    is_one_repeat = ~are_several & is_exact & ~is_level_crest

    at_once = (are_several | is_one_repeat) & _are_jumps(scales, leaving, 1)
    a_step_later = are_several & ~at_once & _are_jumps(scales, leaving + 1, 1)
    after_a_jump = (repeats.length >= _MANY_REPEATS) & _are_jumps(scales, entry, -1)
    found = at_once | a_step_later | after_a_jump
    if np.count_nonzero(found) < _HABIT:
        found &= are_several & is_exact
    return Runs(repeats.start, repeats.stop + a_step_later).where(found)


def _lie_off_the_level(repeats: Runs, scales: Scales) -> Array:
    """Still water lies amid the waves, or at the foot of them all if they are solitary ones."""
    moving = scales.samples[1:][np.abs(scales.steps) > 0]
    allowed = max(_GENTLE * scales.resolution, _OFF_LEVEL * moving.std())
    levels = scales.samples[repeats.start]
    return (np.abs(levels - moving.mean()) > allowed) & (levels > np.quantile(moving, _BELOW_STILL_WATER) + allowed)


def _exactly_repeated(scales: Scales, seconds: float) -> tuple[Runs, Runs]:
    """Many exact repeats that cut a slope short, and long ones that are not still water."""
    repeats = _repeats(scales.steps == 0)
    repeats = repeats.where(repeats.length >= _MANY_REPEATS)
    if not repeats.start.size or np.isinf(scales.resolution):  # if nothing ever moves, all is held
        return Runs.none(), repeats
    steepest_end = np.maximum(np.abs(_step(scales, repeats.start - 2)), np.abs(_step(scales, repeats.stop - 1)))
    slight = _SLIGHT * scales.usual_step
    cut_a_slope = steepest_end > max(_ABRUPT * scales.resolution, slight, scales.usual_bend)
    are_gentle = steepest_end <= max(_GENTLE * scales.resolution, slight)
    are_long = repeats.length * seconds >= _LONG
    are_still_water = are_gentle & ~_lie_off_the_level(repeats, scales)
    return repeats.where(cut_a_slope & ~are_long), repeats.where(are_long & ~are_still_water)


def _blips(scales: Scales) -> Runs:
    """A few samples with exactly one level for a while on both sides. They are spikes, and end no hold."""
    level = _repeats(scales.steps == 0)
    level = level.where(level.length >= _MANY_REPEATS)
    between = Runs(level.stop[:-1], level.start[1:] - 1)
    return between.where((between.length <= FEW) & (scales.samples[between.start - 1] == scales.samples[between.stop]))


def _has_many_repeats(scales: Scales) -> bool:
    level, span = np.flatnonzero(scales.steps == 0), _MANY_REPEATS - 1
    return bool(np.any(level[span:] - level[:-span] == span))


def _is_staircase(scales: Scales) -> bool:
    changes = scales.steps != 0
    return bool(np.count_nonzero(changes[1:] & changes[:-1]) < _STAIRCASE * np.count_nonzero(changes))


def find_held(scales: Scales, seconds: float) -> Array:
    """Whether each sample repeats a held value, for samples this many `seconds` apart."""
    held = np.zeros(scales.samples.size, bool)
    if scales.is_quiet and not _has_many_repeats(scales):
        return held
    runs = _blips(scales)
    if (blips := runs.places()).size:
        level = scales.samples.copy()
        level[blips] = level[runs.stop].repeat(runs.length)
        scales = Scales(level)
    short, long = _exactly_repeated(scales, seconds)
    if not _is_staircase(scales):
        held[short.places()] = True
        held[_before_jumps(scales).places()] = True
    held[long.places()] = True
    held[blips] = False
    return held
