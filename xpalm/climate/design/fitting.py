"""From one case's storms to its levels, and to the doubts about them."""

import numpy as np
from scipy import stats

from ...theory.arrays import Array
from ...theory.falling import count_at, level_of
from ...theory.storm_levels import Fit, NoTail, StormWaves, storms_to_fit
from .answers import Answer, Asked
from .cautions import COARSE, date_of, in_years
from .sums import Sums
from .timeline import Clock

_DECIDING_STORM = 0.1  # the share by which a level falls without it; for the worst of a usual record it is 0.03
_DECIDING_RECORD = 0.03  # the same, for records that may be false
# A wave's level is within so many times its excess over the threshold. One with a datum is taken to be so too.
_USUAL_SIZE = (2.0, 8.0)
_LONE = 0.67  # of a peak's severity above the mildest record's; no other record of its storm reaches this
_LOST_RECORD = 1.5  # times the sampling step
_SHORT_DROPOUT = 3.5 * 3600  # s between records, within which no storm's peak is lost
_WORST_HOURS = 6 * 3600.0  # s
_FEWEST_CUT, _UNLIKELY = 3, 0.01  # storms, and the chance of so many
_HEAVY = 0.3  # a shape of the tail that one kind of storm seldom has
_UNBOUNDED = 4.0  # times the level's excess over the threshold


def _fall_to(fit: Fit, milder: StormWaves, periods: Array, least: float) -> tuple[str, str] | None:
    """In words: the return periods whose levels these other storms lower by over the share `least`, and by how much."""
    levels = fit.levels(periods)
    try:
        falls = levels - Fit.of(milder).levels(periods)
    except NoTail:
        return None
    excess = np.abs(levels - fit.tail.threshold)
    falls = np.nan_to_num(falls / np.clip(np.abs(levels), _USUAL_SIZE[0] * excess, _USUAL_SIZE[1] * excess + 1e-300))
    return (in_years(periods[falls > least]), f"{falls.max():.0%}") if np.any(falls > least) else None


def _date(sums: Sums, clock: Clock, storm: int) -> str:
    return date_of(clock, sums.timeline.seconds[sums.storms.peaks[storm]])


def _of_the_worst_storm(fit: Fit, sums: Sums, worst: int, clock: Clock, periods: Array) -> dict[str, str]:
    others = sums.waves._replace(expected=np.delete(sums.waves.expected, worst, axis=0))
    if not (fall := _fall_to(fit, others, periods, _DECIDING_STORM)):
        return {}
    return {
        "one storm": f"One storm decides the level for {fall[0]}: without that of {_date(sums, clock, worst)} it "
        f"falls by as much as {fall[1]}. Check that storm, and use a longer series"
    }


def _lone_peaks(sums: Sums, storms: Array) -> dict[int, float]:
    """Those of the storms that are one record, with the share of its severity that the next worst has."""
    severity, found = sums.severity - sums.severity.min(), {}
    stops = np.append(sums.storms.starts[1:], severity.size)
    for storm in storms:
        *_, second, first = np.sort(np.append(0, severity[sums.storms.starts[storm] : stops[storm]]))
        if second < _LONE * first:
            found[int(storm)] = second / first
    return found


def _of_lone_records(fit: Fit, sums: Sums, fitted: Array, clock: Clock, periods: Array) -> dict[str, str]:
    """Each is cut down to the next worst of its storm. Coarse records are all lone, and have their own warning."""
    if np.median(sums.timeline.spans) > COARSE or not (lone := _lone_peaks(sums, fitted)):
        return {}
    levels, expected, mildest = sums.levels, sums.waves.expected.copy(), sums.severity.min()
    for storm, share in lone.items():
        expected[storm] = count_at(mildest + (levels - mildest) * share, expected[storm], levels)
    if not (fall := _fall_to(fit, sums.waves._replace(expected=expected), periods, _DECIDING_RECORD)):
        return {}
    others = f", and {len(lone) - 1} lesser like it," if len(lone) > 1 else ""
    return {
        "lone record": f"A lone record, far above those round it, decides the level for {fall[0]}: without that of "
        f"{_date(sums, clock, next(iter(lone)))}{others} it falls by as much as {fall[1]}. It may be a short storm's "
        "true peak. If it is false, mask it"
    }


