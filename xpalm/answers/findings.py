"""The sentences that answer a sweep: how often, at what risk, and the worst and the safest course."""

from collections.abc import Hashable, Iterator
from math import prod

import numpy as np
import xarray as xr

from . import phrases
from .beam_seas import undercounts_beam_seas
from .measures import Hazard, Measure, is_a_share, is_of_a_mean_rate
from .overview import Overview
from .phrases import capital
from .places import HEADINGS, Place, place_in_words, places_in_words
from .question import counts_waves
from .ranking import End, Ranking, place_of, ranked

SAFEST_BY_WHAT_WAS_ASKED = "Safest is only by what was asked. It says nothing of any other motion or danger."
_MOST_LINES = 6  # for the cases of one measure; of more, only the ends are said


def _sentence(text: str, before: str = "") -> str:
    return f"{capital(before)}: {text}." if before else f"{capital(text)}."


def _highest(score: xr.DataArray) -> Place | None:
    """None if all are NaN."""
    score = score.compute()
    return None if score.isnull().all() else place_of(np.nanargmax(score.values), score)


def cases_to_tell(overview: Overview, measure: Measure, most: int) -> list[Place]:
    """All of them if there are at most so many, and else the one with the highest value."""
    sizes = {dim: overview.pooled.sizes[dim] for dim in overview.cases(measure)}
    if prod(sizes.values()) <= most:
        return [dict(zip(sizes, index, strict=True)) for index in np.ndindex(*sizes.values())]
    highest = _highest(measure.score(overview.pooled)[0].max(overview.choices(measure)))
    return [dict.fromkeys(sizes, 0) if highest is None else highest]


def _said_of(end: End, measure: Measure, result: xr.Dataset) -> str:
    """The highest of its cases stands for all, which errs on the safe side."""
    highest, lowest = result.isel(end.highest), result.isel(end.lowest)
    return measure.said(highest, at_most=measure.said(highest) != measure.said(lowest))


def _what_is_chosen(dims: list[Hashable]) -> tuple[str, str]:
    """In the singular and the plural."""
    if set(dims) & set(HEADINGS):
        return "course", "courses"
    names = [name for name in ("departure", "speed") if name in dims]
    return " and ".join(names), " and ".join(f"{name}s" for name in names)


def _worst_and_safest(overview: Overview, measure: Measure, result: xr.Dataset, ranking: Ranking) -> Iterator[str]:
    """Of one case, which has only courses or passages left."""
    dims = overview.choices(measure)
    one, many = _what_is_chosen(dims)
    subject = f" for {measure.subject}" if measure.subject else ""
    if not ranking.is_told_apart:
        said = _sentence(_said_of(ranking.high, measure, result))
        yield f"The {many} are alike{subject} within the errors, so none is ranked. {said}"
        return

    def line(word: str, end: End, example: Place) -> str:
        why = "all too rare to rank" if measure.is_too_rare(result.isel(end.highest)) else "alike within the errors"
        why = "" if measure.is_a_flag(result) else f" ({why})"
        named = f"{many}{subject}{why}" if end.alike.sum() > 1 else f"{one}{subject}"
        return f"{word} {named}: {places_in_words(end.alike, example)}. {_sentence(_said_of(end, measure, result))}"

    worst, safest = line("Worst", ranking.high, ranking.high.highest), (ranking.low, ranking.low.lowest)
    if set(dims) & set(HEADINGS) and undercounts_beam_seas(result):
        yield from (worst, "No safest course is named, since beam seas would only look safe.")
    elif overview.is_a_voyage:
        yield from (line("Best", *safest), worst)
    else:
        yield from (worst, line("Safest", *safest))


def _from_lowest_to_highest(measure: Measure, result: xr.Dataset, with_lowest: bool = True) -> str:
    """In one sentence, over all the dimensions that are left."""
    score, error = (own.compute() for own in measure.score(result))
    meaning, ranking = measure.meaning(result), ranked(score, error)
    if "pooled_over" in result.attrs and not is_a_share(result[measure.name]):
        meaning += " over all the sea states"
    if ranking is None:
        return _sentence(phrases.NO_ANSWER, meaning)
    if not ranking.is_told_apart:
        value = measure.value(result.isel(ranking.high.highest))
        everywhere = ", in every case" + " within the errors" * (not measure.is_a_flag(result))
        return _sentence(value + everywhere * (score.size > 1), meaning)
    ends = [("highest ", ranking.high, ranking.high.highest), ("lowest ", ranking.low, ranking.low.lowest)]
    parts = []
    for word, end, place in ends[: 1 + with_lowest]:
        value = word * (not measure.is_a_flag(result)) + measure.value(result.isel(place))
        parts.append(f"{value}, for {places_in_words(end.alike, place)}")
    return _sentence("; ".join(parts), meaning)


