"""A table's own columns of flags. They are applied where their meaning is plain or stated."""

import re

import numpy as np
import pandas as pd

from ...theory.arrays import Array
from ..tables.columns import Column
from ..tables.headers import words_of
from ..tables.reading import Reading
from ..tables.roles import whole_words
from ..tables.titles import sentences
from . import flags

_OF_ANY_FLAG = rf"flags?|status|quality|qc|qa|is|(in)?valid|bad|good|data|sample|signal|code|primary|{flags.SCHEMES}"
_OF_THE_SURFACE = r"elev\w*|eta|heave|surface|level|waves?|z|air gap|range|distance"


def _bare_name(column: Column) -> str:
    return re.split(r"[(\[]", column.header)[0]


def _said_in_titles(reading: Reading, column: Column) -> str:
    """The sentences that name the column, each with those after it that begin with a code."""
    name, found, follows = whole_words(words_of(_bare_name(column)) + "s?"), [], False
    for sentence in sentences([line for line in reading.table.prose if not is_header(reading, line)]):
        follows = bool(name.search(words_of(sentence))) or (follows and sentence[0].isdigit())
        found += [sentence] * follows
    return "; ".join(found)


def _legend(reading: Reading, column: Column) -> dict[int, str]:
    """By the user's word, the header, the titles, or its name."""
    in_brackets = column.header.removeprefix(_bare_name(column))
    stated = (flags.legend_in(text) for text in (column.told, in_brackets, _said_in_titles(reading, column)))
    by_scheme = flags.SHARED_CODES if whole_words(flags.SCHEMES).search(words_of(column.header)) else {}
    return next(filter(None, stated), by_scheme or flags.legend_by_name(_bare_name(column)))


def is_header(reading: Reading, line: str) -> bool:
    """The lines above the rows include the header's own."""
    names = [column.header.split()[0] for column in reading.table.columns if column.header]
    return bool(names) and all(name in line for name in names)


def _words_as_codes(column: Column, legend: dict[int, str]) -> tuple[Array, dict[int, str]]:
    """Flags in words or letters as numbers, with their legend. They mean what is said, as in (X=bad), or themselves."""
    texts = column.keywords()
    codes, words = pd.factorize(np.where(texts == "", None, texts))  # type: ignore[call-overload]
    entries = re.findall(r"(\w+) *= *([a-z_ ]+)", f"{column.header} {column.told}".lower())
    if stated := dict(entries):
        words = [*words, *(word for word in stated if word not in words)]
        legend = {code: stated[word] for code, word in enumerate(words) if word in stated}
    elif set(words) <= {"true", "false"}:
        legend = {code: legend.get(int(word == "true"), "") for code, word in enumerate(words)}
    else:
        legend = dict(enumerate(words))
    return np.where(codes < 0, np.nan, codes), legend


def _bad_rows(reading: Reading, column: Column) -> Array | None:
    """None unless every flag that occurs is understood."""
    legend = _legend(reading, column)
    codes, legend = (column.values, legend) if column.is_numeric else _words_as_codes(column, legend)
    bad, unknown = flags.sorted_codes(pd.unique(codes), legend)
    return None if unknown else np.isin(codes, bad)


def _gauges_of(reading: Reading, column: Column, gauges: list[Column]) -> list[int]:
    """The places of the gauges that it flags. There are none if it is of something else, such as a battery."""
    subject = " ".join(whole_words(_OF_ANY_FLAG).sub("", words_of(_bare_name(column))).split())
    own = [n for n, gauge in enumerate(gauges) if subject and whole_words(subject).search(gauge.parsed_header.words)]
    if own or (
        subject and not whole_words(_OF_THE_SURFACE).fullmatch(subject) and "flag" not in reading.assignment.chosen
    ):
        return own
    namesakes = [other for other in reading.assignment.candidates["flag"] if other.header == column.header]
    if len(namesakes) > 1:  # one beside each gauge
        return [n for n, gauge in enumerate(gauges) if gauge.number == column.number - 1]
    return list(range(len(gauges)))


def marks_in(reading: Reading, gauges: list[Column]) -> Array:
    """True at the flagged samples, as (row, gauge)."""
    marks, used = np.zeros((reading.lines.size, len(gauges)), bool), []
    for column in reading.assignment.candidates.get("flag", []):
        bad, places = _bad_rows(reading, column), _gauges_of(reading, column, gauges)
        if bad is not None and places:
            marks[:, places] |= bad[:, None]
            used.append(column)
        elif pd.unique(column.values if column.is_numeric else column.texts()).size > 1:
            fix, example = reading.assignment.fix, "(0=good)" if column.is_numeric else "(WORD=bad)"
            reading.warn(flags.not_applied(column.label, fix("flag", column, example), fix("ignore", column)))
    if used:
        reading.take_whole("flag", used)
    return marks
