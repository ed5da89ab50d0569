"""The weights of a scatter diagram: which of their dimensions are its cells, and which tell several diagrams apart."""

import re
from collections.abc import Hashable
from dataclasses import replace

import pandas as pd
import xarray as xr

from ...engine.contract import Argument
from ...engine.pooling.exposure import Names, given_weights, listed
from ...errors import ArgumentError
from .question import Question

# Words in the name of a dimension whose members each have a climate of their own.
_APART = r"site|station|loc(ation)?|place|platform|field|point|node|area|region|zone|buoy|lat(itude)?|lon(gitude)?|x|y"
_APART += r"|id|name|member|realization|model|run|scenario|depth"


def labelled_weights(weights: object) -> object:
    """A pandas Series is read by its index, if that has names."""
    return weights.to_xarray() if isinstance(weights, pd.Series) and all(weights.index.names) else weights


def _is_an_argument(dim: Hashable, question: Question) -> bool:
    """One that changes while a ship sails, such as its heading or speed."""
    is_declared = isinstance(question.estimator.arguments.get(str(dim)), Argument) and dim != question.criterion
    return is_declared or dim in ("heading", "relative_heading")


def with_arguments_from(weights: object, question: Question, spectra: xr.Dataset) -> Question:
    """The weights' labels along a dimension such as `heading` are that argument's values, unless it is given."""
    if not isinstance(weights, xr.DataArray):
        return question
    named = [dim for dim in weights.dims if _is_an_argument(dim, question) and dim not in spectra.dims]
    return replace(
        question, arguments={str(dim): weights[dim] for dim in named if dim in weights.coords} | question.arguments
    )


def _is_called_apart(dim: Hashable) -> bool:
    return any(re.fullmatch(f"({_APART})s?", word.lower()) for word in re.findall(r"[A-Z]*[a-z]+|[A-Z]+", str(dim)))


def _cells(question: Question, weights: xr.DataArray, sea_dims: list[Hashable]) -> list[Hashable]:
    of_seas = [dim for dim in weights.dims if dim in sea_dims]
    # A plain list of sea states may well lie along `point` or `id`.
    of_seas = [dim for dim in of_seas if not _is_called_apart(dim)] or of_seas[-1:]
    return of_seas + [dim for dim in weights.dims if dim not in sea_dims and _is_an_argument(dim, question)]


def weights_and_cells(
    question: Question, template: xr.DataArray, sea_dims: list[Hashable], weights: object, dim: Names | None
) -> tuple[xr.DataArray, list[Hashable]]:
    """The checked weights, and the dimensions that they pool. `template` lies along the seas and the cases."""
    if not isinstance(weights, xr.DataArray):
        weights = xr.DataArray(
            given_weights(template.to_dataset(name="template"), sea_dims if dim is None else listed(dim), weights)
        )
    cells = _cells(question, weights, sea_dims) if dim is None else listed(dim)
    if not set(cells) & set(sea_dims):
        raise ArgumentError(
            f"The cells of the diagram must lie along dimensions of the seas, which has {sea_dims}. The weights lie "
            f"along {list(weights.dims)}" + (f", and dim is {dim!r}." if dim is not None else ".")
        )
    if lacking := [own for own in cells if own not in template.dims]:
        raise ArgumentError(
            f"The diagram is to be pooled over {lacking[0]!r}, but neither the seas nor an argument lie along that. "
            "Give an argument a value for each of its members, or drop it."
        )
    with_own = template.expand_dims({own: size for own, size in weights.sizes.items() if own not in template.dims})
    checked = given_weights(with_own.to_dataset(name="template"), cells, weights)
    return weights.copy(data=checked.transpose(*weights.dims).values), cells
