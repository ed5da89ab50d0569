"""The quality flags of a record in a dataset, as CF, QARTOD and OceanSITES describe them."""

import re

import numpy as np
import xarray as xr

from ..tables.account import Account, tell
from ..tables.choices import mapping_text
from ..tables.headers import words_of
from ..tables.roles import whole_words
from . import flags
from .variables import TOLD, leaf_of

_FLAG = r"flags?|qc|quality( control| flags?)?|status|qartod \w+|qc \w+|(is )?((in)?valid|bad|good)"


def _meanings(flag: xr.DataArray) -> list[str]:
    meanings = flag.attrs.get("flag_meanings", "")
    return re.findall(r"[^\s,]+", meanings) if isinstance(meanings, str) else list(meanings)


def _numbers(flag: xr.DataArray, attribute: str) -> list[int]:
    """One for each meaning, or none. Some producers write them as text."""
    stored = flag.attrs.get(attribute, [])
    numbers = re.findall(r"-?\d+", stored) if isinstance(stored, str) else np.ravel(stored)
    return [int(number) for number in numbers] if len(numbers) == len(_meanings(flag)) else []


def codes_of(flag: xr.DataArray) -> dict[int, str]:
    """CF's flag_values, each with its meaning."""
    return dict(zip(_numbers(flag, "flag_values"), _meanings(flag), strict=False))


def flags_of(ds: xr.Dataset, name: str) -> list[str]:
    """Those that the variable names as ancillary, that are called after it, or that are just called flags."""
    gauge = ds[name]
    ancillary = str(gauge.attrs.get("ancillary_variables", "")).replace(",", " ").split()
    called = whole_words(rf"({words_of(leaf_of(name))} )?({_FLAG})|({_FLAG}) {words_of(leaf_of(name))}")

    def is_its_flag(other: str) -> bool:
        flag = ds[other]
        if not flag.dims or not set(flag.dims) <= set(gauge.dims) or flag.dtype.kind not in "fiub":
            return False
        said = words_of(f"{other} {flag.attrs.get('standard_name', '')} {flag.attrs.get('long_name', '')}")
        is_a_flag = "flag_meanings" in flag.attrs or whole_words(_FLAG).search(said)
        return bool((other in ancillary and is_a_flag) or called.fullmatch(words_of(leaf_of(other))))

    return [str(other) for other in ds.variables if other != name and is_its_flag(str(other))]


def _legend(flag: xr.DataArray, conventions: str) -> dict[int, str]:
    """By the user's word, CF's attributes, any other attribute, the name, or the scheme that the file follows."""
    prose = "; ".join(value for value in flag.attrs.values() if isinstance(value, str))
    return (
        flags.legend_in(flag.attrs.get(TOLD, ""))
        or codes_of(flag)
        or flags.legend_in(f"{prose}; {flag.name}")
        or flags.legend_by_name(leaf_of(str(flag.name)))
        or (flags.SHARED_CODES if whole_words(flags.SCHEMES).search(words_of(conventions)) else {})
    )


def _marks_by_bits(flag: xr.DataArray, masks: list[int]) -> xr.DataArray:
    """CF's flag_masks. A bit is raised for a reason, so it marks the sample unless its meaning is harmless."""
    bits, marks = flag.fillna(0).astype(np.int64), xr.zeros_like(flag, bool)
    for mask, value, meaning in zip(masks, _numbers(flag, "flag_values") or masks, _meanings(flag), strict=True):
        if flags.is_bad(meaning) is not False:
            marks = marks | ((bits & mask) == value)
    return marks


def marks_of(flag: xr.DataArray, conventions: str, account: Account) -> xr.DataArray | None:
    """True at the flagged samples. The flags are read only if their description leaves a doubt.

    `conventions` is the file's attribute of that name. None stands for flags that cannot be applied.
    """
    if (masks := _numbers(flag, "flag_masks")) and TOLD not in flag.attrs:
        return _marks_by_bits(flag, masks)
    legend = _legend(flag, conventions)
    verdicts = {code: flags.is_bad(meaning) for code, meaning in legend.items()}
    if set(verdicts.values()) == {True, False}:
        return flag.isin([code for code, is_bad in verdicts.items() if is_bad])

    codes = np.asarray(np.unique(flag.data), float)
    is_called_qc = re.search(r"(?i)_(qc|quality_control)$", str(flag.name))
    if not legend and is_called_qc and 0 not in codes and (1 in codes or 2 in codes):
        legend = flags.SHARED_CODES  # a 0 could as well be the good one of 0 and 1
    bad, unknown = flags.sorted_codes(codes, legend)
    if unknown and np.count_nonzero(~np.isnan(codes)) > 1:
        label = f"{flag.name!r}" + (f" with the codes {', '.join(f'{code:g}' for code in unknown)}" if bad else "")
        fixes = mapping_text(flag=f"{flag.name} (0=good)"), mapping_text(ignore=flag.name)
        tell(account, flags.not_applied(label, *fixes))
    return flag.isin(bad) if bad or not unknown else None
