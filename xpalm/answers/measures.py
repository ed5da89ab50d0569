"""The variables of a result that answer its question: how each is ranked, and how its value is said."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..climate.return_levels import YEAR
from ..engine.labels import POOLED_WITH
from ..engine.pooling.pooled import USUAL_ATOL
from ..registry import estimator_of
from . import phrases

_RAREST_RATE = 1 / (1e6 * YEAR)  # a formula goes on below this, but the figure means nothing
_CERTAIN = 1 - 1e-9  # a risk above this has lost the figures that would rank it
_SHARE_OF_TIME = "share of the time that "
_MOST_PLAIN = 4
_OF_THE_METHOD = ("cdf", "sf", "pdf", "slope_pdf", "converged", "coverage", "skewness")


@dataclass(frozen=True)
class Measure:
    """Any variable."""

    name: str
    is_danger: bool = False  # then its ends are the worst and the safest, and not merely the highest and the lowest

    @property
    def subject(self) -> str:
        """To tell it from the other dangers of its result. Empty if it needs no name."""
        return ""

    def dims(self, result: xr.Dataset) -> tuple:
        return result[self.name].dims

    def score(self, result: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
        """What it is ranked by, and the standard error of that."""
        return result[self.name], result.get(f"{self.name}_error", xr.DataArray(0.0))

    def is_a_flag(self, result: xr.Dataset) -> bool:
        """In one steady sea, what would pool to a share of the time is either so or not."""
        variable = result[self.name]
        is_of_time = str(variable.attrs.get("long_name")).startswith(_SHARE_OF_TIME)
        return is_of_time and "pooled_over" not in result.attrs and bool(variable.fillna(0).isin([0, 1]).all())

    def is_too_rare(self, case: xr.Dataset) -> bool:
        return False

    def meaning(self, result: xr.Dataset) -> str:
        words = str(result[self.name].attrs.get("long_name", self.name))
        return words.removeprefix(_SHARE_OF_TIME) if self.is_a_flag(result) else words

    def value(self, case: xr.Dataset) -> str:
        """`case` is the result at one place."""
        number = float(case[self.name])
        if self.is_a_flag(case) and not np.isnan(number):
            return "yes" if number else "no"
        if is_a_share(case[self.name]) and not np.isnan(number):
            return phrases.share(number)
        return phrases.amount(number, case[self.name].attrs.get("units", "1"))

    def said(self, case: xr.Dataset, at_most: bool = False) -> str:
        """As a sentence without its capital and its stop."""
        return f"{self.meaning(case)}: {'up to ' * at_most}{self.value(case)}"


@dataclass(frozen=True)
class Hazard(Measure):
    """A rate of dangerous events, with the variable `risk` that is the chance of at least one."""

    risk: str | None = None
    floor: float = _RAREST_RATE  # lower rates are not known well enough to be said, or ranked
    is_of_waves: bool = True
    is_of_a_passage: bool = False

    @property
    def subject(self) -> str:
        return "" if self.name == "dangerous_rate" else self.name.removesuffix("_rate").replace("_", " ")

    def dims(self, result: xr.Dataset) -> tuple:
        return tuple(dict.fromkeys(result[self.name].dims + (result[self.risk].dims if self.risk else ())))

    def is_too_rare(self, case: xr.Dataset) -> bool:
        return bool(case[self.name] < self.floor)

    def error(self, result: xr.Dataset) -> xr.DataArray:
        """The standard error of the rate. Where the result has lost it, the accuracy that was aimed for."""
        if self.name == "dangerous_rate" and {"probability_error", "rate"} <= set(result.data_vars):
            return (result.probability_error * result.rate).fillna(0)
        return result.get(f"{self.name}_error", result.attrs.get("rtol", 0) * result[self.name])

    def score(self, result: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
        """With a risk it is the number of events that gives that risk, −log(1 − risk).

        A fast passage is short, and an ensemble's risk is not that of its mean rate, so the rate would misrank both.
        """
        rate = result[self.name].clip(self.floor)
        if self.risk is None or "duration" not in result.coords:
            return rate, self.error(result)
        risk, seconds = result[self.risk], result.duration.reset_coords(drop=True)
        events = xr.where(risk < _CERTAIN, -np.log1p(-risk.clip(max=_CERTAIN)), rate * seconds)
        events = events.clip(self.floor * float(seconds.max()))
        return events, events * self.error(result) / rate

    def value(self, case: xr.Dataset) -> str:
        rate = float(case[self.name])
        if np.isnan(rate):
            return phrases.NO_ANSWER
        names = (" such wave", " such waves") if self.is_of_waves else ("", "")
        if self.is_too_rare(case):
            return f"fewer than one{names[0]} in {phrases.one_in_hours(self.floor)}"
        return phrases.how_often(rate, *names)

    def _risk_said(self, case: xr.Dataset, at_most: bool) -> str | None:
        if self.risk is None or "duration" not in case.coords or case[self.risk].isnull():
            return None
        seconds = float(case.duration)
        least = -np.expm1(-self.floor * seconds)

        def chance(name: str) -> str:
            return f"under {phrases.chance(least)}" if case[name] < least else phrases.chance(float(case[name]))

        time = f"the passage of {phrases.exposure(seconds)}" if self.is_of_a_passage else phrases.exposure(seconds)
        time += " at that rate" * (is_of_a_mean_rate(case) and not self.is_of_a_passage)
        risk, ends = chance(self.risk), [f"{self.risk}_{end}" for end in ("min", "max")]
        words = f"risk of at least one in {time}: {'up to ' * (at_most and risk[0].isdigit())}{risk}"
        if ends[0] in case and chance(ends[0]) != chance(ends[1]):
            words += f" (from {chance(ends[0])} to {chance(ends[1])} among the members)"
        return words

    def said(self, case: xr.Dataset, at_most: bool = False) -> str:
        """Passages are ranked by their risks, so the rate of one of them is no bound on the others'."""
        risk, rate = self._risk_said(case, at_most), self.value(case)
        if rate != phrases.NO_ANSWER and "pooled_over" in case.attrs:
            rate += " on average"
        if self.is_of_a_passage and risk:
            return risk if at_most else f"{risk}; {rate}"
        return "; ".join(filter(None, ["up to " * (at_most and not rate.startswith("fewer")) + rate, risk]))


