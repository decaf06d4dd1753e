"""What the user has said about a file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..errors import OptionError, check_choice

__all__ = ["LAYOUTS", "Options"]

LAYOUTS = ("crosstab", "counts", "long", "subjects")


@dataclass
class Options:
    """See `read_table`. None leaves the matter to the reader."""

    layout: str | None
    factors: Any
    count: str | None
    levels: Any
    header: bool | None
    totals: bool | None
    thousands: str | None

    def __post_init__(self) -> None:
        if self.layout is not None:
            check_choice("layout", self.layout, LAYOUTS)
        if self.thousands is not None:
            check_choice("thousands", self.thousands, (",", ".", ""))
        if self.count is not None and self.layout not in (None, "long"):
            raise OptionError(f'count belongs to layout="long", not to layout={self.layout!r}')
        if self.factors is not None:
            names = [self.factors] if isinstance(self.factors, str) else self.factors
            self.factors = [str(name) for name in names]
            if not self.factors or self.count in self.factors:
                raise OptionError("factors must name one or more columns other than the counts")
