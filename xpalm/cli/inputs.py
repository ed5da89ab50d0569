"""Dealing `--column` out among the inputs of a sweep: its seas, its route, and the tables that its estimator takes."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..errors import ArgumentError
from ..io.routes.tables import has_column
from ..io.spectra import sea_state_roles, table_roles
from ..io.tables.roles import role_called
from ..spectra import choices

SEAS, ROUTE = "", "route"


def _suits_seas(role: str) -> bool:
    return role in choices.ROLES or role_called(role, (*sea_state_roles.ROLES, *table_roles.ROLES)) is not None


def columns_by_input(columns: dict[str, Any], route: Path | None, tables: Collection[str]) -> dict[str, dict[str, Any]]:
    """`INPUT.ROLE` names its input.

    A bare role is the route's if that has such a column, and else the seas' if they have such a role.
    """
    dealt: dict[str, dict[str, Any]] = {name: {} for name in (SEAS, *([ROUTE] if route else []), *tables)}
    for key, choice in columns.items():
        name, _, role = key.rpartition(".")
        if name not in dealt:
            others = " or ".join(f"{other}." for other in dealt if other) or "nothing"
            raise ArgumentError(f"--column {key}: this command has no input {name!r}. A role may begin with {others}")
        if not name and route and f"{ROUTE}.{role}" not in columns and has_column(route, role, choice):
            name = ROUTE
        elif not name and not _suits_seas(role):
            name = next(iter(tables), ROUTE if route else SEAS)
        dealt[name][role] = choice
    return dealt
