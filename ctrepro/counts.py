"""What passes for an array of counts, and the error that names the first fault of any other."""

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np

from .errors import TableError

__all__ = ["MAX_CELLS", "MAX_TOTAL", "rectangular", "whole_numbers"]

MAX_CELLS = 10**6
MAX_TOTAL = 10**12

_NO_BLANKS = (
    "write 0 only if the count was zero. A cell that cannot occur is given as 0, together with "
    "impossible= in the test"
)


def rectangular(counts: Any) -> np.ndarray:
    """The counts as an array of an allowed size. Their values are not checked here."""
    if np.ma.is_masked(counts):
        counts = np.ma.filled(counts.astype(float), np.nan)
    try:
        raw = np.asarray(counts)
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in counts]
        detail = ""
        if len(set(lengths)) > 1:
            detail = f" (they have {', '.join(map(str, lengths[:12]))} entries)"
        raise TableError(f"the rows are not all of one shape{detail}; {_NO_BLANKS}") from None
    if raw.dtype.kind in "US":  # keep the numbers as numbers, so that the right cell is blamed
        raw = np.asarray(counts, dtype=object)
    if raw.ndim == 0:
        raise TableError(f"expected a list, array or DataFrame of counts, not {counts!r:.60}")
    if raw.size == 0:
        raise TableError("the table has no cells")
    if raw.size > MAX_CELLS:
        raise TableError(f"the table has {raw.size} cells, above the limit of 10^6; merge levels")
    return raw


def whole_numbers(raw: np.ndarray, place: Callable[[Sequence[int]], str]) -> np.ndarray:
    """A read-only copy as integers; or an error that names the first bad count and its `place`."""

    def refuse(index: Sequence[int], fault: str) -> NoReturn:
        value = raw[tuple(index)]
        shown = f" {str(value)!r}" if isinstance(value, str) else f" {value}"
        if "missing" in fault:
            shown = ""
        raise TableError(f"the count{shown} at {place(index)} {fault}")

    values = raw
    if raw.dtype.kind not in "iuf":
        values = np.empty(raw.shape)
        for index, value in np.ndenumerate(raw):
            if value is None or type(value).__name__ == "NAType":
                value = math.nan
            if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
                refuse(index, "is not a number; a table holds counts only")
            too_large = isinstance(value, int) and abs(value) > 1e300  # even for a float
            values[index] = math.inf if too_large else value
    faults = [(values < 0, "is negative"), (values > MAX_TOTAL, "is above the limit of 10^12")]
    if values.dtype.kind == "f":
        faults += [
            (np.isnan(values), f"is missing; {_NO_BLANKS}"),
            (values != np.floor(values), "is not whole; give counts, not weights or shares"),
        ]
    for mask, fault in faults:
        if mask.any():
            refuse(np.argwhere(mask)[0], fault)
    counts = values.astype(np.int64, order="C")
    counts.flags.writeable = False
    return counts
