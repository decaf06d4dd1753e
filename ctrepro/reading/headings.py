"""The rows of headings over the columns of a file: whether there are any, and what they say."""

import re
from itertools import filterfalse

from ..errors import TableError
from ..table import default_factors
from .block import Block, Cells
from .cells import (
    MISSING,
    TOTAL,
    hint,
    holds_counts,
    is_count,
    is_number,
    like_labels,
    rises,
    steps,
)
from .grid import SAMPLE, Column, Grid
from .options import Doubt, Notes, Options

_UNIT = re.compile(r"(n|no\.?|counts?|freq\w*)? ?\(?%?\)?", re.IGNORECASE)  # a heading, not a level
_EITHER = {"header": True}, {"header": False}


def block_grid(block: Block, options: Options, notes: Notes) -> Grid:
    """Part the headings from the data."""
    above, first = list(map(block.over_columns, block.above)), block.rows[:SAMPLE]
    numeric = [j for j, cells in enumerate(zip(*first[1:], strict=True)) if holds_counts(cells)]
    named = options.header
    if named is None:
        given = {*first[0]} & {*options.factors, *options.count}
        named = bool(given) or _is_header(block, numeric, notes)
    heads = _heads(first, numeric, block.source == "aligned text") if named else []
    if not (rows := block.rows[len(heads) :]):
        raise TableError(f"there is a header, {', '.join(first[0])}, but no data under it")
    if len(numeric) > 1 and not block.bulk and any("%" in row[:-1][:2] for row in rows[1:]):
        rows = [row for row in rows if "%" not in row[:-1][:2]]
        notes.append("Rows of percentages were left out.")
    columns, letters = [], default_factors(len(rows[0]))
    for j, cells in enumerate(zip(*rows, strict=True)):
        parts = [cells, block.bulk[j], [row[j] for row in block.tail]] if block.bulk else [cells]
        columns.append(Column(j, letters[j], parts))
    grid = Grid(columns, block.source, named, [""], _lines(block.above), _lines(block.below))
    grid.touching = block.touching
    if heads:
        _name_columns(grid, above, heads, notes)
    return grid


def _lines(rows: Cells) -> list[str]:
    return [" ".join(row).strip() for row in rows]


def _name_columns(grid: Grid, above: Cells, heads: Cells, notes: Notes) -> None:
    levels = heads[:1] + list(filterfalse(_are_units, heads[1:]))
    own = levels.pop() if len(levels) > 1 and _are_names(*levels[-2:]) else []
    printed = grid.source == "aligned text" and not re.search(r"[ <]\d+$", max(own, default=""))
    if own and len(above + heads) == 2 and not printed:
        notes.append(Doubt(f"{max(own)!r} has no counts, so was taken as the name of a factor"))
    start = max((j + 1 for j, name in enumerate(own) if name), default=0)
    for j, c in enumerate(grid.columns):
        # R puts the name of the factor across over an empty column.
        c.declared = j < start or (0 < j == start and c.cells == {""})
        name = own[j] if c.declared else next((row[j] for row in levels[::-1] if row[j]), "")
        c.head(name, [row[j] for row in heads])
    _read_across(grid, above, levels, bool(own))


def _are_names(above: list[str], row: list[str]) -> bool:
    """pandas and R name the columns of labels in a row of their own, under the other headings."""
    last = max(j for j, cell in enumerate(row) if cell)
    return not row[-1] and bool(row[0] or not any(above[: last + 1])) and not any(above[1:last])


def _are_units(row: list[str]) -> bool:
    """Whether these headings, such as "n" and "%", are no levels."""
    return any(row[1:]) and all(map(_UNIT.fullmatch, row[1:]))


def _heads(rows: Cells, numeric: list[int], aligned: bool) -> Cells:
    """The rows of headings, given that the first is one. Only counts have more than one."""
    heads = rows[:1]
    for i, row in enumerate(rows[1:4], start=1):
        filled = [cell for cell in row[1:] if cell]
        over_counts = any(map(is_count, rows[-1][1:])) and not any(map(is_number, filled))
        fresh = not any(x and x == later[j] for later in rows[i + 1 :] for j, x in enumerate(row))
        # A row that names the factors down the side is empty over the counts.
        short = over_counts and not row[-1] and any(heads[-1][1:])
        if len(numeric) > 1:
            names = short and (fresh or aligned)
        else:
            names = short and fresh and not heads[0][0]
        units = over_counts and _are_units(row) and any(row[j] for j in numeric if j)
        if not (names or units or (numeric and _is_inner(heads, row))):
            break
        heads.append(row)
    return heads


