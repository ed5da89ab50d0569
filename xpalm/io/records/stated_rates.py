"""The sample rate that a file states: as a rate or a step, in a variable, an attribute or a title."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...errors import UnitsError
from ...quantities import as_array
from ...units import units_of
from ..tables.account import Account, tell
from ..tables.headers import parse_header
from ..tables.roles import whole_words
from .stamps import RATES_AGREE
from .variables import leaf_of

_RATE = r"fs|f samp\w*|sr|sf|(wave )?sampl(e|ing) (rate|freq\w*)|s rate|samp rate"
_STEP = r"dt|delta t|time step|t step|sampl(e|ing) (interval|period|step)"


def rate_in(name: str, value: Any, units: str | None) -> float | None:
    """In Hz, if this is a rate or a step. Its units may end its name or its value, and are otherwise Hz or s."""
    header = parse_header(leaf_of(name))
    for pattern, wanted, power in ((_RATE, "Hz", 1), (_STEP, "s", -1)):
        if whole_words(pattern).fullmatch(header.wordings[0].words):
            own = units or header.units
            try:
                number = float(as_array(f"{value} {own}" if own else str(value), name, wanted))
            except (UnitsError, ValueError):
                return None
            return number**power if 0 < number < np.inf else None
    return None


def stated_rate(ds: xr.Dataset, attrs: Mapping[Any, Any], used: dict[str, str], account: Account) -> float | None:
    """By the single numbers among the variables, or by the attributes."""
    scalars = {str(name): own for name, own in ds.variables.items() if own.size == 1 and own.dtype.kind in "fiu"}
    of_variables = {name: rate_in(name, own.values.item(), units_of(own)) for name, own in scalars.items()}
    of_attributes = {str(name): rate_in(str(name), value, None) for name, value in attrs.items()}
    rates = {name: rate for name, rate in (of_variables | of_attributes).items() if rate}
    if not rates:
        return None
    first, rate = next(iter(rates.items()))
    for name, other in rates.items():
        if not np.isclose(other, rate, rtol=RATES_AGREE):
            tell(account, f"{first!r} gives {rate:g} Hz, but {name!r} {other:g} Hz. Neither is used as the rate.")
            return None
    used |= dict.fromkeys(rates, f"sample rate, {rate:g} Hz")
    return rate
