"""Find the table among the rows of a file: under its titles, above its notes, past its indent."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import TableError
from .cells import is_count, is_note, is_number, is_title, steps
from .grid import SAMPLE

Cells = list[list[str]]

_STATISTIC = re.compile(r"n|p|p.?value|df|x2|(chi.?sq|fisher|odds ratio).*", re.IGNORECASE)


class Rows(NamedTuple):
    """What a file holds. In a long one, `bulk` gives the columns between `rows` and `tail`."""

    source: str
    rows: Cells
    bulk: list[Callable[[], Any]] = []
    tail: Cells = []
    ruled: bool = False  # whether a rule is drawn under a line of numbers, as under a header


class Block:
    """The `rows` of the table, all of one width, and those `above` and `below` it.

    The rows of a long file go on in the columns of `bulk`, and end with `tail`.
    """

    def __init__(self, found: Rows) -> None:
        rows = [[" ".join(cell.split()) for cell in row] for row in found.rows + found.tail]
        first = self._first(rows[:SAMPLE])
        last = self._last(rows, first)
        split = min(last, len(found.rows))
        self.source, self.ruled = found.source, found.ruled
        self.touching = first > 0 and any(rows[first - 1])
        self.rows = [self._fitted(row) for row in rows[first:split] if any(row)]
        self.tail = [self._fitted(row) for row in rows[split:last] if any(row)]
        self.above = [row for row in rows[:first] if any(row)]
        self.below = [row for row in rows[last:] if any(row)]
        self.bulk = found.bulk[self._indent : self._end]
        for column in found.bulk[: self._indent] + found.bulk[self._end :]:
            if stray := "".join(column().unique()).strip():
                raise TableError(f"some rows have more cells than the others: {stray:.40}")

    def _first(self, rows: Cells) -> int:
        """Where the table begins. This also finds its left and right edges."""
        filled = [[j for j, cell in enumerate(row) if cell] for row in rows]
        if not any(filled):
            raise TableError("there is no table here: the input is empty")
        least = 2 if 4 * sum(len(f) > 1 for f in filled) >= sum(map(bool, filled)) else 1
        full = [i for i, f in enumerate(filled) if len(f) >= least]
        full = [i for i in full if not _is_heading(rows, i)] or full
        ends = Counter(filled[i][-1] + 1 for i in full)
        self._end = max(ends, key=lambda end: (ends[end], end))
        self._indent = min(filled[i][0] for i in full)
        first = next(i for i in full if filled[i][-1] + 2 >= self._end)
        lone = [self._end - 1]  # the heading of a single column of counts
        width, ends_in_count = self._end - self._indent, is_number(rows[first][filled[first][-1]])
        if lone in filled[:first][-2:] and (width == 2 or (width > 2 and ends_in_count)):
            first = filled.index(lone, max(first - 2, 0))
        self._end = max(self._end, filled[first][-1] + 1)
        top, second = rows[first], next(filter(any, rows[first + 1 :]), [""])
        if len(top) == self._end - 1 and _lacks_corner(top[self._indent :], second):
            top.insert(self._indent, "")
        return first

    def over_columns(self, row: list[str]) -> list[str]:
        """The cells of a row that stand over the columns of the table."""
        return (row + [""] * self._end)[self._indent : self._end]

    def _fills(self, row: list[str]) -> bool:
        return sum(map(bool, row)) == self._end - self._indent

    def _fitted(self, row: list[str]) -> list[str]:
        if "".join(row[: self._indent] + row[self._end :]).strip():
            raise TableError(
                f"the row {', '.join(row)!r} has more cells than the others; give every column a "
                "heading, and in text put quotes round a cell that holds the delimiter"
            )
        if len(row) == 1 and self._end > 1 and re.search(r"[,;|]|\d \d", row[0]):
            raise TableError(f"the line {row[0]!r} is not split like the others; use one separator")
        return self.over_columns(row)

    def _last(self, rows: Cells, first: int) -> int:
        """Where the notes under the table begin."""
        for end in range(len(rows), first + 1, -1):
            if not (cells := [cell for cell in rows[end - 1] if cell]):
                continue
            is_level = any(cells[0] in row for row in rows[first : end - 1])
            lone = len(cells) == 1 < self._end - self._indent and not is_count(cells[0])
            above = (row for row in reversed(rows[first:end]) if sum(map(bool, row)) != 1)
            apart = lone and not any(next(above, ["?"]))
            fills = self._fills(rows[end - 1])
            marked = is_title(cells[0]) or "=" in cells[0]
            remark = _is_remark(cells) and (marked or not fills)
            remark |= not fills and bool(_STATISTIC.fullmatch(cells[0]))
            if is_level or not (apart or remark):
                return end
        return first + 1


def _is_remark(row: list[str]) -> bool:
    first, *others = (cell.strip() for cell in row if cell.strip())
    return is_title(first) and len(others) < 2 or is_note(first) and not any(map(is_count, others))


def _is_heading(rows: Cells, i: int) -> bool:
    """Whether one of the first rows is a title, though it has as many cells as a row might."""
    cells = [cell for cell in rows[i] if cell]
    if i > 10 or i + 2 >= len(rows) or sum(map(is_number, cells)) > 1:
        return False
    if is_title(cells[0]):
        return not (len(cells) > 1 and is_number(cells[-1]) and cells[0][-1].isdigit())
    # Prose, then an empty row, then a row of labels that never come again: that one is the header.
    after = rows[i + 2]
    fresh = any(after) and not any(x and x in row for row in rows[i + 3 :] for x in after)
    prose = is_note(" ".join(cells))
    return prose and not any(rows[i + 1]) and fresh and not any(map(is_number, after))


def _lacks_corner(top: list[str], second: list[str]) -> bool:
    """R writes no heading above its row names. A short row of data must not pass for that."""
    if not all(top) or not second[0]:
        return False
    if all(map(is_number, top)):
        return not is_number(second[0]) or (len(second) > len(top) and steps(top, 2))
    return not all(map(is_count, top[1:])) or len(top) == 1
