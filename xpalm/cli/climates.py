"""`xpalm return-levels`: from a site's series or scatter diagram to the wave, or the response, of so many years."""

import warnings
from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

from ..answers import design_levels, level_tables
from ..climate.return_levels import YEAR
from ..engine.contract import SEA_KEYWORDS
from ..engine.estimator import Estimator
from ..errors import ArgumentError, PalmWarning
from ..io.spectra.opening import expand
from ..quantities import as_array
from ..registry import estimators
from . import figures, inputs
from .answering import Extras, check_report_path, report_option, write_report
from .climate_files import Climate, open_climate
from .estimator_options import OWN, WithEstimatorOptions, arguments_from, sea_options, tables_as_read
from .options import flag, parse_columns, parse_values, reading_options
from .plotting import check_figure_path, check_table_path, save, without_a_screen
from .progress import stages
from .spelling import reading_of

_USUAL = "recorded_waves"
_OF_A_WAVE = ("min_height", "min_crest")


class _ForAnyEstimator(WithEstimatorOptions):
    left_out = ("duration",)  # the estimator's is for its risk

    def default_estimator(self, args: list[str]) -> Estimator:
        """A gauge's waves, unless the file of some other estimator is given, such as --rao."""
        usual = estimators()[_USUAL]
        known = {"--help", *(own for parameter in self.params for own in parameter.opts)}
        known |= {flag(own) for name in usual.arguments for own in (name, f"estimator_{name}", f"{name}_option")}
        unknown = {arg.partition("=")[0] for arg in args if arg.startswith("--")} - known
        if not unknown:
            return usual
        suitable = [own for own in estimators().values() if "dangerous_rate" in own.outputs]
        takers = [own for own in suitable if unknown & set(map(flag, own.tables))]
        if len(takers) > 1:
            raise ArgumentError(f"Both {takers[0].name} and {takers[1].name} take that file. Choose with --estimator.")
        return takers[0] if takers else usual


def _criteria(estimator: Estimator, named: tuple[str, ...], arguments: dict[str, Any]) -> list[str]:
    """Those that are named; or else a wave's height and crest; or else the estimator's only one."""
    from ..climate.design.question import criteria_of, estimator_named

    if named:
        return [name.lstrip("-").replace("-", "_") for name in dict.fromkeys(named)]
    possible = criteria_of(estimator_named(estimator))
    likely = [name for name in possible if name.startswith("min_")] or possible
    likely = [name for name in likely if name not in arguments]
    if chosen := [name for name in _OF_A_WAVE if name in likely] or likely[: len(likely) == 1]:
        return chosen
    raise ArgumentError(
        f"Say which level of {estimator.name} to find, with --criterion {' or '.join(likely) or 'NAME'}."
    )


def _years(text: str) -> list[float]:
    try:
        years = np.atleast_1d(np.array(parse_values(text, "years"), float))
    except ValueError:
        raise ArgumentError("--years takes plain numbers, such as 1,25,100.") from None
    if not np.all((years > 0) & np.isfinite(years)):
        raise ArgumentError("--years must be positive, such as 1,25,100.")
    return list(dict.fromkeys(years.tolist()))


def _warn_of_no_heading(estimator: Estimator, arguments: dict[str, Any]) -> None:
    is_a_gauge = estimator.name == _USUAL and not as_array(arguments.get("speed", 0), "speed", "m/s").any()
    if "speed" in estimator.arguments and not is_a_gauge and not {"heading", "relative_heading"} & set(arguments):
        message = (
            "No heading is given, so the ship runs with the waves. To compare all, pass --relative-heading 0:360:30."
        )
        warnings.warn(message, PalmWarning, stacklevel=2)


def _conditions(climate: Climate, estimator: Estimator, options: dict[str, Any]) -> str:
    """What the levels are for, in the user's own words."""
    given = {name: options.get(OWN + name.lower()) for name in estimator.arguments}
    given |= {name: options[name] for name in SEA_KEYWORDS}
    words = [
        f"{name.replace('_', ' ')} {Path(own).name if name in estimator.tables else own}"
        for name, own in given.items()
        if own
    ]
    if given["depth"] is None:
        words.append("the files' depth" if "dpt" in climate.seas.coords else "deep water")
    if "skewness" in estimator.arguments and given["skewness"] is None:
        words.append("second-order crests")
    return "; ".join(filter(None, [climate.name, climate.words, ", ".join([estimator.name.replace("_", " "), *words])]))


