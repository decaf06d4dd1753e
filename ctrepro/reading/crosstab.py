"""Read a grid of counts with labels down its left and across its top, either or both missing."""

from __future__ import annotations

import re
from itertools import accumulate, islice, pairwise

from ..errors import OptionError, TableError
from ..records import TOTAL, runs_like_labels
from ..table import MAX_CELLS, default_factors
from .block import Block, Grid
from .cells import MISSING, is_count, is_number
from .columns import fill_down, holds_counts, holds_percentages
from .options import Options

__all__ = ["crosstab"]

_UNIT = re.compile(r"(n|no\.?|counts?|freq\w*)? ?\(?%?\)?", re.IGNORECASE)  # a heading, not a level


def crosstab(
    block: Block, options: Options, notes: list[str]
) -> tuple[list[str], list[list[str | None]], list[str]]:
    """The factors, each cell's labels by factor, and its count as text."""
    rest = islice(block.rest(), MAX_CELLS + 1)
    grid = block.head + [[" ".join(cell.split()) for cell in row] for row in rest]
    above = [block.over_columns(row) for row in block.above]
    depth = _header_depth(grid, above, options)
    heads, rows = grid[:depth], grid[depth:]
    if not rows:
        raise TableError(f"there is a header, {', '.join(grid[0])}, but no counts under it")
    cells = list(zip(*rows, strict=True))
    start = _first_count(heads, rows, options)
    counts = [j for j in range(start, len(cells)) if any(row[j] for row in grid)]
    if shares := [j for j in counts[1:] if holds_percentages([h[j] for h in heads], cells[j])]:
        counts = [j for j in counts if j not in shares]
        notes.append("Columns of percentages were left out.")
    if not counts:
        raise TableError(f"found no column of counts in the row {', '.join(rows[0])!r}")
    left = [j for j in range(start) if any(cells[j])]
    across, levels, down = _headings(block, above, heads, start, counts)
    row_labels = fill_down(rows, left)
    names = [down[j] for j in left]
    if not left and (len(rows) > 1 or len(counts) == 1):
        names, row_labels = [""], [[str(i + 1)] for i in range(len(rows))]
    if len(counts) == 1:
        across, levels = [], []
    if not heads and left:
        notes.append("The first row was taken as data; if it holds labels, pass header=True.")
    factors = _names(names + across, options)
    labels: list[list[str | None]] = [
        [row[k] for row in row_labels for _ in counts] for k in range(len(names))
    ]
    labels += [[label for _ in rows for label in level] for level in levels]
    return factors, labels, [row[j] for row in rows for j in counts]


def _header_depth(grid: Grid, above: Grid, options: Options) -> int:
    """How many rows of headings there are."""
    if options.header is False or not (options.header or _is_header(grid, above, options)):
        return 0
    depth = 1
    for row in grid[1:4]:
        filled = [cell for cell in row[1:] if cell]
        units = bool(filled) and all(_UNIT.fullmatch(cell) for cell in filled)
        names = not row[-1] and not any(map(is_count, filled)) and grid[depth - 1][-1] != ""
        # Under headings that are blank or repeat, there must be another row to tell them apart.
        top = [column for column in zip(*grid[:depth], strict=True)][1:]
        outer = len(set(top)) < len(top) or not all(map(any, top))
        inner = outer and (len(set(filled)) < len(filled) if filled else False)
        if is_number(row[-1]):
            inner = inner and (not row[0] or len(filled) >= 4 and _cycles(filled))
        if not (units or names or inner):
            break
        depth += 1
    return depth


