"""`xpalm sweep`: any estimator over files or a given sea, to an answer and a file."""

import tempfile
import warnings
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click
import xarray as xr

from ..answers.places import HEADINGS
from ..climate.passages import members_of
from ..climate.voyage import OVER_LAND
from ..engine.binding import bind
from ..engine.estimator import Estimator
from ..engine.pooling.pooled import Records, records_for
from ..errors import PalmWarning
from ..spectra.standard import unscreened
from ..spectra.summary import summary
from . import figures, outputs
from .answering import check_report_path, report_option
from .estimator_options import OWN, WithEstimatorOptions, estimator_called, sea_options
from .given_seas import SHARED_WITH_FILES, given_sea_options
from .options import reading_options
from .passages import route_options
from .plotting import check_figure_path
from .scheduling import scheduler
from .staging import Pooling, Stage
from .sweep_answers import check_printable, conclude
from .sweep_request import Request, request_of
from .transcript import transcript


class _WithSweepOptions(WithEstimatorOptions):
    def further_options(self, estimator: Estimator, args: list[str]) -> list[click.Option]:
        if "speed" in estimator.arguments or "--route" not in " ".join(args):
            return []
        return [click.Option(["--speed", OWN + "speed"], metavar="VALUE", help="The ship's, on its route.")]


@click.command(cls=_WithSweepOptions)
@click.argument("files", nargs=-1)
@click.option(
    "-e",
    "--estimator",
    "name",
    required=True,
    metavar="NAME",
    help="Such as recorded_waves or encountered_waves; `xpalm estimators` lists all. With --help, shows its own "
    "options too, such as --speed and --min-height.",
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Save the result as .nc, .zarr or .csv. Else it is printed."
)
@report_option
@given_sea_options
@sea_options
@click.option("--pool", multiple=True, metavar="DIM", help="Pool the sea states along this dimension, such as time.")
@click.option("--alternatives", multiple=True, metavar="DIM", help="Pool this as members, of which one comes true.")
@click.option("--plot", "figure", type=click.Path(path_type=Path), help="Also draw the result to this file.")
@click.option("--overwrite", is_flag=True, help="Replace these files, or an unfinished sweep with other settings.")
@click.option("--workers", type=click.IntRange(1), help="Start a local cluster of this many processes.")
@click.option("--scheduler", "address", metavar="ADDRESS", help="Join a running dask cluster.")
@click.option("--quiet", is_flag=True, help="No progress bar, even on a terminal.")
@route_options
@partial(reading_options, meanings=SHARED_WITH_FILES)
def sweep(
    files: tuple[str, ...], name: str, output: Path | None, figure: Path | None, report: Path | None, **options: Any
) -> None:
    """Answer a question about the seas in FILES, or about a sea that is given by its height and period:

    \b
      xpalm sweep --hs 6m --tp 10s -e recorded_waves --speed 12kn \\
        --relative-heading 180 --min-height 10m

    VALUES are one value (14kn), a list (10,14,18kn) or a range that includes its end (0:20:2kn). Bare numbers are SI
    and degrees. To resume a sweep with -o that was stopped, run the same command again.
    """
    request, overwrite = request_of(estimator_called(name), files, options), options["overwrite"]
    if output:
        outputs.check_destination(output, request.paths, overwrite)
    if figure:
        check_figure_path(figure, overwrite)
    check_report_path(report, overwrite)

    seas, route = request.open_seas(), request.open_route()
    spectra = seas if route is None else request.seas_along(route, seas)
    result, shared = _lazy_result(request, spectra)
    result.attrs |= request.provenance(seas, route)
    result.attrs |= {OVER_LAND: spectra.attrs[OVER_LAND]} if OVER_LAND in spectra.attrs else {}
    if request.paths and route is None and (report or (figure and set(HEADINGS) & set(result.dims))):
        result.attrs |= summary(spectra)
    pooling = Pooling.of(result, request.pool, request.alternatives, is_voyage=route is not None)
    if output is None:
        of_a_voyage = [] if route is None else ["leg", *members_of(result)]
        check_printable(result, [*pooling.in_blocks, *pooling.at_the_end, *of_a_voyage])

    with ExitStack() as stack:
        place = output or Path(stack.enter_context(tempfile.TemporaryDirectory()), "result")
        with Stage(place, result, pooling, request.manifest(), overwrite, shared) as stage:
            _compute(stage, options, request.as_read(seas, route))
            # A passage's risk and its figure need each member's legs, however the output is pooled.
            found = None if route is None else stage.staged().compute()
            if output:
                outputs.publish(stage, output, overwrite)
            if found is None and (output is None or output.suffix.lower() == ".csv"):  # which is slow to read back
                found = stage.finished().compute()
        if output:
            click.echo(f"Wrote {output}")
        if found is None:
            found = stack.enter_context(outputs.read(place))
        conclude(found, seas, pooling.alternatives, output, figure, report)


def _lazy_result(request: Request, spectra: xr.Dataset) -> Records:
    estimator = request.estimator
    arguments = {name: own for name, own in request.arguments.items() if name != "speed" or not request.passage}
    if request.pool and estimator.guess and not request.passage:  # a passage's figure and its table need every leg
        standard = unscreened(spectra)
        call = bind(estimator, standard, (), arguments)
        return records_for(estimator, standard, call, request.pool, request.alternatives)
    return Records(estimator(spectra, **arguments), [])


def _compute(stage: Stage, options: dict[str, Any], said: list[Any]) -> None:
    """`said` has the name, attributes and figures of each input."""
    if stage.done:
        click.echo(f"Resuming: {len(stage.done)} of {stage.count} blocks are done.", err=True)
    for message in stage.warnings:
        warnings.warn(message, PalmWarning, stacklevel=2)
    warned = transcript().of_the_library
    with scheduler(options["workers"], options["address"]) as (get, threads):
        for one in said:
            figures.say_how_it_was_read(*one)
        stage.compute(get, threads, options["quiet"], warned)
    stage.keep_warnings(warned)