def is_of_whole_passages(result: xr.Dataset) -> bool:
    """Whether its risks are, and not for some other duration."""
    is_pooled = "leg" in result.attrs.get("pooled_over", "").split()
    return is_pooled and "duration" not in result.attrs.get(POOLED_WITH, "").split()


def is_of_a_mean_rate(result: xr.Dataset) -> bool:
    """Whether its risk is, as where sea states that follow one another are pooled."""
    return bool(
        set(result.attrs.get("pooled_over", "").split()) - set(result.attrs.get("pooled_alternatives", "").split())
    )


def is_a_share(variable: xr.DataArray) -> bool:
    return variable.attrs.get("units") == "1" and str(variable.attrs.get("long_name")).startswith("share of")


def _floor(result: xr.Dataset) -> float:
    """A sampled probability is known only to `atol`. The floor's hours are rounded down, so that it is a bound."""
    if "probability_error" not in result or "rate" not in result:
        floor = _RAREST_RATE
    else:
        floor = np.fmax(result.attrs.get("atol", USUAL_ATOL) * float(result.rate.max()), _RAREST_RATE)
    hours = 1 / (floor * phrases.HOUR)
    decade = 10 ** np.floor(np.log10(hours))
    return float(1 / (hours // decade * decade * phrases.HOUR))


def _hazards(result: xr.Dataset) -> list[Measure]:
    is_of_a_passage = is_of_whole_passages(result)
    risks: dict[str, str | None] = {"dangerous_rate": None}
    for name, variable in result.data_vars.items():
        if variable.attrs.get("pooling") == "risk":
            risks[variable.attrs.get("pooling_given", "dangerous_rate")] = str(name)
    rates = [name for name in risks if name in result and result[name].attrs.get("units") == "1/s"]
    floor = _floor(result) if rates else _RAREST_RATE
    return [
        Hazard(name, True, risks[name], floor, "wave" in result[name].attrs.get("long_name", ""), is_of_a_passage)
        for name in rates
    ]


def _is_plain(name: str, variable: xr.DataArray) -> bool:
    """One number for each case, and neither a point of a distribution nor a part of the method."""
    return (
        name not in _OF_THE_METHOD
        and not name.endswith(("_error", "_quantile"))
        and not name.startswith("lambda")
        and "wave" not in variable.dims
        and variable.dtype.kind in "fiub"
    )


def measures_of(result: xr.Dataset) -> list[Measure]:
    """Its dangers; or else those that its estimator names as its headline; or else its first plain variables."""
    if hazards := _hazards(result):
        return hazards
    estimator = estimator_of(result)
    if headline := [name for name in (estimator.headline if estimator else ()) if name in result]:
        return [Measure(name, is_danger=name == headline[0] and is_a_share(result[name])) for name in headline]
    plain = [str(name) for name, variable in result.data_vars.items() if _is_plain(str(name), variable)]
    return [Measure(name) for name in sorted(plain, key=lambda name: name != "rate")[:_MOST_PLAIN]]


def chief_variable(result: xr.Dataset) -> str:
    """The one to draw where the user names none."""
    measures = measures_of(result)
    return measures[0].name if measures else str(next(iter(result.data_vars)))
