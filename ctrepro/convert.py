"""From lists, arrays and DataFrames to a `Table`."""

from __future__ import annotations

import sys
from typing import Any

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
