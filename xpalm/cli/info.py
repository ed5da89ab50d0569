"""`xpalm info`: how any input is read."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from ..errors import ArgumentError, PalmError
from ..io.files.grib.storage import is_grib
from ..io.files.inputs import InputFile
from ..io.files.paths import names_of, naming
from ..io.formats import HEADER, KINDS, SIGNATURE, Format, added_formats, sureness_of
from ..io.limits import opening as limits
from ..io.records import opening as records
from ..io.results import csv_format
from ..io.routes import opening as routes
from ..io.scatter import opening as scatter
from ..io.spectra import opening as spectra
from ..io.tables.account import account_in
from . import figures, outputs
from .options import flag, parse_columns, parse_keywords, reading_options, take_reading
from .spelling import for_this_command, reading_of

_RESULT = "result"
_BUILT_IN = (*spectra.FORMATS, *scatter.FORMATS, *routes.FORMATS, *records.FORMATS, limits.FORMAT)
_JOINED = ("spectra", "record")  # several files of these make one input, as do those of a plugin's kind
_KIND_BY_ROLE = {
    "spectrum": "spectra",
    "weight": "scatter",
    "hs": "spectra",
    "elevation": "record",
    "air_gap": "record",
    "lat": "route",
}


def _other_kinds() -> dict[str, Format]:
    return {format.kind: format for format in (*added_formats(), limits.FORMAT) if format.kind not in KINDS}


class _WithPluginOptions(click.Command):
    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        meaning = "What such a file does not say, as a keyword of its reader."
        options = [
            click.Option([flag(f"{kind}_option")], metavar="NAME=VALUE", multiple=True, help=meaning)
            for kind in _other_kinds()
        ]
        return [*options, *super().get_params(ctx)]


def _kind_by_options(options: dict[str, Any]) -> str | None:
    """Most options suit one kind of input only."""
    given = {name.removeprefix("declared_") for name, value in options.items() if value} - {"units", "column"}
    by_option = {"period": "scatter", "sample_rate": "record"} | {f"{kind}_option": kind for kind in _other_kinds()}
    if given:
        return next((kind for name, kind in by_option.items() if name in given), "spectra")
    return "spectra" if "2" in (options["declared_units"] or "").replace("²", "2") else None


def _is_result(file: InputFile) -> bool:
    if file.dataset is None:
        return file.path.suffix.lower() == ".csv" and csv_format.sidecar(file.path).exists()
    return "xpalm_format_version" in file.dataset.attrs and not {"efth", "elevation"} & set(file.dataset.data_vars)


def _kind_of(path: Path, options: dict[str, Any]) -> tuple[str, bool]:
    """By the format that is surest of it, and whether that is sure."""
    with naming(path):
        if is_grib(path):  # one file of a forecast may make no sense alone
            return "spectra", True
        file = records.input_file(path)
        if _is_result(file):
            return _RESULT, True
        ranked = [(sureness_of(format, file), format.kind) for format in (*added_formats(), *_BUILT_IN)]
    sureness, kind = max(ranked, key=lambda own: own[0])
    roles = parse_columns(options["column"])
    named = next((own for role, own in _KIND_BY_ROLE.items() if role in roles), None)
    # A series of sea states may well have positions, but no route has an Hs to name.
    if sureness >= HEADER - 0.1 and not (kind == "route" and named and sureness < SIGNATURE):
        return kind, sureness > HEADER
    return named or ("record" if options["declared_units"] else kind if sureness else "spectra"), named is not None


def _account(attrs: Mapping[Any, Any]) -> dict[str, str]:
    account = account_in(attrs)
    lists = {"used": account.used, "does not matter": account.ignored, "not understood": account.not_understood}
    lines = {name: ("\n" if name == "used" else ", ").join(entries) or "nothing" for name, entries in lists.items()}
    notes = [for_this_command(click.get_current_context(), note) for note in account.notes]
    return lines | ({"notes": "\n".join(notes)} if notes else {})


def _read(kind: str, paths: list[Path], options: dict[str, Any]) -> tuple[Mapping[Any, Any], Mapping[str, str]]:
    """The attributes of what the files hold, and its figures."""
    columns = parse_columns(options["column"]) or None
    if kind == "spectra":
        from .spectra_report import report

        seas = spectra.open_unscreened(paths, *take_reading(dict(options), columns))
        return seas.attrs, report(seas)
    if kind == "scatter":
        shares = scatter.open_scatter(paths[0], options["period"], columns=columns)
        return shares.attrs, figures.of_scatter(shares)
    if kind == "route":
        route = routes.open_route(paths[0], columns=columns)
        return route.attrs, figures.of_route(route)
    if kind == "record":
        keywords = {"sample_rate": options["sample_rate"], "units": options["declared_units"], "columns": columns}
        record = records.open_elevation(paths, **keywords)
        return record.attrs, figures.of_record(record)
    if kind == _RESULT:
        result = outputs.read(paths[0])
        return {**result.attrs, "source_format": "a result of xpalm"}, figures.of_result(result)
    with reading_of(kind, has_keywords=True):
        keywords = parse_keywords(options[f"{kind}_option"]) | ({"columns": columns} if columns else {})
        table = _other_kinds()[kind].read(paths, **keywords)
    return getattr(table, "attrs", {}), figures.of_table(kind, table)


def _inputs(paths: list[Path], kind: str | None, options: dict[str, Any]) -> Iterator[tuple[str, bool, list[Path]]]:
    by_kind: dict[tuple[str, bool], list[Path]] = {}
    for path in paths:
        by_kind.setdefault((kind, True) if kind else _kind_of(path, options), []).append(path)
    for (own, is_sure), files in by_kind.items():
        for group in (
            [files] if own in (*_JOINED, *_other_kinds()) and own != limits.FORMAT.kind else [[file] for file in files]
        ):
            yield own, is_sure, group


@click.command(cls=_WithPluginOptions)
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--as", "kind", metavar="KIND", help="spectra, scatter, route, record or limit, or a plugin's kind such as rao."
)
@click.option("--period", metavar="KIND", help="Of a scatter diagram that does not say: tp, tz, tm01 or tm10.")
@click.option("--sample-rate", metavar="VALUE", help="Of a record that has no times, such as 2.5Hz.")
@reading_options
def info(files: tuple[str, ...], kind: str | None, **options: Any) -> None:
    """Say how FILES are read: spectra, sea states, a scatter diagram, a route, a record, a limit, RAOs or a result."""
    kinds = [*KINDS, *_other_kinds()]
    if kind is not None and kind not in kinds:
        raise ArgumentError(f"--as takes one of {', '.join(kinds)}, not {kind!r}.")
    inputs = _inputs(spectra.expand(files), kind or _kind_by_options(options), options)
    for number, (own, is_sure, paths) in enumerate(inputs):
        try:
            attrs, facts = _read(own, paths, options)
        except PalmError as error:
            others = ", ".join(other for other in kinds if other != own)
            hint = f" It was tried as {own}; for one of {others}, say so with --as."
            raise error if is_sure else type(error)(f"{error}{hint}") from None
        lines = {"file": names_of(paths), "read as": attrs.get("source_format", own), **facts}
        lines |= _account(attrs) if "source_used" in attrs else {}
        click.echo("\n" * (number > 0), nl=False)
        for name, text in lines.items():
            click.echo(f"{name + ':':<18}" + text.replace("\n", "\n" + " " * 18))