def _alone(measure: Measure, case: xr.Dataset) -> Iterator[str]:
    """Of a result with one value, which has room for a sentence on each figure."""
    for part in measure.said(case).split("; ") if isinstance(measure, Hazard) else [measure.said(case)]:
        is_a_rate = isinstance(measure, Hazard) and not part.startswith(("risk", phrases.NO_ANSWER))
        yield _sentence("expect " * is_a_rate + part, measure.subject)
    if isinstance(measure, Hazard) and measure.is_of_waves and "probability" in case:
        probability, rate = float(case.probability), float(case[measure.name])
        if rate >= measure.floor and 0 < probability < 0.5:
            waves, error = phrases.about(1 / probability), phrases.share(float(measure.error(case)) / rate)
            yield f"One wave in {waves} is such a wave. The standard error is {error} of the rate."


def _ends_of_many(measure: Measure, result: xr.Dataset) -> Iterator[str]:
    """Of cases that are no choice of the master's, such as sites or criteria."""
    score, error = (own.compute() for own in measure.score(result))
    ranking = ranked(score, error)
    cases = f"the {score.size:,} cases" + (f" for {measure.subject}" if measure.subject else "")
    if ranking is None:
        yield _sentence(phrases.NO_ANSWER, measure.subject)
    elif not ranking.is_told_apart:
        yield f"{capital(cases)} are alike within the errors. {_sentence(_said_of(ranking.high, measure, result))}"
    else:
        high, low = ranking.high, ranking.low
        for words, end, example in ((f"Highest of {cases}", high, high.highest), ("Lowest", low, low.lowest)):
            yield f"{words}: {places_in_words(end.alike, example)}. {_sentence(_said_of(end, measure, result))}"


def _of_a_danger(overview: Overview, measure: Measure) -> Iterator[str]:
    pooled, choices = overview.pooled, overview.choices(measure)
    count = prod(pooled.sizes[dim] for dim in overview.cases(measure))
    if not choices and count == 1:
        yield from _alone(measure, pooled)
        return

    if not choices and count > _MOST_LINES:
        yield from _ends_of_many(measure, pooled)
        return

    cases = cases_to_tell(overview, measure, _MOST_LINES // 2 if choices else _MOST_LINES)
    for place in cases:
        case, name = pooled.isel(place).compute(), place_in_words(pooled, place)
        name += f", the highest of {count:,} cases" * (len(cases) < count)
        ranking = ranked(*measure.score(case)) if choices else None
        if ranking is not None:
            yield from (
                f"{capital(name)}. " * bool(name) + line for line in _worst_and_safest(overview, measure, case, ranking)
            )
        else:
            words = phrases.NO_ANSWER if choices else measure.said(case)
            yield _sentence(words, ", ".join(filter(None, [measure.subject, name])))


def _at_its_worst(overview: Overview, measure: Measure) -> Iterator[str]:
    """When a series or a single passage peaks, which its average hides."""
    unpooled = overview.unpooled
    values, has_others = unpooled[measure.name], bool(measure.dims(overview.pooled))
    if not overview.spans or (overview.is_a_voyage and has_others) or "time" not in unpooled.coords:
        return
    when = _highest(values.max([dim for dim in values.dims if dim not in overview.spans]))
    place = when and _highest(values.isel(when))
    if when is None or place is None:
        return
    peak = unpooled.isel({**when, **place})
    if peak.time.ndim or peak.time.dtype.kind != "M" or float(values.min()) == float(peak[measure.name]):
        return
    words = [f"on {phrases.minute(peak.time.values[()])} UTC"]
    words += [f"near {phrases.position(float(peak.lat), float(peak.lon))}"] if overview.is_a_voyage else []
    words += [f"for {place_in_words(values, place)}"] if place else []
    named = measure.subject if isinstance(measure, Hazard) else measure.meaning(unpooled)
    yield _sentence(measure.value(peak), f"{named} at its highest, {', '.join(words)}".strip())


def findings_of(overview: Overview) -> list[str]:
    lines = list(_findings(overview))
    if any("Safest " in line for line in lines):
        of_waves = "Safest means the fewest such waves. It says nothing of rolling, surf-riding or broaching."
        lines.append(of_waves if counts_waves(overview.unpooled) else SAFEST_BY_WHAT_WAS_ASKED)
    has_a_risk = any(isinstance(measure, Hazard) and measure.risk for measure in overview.measures)
    if has_a_risk and is_of_a_mean_rate(overview.pooled) and not overview.is_a_voyage:
        lines.append(
            "The rate is a mean over the sea states. The risk is lower in the mild ones, and higher in the worst."
        )
    return lines


def _findings(overview: Overview) -> Iterator[str]:
    pooled, first = overview.pooled, next(iter(overview.measures), None)
    for measure in overview.measures:
        if measure.is_danger:
            yield from _of_a_danger(overview, measure)
        elif not overview.measures[0].is_danger:
            yield _from_lowest_to_highest(measure, pooled)
        elif len(overview.measures) > 2:  # the parts of a verdict; a single part would repeat it
            yield _from_lowest_to_highest(measure, pooled, with_lowest=False)
    if first is None:
        yield f"The result has no single figure to give. It holds {phrases.listed(map(str, pooled.data_vars))}."
    elif isinstance(first, Hazard) or not first.is_danger:
        yield from _at_its_worst(overview, first)
