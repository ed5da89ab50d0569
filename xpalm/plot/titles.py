"""The title of a figure: which waves count, and in what sea."""

import re
import textwrap

import numpy as np
import xarray as xr

from ..answers.question import course_in_words, what_counts, which_sea


def title(result: xr.Dataset, width: int = 68, with_course: bool = False) -> str:
    """`with_course` adds the speed and the heading, where the figure has no axis for them."""
    attrs, result = result.attrs, result.squeeze()
    is_at_one_time = "time" in result.coords and result.time.dtype.kind == "M" and not result.time.ndim
    when = str(np.datetime_as_string(result.time.values, "m")) if is_at_one_time else None
    sea = [which_sea(result), attrs.get("pooled_period"), when, attrs.get("sea")]
    sea += [f"cutoff {attrs['cutoff']}"] if attrs.get("cutoff", "none") != "none" else []
    if "coverage" in result and (usable := float(result.coverage.min())) < 0.995:
        sea.append(f"{usable:.0%} of the records usable")
    course = course_in_words(result.drop_dims(list(result.dims))) if with_course else ""
    lines = ", ".join(filter(None, [what_counts(result), course])), ", ".join(filter(None, sea))
    return "\n".join(_broken(line, width) for line in lines if line)


def _broken(text: str, width: int) -> str:
    """After commas where that can be done, so that no number is parted from its unit."""
    lines: list[str] = []
    for clause in re.split(r"(?<=,) ", text):
        if lines and len(lines[-1]) + 1 + len(clause) <= width:
            lines[-1] += f" {clause}"
        else:
            lines += textwrap.wrap(clause, width)
    return "\n".join(lines)
