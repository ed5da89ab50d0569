"""A sweep's result as it is spoken of: pooled over its time, its legs and its members."""

import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import xarray as xr

from ..climate.passages import members_of
from ..engine.pooling.exposure import is_a_voyage, is_along_time
from ..engine.pooling.long_term import long_term
from ..errors import PalmError
from .measures import Measure, measures_of
from .places import CHOICES
from .plain_form import in_plain_form

_MOST_IN_MEMORY = 5_000_000  # values; more stay in their file, and are read a piece at a time


@dataclass(frozen=True)
class Overview:
    unpooled: xr.Dataset  # the result as it came, without its dimensions of one value
    pooled: xr.Dataset
    spans: list[Hashable]  # the dimensions of time or legs that `pooled` no longer has
    measures: list[Measure]

    @property
    def is_a_voyage(self) -> bool:
        return is_a_voyage(self.unpooled)

    def choices(self, measure: Measure) -> list[Hashable]:
        """The dimensions of the courses or passages that are compared."""
        return [dim for dim in measure.dims(self.pooled) if dim in CHOICES]

    def cases(self, measure: Measure) -> list[Hashable]:
        """The others, such as sites, seas and criteria, each of which has its own worst course."""
        return [dim for dim in measure.dims(self.pooled) if dim not in CHOICES]


def in_memory_if_small(result: xr.Dataset, most: int = _MOST_IN_MEMORY) -> xr.Dataset:
    return result.compute() if sum(own.size for own in result.data_vars.values()) <= most else result


def _pooled(unpooled: xr.Dataset, spans: list[Hashable], alternatives: list[Hashable]) -> xr.Dataset | None:
    """None for what cannot be pooled, such as single waves. Its times are then cases like any other."""
    try:
        return long_term(
            unpooled, [*spans, *alternatives], duration="total" if "leg" in spans else None, alternatives=alternatives
        )
    except PalmError:
        return None


def overview_of(result: xr.Dataset, alternatives: Iterable[Hashable] = ()) -> Overview:
    """`alternatives` are pooled as an ensemble's members are."""
    unpooled = in_plain_form(result)
    unpooled = in_memory_if_small(
        unpooled.squeeze([d for d, size in unpooled.sizes.items() if size == 1 and d != "leg"])
    )
    either = [dim for dim in dict.fromkeys([*members_of(unpooled), *alternatives]) if dim in unpooled.dims]
    spans = [d for d in unpooled.dims if d not in (*CHOICES, *either) and (d == "leg" or is_along_time(unpooled, d))]

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Up to .* of the passage has no sea state")  # the answer itself says so
        pooled = _pooled(unpooled, spans, either) if spans or either else None
        pooled = None if pooled is None else in_memory_if_small(pooled)
    if pooled is None or not (measures := measures_of(pooled)):
        return Overview(unpooled, unpooled, [], measures_of(unpooled))
    return Overview(unpooled, pooled, spans, measures)
