"""An instrument's own flags: what their codes mean, and what becomes of the samples that they mark.

A reader leaves the values as they were recorded, and marks samples with `with_marks`. `applied` does the rest.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...records.timing import FLAGGED
from ..tables.headers import words_of
from ..tables.roles import whole_words
from .notes import noted

IS_MARKED = "is_marked"  # the coordinate by which a reader marks the flagged samples

# The primary flags of the IOC's Manuals and Guides 54, volume 3, which QARTOD and CDIP use.
IOC_CODES = {1: "good", 2: "not_evaluated", 3: "questionable", 4: "bad", 9: "missing"}
# OceanSITES, Argo, Copernicus and IMOS agree with those on which of them are bad, and add some.
SHARED_CODES = IOC_CODES | {0: "no_qc", 5: "value_changed", 7: "nominal", 8: "interpolated"}
SCHEMES = r"qartod|ioc|ocean sites|argo|imos|copernicus|sea data net"

_CLEARED = r"(no|not|without) (errors?|faults?|spikes?|gaps?|flag(s|ged)?|bad)|fixed|repaired|corrected"
_BAD = (
    r"bad|suspect|suspicious|questionable|doubtful|dubious|poor|fail\w*|invalid|not (good|valid|ok)|missing|no data"
    r"|gaps?|spikes?|err(ors?|oneous)?|fault\w*|drop outs?|lost|out of (range|water)|outliers?|reject\w*|stuck"
    r"|flat line|interpolated|issues?|saturated|clipped|unrepairable"
)
_HARMLESS = (
    r"good|ok(ay)?|pass(ed)?|valid|correct|accept\w*|normal|nominal|none|unspecified|unknown|(value )?changed"
    r"|not (evaluated|used|checked|tested|applied)|un(checked|evaluated|tested|used)|no (qc|quality control)"
)
_LEGEND_ENTRY = re.compile(r"(?<![\w.])(-?\d+)\s*([=:]|-\s|is\b|means\b)?\s*([A-Za-z][A-Za-z _-]*)")


def is_bad(meaning: str) -> bool | None:
    """None for a meaning that is not understood. A sample that is only doubted counts as bad."""
    words = words_of(meaning)
    if whole_words(_CLEARED).search(words) and not whole_words(r"(not|cannot be) (fixed|repaired|corrected)").search(
        words
    ):
        return False
    if whole_words(_BAD).search(words):
        return True
    return False if whole_words(_HARMLESS).search(words) else None


def legend_in(text: str) -> dict[int, str]:
    """The codes' meanings, from a text such as `0 = good, 1 = spike` or one that names a known scheme."""
    entries = _LEGEND_ENTRY.findall(text)
    understood = [sign for _, sign, meaning in entries if is_bad(meaning) is not None]
    if any(understood) or len(understood) > 1:  # a lone "1 passed" may be of anything
        return {int(code): meaning.strip() for code, _, meaning in entries}
    return SHARED_CODES if whole_words(SCHEMES).search(words_of(text)) else {}


def legend_by_name(name: str) -> dict[int, str]:
    """Of a flag whose name is a statement, such as `is_valid`, so that 1 is yes."""
    statement = re.fullmatch(r"(?:is )?(valid|invalid|good|bad)(?: flag| data| sample)?", words_of(name))
    return {} if not statement else {1: "bad", 0: "good"} if is_bad(statement[1]) else {1: "good", 0: "bad"}


def sorted_codes(codes: Any, legend: Mapping[int, str]) -> tuple[list[float], list[float]]:
    """Among those that occur, the bad ones and those that are not understood.

    A legend that names only the good codes makes all others bad, and the other way round.
    """
    verdicts: dict[float, bool | None] = {code: is_bad(meaning) for code, meaning in legend.items()}
    kinds = set(verdicts.values())
    otherwise = not kinds.pop() if kinds in ({True}, {False}) else None
    found = {float(code): verdicts.get(code, otherwise) for code in codes if not np.isnan(code)}
    return [code for code in found if found[code]], [code for code in found if found[code] is None]


def not_applied(label: str, flag_fix: str, ignore_fix: str) -> str:
    """The warning for flags whose meaning is not known."""
    return (
        f"The flags in {label} differ between samples, and are not applied, as their meaning is not known. Give it as "
        f"in {flag_fix}, or pass {ignore_fix}."
    )


def with_marks(record: xr.DataArray, marks: Any) -> xr.DataArray:
    """`marks` has the record's shape, and is true at the samples that are flagged."""
    return record.assign_coords({IS_MARKED: (record.dims, marks)})


def applied(record: xr.DataArray) -> xr.DataArray:
    """NaN at the marked samples, whose values move to the coordinate `flagged`."""
    if IS_MARKED not in record.coords:
        return record
    marks = record[IS_MARKED].variable
    record = record.drop_vars(IS_MARKED)
    if record.chunks:
        record = noted(record, "Samples that the file flags as bad or doubtful are left out.")
    elif count := int(marks.sum()):
        record = noted(record, f"Samples that the file flags as bad or doubtful are left out: {count:,}.")
    else:
        return record
    flagged = xr.Variable(record.dims, record.variable.where(marks).data)
    return record.copy(data=record.variable.where(~marks).data).assign_coords({FLAGGED: flagged})
