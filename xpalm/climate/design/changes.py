"""What changes from record to record beside the spectrum, such as a tide's depth or a ship's heading or draught."""

from typing import NamedTuple

import numpy as np

from ...theory.arrays import Array
from ...units import dequantified_array, units_of
from .question import Question
from .sites import Site

_DEEP = 5000.0  # m; stands for an infinite depth


class Changes(NamedTuple):
    columns: Array  # as (record, column), each from 0 to 1. An angle has its cosine and its sine.
    is_missing: Array  # for each record: one of its values is NaN, so the estimator has no answer for it


def _columns(name: str, values: Array, units: str | None) -> list[Array]:
    """`values` are (record,)."""
    if name.endswith("heading") or str(units).startswith(("deg", "rad")):
        angle = values if str(units).startswith("rad") else np.deg2rad(values)
        return [np.cos(angle), np.sin(angle)]
    values = np.nan_to_num(values, nan=np.nan, posinf=max(_DEEP, np.max(values, where=np.isfinite(values), initial=0)))
    return [np.log(values) if not np.any(values <= 0) else values]


def changes_at(site: Site, question: Question) -> Changes:
    """An argument that also differs among the question's cases gives columns for each of them."""
    records, columns = np.arange(site.size), []
    is_missing = np.zeros(site.size, bool)
    for name, array in [*site.defaults(question), *question.arrays()]:
        if not set(array.dims) & set(site.dims):
            continue
        array = dequantified_array(array)
        values = site.along_records(array.variable, records).values.reshape(site.size, -1)
        values = values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values.astype(float)
        is_missing |= np.isnan(values).all(axis=1)
        columns += [column for own in values.T for column in _columns(name, own, units_of(array))]

    scaled = np.zeros((site.size, 0), np.float32)
    for column in (np.nan_to_num(own - np.nanmin(own)) for own in columns if np.isfinite(own).any()):
        if column.any():
            scaled = np.column_stack([scaled, (column / column.max()).astype(np.float32)])
    return Changes(scaled, is_missing)
