"""A scatter diagram as a matrix, either way round, with or without its totals."""

import re

import numpy as np
import xarray as xr

from ...errors import TableError
from ...theory.arrays import Array
from ...units import conversion_factor
from ..files.inputs import InputFile
from ..formats import HEADER, LAST_RESORT, Format
from ..tables.cells import DATE, as_number, is_figure
from ..tables.choices import Choices
from ..tables.columns import Column, Table
from ..tables.layout import Layout
from ..tables.layout_by_names import Merit, layout_by_names
from ..tables.opening import load_table
from ..tables.reading import Reading
from ..tables.roles import Role
from ..tables.rows import TOTAL
from ..tables.splitting import MARKS, is_comment, split, split_words, uncommented
from ..tables.titles import heights_in_titles
from . import classes, evidence

# Only the user gives these: they say which of the two the rows' labels are.
_ROLES = tuple(Role(name, "") for name in ("hs", "period", *evidence.PERIODS))
_SUMMARY = re.compile(r"(?i)sum|total|all|Σ|marginal|cum|%|mean|av|prob|freq|min|max|exceed")
_SUM = re.compile(r"(?i)((grand|row|column) )?(sum|totals?|all|Σ|marginal)\b.*")
_UNLIKELY = 0.9 * LAST_RESORT  # how sure it is of a file that nothing shows to be a diagram
_WIDEST_CLASS = 5.0
_FEWEST_CLASSES = 5  # in order, that show a row of numbers to be a header
_SHORTEST_PERIOD = 2.0  # s; hardly a diagram has a class below it, and hardly one lacks a height below as many metres
_ROUNDING = 0.02  # of the whole, between a total and the sum of its cells


def _merit(cells: list[str]) -> int:
    """Two or more classes in order. It is surer if the corner names a height or a period."""
    labels = [cell for cell in cells if classes.is_class(cell)]
    if len(labels) < 2:
        return 0
    steps = np.diff(classes.centres(labels[1:] if labels[0] == cells[0] and len(labels) > 2 else labels))
    others = " ".join(cell for cell in cells if cell not in labels)
    is_named = evidence.names(f"{evidence.HEIGHT}|{evidence.ANY_PERIOD}", others)
    return 2 if is_named else int(bool(np.all(steps > 0) or np.all(steps < 0)))


_HEADER = Merit(_merit, is_for_a_matrix=True)


def _is_a_list(layout: Layout) -> bool:
    """A line above gives each column a name of its own, so the classes are only one of the rows."""
    lines = [split(uncommented(title), layout.separator) for title in layout.titles]
    while lines and len(lines[-1]) == layout.width and sum(map(is_figure, lines[-1])) > 1:
        del lines[-1]  # an earlier row
    above = lines[-1] if lines else []
    above = above if layout.separator in MARKS else split_words(" ".join(above))
    names = {name for name in above if name and not is_figure(name)}
    is_a_row = is_figure(layout.headers[0]) or any(map(DATE.fullmatch, layout.headers[1:]))
    return len(above) == layout.width <= len(names) + 1 and len(names) > 1 and is_a_row


def _sureness(file: InputFile) -> float:
    try:
        layout = layout_by_names(file.sample, _HEADER) if file.may_hold_a_table else None
    except TableError:  # which `read` reports, if no other format takes the file
        return _UNLIKELY
    if layout is None or _is_a_list(layout):
        return 0
    names_heights = evidence.names(evidence.HEIGHT, " ".join([*layout.titles, *layout.headers]))
    if names_heights and _merit(layout.headers) == 2:
        return HEADER + 0.05
    across = classes.centres([header for header in layout.headers if classes.is_class(header)])
    return 3 * LAST_RESORT if names_heights or (across.size > 4 and 5 < across.max() < 40) else _UNLIKELY


def _check_corner(reading: Reading, side: Column, count: int) -> None:
    """A matrix may have a number in its corner, but then it looks like a list that has no header."""
    if not reading.assignment.chosen and as_number(side.header) > 0 and count < _FEWEST_CLASSES:
        raise TableError(
            "The table has no header. If it has a row for each sea state, number its columns, as in "
            "columns={'hs': 1, 'tp': 2, 'weight': 3}. If it is a matrix with Hs down the side, pass columns={'hs': 1}."
        )


def _check_one_block(table: Table) -> None:
    """A heading among the rows that names an axis begins another table, or a line of labels."""
    lines, axis = table.columns[0].lines, f"{evidence.HEIGHT}|{evidence.ANY_PERIOD}|dir(ection)?"
    for line, text in table.notes.items():
        if lines[0] < line < lines[-1] and not is_comment(text) and evidence.names(axis, text):
            raise TableError(
                f"Line {line} holds {text.strip(' ,;')[:40]!r} among the rows, so this is not one matrix. Keep one, "
                "with the periods above its columns and Hs down its side."
            )


