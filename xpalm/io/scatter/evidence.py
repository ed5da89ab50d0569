"""What a diagram's words say about its period, and its shares against what they should add up to."""

import re
from functools import partial

import numpy as np

from ...errors import ArgumentError
from ...theory.arrays import Array
from ..spectra.sea_state_values import steepness_warning, too_steep
from ..tables.reading import Reading
from .classes import from_edges

PERIODS = {
    "tp": r"t_?p|peak[ _](wave[ _])?period",
    "tz": r"t_?z|t_?m?_?0,?2|zero[-_ ]?(up[-_ ]?|down[-_ ]?)?crossing",
    "tm01": r"t_?m?_?0,?1|t_?1",
    "tm10": r"t_?m?_?-?1,?0|t_?0m1|t_?e|energy[ _]period",
}
ANY_PERIOD = "|".join([*PERIODS.values(), r"t|t_?m|period"])
HEIGHT = r"h_?s|h_?m_?0|swh|h1/3|(significant )?(wave )?height"
_SHARES = r"(?i)%|percent|pct|prob|share|fraction|proportion|per (thousand|mille)"
_EDGE = r"\b(upper|lower)[ -](class |bin |interval )?(limit|bound(ar(y|ie))?|edge)s?\b(?!\W*(of \w+\W*)?(is )?\d)"
_WHOLES = (1, 100, 1000, 10_000, 100_000)
_ROUNDING = 0.05  # of the whole
_LOST, _HIGH = 0.5, 0.8  # of a class's total that its cells hold, and of the highest Hs
_MOST_TOO_STEEP = 0.25  # a diagram that is filled in by a formula has impossible corners


def names(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?i)(?<![a-z])({pattern})(?![a-z\d])", text)


def check_period(given: str | None) -> None:
    if given is not None and str(given).lower() not in PERIODS:
        raise ArgumentError(f"period must be one of {', '.join(map(repr, PERIODS))}, not {given!r}.")


def kind_of_period(header: str, titles: str, given: str | None) -> str:
    """By the header, or else by the lines above it. `given` is the user's."""
    in_header, in_titles = ([kind for kind, own in PERIODS.items() if names(own, text)] for text in (header, titles))
    said = in_header or in_titles
    if given and said and given.lower() not in said:
        raise ArgumentError(
            f"period={given!r} is given, but the file says {said[0]}. Leave it out, or mend the header."
        )
    if not given and len(said) != 1:
        raise ArgumentError(
            f"The header {header[:60]!r} does not say which period the file holds. "
            "Pass period='tp', 'tz', 'tm01' or 'tm10' (which is m−1 / m0)."
        )
    return given.lower() if given else said[0]


def at_centres(reading: Reading, hs: Array, periods: Array) -> tuple[Array, Array]:
    """The classes' labels, moved by half a class if a title says that they are upper or lower limits."""
    said = reading.said(_EDGE)
    if not said or re.search(r"(?i)inclu|exclu|cent(re|er)|mid|upper.*lower|lower.*upper", said.string):
        return hs, periods
    of_heights, of_periods = names(f"{HEIGHT}|heights", said.string), names(f"{ANY_PERIOD}|periods", said.string)
    moved = partial(from_edges, are_upper=said[1].lower() == "upper")
    reading.note(f"The classes are taken at their centres, as the file says {said.string[:60]!r}.")
    return moved(hs) if of_heights or not of_periods else hs, moved(
        periods
    ) if of_periods or not of_heights else periods


def is_a_whole(total: float, within: float = _ROUNDING) -> bool:
    return any(abs(total / whole - 1) < within for whole in _WHOLES)


def check_shares(reading: Reading, weights: Array, label: str, described: str) -> None:
    """If they are called shares, or can be nothing else."""
    total = float(weights.sum())
    if total > 0 and (re.search(_SHARES, described) or total < 1) and not is_a_whole(total):
        reading.warn(
            f"The shares in {label} add up to {total:.4g}, not to 1 or 100, and are scaled to 1. Check that no row or "
            "column is missing."
        )


def check_highest_seas(reading: Reading, hs: Array, totals: Array, sums: Array) -> None:
    """Rounded cells can lose the rarest seas, which set a design level. Each array has a value for each class of Hs."""
    known = np.isfinite(totals)
    hs, totals, sums = hs[known], totals[known], sums[known]
    if not (totals.sum() > 0 and sums.sum() > 0):
        return
    is_lost = (sums / sums.sum() < _LOST * totals / totals.sum()) & (hs >= _HIGH * hs[totals > 0].max())
    if is_lost.any():
        reading.warn(
            f"The totals hold seas with Hs up to {hs[is_lost].max():.3g} m that the cells lack, as where those are "
            "rounded to 0. The cells are used, so rare waves come out too low. Save the diagram with more decimals."
        )


def check_steepness(reading: Reading, hs: Array, period: Array, weights: Array, labels: tuple[str, str]) -> None:
    if weights.sum() > 0 and (share := weights[too_steep(hs, period)].sum() / weights.sum()) > _MOST_TOO_STEEP:
        reading.warn(steepness_warning(share, *labels))
