"""Finding the table in a text file: its separator, its decimal mark, its header and its columns."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from ..errors import SpectrumError
from ..theory.arrays import Array

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?\d{1,3}([.,' ]\d{3})+[.,]\d+")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([T ].*)?|\d{1,2}:\d\d(:\d\d)?|\d{8}T\d{4,6}Z?")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_WORD_WITH_UNITS = re.compile(
    r"\"[^\"]*\"|[^\s(\[]+(?:\s*(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]))*|\([^)]*\)|\[[^\]]*\]"
)
_ROW_HEADING = re.compile(r'\s*[^\W\d][^"]{0,80}?(?=\s[-+]?\.?\d)')
_SPACED_CELL = re.compile(r'"[^"]*"|\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\S+|\S+')
_SAMPLE_LINES = 400
_LONGEST_LINE = 2**20
_MOST_TITLES = 30
_NAMES_FREQUENCIES = re.compile(r"freq|period|omega|ω|\bhz\b|^f\b", re.IGNORECASE)

Row = tuple[int, list[str]]  # the line's number, and its cells


@dataclass(frozen=True)
class Column:
    """`lines` are the file's line numbers, for messages."""

    header: str
    cells: list[str]
    lines: list[int]

    def numbers(self) -> Array:
        for cell, line in zip(self.cells, self.lines, strict=True):
            if not (_NUMBER.fullmatch(cell) or cell.lower() in _MISSING):
                advice = "Save it without thousands separators." if _GROUPED.fullmatch(cell) else "Mend that line."
                raise SpectrumError(f"Line {line} holds {cell[:40]!r} where a number belongs. {advice}")
        spelled = (
            "nan" if c.lower() in _MISSING else c.replace(",", ".").lower().replace("d", "e") for c in self.cells
        )
        return np.array(list(spelled), float)

    @property
    def has_dates(self) -> bool:
        return _DATE.fullmatch(self.cells[0]) is not None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        heading = _ROW_HEADING.match(line)
        cells = _SPACED_CELL.findall(line, heading.end() if heading else 0)
        return [cell.strip('" ') for cell in ([heading[0]] if heading else []) + cells]
    try:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _count_numbers(cells: list[str]) -> int:
    return sum(_NUMBER.fullmatch(cell) is not None for cell in cells)


def _count_words(cells: list[str]) -> int:
    return sum(not (_NUMBER.fullmatch(c) or _DATE.fullmatch(c) or c.lower() in _MISSING) for c in cells)


def _is_data(cells: list[str]) -> bool:
    numbers = _count_numbers(cells)
    return len(cells) >= 2 and numbers >= 1 and _count_words(cells) <= numbers // 2


def _header_cells(line: str, separator: str, width: int) -> list[str] | None:
    line = line.strip(" ").lstrip("#%! ") if line.lstrip()[:1] in "#%!" else line
    if separator == " ":
        options = [re.split(r"\s{2,}|\t", line.strip()), _WORD_WITH_UNITS.findall(line), line.split(",")]
    else:
        cells = _split(line, separator)
        options = [cells[:width] if not any(cells[width:]) else cells, _WORD_WITH_UNITS.findall(line)]
    return next(
        ([c.strip('" ') for c in cells] for cells in options if len(cells) == width and sum(map(bool, cells)) > 1), None
    )


def _headers(above: list[str], separator: str, width: int) -> list[str]:
    """From the last line above the data that fits, and the one before it if the last holds only units."""
    above = [line for line in above if re.search(r"[^\W_]", line)]
    fitting = [cells for line in above[-8:] if (cells := _header_cells(line, separator, width))]
    if not fitting:
        if separator == "," and width > 2 and above and 1 < len(_split(above[-1], ",")) < width:
            raise SpectrumError(
                f"The rows have {width} fields and the header has fewer, so commas seem to be both the separator and "
                "the decimal mark. Save the table with semicolons, or with decimal points."
            )
        return [""] * width
    only_units = re.compile(r"[(\[].*[)\]]|-?|(?i:hz|s|sec|utc|1/s|s-1|rad\b.*|deg.*|°.*|c?m[\^*²2].*|ft.*)")
    if len(fitting) > 1 and all(only_units.fullmatch(cell) for cell in fitting[-1]):
        return [f"{name} [{units.strip('()[]')}]" if units else name for name, units in zip(*fitting[-2:], strict=True)]
    return fitting[-1]


def _check_decimal_marks(rows: list[Row]) -> None:
    marks = {
        mark: next((n for n, cells in rows if any(mark in c and _NUMBER.fullmatch(c) for c in cells)), 0)
        for mark in ".,"
    }
    if all(marks.values()):
        raise SpectrumError(
            f"Line {marks['.']} has a decimal point and line {marks[',']} a comma in a number, so either could group "
            "thousands. Save the table with one decimal mark and no thousands separators."
        )


def _separator(lines: list[str]) -> str:
    """The one that leaves the most rows of data, and among those the fewest words."""

    def merit(separator: str) -> tuple[int, int]:
        data = [cells for line in lines if _is_data(cells := _split(line, separator))]
        return len(data), -sum(map(_count_words, data))

    return max(_SEPARATORS, key=merit)


def _table_rows(rows: list[Row]) -> list[Row]:
    """Without the titles above and the notes below. Words between the rows stay, to be refused."""
    data = [place for place, (_, cells) in enumerate(rows) if _is_data(cells)]
    if len(data) < 2:
        raise SpectrumError("No table of numbers is found. It needs frequencies and densities, in columns or in rows.")
    # Titles may be all numbers too, such as a position. They lie above the first row that names the frequencies.
    headers = (
        place
        for place, (_, cells) in enumerate(rows[: min(data[-2], _MOST_TITLES)])
        if len(cells) > 1 and not _count_numbers(cells) and _NAMES_FREQUENCIES.search(" ".join(cells))
    )
    header = next(headers, -1)
    first = next(place for place in data if place > header)
    cut_short = (
        p for p in range(data[-1], len(rows)) if _NUMBER.fullmatch(rows[p][1][0]) or _DATE.fullmatch(rows[p][1][0])
    )
    return rows[first : max(cut_short, default=data[-1]) + 1]


def find_columns(lines: list[str]) -> list[Column]:
    if any(len(line) > _LONGEST_LINE for line in lines):
        raise SpectrumError("A line is over a million characters long, so this is no table of a spectrum.")
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;|"')]
    uncommented = [(n, line) for n, line in numbered if line.lstrip(' "')[0] not in "#%!"]
    separator = _separator([line for _, line in uncommented[:_SAMPLE_LINES]])
    rows = _table_rows([(n, _split(line, separator)) for n, line in uncommented])
    width = max(max((i + 1 for i, cell in enumerate(cells) if cell), default=0) for _, cells in rows)
    for n, cells in rows:
        if len(cells) < width:
            hint = " If commas are also the decimal mark, save it with semicolons." * (separator == "," and width > 2)
            raise SpectrumError(
                f"Line {n} has {len(cells)} fields where others have {width}: truncated, or a second table.{hint}"
            )
    _check_decimal_marks(rows)

    if len(rows) <= 3 and width > len(rows) + 1:
        start = int(not _NUMBER.fullmatch(rows[0][1][0]))
        return [Column(cells[0] if start else "", cells[start:width], [n] * (width - start)) for n, cells in rows]
    headers = _headers([line for n, line in numbered if n < rows[0][0]], separator, width)
    numbers = [n for n, _ in rows]
    columns = [Column(header, [cells[i] for _, cells in rows], numbers) for i, header in enumerate(headers)]
    return [column for column in columns if any(column.cells)]
