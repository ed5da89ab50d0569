"""What a sweep's answer must own up to: what is unconverged, missing, misleading or assumed."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from .beam_seas import BEAM_SECTOR, undercounts_beam_seas
from .overview import Overview
from .phrases import share
from .question import AT_REST, counts_waves, course_in_words, has_a_criterion, has_no_heading


def _some(count: int, of: int) -> str:
    return f"{count:,} of the {of:,} cases" if of > 1 else "The figure"


def _unconverged(overview: Overview) -> Iterator[str]:
    converged = overview.records.get("converged")
    if converged is not None and (count := int((converged == 0).sum())):
        yield (
            f"Not converged: {_some(count, converged.size).lower()} did not reach the accuracy asked for, and may be "
            "well off. A longer cutoff often mends that."
        )


def _missing(overview: Overview) -> Iterator[str]:
    pooled = overview.pooled
    if "coverage" in pooled and (lacking := 1 - float(pooled.coverage.min())) > 1e-9:
        part = "up to " * (float(pooled.coverage.max()) > 1 - lacking + 1e-9) + share(lacking)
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


def doubts_of(overview: Overview) -> Iterator[str]:
    yield from _unconverged(overview)
    yield from _missing(overview)
    yield from misleading(overview.records)
    if counts_waves(overview.records) and not has_a_criterion(overview.records):
        yield "Caution: no criterion is given, so every wave counts as dangerous. Give min_height, for example."


def assumed_of_the_sea(result: xr.Dataset) -> Iterator[str]:
    if "source_assumptions" in result.attrs:
        yield str(result.attrs["source_assumptions"]).partition(", from ")[0]
    if "long_crested" in result.attrs:
        yield "long-crested waves, all from one direction"
    if "depth" not in result.coords and "depth" not in result.attrs:
        yield "deep water"


def assumed_of_the_ship(result: xr.Dataset) -> Iterator[str]:
    if has_no_heading(result) and course_in_words(result) not in ("", AT_REST):
        yield "following seas, since no heading is given"


def assumed_in(overview: Overview) -> Iterator[str]:
    result = overview.records
    yield from assumed_of_the_ship(result)
    yield from assumed_of_the_sea(result)
    if "skewness" in result.data_vars and "input_skewness" not in result.coords:
        yield "second-order crests"
    if "speed" in result.coords or overview.is_a_voyage:
        yield "no current"
    if any(own.attrs.get("pooling") == "risk" for own in result.data_vars.values()):
        yield "independent events, so the risk errs on the high side"
