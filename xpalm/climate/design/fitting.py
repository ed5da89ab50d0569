"""From one case's storms to its levels, and to the doubts about them."""

import numpy as np
from scipy import stats

from ...theory.arrays import Array
from ...theory.falling import count_at, level_of
from ...theory.storm_levels import Fit, NoTail, StormWaves, storms_to_fit
from .answers import Answer, Asked
from .cautions import date_of, in_years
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
_HEAVY = 0.35  # a shape of the tail that waves do not have


def _fall_to(fit: Fit, milder: StormWaves, periods: Array) -> tuple[float, str]:
    """The greatest share by which the levels of these other storms are lower, and the return period of that."""
    levels = fit.levels(periods)
    try:
        falls = levels - Fit.of(milder).levels(periods)
    except NoTail:
        return 0.0, ""
    excess = np.abs(levels - fit.tail.threshold)
    falls = np.nan_to_num(falls / np.clip(np.abs(levels), _USUAL_SIZE[0] * excess, _USUAL_SIZE[1] * excess + 1e-300))
    return float(falls.max()), in_years(periods[falls.argmax()])


def _date(sums: Sums, clock: Clock, storm: int) -> str:
    return date_of(clock, sums.timeline.seconds[sums.storms.peaks[storm]])


def _of_the_worst_storm(fit: Fit, sums: Sums, worst: int, clock: Clock, periods: Array) -> dict[str, str]:
    fall, period = _fall_to(fit, sums.waves._replace(expected=np.delete(sums.waves.expected, worst, axis=0)), periods)
    if fall <= _DECIDING_STORM:
        return {}
    return {
        "one storm": f"One storm decides the level for {period}: without that of {_date(sums, clock, worst)} it is "
        f"at least {fall:.0%} lower. Check that storm, and use a longer series"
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
    """Each is cut down to the next worst of its storm."""
    if not (lone := _lone_peaks(sums, fitted)):
        return {}
    levels, counts, mildest = sums.levels, sums.waves.expected.copy(), sums.severity.min()
    for storm, share in lone.items():
        counts[storm] = count_at(mildest + (levels - mildest) * share, counts[storm], levels)
    fall, period = _fall_to(fit, sums.waves._replace(expected=counts), periods)
    if fall <= _DECIDING_RECORD:
        return {}
    dates = ", ".join(_date(sums, clock, storm) for storm in list(lone)[:3])
    dates += f" and {len(lone) - 3} more" if len(lone) > 3 else ""
    return {
        "lone record": f"A lone record, far above those round it, decides the level for {period}: without "
        f"{'that' if len(lone) == 1 else 'those'} of {dates} it is at least {fall:.0%} lower. If it is false, mask it"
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


def _of_the_tail(fit: Fit) -> dict[str, str]:
    if fit.tail.shape <= _HEAVY:
        return {}
    return {
        "heavy tail": f"The storms' tail is very heavy, with a shape of {fit.tail.shape:.2f}. They may be of two "
        "kinds, such as gales and hurricanes, and long return periods are then unsure. Look at the figure"
    }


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
    answer.doubts |= _of_the_tail(fit)
    return answer
