"""A last check on text: that its lines were cut into cells, and that only prose was skipped."""

import re
from collections.abc import Iterator
from itertools import filterfalse

from ..errors import TableError
from .cells import DATED, is_number, is_title
from .classify import Reading
from .grid import Column, Grid, repeats
from .options import Doubt

_RECUT = "part the cells of every row with the same mark, or save the table as CSV"
_SEPARATORS = re.compile(r"[\s,;:|&~^]+")


def check_lines(r: Reading) -> Iterator[Doubt]:
    """Raise an error if the reading failed, and give the doubts if it may have."""
    for c in r.grid.columns if r.grid.source == "aligned text" else ():
        if not (c.numeric or c.hint == "remarks") and len(c.cells - {""}) == 1 < r.grid.size:
            yield Doubt(f"{max(c.cells)!r} is alone in its column; if it was cut off, {_RECUT}")
    for c in r.factors if r.counts else ():
        if c.matches(r".*\d (of|out of|/|±|\+/-)"):
            advice = "give one count to a cell, such as the events and the non-events"
            raise TableError(f"the cells hold pairs of numbers, as in {max(c.cells)!r}; {advice}")
    if not (r.counts or r.chosen or r.options.layout):
        yield from _uncut_lines(r.factors, r.grid.columns[-1])
    if not r.counts:
        yield from _stray_rows(r.factors)
    yield from _skipped_rows(r.grid, len(r.counts))


def _uncut_lines(factors: list[Column], last: Column) -> Iterator[Doubt]:
    """In a list of subjects, labels that are whole lines, or that have counts within them."""
    starts, ends = ({_SEPARATORS.split(x)[end] for x in last.cells} for end in (0, -1))
    uncut = last.place == 0 and len(starts) < len(last.cells) and _SEPARATORS.search(last.name)
    lines = [" ".join(row) for row in zip(*(c.sample for c in factors), strict=True)]
    counted = last.matches(rf".+{_SEPARATORS.pattern}\d+")
    if len(lines) < 12:  # with more, a column that differs in every row is refused anyway
        numbers = [sum(x.strip("()").isdecimal() for x in _SEPARATORS.split(y)) for y in lines]
        counted |= 4 * sum(k > 1 for k in numbers) >= len(lines)
    if (counted and not repeats(factors)) or (uncut and len(ends) < len(last.cells)):
        raise TableError(f"cannot find the cells in {max(lines, key=len)!r}; {_RECUT}")
    if uncut:
        yield Doubt(f"Whole lines were read as labels; if they hold several cells, {_RECUT}")


def _stray_rows(factors: list[Column]) -> Iterator[Doubt]:
    """A first or last subject with no label that another has may be a header or a note."""
    if len(factors) > 1 and all(4 * c.distinct <= len(c.labels.codes) + 4 for c in factors):
        for end in 0, -1:
            if all((c.labels.codes == c.labels.codes[end]).sum() == 1 for c in factors):
                line = " ".join(c.labels.values[c.labels.codes[end]] for c in factors)
                advice = "if it is the header or a note, delete the titles and notes"
                yield Doubt(f"The line {line!r} was read as a subject; {advice}")


def _skipped_rows(grid: Grid, width: int) -> Iterator[Doubt]:
    """Rows and headings that pass for titles or notes, in a table with `width` counts to a row."""
    aligned = grid.source == "aligned text"
    numeric_header = aligned and any(is_number(c.name.partition(" ")[0]) for c in grid.columns)
    first = grid.columns[0]
    row_like = numeric_header or (first.name and first.name in first.cells)
    unsure = not grid.named or (grid.touching and (row_like or not width))
    near = grid.titles[-2:] if unsure else []
    near += grid.remarks if aligned and not width else []
    for line in filterfalse(is_title, grid.titles + grid.remarks):
        row = re.fullmatch(rf"[^=]*?({_SEPARATORS.pattern}\d+){{{width}}}", f" {line}")
        is_row = width and row and not DATED.search(line)
        if is_row and width > 1:
            raise TableError(f"the line {line!r} is not split like the others; {_RECUT}")
        if is_row or (line in near and (" " in line or not width)):
            yield Doubt(f"The line {line!r} was skipped; if it is part of the table, {_RECUT}")