def _side(reading: Reading, body: list[Column]) -> list[Column]:
    """The columns of the rows' labels: one, or one for each edge. They stand last if only that one is named."""
    columns = reading.table.columns
    if chosen := [column for own in reading.assignment.chosen.values() for column in own]:
        return chosen
    axis = f"{evidence.HEIGHT}|{evidence.ANY_PERIOD}"
    if classes.is_class(columns[0].header) and evidence.names(axis, columns[-1].header):
        return columns[-1:]
    before = [c for c in columns if c.number < body[0].number and c not in reading.assignment.struck_out]
    labelled = [column for column in before if any(map(classes.is_class, column.first_cells))]
    named = [column for column in labelled if evidence.names(axis, column.header)]
    if len(labelled) > 1 and not _are_edges(labelled):
        if len(named) != 1 or any(
            not column.header or column.number > named[0].number for column in labelled if column is not named[0]
        ):
            raise _unlabelled(labelled[-1], 0)
        return named
    return labelled or before[-1:]


def _are_edges(columns: list[Column]) -> bool:
    widths = columns[-1].values - columns[0].values
    widths = widths[np.isfinite(widths)]
    return len(columns) == 2 and widths.size > 0 and bool(np.all((widths > 0) & (widths <= _WIDEST_CLASS)))


def _unlabelled(column: Column, row: int) -> TableError:
    return TableError(
        f"Column {column.number} holds a number in line {column.lines[row]}, but its header {column.header[:40]!r} "
        f"is no class. Mend the header, or pass columns={{'ignore': {column.number}}}."
    )


def _labels(reading: Reading, side: list[Column], body: list[Column]) -> tuple[Array, list[str], list[int]]:
    """The rows that have a class, their labels, and the rows of numbers that have no label at all."""
    cells = np.transpose([column.texts() for column in side])
    labels = ["-".join(cell for cell in row if classes.is_class(cell)) for row in cells]
    is_filled = np.sum([column.values > 0 for column in body], axis=0) > 0
    unlabelled = []
    for row in (row for row, label in enumerate(labels) if not label and is_filled[row]):
        words = " ".join(cells[row]).strip()
        if evidence.names(evidence.HEIGHT, words):
            raise TableError(f"Line {reading.lines[row]} heads a second matrix. Keep one in each file.")
        if words and not TOTAL.match(words) and not _SUMMARY.match(words):
            raise side[0].refusal(row, "a class")
        if not words or _SUM.fullmatch(words):
            unlabelled.append(row)
    rows = np.flatnonzero(labels)
    if not rows.size:
        raise TableError(f"No classes are found in {side[0].label}. Put those of Hs down the side.")
    return rows, [labels[row] for row in rows], unlabelled


def _agree(totals: Array, sums: Array, are_called_totals: bool = True) -> bool:
    """In the cells' own units, or as shares. Too few shares prove nothing."""
    known = np.isfinite(totals)
    totals, sums = totals[known], sums[known]
    if not totals.sum() > 0 or not sums.sum() > 0:
        return not known.any()
    same_scale = abs(totals.sum() / sums.sum() - 1) < 2.5 * _ROUNDING or (
        evidence.is_a_whole(totals.sum()) and (are_called_totals or totals.size > 3)
    )
    return same_scale and bool(np.all(np.abs(totals / totals.sum() - sums / sums.sum()) < _ROUNDING))


def _check_other_columns(
    reading: Reading, others: list[Column], body: list[Column], rows: Array, counts: Array
) -> list[Array]:
    """A column of counts whose class cannot be read must not pass for a total. Gives the totals of the rows."""
    totals = []
    for column in others:
        values = column.values[rows]
        is_total = _agree(values, counts.sum(axis=1), bool(_SUMMARY.search(column.header)))
        if _SUM.fullmatch(column.header) and not is_total:
            reading.warn(f"The totals in {column.label} and the sums of their rows disagree. The cells are used.")
        is_beside = body[0].number < column.number <= body[-1].number + 1
        if is_beside and np.any(values > 0) and not is_total and not _SUMMARY.search(column.header):
            raise _unlabelled(column, int(rows[np.argmax(values > 0)]))
        if is_total or _SUMMARY.search(column.header):
            reading.assignment.ignored.add(column)
        totals += [values] if is_total else []
    return totals


def _check_totals(
    reading: Reading, body: list[Column], labels: list[str], unlabelled: list[int], counts: Array
) -> tuple[list[Array], list[Array]]:
    """Gives the totals that agree on the whole: those of the rows, and those of the columns."""
    stated = {
        f"on line {line}": np.array(
            [as_number(cells[c.number - 1].rstrip("% ")) if c.number <= len(cells) else np.nan for c in body]
        )
        for line, cells in reading.table.totals.items()
        if any(map(_SUM.fullmatch, cells))
    }
    for row in unlabelled:
        if not _agree(np.array([column.values[row] for column in body]), counts.sum(axis=0)):
            raise TableError(
                f"Line {reading.lines[row]} has no class, and is not the sum of the others. Mend or remove it."
            )
    stated["in the header"] = np.array([classes.stated_share(column.header) for column in body])
    doubts = [
        f"{where} and the sums of their columns" for where, own in stated.items() if not _agree(own, counts.sum(axis=0))
    ]
    in_labels = np.array([classes.stated_share(label) for label in labels])
    if not _agree(in_labels, counts.sum(axis=1)):
        doubts.append("in the rows' labels and the sums of their rows")
    for doubt in doubts:
        reading.warn(f"The totals {doubt} disagree. The cells are used.")
    of_columns = [*stated.values(), *(np.array([column.values[row] for column in body]) for row in unlabelled)]
    return ([], []) if doubts else ([in_labels], of_columns)


