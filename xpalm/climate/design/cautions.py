"""The doubts that a site's records raise whatever their waves, and telling the user of all doubts, each kind once."""

import calendar
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...errors import ArgumentError, PalmWarning
from ...theory.arrays import Array
from .answers import Answer, Asked
from .counter import Counter
from .question import Question
from .timeline import Clock, Timeline

_FAR_BEYOND = 10.0  # times the record; ten years are the least that is usual for a 100-year level
_THIN_SEASON = 0.75  # of an even share of the time, in three months running
COARSE = 6.5 * 3600  # s between records; a storm's peak lasts about that long
_MUCH_OF_THE_TIME = 0.2
_NEXT_TO_CALM = 0.05  # of the highest Hs; an estimator may have no answer for such a sea


def in_years(years: Array | float) -> str:
    """Such as "1 year" or "25 and 100 years"."""
    *others, last = (f"{float(f'{one:.3g}'):,.10g}" for one in np.unique(years))
    if len(others) > 3:
        return f"{others[0]} to {last} years"
    return f"{', '.join(others)} and {last} years" if others else f"{last} year" + "s" * (last != "1")


def date_of(clock: Clock, seconds: float) -> str:
    if not clock.is_dated:
        return f"day {(seconds - np.nanmin(clock.seconds)) / 86400:,.1f}"
    return str(np.datetime64(round(seconds), "s").astype("M8[m]")).replace("T", " ")


def _thin_season(timeline: Timeline, clock: Clock) -> str | None:
    shares = timeline.shares_by_month()
    seasons = (shares + np.roll(shares, -1) + np.roll(shares, -2)) / 3
    if seasons[first := int(seasons.argmin())] >= _THIN_SEASON:
        return None
    months = f"{calendar.month_name[first + 1]} to {calendar.month_name[(first + 2) % 12 + 1]}"
    return (
        f"The gaps fall in one season: {months if clock.is_dated else 'three months running'} have "
        f"{seasons[first]:.0%} of their share of the time. If that is the stormy season the levels are too low, and "
        "else too high. Use whole years"
    )


def of_timeline(timeline: Timeline, clock: Clock, asked: Asked) -> dict[str, str]:
    doubts = {}
    if (beyond := asked.periods[asked.periods > _FAR_BEYOND * timeline.years * 1.01]).size:
        doubts["far beyond"] = (
            f"A return period of {in_years(beyond)} is far beyond the record's {in_years(timeline.years)}. "
            "Its level rests on the shape of the fitted tail, and even the interval may not hold. Use a longer series"
        )
    if season := _thin_season(timeline, clock):
        doubts["season"] = season
    coarse = timeline.spans[timeline.spans > COARSE]
    if (share := coarse.sum() / timeline.spans.sum()) > _MUCH_OF_THE_TIME:
        doubts["coarse"] = (
            f"For {share:.0%} of the time the records lie {np.median(coarse) / 3600:.3g} h apart, so they miss the "
            "storms' peaks, and the levels are unsure. Use a series with a step of 3 h or less"
        )
    if timeline.conflicts:
        doubts["conflicts"] = (
            f"{timeline.conflicts:,} times have several records that differ. The highest sea of each is used. If they "
            "are of different sites or runs, give those a dimension of their own"
        )
    return doubts


def add_those_of_counting(answer: Answer, counter: Counter, cases: Sequence[int] | Array, hs: Array) -> None:
    """In place. The answer rests on these `cases`, and `hs` is that of all the site's records."""
    name, unanswered = counter.question.estimator.name, hs[counter.is_unanswered]
    if not counter.is_answered[cases].all():
        answer.lines, answer.refusal = {}, f"{name} gives NaN for every sea state. Check its arguments"
    if counter.is_unconverged[cases].any():
        answer.doubts["unconverged"] = (
            "The levels rest on rates that have not converged. Pass a cutoff, or a looser rtol"
        )
    if np.any(unanswered > _NEXT_TO_CALM * np.nanmax(hs)):
        answer.doubts["unanswered"] = (
            f"{name} gives NaN for some sea states, with Hs up to {np.nanmax(unanswered):.3g} m. Their waves are "
            "not counted, so the levels may be too low. Check its arguments"
        )


def _doubts_of(answer: Answer, asked: Asked) -> dict[str, str]:
    if answer.refusal:
        return {"refusal": f"{answer.refusal}. The level is NaN"}
    is_short = np.isnan(answer.lines["level"][: asked.periods.size]) if answer.has_waves else np.zeros(1, bool)
    if not is_short.any():
        return answer.doubts
    return answer.doubts | {
        "short": f"No level is passed as often as once in {in_years(asked.periods[is_short])}, since any such "
        "wave or storm comes less often. The level is NaN. Ask for a longer return period"
    }


def refuse_or_warn(answers: Sequence[tuple[str, Answer]], question: Question, asked: Asked) -> None:
    """One warning for each kind of doubt, and a refusal if nothing has a level. Each has words for where it is."""
    if not any(answer.has_waves and not answer.refusal for _, answer in answers):
        none = (
            f"The rate of {question.estimator.name} is 0 at every level of {question.criterion}, so it does not fall "
            "with it. Check the other arguments. Without a heading, the ship runs with the waves"
        )
        raise ArgumentError(next((answer.refusal for _, answer in answers if answer.refusal), none) + ".")

    of_kind: dict[str, list[tuple[str, str]]] = {}
    for where, answer in answers:
        for kind, message in _doubts_of(answer, asked).items():
            of_kind.setdefault(kind, []).append((where, message))
    for (where, message), *others in of_kind.values():
        is_everywhere = len(others) + 1 == len(answers) and all(own == message for _, own in others)
        more = f", and the like for {len(others):,} more of the {len(answers):,}" if others else ""
        scope = "" if is_everywhere else f" This is for {where}{more}."
        warnings.warn(f"{message}.{scope}", PalmWarning, stacklevel=3)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """The estimator is called many times. Warnings that differ only in their figures count as the same."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PalmWarning)
        warnings.filterwarnings("ignore", "The work limit was reached", PalmWarning)  # told where it matters
        yield
    distinct = {re.sub(r"[-\d.,]+", "", str(one.message)): one for one in reversed(caught)}
    for one in reversed(distinct.values()):
        warnings.warn(one.message, stacklevel=4)
