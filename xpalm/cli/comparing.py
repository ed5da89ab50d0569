"""`xpalm compare`: a measured record beside the prediction."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import xarray as xr

from ..answers import comparison_details, comparisons
from ..climate import comparison
from ..errors import ArgumentError
from ..io.files.paths import find_files, names_of
from ..io.records.opening import open_elevation
from ..records.suspects import suspect_waves
from ..records.telling import IN_QUESTION
from . import figures
from .answering import Extras, check_report_path, report_option, write_report
from .help_groups import WithGroupedHelp
from .options import column_option, parse_columns, parse_interval
from .plotting import check_figure_path, check_table_path, save, without_a_screen


def _gauge(record: xr.DataArray, name: str | None) -> xr.DataArray:
    names = [str(label) for label in record.gauge.values] if "gauge" in record.dims else []
    if not names or name in names:
        return record.isel(gauge=names.index(str(name))) if names else record
    if name is not None:
        raise ArgumentError(f"--gauge {name}: the gauges are {', '.join(names)}.")
    message = f"The record has the gauges {', '.join(names)}. This is the first; choose another with --gauge."
    click.echo(message, err=True)
    return record.isel(gauge=0)


def _times(texts: tuple[str, ...]) -> list[str | slice]:
    """As `keep` and `drop` take them."""
    return [slice(*(end or None for end in text.split("/", 1))) if "/" in text else text for text in texts]


@contextmanager
def _without_waves_in_warnings() -> Iterator[None]:
    """The warning names a few high waves, for Python. Here a table of them follows."""
    show = warnings.showwarning

    def show_the_rest(message: Warning | str, *details: Any, **more: Any) -> None:
        if rest := str(message).partition(IN_QUESTION)[0].strip():
            show(rest, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = show_the_rest
        yield


@click.command(cls=WithGroupedHelp)
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The figure.  [default: NAME-compare.png]")
@click.option("--table", type=click.Path(path_type=Path), help="Also write the whole table to this .csv file.")
@report_option
@click.option("--units", metavar="TEXT", help="Of the elevations, if the file does not say.")
@click.option("--sample-rate", metavar="VALUE", help="Such as 2.5Hz, if the file has no times.")
@click.option("--gauge", metavar="NAME", help="Which of several gauges.")
@click.option("--segment", default="30min", show_default=True, metavar="VALUE")
@click.option("--band", metavar="LOW:HIGH", help="The frequencies that are waves, such as 0.03:0.45Hz.")
@click.option("--depth", metavar="VALUE", help="By default deep water.")
@click.option("--spreading", metavar="S", help="Of cos(Δθ/2)^2s, for the skewness. By default long-crested.")
@click.option("--skewness", metavar="VALUE", help="In place of that from the spectra.")
@click.option(
    "--instrument",
    type=click.Choice(["fixed", "buoy"]),
    help="A buoy hides the higher crests. By default what the file shows, and else fixed.",
)
@click.option("--keep", multiple=True, metavar="TIME", help="A wave, or FIRST/LAST, that the checks must leave alone.")
@click.option("--drop", multiple=True, metavar="TIME", help="A wave, or FIRST/LAST, that is not to be counted.")
@click.option("--no-checks", is_flag=True, help="Do not look for spikes and held values.")
@click.option("--no-flags", is_flag=True, help="Use the samples that the instrument flags, too.")
@click.option("--suspects", type=click.Path(path_type=Path), help="Write the high waves in question to this .csv file.")
@click.option("--overwrite", is_flag=True, help="Replace the figure, the tables and the report.")
@column_option
def compare(
    files: tuple[str, ...],
    output: Path | None,
    table: Path | None,
    suspects: Path | None,
    report: Path | None,
    overwrite: bool,
    **options: Any,
) -> None:
    """Count the waves in a measured record, and set them beside the prediction."""
    output = output or Path(f"{Path(files[0]).stem.replace('*', '')}-compare.png")
    check_figure_path(output, overwrite)
    check_table_path(table, overwrite)
    check_table_path(suspects, overwrite)
    check_report_path(report, overwrite)
    record = open_elevation(
        files,
        sample_rate=options.pop("sample_rate"),
        units=options.pop("units"),
        columns=parse_columns(options.pop("column")),
        flags=not options.pop("no_flags"),
    )
    figures.say_how_it_was_read(names_of(find_files(files)), record.attrs, figures.of_record(record))
    options["band"] = options["band"] and parse_interval(options["band"], "band")
    options["keep"], options["drop"] = _times(options["keep"]), _times(options["drop"])
    options["checks"] = not options.pop("no_checks")
    with _without_waves_in_warnings():
        counts = comparison.compare(_gauge(record, options.pop("gauge")), **options)

    click.echo(f"{comparison_details.OF_THE_COUNTS}.\n{comparison_details.chief_counts(counts).to_string()}")
    for paragraph in comparison_details.paragraphs(counts):
        click.echo(f"\n{paragraph}")
    click.echo()
    answer, extras = comparisons.answer_of(counts), Extras()
    with extras.attempt():
        save(without_a_screen().exceedance(counts)[0].figure, output)
    if table:
        comparison_details.all_counts(counts).to_csv(table)
        click.echo(f"Wrote {table}")
    if suspects:
        suspect_waves(counts).to_csv(suspects, index=False)
        click.echo(f"Wrote {suspects}")
    if report:
        with extras.attempt():
            write_report(report, answer, counts, lambda pictures: pictures.of_a_record(counts))
    extras.end_with(answer, "The counts are printed above.")