def _cycles(labels: list[str]) -> bool:
    period = len(set(labels))
    return period > 1 and labels == labels[:period] * (len(labels) // period)


def _is_header(grid: Grid, above: Grid, options: Options) -> bool:
    corner, *top = grid[0]
    numeric = [j for j in range(len(grid[0])) if holds_counts([row[j] for row in grid[1:]])]
    over = [grid[0][j] for j in numeric if j or not top]
    if len(grid) == 1:
        return not any(map(is_number, grid[0]))
    if not all(is_count(x) or x in MISSING for x in over) or not any(map(is_number, over)):
        return True
    if not corner or re.search(r"[\\/]", corner) or corner in (options.factors or ()):
        return True
    if (above and sum(map(bool, above[-1][1:])) == 1 and not above[-1][0]) or not any(grid[1][-2:]):
        return True  # with the name of a factor over it, as in R, or under it, as in pandas
    if not is_number(corner) and all(
        is_number(row[0]) for row in grid[1:] if not TOTAL.fullmatch(row[0])
    ):
        return True
    values = [float(x) for x in over if x.isdecimal()]
    if is_number(corner):
        doubtful = (
            len(values) > 2
            and runs_like_labels(values)
            and runs_like_labels([row[0] for row in grid[1:]])
        )
    else:  # doses, years and scores rise, and are round; two counts rise half the time
        rising = len(values) > 1 and all(a < b for a, b in pairwise(values))
        round_ = not any(x % 5 for x in values) or all(1900 < x < 2100 for x in values)
        doubtful = (
            runs_like_labels(values, 2) or rising and (len(values) > 2 or round_ or values[0] == 0)
        )
    if doubtful:
        raise TableError(
            f"cannot tell whether the first row, {', '.join(grid[0])}, holds labels or counts; "
            "pass header=True or header=False"
        )
    return False


def _first_count(heads: Grid, rows: Grid, options: Options) -> int:
    """The first column of counts; those before it hold labels."""
    cells = list(zip(*rows, strict=True))
    named = [j for head in heads for j, x in enumerate(head) if x in (options.factors or ())]
    if options.layout == "counts":
        return 0
    text = [j for j, column in enumerate(cells[:-1]) if not holds_counts(column, first=j == 0)]
    if not heads and text == [0] and holds_counts(cells[0]) and options.layout is None:
        raise TableError(
            f"the first column mixes numbers with {next(x for x in cells[0] if not is_number(x))!r}; "
            'correct that count, or pass layout="crosstab" if they are labels'
        )
    unheaded = [
        j
        for j, column in enumerate(cells[:-1])
        if not any(column) and heads and not heads[-1][-1] and heads[0][j]
    ]
    start = max([j for j in text + named + unheaded if j < len(cells) - 1], default=-1) + 1
    while (
        "" in cells[0][:-1]
        and start < len(cells) - 2
        and len(set(map(tuple, fill_down(rows, range(start))))) < len(rows)
    ):
        start += 1  # inner labels that are numbers
    if start or len(cells) == 1 and not heads:
        return start
    if (
        options.layout == "crosstab"
        or heads
        and (not heads[0][0] or all(map(is_number, heads[0][1:])) and len(cells) > 1)
    ):
        if (
            options.layout
            or len(rows) < 20
            or 2 * len({tuple(row[1:]) for row in rows}) > len(rows)
        ):
            return 1
    name = repr(heads[0][0]) if heads and heads[0][0] else "1"
    if (
        (len(rows) >= 8 and 3 * len({tuple(row[-2:]) for row in rows}) <= 2 * len(rows))
        or heads
        and len(rows) > 20
    ):
        raise TableError(
            f"cannot tell whether column {name} holds counts or the codes of subjects; pass "
            'layout="subjects" for a row a subject, or layout="counts"'
        )
    values = [float(x) for x in cells[0] if re.fullmatch(r"-?\d+(\.\d+)?", x)]
    steps = [b - a for a, b in pairwise(values)]
    ordered = len(rows) > 1 and len(values) == len(rows) and (min(steps) > 0 or max(steps) < 0)
    if (heads and ordered and len(cells) > 1) or runs_like_labels(values, 4):
        raise TableError(
            f"cannot tell whether column {name} holds labels or counts; pass "
            'layout="crosstab" if labels, or layout="counts" if counts'
        )
    return 0


def _headings(
    block: Block, above: Grid, heads: Grid, start: int, counts: list[int]
) -> tuple[list[str], Grid, list[str]]:
    """The names and labels of the factors across, and the headings of the label columns."""
    if not heads:
        return [""], [[str(k + 1) for k in range(len(counts))]], [""] * start
    down = heads[-1][:start] if not any(heads[-1][start:]) else None
    rows = [row for row in heads if any(row[start:])]
    if len(rows) > 1 and all(_UNIT.fullmatch(rows[-1][j]) for j in counts):
        rows.pop()
    names: list[str] = []
    levels: Grid = []
    for row in reversed(above + rows):
        labels = [row[j] for j in counts]
        told_apart = bool(levels) and len(set(zip(*levels, strict=True))) == len(counts)
        spans = len({x for x in row[start:] if x}) == 1 and len(counts) > 1
        if told_apart and spans and not names[0]:
            names[0] = max(row[start:])
        elif told_apart or not any(labels):
            break
        else:
            if levels:  # an outer label is written once, over the first of its columns
                labels = list(accumulate(labels, lambda before, label: label or before))
                levels[0] = [
                    x or "Total" * bool(TOTAL.fullmatch(y) or y == "All")
                    for x, y in zip(levels[0], labels, strict=True)
                ]
            names.insert(0, max(row[:start], default="") if down or levels else "")
            levels.insert(0, labels)
        if row in above:
            block.above.pop(above.index(row))
        if told_apart:
            break
    down = down or [next((row[j] for row in reversed(rows) if row[j]), "") for j in range(start)]
    if start == 1 and len(both := re.split(r" ?\\ ?| / ", down[0])) == 2 and not names[-1]:
        down[0], names[-1] = both
    return names, levels, down


def _names(found: list[str], options: Options) -> list[str]:
    given = options.factors or []
    if len(given) == len(found):
        new = iter(name for name in given if name not in found)
        return [name if name in given else next(new) for name in found]
    if not set(given) <= set(found):
        raise OptionError(
            f"factors must name columns of labels, or all {len(found)} factors of this crosstab"
        )
    spare = (name for name in default_factors(2 * len(found)) if name not in found)
    defaults = default_factors(len(found))
    return [
        name or (d if d not in found else next(x for x in spare if x not in defaults))
        for name, d in zip(found, defaults, strict=True)
    ]