def _with_upper_edges(body: list[Column], unlabelled: list[int]) -> Array:
    """The centres of the columns' classes. A second line of the header may hold their upper edges."""
    lower, first_row = classes.centres([column.header for column in body]), np.array([c.values[0] for c in body])
    if 0 in unlabelled and np.allclose(first_row[:-1], lower[1:], atol=0.11) and first_row[-1] > lower[-1]:
        unlabelled.remove(0)
        return (lower + first_row) / 2
    return lower


def _are_periods_down(reading: Reading, corner: str, below: str, down: Array, across: Array) -> bool:
    """A corner names the rows first. A lone word under it names them alone."""
    if chosen := [name for name, own in reading.assignment.chosen.items() if own]:
        return chosen[0] != "hs"
    if evidence.names(evidence.HEIGHT, below):
        return False
    height, period = (evidence.names(pattern, corner) for pattern in (evidence.HEIGHT, evidence.ANY_PERIOD))
    if evidence.names(evidence.ANY_PERIOD, below):
        return True
    if not period or (height and height.start() < period.start()):
        return False
    return "\\" in corner or not across.min() > _SHORTEST_PERIOD >= down.min()  # or else it names the columns


def read(file: InputFile, columns: Choices | None, period: str | None) -> xr.DataArray:
    if (layout := layout_by_names(file.sample, _HEADER)) is None:
        raise TableError("No row of periods is found. Put them above the columns, with Hs down the side.")
    reading = Reading(load_table(file, layout, ragged=True, keep_text=True), _ROLES, columns)
    table, chosen = reading.table, reading.assignment.chosen
    spare = [
        c
        for c in table.columns
        if c not in reading.assignment.struck_out and all(c not in own for own in chosen.values())
    ]
    body = [column for column in spare if classes.is_class(column.header)]
    side = _side(reading, [column for column in body if column is not table.columns[0]] or body)
    body = [column for column in body if column not in side]
    if not body or not side:
        raise TableError("No row of periods is found. Put them above the columns, with Hs down the side.")
    _check_one_block(table)
    _check_corner(reading, side[0], len(body))
    rows, labels, unlabelled = _labels(reading, side, body)
    down, across = classes.centres(labels), _with_upper_edges(body, unlabelled)
    counts = classes.counts(body, rows)
    in_columns = _check_other_columns(
        reading, [c for c in spare if c not in body and c not in side], body, rows, counts
    )
    of_rows, of_columns = _check_totals(reading, body, labels, unlabelled, counts)

    corner = " ".join(c.header for c in table.columns if (c in side or c.number < body[0].number) and c not in body)
    below = table.notes.get(layout.first_line, "")
    is_turned = _are_periods_down(reading, corner, below, down, across)
    words = " ".join([corner, below, side[0].told, re.sub(r"[^A-Za-z]*$|^[^A-Za-z]*", "", body[0].header)])
    given = period or next((name for name in chosen if name in evidence.PERIODS), None)
    kind = evidence.kind_of_period(words.strip(), " ".join(table.titles), given)
    units = heights_in_titles([words, *labels[:1]]) or ("m" if re.search(r"[(\[]m[)\]]", words) else None)
    units = units or heights_in_titles(table.prose) or "m"
    hs, periods = np.meshgrid(down, across, indexing="ij")[:: -1 if is_turned else 1]
    if all(np.isfinite(as_number(label)) for label in (*labels, *(column.header for column in body))):
        hs, periods = evidence.at_centres(reading, hs, periods)
    hs = hs * conversion_factor(units, "m", "hs")

    reading.take_whole(kind if is_turned else f"hs, in {units}", side)
    reading.take_whole(f"shares for each class of {f'hs, in {units}' if is_turned else kind}", body)
    has_percent_signs = "%" * any(column.cell_units == "%" for column in body)
    evidence.check_shares(reading, counts, "its cells", f"{corner} {has_percent_signs}")
    places = (side[0].label, "the header")
    for totals in of_columns if is_turned else [*of_rows, *in_columns]:
        evidence.check_highest_seas(
            reading, hs[0] if is_turned else hs[:, 0], totals, counts.sum(axis=int(not is_turned))
        )
    evidence.check_steepness(reading, hs, periods, counts, (places[is_turned], places[not is_turned]))
    return classes.diagram(hs.ravel(), periods.ravel(), counts.ravel(), kind)[0].assign_attrs(reading.account.attrs)


FORMAT = Format("a scatter diagram", "scatter", _sureness, read)
