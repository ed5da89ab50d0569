"""What a sweep's answer must own up to: what is unconverged, missing, misleading or assumed."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ..climate.voyage import OVER_LAND
from .beam_seas import BEAM_SECTOR, undercounts_beam_seas
from .overview import Overview
from .phrases import share
from .question import AT_REST, counts_waves, course_in_words, has_a_criterion, has_no_heading, is_surely_without


def _some(count: int, of: int) -> str:
    return f"{count:,} of the {of:,} figures" if of > 1 else "The figure"


def _unconverged(overview: Overview) -> Iterator[str]:
    converged = overview.unpooled.get("converged")
    if converged is not None and (count := int((converged == 0).sum())):
        yield (
            f"Not converged: {_some(count, converged.size).lower()} did not reach the accuracy asked for, and may be "
            "well off. A longer cutoff often mends that."
        )


def _missing(overview: Overview) -> Iterator[str]:
    pooled = overview.pooled
    coverage = pooled.get("coverage", xr.DataArray(1.0))
    coverage = coverage.where(coverage > 0)  # a case with none has no answer, which is said below
    if (lacking := 1 - float(coverage.min())) > 1e-9:
        part = "up to " * (float(coverage.max()) > 1 - lacking + 1e-9) + share(lacking)
        if overview.is_a_voyage:
            yield (
                f"Missing: {part} of the passage has no sea state, as on land. It is taken to be like the average of "
                "the rest."
            )
        else:
            yield f"Missing: {part} of the time has no usable sea state, and is left out."
    for measure in overview.measures[:1]:
        values = pooled[measure.name]
        if count := int(values.isnull().sum()):
            yield (
                f"Missing: there is no answer for {_some(count, values.size).lower()}. The usual causes are land, a "
                "missing or faulty record, and a long-crested sea exactly on the beam."
            )


def _may_be_beam_on(result: xr.Dataset) -> bool:
    if "relative_heading" not in result.coords:
        return True
    return bool(np.any(np.abs(result.relative_heading.values % 180 - 90) <= BEAM_SECTOR))


def misleading(result: xr.Dataset) -> Iterator[str]:
    """Where the question itself hides some of the danger."""
    name = result.attrs.get("estimator")
    if undercounts_beam_seas(result) and _may_be_beam_on(result):
        yield (
            "Caution: these waves are measured along the heading, so too few count in beam seas. To count them all, "
            f"use {'encountered_waves with ' * (name != 'encountered_waves')}along=wave."
        )
    side = "astern" if name == "dangerous_waves" else result.attrs.get("side", "both")
    if counts_waves(result) and side != "both":
        yield f"Caution: only waves from {side} count, so a course that meets them the other way looks safe."


def _over_land(result: xr.Dataset) -> Iterator[str]:
    """A leg in a cell of land takes the sea of the cells beside it, so that nothing seems to be missing."""
    if part := result.attrs.get(OVER_LAND):
        yield (
            f"Caution: {share(part)} of the passage lies where the forecast has land or no data, and takes the sea of "
            "the cells beside it. Check that the route stays at sea."
        )


def doubts_of(overview: Overview) -> Iterator[str]:
    yield from _unconverged(overview)
    yield from _missing(overview)
    yield from _over_land(overview.unpooled)
    yield from misleading(overview.unpooled)
    if counts_waves(overview.unpooled) and not has_a_criterion(overview.unpooled):
        yield "Caution: no criterion is given, so every wave counts as dangerous. Give min_height, for example."


def assumed_of_the_sea(result: xr.Dataset) -> Iterator[str]:
    if "source_assumptions" in result.attrs:
        yield str(result.attrs["source_assumptions"]).partition(", from ")[0]
    if "long_crested" in result.attrs:
        yield "long-crested waves, all from one direction"
    if is_surely_without(result, "depth"):
        yield "deep water"


def assumed_of_the_ship(result: xr.Dataset) -> Iterator[str]:
    if has_no_heading(result) and course_in_words(result) not in ("", AT_REST):
        yield "following seas, since no heading is given"


def assumed_in(overview: Overview) -> Iterator[str]:
    result = overview.unpooled
    yield from assumed_of_the_ship(result)
    yield from assumed_of_the_sea(result)
    if "skewness" in result.data_vars and is_surely_without(result, "skewness"):
        yield "second-order crests"
    if "speed" in result.coords or overview.is_a_voyage:
        yield "no current"
    if any(own.attrs.get("pooling") == "risk" for own in result.data_vars.values()):
        yield "independent events, so the risk errs on the high side"
