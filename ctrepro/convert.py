"""From lists, arrays and DataFrames to a `Table`."""

from __future__ import annotations

import sys
from typing import Any

from .errors import TableError
from .table import Table

__all__ = ["as_table"]


def as_table(data: Any) -> Table:
    """Make a `Table` from nested lists, an array or a crosstab."""
    if isinstance(data, Table):
        return data
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame):
        factors = [data.index.name or "A", data.columns.name or "B"]
        return Table(data.to_numpy(), factors, [data.index, data.columns])
    return Table(data)


def two_way(data: Any, purpose: str, least: int = 2) -> tuple[Table, tuple[str, ...]]:
    """A table of two factors without its empty levels, and the note that names those."""
    table, notes = as_table(data).drop_empty()
    if table.ndim != 2:
        raise TableError(
            f"{purpose} needs a two-way table, not {table.description}; pick two factors with .margin"
        )
    if min(table.shape) < least:
        raise TableError(f"{purpose} needs two or more occupied rows and columns")
    return table, notes