def _is_inner(heads: Cells, row: list[str]) -> bool:
    """Whether this row's labels stand under headings that are blank or repeat themselves."""
    columns, labels = list(zip(*heads, strict=True))[1:], [cell for cell in row[1:] if cell]
    unclear = len(set(columns)) < len(columns) or not all(map(any, columns))
    period = len(set(labels))
    if not unclear or period == len(labels):
        words = not any(is_count(x) or x in MISSING for x in labels)
        return unclear and words and row[0] in ("", heads[-1][0])
    cycles = period > 1 and labels == labels[:period] * (len(labels) // period)
    return not is_number(row[-1]) or not row[0] or cycles


def _is_header(block: Block, numeric: list[int], notes: Notes) -> bool:
    top, *rows = block.rows[:SAMPLE]
    columns = enumerate(zip(*rows, strict=True))
    recurs = [top[j] in column for j, column in columns if j not in numeric]
    over = [top[j] for j in numeric if j or len(top) == 1]
    if numeric == [0] and len(top) > 1 and top[0].isdecimal() and top[0] != "0":
        return False  # the counts come first; only pandas heads a column with 0
    if not over:
        return not all(recurs) or (bool(numeric or not rows) and not any(map(is_number, top)))
    if len(top) == 2 and re.fullmatch(r"<\d+", top[1]):
        return False
    if not any(map(is_number, over)) or not all(is_count(x) or x in MISSING for x in over):
        return True
    if _has_corner(top, rows, list(map(block.over_columns, block.above))):
        return True
    return not any(recurs) and _are_labels(block, over, notes)


def _has_corner(top: list[str], rows: Cells, above: Cells) -> bool:
    """The first row has numbers where the counts are. Its corner, or the rows around, may tell."""
    two_names = bool(re.search(r"\\| / ", top[0]))
    name_over = bool(above) and not above[-1][0] and sum(map(bool, above[-1])) == 1  # as in R
    name_under = not any(rows[0][-2:])  # as in pandas
    numbers = all(is_number(row[0]) or TOTAL.fullmatch(row[0]) for row in rows)
    return not top[0] or two_names or name_over or name_under or (numbers and not is_number(top[0]))


def _are_labels(block: Block, over: list[str], notes: Notes) -> bool:
    """Whether a first row with numbers `over` the counts is a header, where nothing else tells."""
    (top, *rows), values = block.rows[:SAMPLE], [x for x in over if x.isdecimal()]
    if len(top) > 2 and top[-1] == "0" and not any(map(is_number, top[:-1])):
        return True  # pandas heads an unnamed Series with 0
    question = f"the first row, {', '.join(top):.60}, could be labels or counts"
    as_header = Doubt(f"Read as a header, but {question}", *_EITHER)
    as_counts = Doubt(f"Read as counts, but {question}", *_EITHER)
    under_name = bool(block.above) and len(" ".join(block.above[-1]).split()) == 1
    likely = like_labels(values)
    years = steps(values, 2) and 1900 <= int(values[0]) < 2100
    if is_number(top[0]):
        likely = steps(values) and steps([row[0] for row in rows])
    if likely and block.ruled:
        return True
    # A slash may part the names of two factors, or be within a label.
    if "/" in top[0] or (likely and (years or (under_name and block.touching))):
        notes.append(as_header)
        return True
    if likely:
        raise Doubt(question, *_EITHER)
    if len(rows) == 1 and rises(top):  # a one-way table, as R prints it
        if under_name:
            return True
        dwarfed = 4 * sum(map(int, values)) < sum(int(x) for x in rows[0][1:] if x.isdecimal())
        if dwarfed and steps(top, 4):
            notes.append(as_header)
            return True
        if len(top) > 2 or top == ["0", "1"] or dwarfed:
            notes.append(as_counts)
    elif block.ruled or hint(top[0]) == "measure" or _stands_out(top, rows):
        notes.append(as_counts)
    return False


def _stands_out(top: list[str], rows: Cells) -> bool:
    """Whether only the first row has leading zeros, no percentages, or labels of its own."""
    zeros = [any(re.fullmatch(r"0\d+", x) for x in row) for row in (top, *rows)]
    if zeros[0] and not any(zeros[1:]):
        return True
    if all("(" in row[-1] for row in rows) and "(" not in top[-1]:
        return True
    columns = [cells for x, *cells in zip(top, *rows, strict=True) if not is_count(x)]
    return len(columns) > 1 and all(len({*cells}) < len(cells) for cells in columns)


def _read_across(grid: Grid, above: Cells, heads: Cells, own_row: bool) -> None:
    """Name the factors across, and give each column its levels. Some titles may be headings too."""
    *outer, inner = above + heads
    places = [c.place for c in grid.columns if c.numeric and inner[c.place] not in ("", "%")]
    start = min([j for j in places if inner.count(inner[j]) > 1] or places, default=len(inner))
    names, levels = [max(inner[:start], default="") if own_row else ""], [inner]
    while outer and any(outer[-1][start:]) and _alike(levels, places):
        row = outer.pop()
        levels[:1] = _nested(row[:start], row[start:], levels[0])
        names.insert(0, max({*row[:start]} - {c.name for c in grid.columns}, default=""))
    if not names[0] and len(places) > 1:
        corner = re.split(r" ?\\ ?| / ", inner[0])  # "Race/Ethnicity" is one name
        if outer and len({*outer[-1][start:]} - {""}) == 1 and not re.search(r"\d", outer[-1][0]):
            names[0] = max(outer.pop()[start:])
        elif len(corner) == 2 and start <= 1:
            grid.columns[0].name, names[-1] = corner
    for column, *labels in zip(grid.columns, *levels, strict=True):
        column.levels = labels
    grid.across, grid.titles = names, grid.titles[: len(outer)]


def _alike(levels: Cells, places: list[int]) -> bool:
    return len({tuple(row[j] for row in levels) for j in places}) < len(places)


def _nested(side: list[str], outer: list[str], inner: list[str]) -> Cells:
    """An outer label is written once, over the first of its columns. A total has no inner one."""
    outer = side + [next(filter(None, outer[j::-1]), "") for j in range(len(outer))]
    summed = ["Total" if TOTAL.fullmatch(x) or x == "All" else "" for x in outer]
    return [outer, [x or total for x, total in zip(inner, summed, strict=True)]]
