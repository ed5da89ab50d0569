"""Adding to the account that a record carries in its attributes."""

import xarray as xr

from ..tables.account import account_in, tell


def noted(record: xr.DataArray, message: str) -> xr.DataArray:
    account = account_in(record.attrs)
    account.notes.append(message)
    return record.assign_attrs(account.attrs)


def warned(record: xr.DataArray, message: str) -> xr.DataArray:
    """As `noted`, and gives it as a warning too."""
    account = account_in(record.attrs)
    tell(account, message)
    return record.assign_attrs(account.attrs)
