"""`xpalm.report`: the page of any result in Python."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from ..answers import comparisons, design_levels, sweeps
from ..answers.answer import Answer
from ..answers.overview import in_memory_if_small, overview_of
from ..answers.plain_form import in_plain_form
from ..engine.labels import WARNINGS
from ..engine.pooling.exposure import is_a_voyage
from ..errors import ArgumentError
from ..spectra.summary import summary
from . import page, pictures, provenance
from .pictures import Picture

_MOST_IN_MEMORY = 50_000_000  # values; a larger lazy result is computed anew for each figure that is taken from it


def _answer_and_pictures(result: xr.Dataset, seas: xr.Dataset | None) -> tuple[Answer, list[Picture]]:
    if "height_observed" in result:
        return comparisons.answer_of(result), pictures.of_a_record(result)
    if seas is not None and not is_a_voyage(result):
        result = result.assign_attrs(summary(seas))
    if "counted_by" in result.attrs:
        return design_levels.answer_of([result]), pictures.of_design_levels([result])
    overview = overview_of(result)
    return sweeps.answer_of(overview), pictures.of_a_sweep(overview, seas)


def _check(result: Any, path: Path) -> None:
    page.check_path(path)
    if not isinstance(result, xr.Dataset) or not ("estimator" in result.attrs or "height_observed" in result):
        raise ArgumentError(
            "report takes the whole result of an estimator, long_term, design_level or compare: a Dataset, with its "
            "attributes."
        )
    if not result.data_vars or not all(result.sizes.values()):
        raise ArgumentError("The result is empty, so there is nothing to report. Check what was selected from it.")


def report(
    result: xr.Dataset,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    seas: xr.Dataset | None = None,
    inputs: Mapping[str, Any] | None = None,
) -> Path:
    """Writes a result as one HTML page that needs no network: the answer, figures, tables, inputs, warnings and limits.

    The page has the warnings that arise in computing a lazy result, that its files gave, and that `xpalm sweep` stored
    with it. One that Python showed in an earlier call is not known to it.

    Parameters
    ----------
    result
        Of an estimator, `long_term`, `design_level` or `compare`. Time, legs and members are pooled for the answer.
    path
        It ends in .html. A file of that name is replaced.
    title
        In place of the page's own.
    seas
        The spectra that the result is for, to give their Hs; or a voyage's forecast, to be drawn under its track.
    inputs
        Other files as they were opened, such as a route or RAOs, by name. The page says how each was read.

    Returns
    -------
    pathlib.Path
        That of the page.

    Examples
    --------
    >>> sea = xpalm.jonswap(6, 10, cutoff="25 m")
    >>> waves = sea.palm.recorded_waves("12 kn", relative_heading=180, min_height="10 m")
    >>> xpalm.report(waves, "waves.html", seas=sea).name
    'waves.html'
    """
    path = Path(path).expanduser()
    _check(result, path)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        result = in_memory_if_small(in_plain_form(result), _MOST_IN_MEMORY)
        answer, drawn = _answer_and_pictures(result, seas)
    new = {str(one.message): one for one in raised}
    for one in new.values():
        warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)

    read = provenance.inputs_of(result, inputs or {})
    told = [*str(result.attrs.get(WARNINGS, "")).splitlines(), *(m for m, one in new.items() if _is_for_users(one))]
    repeat = provenance.Repeat(provenance.python_for(result), is_python=True)
    page.write(page.Page(answer, drawn, read, told, repeat, provenance.versions(result), title), path)
    return path


def _is_for_users(warning: warnings.WarningMessage) -> bool:
    return not issubclass(warning.category, DeprecationWarning | FutureWarning | ResourceWarning)
