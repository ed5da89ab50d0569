"""What `xpalm sweep` shows once its result is safe: tables, a figure, a report, and the answer in words."""

from collections.abc import Hashable, Iterable
from math import prod
from pathlib import Path

import click
import xarray as xr

from ..answers.measures import Hazard
from ..answers.overview import Overview, overview_of
from ..answers.tables import MOST_CASES, tables_for_a_page, tables_of
from ..errors import ArgumentError
from ..registry import estimator_of
from .answering import Extras, answer_and_report
from .passages import risks_in_words
from .plotting import draw_to_file


def check_printable(result: xr.Dataset, pooled: Iterable[Hashable]) -> None:
    """For a sweep with no output, before it is computed. `pooled` are the dimensions that it will lose."""
    pooled = set(pooled)
    sizes = [
        {dim: n for dim, n in own.sizes.items() if dim not in pooled and n > 1} for own in result.data_vars.values()
    ]
    largest = max(sizes, key=lambda own: prod(own.values()))
    if prod(largest.values()) > MOST_CASES:
        shape = " × ".join(f"{size:,} of {dim}" for dim, size in largest.items())
        times = [dim for dim in largest if result[dim].dtype.kind == "M" and dim != "departure"]
        raise ArgumentError(
            f"The result has {shape}, which is too large to print. Save it with -o result.nc"
            + (f", or pool its records with --pool {times[0]}." if times else ", or ask for fewer cases.")
        )


def _print_tables(overview: Overview) -> None:
    """One rate needs none, since the answer gives all its figures."""
    unpooled = overview.unpooled
    if not unpooled.sizes and any(isinstance(measure, Hazard) for measure in overview.measures):
        return
    tables = tables_for_a_page(overview) if overview.is_a_voyage else tables_of(unpooled)
    click.echo("\n\n".join(table.as_text() for table in tables))


def _print_passages(legs: xr.Dataset, alternatives: list[Hashable]) -> bool:
    """Whether there is anything to print."""
    estimator = estimator_of(legs)
    texts = [risks_in_words(legs, alternatives)]
    texts += [estimator.summary_of_legs(legs)] if estimator and estimator.summary_of_legs else []
    for text in filter(None, texts):
        click.echo(text)
    return any(texts)


def conclude(
    result: xr.Dataset,
    seas: xr.Dataset,
    alternatives: list[Hashable],
    output: Path | None,
    figure: Path | None,
    report: Path | None,
) -> None:
    """A voyage's `result` has all its legs."""
    has_printed = "leg" in result.dims and _print_passages(result, alternatives)
    overview = None
    if output is None and not has_printed:
        overview = overview_of(result, alternatives)
        _print_tables(overview)
    extras = Extras()
    if figure:
        with extras.attempt():
            draw_to_file(result, figure, seas=seas)
    answer = answer_and_report(result, seas, alternatives, report, extras, overview)
    kept = f"The result is safe in {output}, from which `xpalm plot` makes a figure or a report."
    extras.end_with(answer, kept if output else "The result is printed above.")