def _draw(results: list[xr.Dataset], title: str, path: Path) -> None:
    without_a_screen()
    from ..plot.design_levels import side_by_side

    save(side_by_side(results, title), path)


@click.command("return-levels", cls=_ForAnyEstimator)
@click.argument("files", nargs=-1, required=True)
@click.option("-e", "--estimator", metavar="NAME", help=f"With --help, shows its own options too.  [default: {_USUAL}]")
@click.option(
    "--criterion", multiple=True, metavar="NAME", help="Whose level to find.  [default: min_height, min_crest]"
)
@click.option("--years", default="1,25,100", show_default=True, metavar="VALUES", help="The return periods.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The figure.  [default: NAME-levels.png]")
@click.option("--table", type=click.Path(path_type=Path), help="Also write the table to this .csv file.")
@report_option
@sea_options
@click.option("--confidence", type=float, default=0.9, show_default=True, help="Of a series' intervals.")
@click.option("--separation", default="48 h", show_default=True, metavar="TIME", help="Between a series' storms.")
@click.option("--duration", metavar="TIME", help="Of a scatter diagram's sea states.  [default: 3 h]")
@click.option("--period", metavar="KIND", help="tp, tz, tm01 or tm10, if a table does not say.")
@click.option("--as", "kind", type=click.Choice(["spectra", "scatter"]), help="scatter bins a table's series.")
@click.option("--overwrite", is_flag=True, help="Replace the figure, the table and the report.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
@reading_options
def return_levels(
    files: tuple[str, ...],
    output: Path | None,
    table: Path | None,
    report: Path | None,
    overwrite: bool,
    **options: Any,
) -> None:
    """The wave or the response that comes once in so many years, from a series or a scatter diagram in FILES.

    A series is cut into storms, and gives an interval too. With --rao, it is a ship's response.
    """
    from ..climate.design.levels import design_level

    estimator, paths = click.get_current_context().meta["estimator"], expand(files)
    output = output or Path(f"{paths[0].stem}-levels.png")
    check_figure_path(output, overwrite)
    check_table_path(table, overwrite)
    check_report_path(report, overwrite)
    periods = [years * YEAR for years in _years(options["years"])]

    columns = inputs.columns_by_input(parse_columns(options["column"]), None, estimator.tables)
    arguments = arguments_from(estimator, options, columns)
    said = tables_as_read(estimator, arguments, options)
    arguments = {name: value for name, value in arguments.items() if value is not None}
    criteria = _criteria(estimator, options["criterion"], arguments)
    with reading_of():
        climate = open_climate(paths, columns[inputs.SEAS], options)
    for one in said:
        figures.say_how_it_was_read(*one)
    _warn_of_no_heading(estimator, arguments)

    results, conditions = {}, _conditions(climate, estimator, options)
    arguments |= {name: options[name] for name in ("separation", "confidence", "duration")}
    for criterion in criteria:
        with stages(criterion, options["quiet"]) as show:
            results[criterion] = design_level(
                climate.seas, estimator, criterion, periods, weights=climate.weights, progress=show, **arguments
            )
    click.echo("\n\n".join([conditions, *map(level_tables.printed, results.values()), level_tables.KEY]))
    if table:
        level_tables.saved(results).to_csv(table)
        click.echo(f"Wrote {table}")

    assumed = climate.words.removesuffix(", long-crested")  # the answer says that by itself
    described = {"source_files": climate.name} | ({"source_assumptions": assumed} if assumed else {})
    found = [result.assign_attrs(described) for result in results.values()]
    answer, extras = design_levels.answer_of(found), Extras()
    with extras.attempt():
        _draw(found, conditions, output)
    if report:
        with extras.attempt():
            write_report(report, answer, found[0], lambda pictures: pictures.of_design_levels(found))
    extras.end_with(answer, "The levels are printed above.")
