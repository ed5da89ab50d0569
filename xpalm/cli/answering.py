"""How a command ends: with its figure, its report, and last of all its answer in words."""

import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import xarray as xr

from ..answers import sweeps
from ..answers.answer import Answer
from ..answers.overview import Overview, overview_of
from ..answers.phrases import counted
from ..errors import PalmError, PalmWarning
from .options import LaterOption
from .outputs import check_replaceable
from .spelling import for_this_command
from .transcript import transcript

if TYPE_CHECKING:
    from ..reports.pictures import Picture

_WIDEST = 110  # letters in a line on a terminal

report_option = click.option(
    "--report",
    cls=LaterOption,
    otherwise="--html-report",
    type=click.Path(path_type=Path),
    metavar="FILE.html",
    help="Also write one page that can be sent on.",
)


def check_report_path(path: Path | None, overwrite: bool) -> None:
    """Before any work is done."""
    if path is None:
        return
    from ..reports.page import check_path

    check_path(path)
    check_replaceable(path, overwrite)


def _with_flags(answer: Answer) -> list[str]:
    return [for_this_command(click.get_current_context(), line) for line in answer.doubts]


def write_report(path: Path, answer: Answer, result: xr.Dataset, draw: "Callable[[Any], list[Picture]]") -> None:
    """`draw` is given the module `reports.pictures`, which is slow to import."""
    import matplotlib

    matplotlib.use("agg")
    from ..reports import page, pictures, provenance

    drawn, told = draw(pictures), transcript()  # in this order, since drawing may warn
    whole = page.Page(
        replace(answer, doubts=_with_flags(answer)),
        drawn,
        [provenance.Input(*one) for one in told.inputs],
        told.warnings,
        provenance.Repeat(told.command),
        provenance.versions(result),
    )
    page.write(whole, path)
    click.echo(f"Wrote {path}")


def say(answer: Answer) -> None:
    """Lines are broken only for a terminal, so that elsewhere each can be searched and pasted whole."""
    lines = [answer.question, *answer.findings, *_with_flags(answer), *answer.assumptions]
    if count := len(transcript().warnings):
        lines.append(f"Read the {counted(count, 'warning').removeprefix('1 ')} above.")
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, _WIDEST)
        lines = [textwrap.fill(line, width, subsequent_indent="  ") for line in lines]
    click.echo("\n" + "\n".join(lines))


def _wants_tracebacks() -> bool:
    return click.get_current_context().find_root().params["traceback"]


class Extras:
    """Figures and reports. One that fails costs neither the others nor the answer, and its error comes last."""

    def __init__(self) -> None:
        self._failures: list[Exception] = []

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # `end_with` raises it
            self._failures.append(error)

    def end_with(self, answer: Answer | None, kept: str = "") -> None:
        """`kept` says where the result is safe."""
        if answer:
            say(answer)
        if not self._failures:
            return
        if _wants_tracebacks():
            raise self._failures[0]
        causes = (str(own) if isinstance(own, PalmError | OSError) else repr(own) for own in self._failures)
        raise PalmError(" ".join([*causes, kept]).strip()) from self._failures[0]


def answer_and_report(
    result: xr.Dataset,
    seas: xr.Dataset | None,
    alternatives: list[Hashable],
    report: Path | None,
    extras: Extras,
    overview: Overview | None = None,
) -> Answer | None:
    """Of a sweep. A plugin's result can be of any shape, and its sweep must not fail for want of words.

    `overview` is the result's, where the caller has made it already.
    """
    try:
        overview = overview or overview_of(result, alternatives)
        answer = sweeps.answer_of(overview)
    except Exception as error:
        if report or _wants_tracebacks():
            with extras.attempt():
                raise
        warnings.warn(f"The result could not be put into words: {error!r}.", PalmWarning, stacklevel=2)
        return None
    if report:
        with extras.attempt():
            write_report(report, answer, result, lambda pictures: pictures.of_a_sweep(overview, seas))
    return answer