def _of_cut_storms(sums: Sums, fitted: Array, clock: Clock) -> dict[str, str]:
    """Where the record breaks off at the peaks of the storms more often than it does anywhere, the worst is lost."""
    timeline = sums.timeline
    steps, spans = np.diff(timeline.seconds), timeline.spans
    is_a_gap = (steps > _LOST_RECORD * np.maximum(spans[:-1], spans[1:])) & (steps > _SHORT_DROPOUT)
    borders = np.append(is_a_gap, False) | np.append(False, is_a_gap)
    cut = fitted[borders[sums.storms.peaks[fitted]]]
    # By chance alone, a gap cuts the peak if it begins or ends anywhere in the storm's worst hours.
    by_chance = min(borders.sum() * _WORST_HOURS / spans.sum(), 1)
    if cut.size < _FEWEST_CUT or stats.binom.sf(cut.size - 1, fitted.size, by_chance) > _UNLIKELY:
        return {}
    return {
        "cut storms": f"The record breaks off at the peaks of {cut.size} of the {fitted.size} worst storms, such as "
        f"that of {_date(sums, clock, cut[0])}. If it fails in the highest seas, the levels are too low. Fill those "
        "gaps, as from a hindcast"
    }


def _of_the_tail(fit: Fit, levels: Array, upper: Array, periods: Array) -> dict[str, str]:
    """`levels` and `upper` are at these `periods`."""
    doubts, threshold = {}, fit.tail.threshold
    if (shape := fit.plain_shape) > _HEAVY:
        doubts["heavy tail"] = (
            f"The storms' tail is heavy, with a shape of {shape:.1f}. They may be of two kinds, such as gales "
            "and hurricanes, and long return periods then rest on a few of them. Look at the figure and the interval"
        )
    is_open = (upper - threshold > _UNBOUNDED * (levels - threshold)) & (periods >= 1) & (levels > threshold)
    if is_open.any():
        doubts["unbounded"] = (
            f"The record hardly bounds the level for {in_years(periods[is_open])} from above. The interval's upper end "
            "is a statistical one, which may lie beyond what can happen. Use a longer series"
        )
    return doubts


def answer_from(sums: Sums, clock: Clock, asked: Asked) -> Answer:
    timeline, waves, periods = sums.timeline, sums.waves, asked.all_periods
    answer = Answer(years=timeline.years)
    answer.lines["all_waves_level"] = level_of(sums.levels, sums.of_all, timeline.years / periods)
    if asked.finds_none(sums.of_all / timeline.years):
        return Answer(years=timeline.years, has_waves=False)
    try:
        fit = Fit.of(waves)
    except NoTail as refusal:
        answer.refusal = str(refusal)
        return answer

    lower, upper = fit.interval(periods, asked.confidence)
    answer.lines |= {"level": fit.levels(periods), "lower": lower, "upper": upper}
    answer.lines["most_probable"] = fit.most_probable(periods)
    maxima = waves.maxima()
    worst = np.argsort(-maxima, kind="stable")
    shown = worst[: min(storms_to_fit(waves.years), np.count_nonzero(maxima > sums.levels[0]))]
    answer.storms, answer.maxima = fit.fitted, maxima[shown]
    answer.peak_seconds = timeline.seconds[sums.storms.peaks[shown]]
    answer.doubts |= _of_the_worst_storm(fit, sums, worst[0], clock, asked.periods)
    answer.doubts |= _of_lone_records(fit, sums, worst[: fit.fitted], clock, asked.periods)
    answer.doubts |= _of_cut_storms(sums, worst[: fit.fitted], clock)
    answer.doubts |= _of_the_tail(
        fit, answer.lines["level"][: asked.periods.size], upper[: asked.periods.size], asked.periods
    )
    return answer
