"""The ways to cut lines of words into columns, and what each costs.

Rows are cut along the gutters that run down the whole table, or else each at its likeliest gaps.
The headings are then laid over those columns. It costs to go against the score of a gap, to leave
a cell blank, and to set a heading away from its column.
"""

from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise, product
from statistics import fmean
from typing import NamedTuple

from .cells import TOTAL, is_number
from .spaces import BLANK, Evidence, Line, Span
from .spelling import CERTAIN, FAIR, SLIGHT, STRONG, unlike

Scores = dict[Line, list[float]]
Misfit = Callable[[Span, int], float]  # the cost of a heading over a column


class Cut(NamedTuple):
    """The cells of one line."""

    cost: float
    cells: list[Span]


class Cutting(NamedTuple):
    """The cells of all the lines, with the headings first."""

    cost: float
    lines: dict[Line, list[Span]]


class Column(NamedTuple):
    """Where a column's cells stand, the edges that they all share, and the cost of no heading."""

    start: int
    end: int
    left: bool
    right: bool
    numbers: bool
    unheaded: float


def cuttings(heads: list[Line], rows: list[Line], evidence: Evidence) -> list[Cutting]:
    """The cheapest first. `heads` has the headings, and perhaps the names of the factors below."""
    scores = {row: evidence.in_row(row) for row in rows}
    found = []
    ragged = FAIR if evidence.padded else 0.5  # without padding, gutters come by chance
    for extra, bodies in (0, _by_gutters(scores)), (ragged, _by_gaps(scores, evidence)):
        for cuts in bodies:
            body = [cut.cells for cut in cuts]
            cost = extra + fmean(cut.cost for cut in cuts) + _oddness(body, evidence)
            if cost < CERTAIN:
                below = dict(zip(rows, body, strict=True))
                for more, lines in _headings(heads, body, evidence):
                    found.append(Cutting(cost + more, lines | below))
    return sorted(found, key=lambda cutting: cutting.cost)


def _cut(line: Line, scores: list[float], stops: list[int]) -> Cut:
    """A line cut after each of these numbers of words."""
    cost = sum(max(0, -score if k in stops else score) for k, score in enumerate(scores, start=1))
    return Cut(cost, [line.cell(*ends) for ends in pairwise([0, *stops, len(line.words)])])


def _by_gutters(scores: Scores) -> Iterator[list[Cut]]:
    """A gutter that is one space wide may also run by chance through the words of labels."""
    ink = {x for row in scores for start, end, _ in row.spans for x in range(start, end)}
    gutters = sorted(x + 1 for x in ink if x + 1 not in ink)[:-1]
    stops = {row: [bisect(row.spans, (x,)) for x in gutters] for row in scores}
    sure = set()
    for row, inside in stops.items():
        padded = [0, *inside, len(row.words)]
        for j, stop in enumerate(inside):
            if padded[j] < stop < padded[j + 2] and scores[row][stop - 1] == CERTAIN:
                sure.add(j)
    unsure = [j for j in range(len(gutters)) if j not in sure][:6]
    for size in range(len(unsure) + 1):
        for closed in combinations(unsure, size):
            kept = [j for j in range(len(gutters)) if j not in closed]
            yield [_cut(row, scores[row], [stops[row][j] for j in kept]) for row in scores]


def _by_gaps(scores: Scores, evidence: Evidence) -> Iterator[list[Cut]]:
    """For each likely number of columns. A row need not have a remark."""
    first = next(iter(scores))
    remarks = any(evidence.counts_end(row) < len(row.words) for row in scores)
    least = max(x.count(CERTAIN) for x in scores.values()) + 1
    most = max(sum(score > -STRONG for score in x) for x in scores.values()) + 1
    for width in range(least, most + 1):
        cuts = []
        for row, gaps in scores.items():
            full = width - (remarks and evidence.counts_end(row) == len(row.words))
            sizes = [full]
            if evidence.remarks and not evidence.counts:
                short = evidence.roomy and sum(row.wide) < full - 1  # a remark would have room too
                sizes = [full - 1] if short else [full, full - 1]
            indented = row.indent > first.indent
            cost, cells = min(x for n in sizes for x in _into(n, row, gaps, indented, evidence))
            cuts.append(Cut(cost, cells + [BLANK] * (width - len(cells))))
        yield cuts


def _into(size: int, row: Line, gaps: list[float], indented: bool, evidence: Evidence) -> list[Cut]:
    """The ways to cut a row into `size` cells. If it is indented, the first may be blank."""
    ranked = sorted(range(1, len(row.words)), key=lambda k: (-gaps[k - 1], -k))
    ranked = [k for k in ranked if gaps[k - 1] > -STRONG]
    found, needed = [], max(size - 1, 0)
    outer = max(needed - evidence.counts, min(needed, 1)) if indented else 0
    for blanks in range(outer + 1):
        stops = [0] * blanks + sorted(ranked[: needed - blanks])
        cost, cells = _cut(row, gaps, stops)
        missing = needed - len(stops)
        found.append(Cut(cost + STRONG * missing + 4 * (indented and not blanks), cells))
    return found


def _oddness(body: list[list[Span]], evidence: Evidence) -> float:
    """The cost of columns that a table seldom has."""
    rows = [[cell.text for cell in row] for row in body]
    rows = [row for row in rows if not TOTAL.fullmatch(row[0])] or rows
    joined = {pair for row in rows for cell in row for pair in pairwise(cell.split())}
    parted = {(a.split()[-1], b.split()[0]) for row in rows for a, b in pairwise(row) if a and b}
    cost: float = STRONG * bool(joined & parted)  # the same words, cut in one row and not another
    cost += STRONG * (evidence.remarks and any(is_number(row[-1]) for row in rows))
    side = -evidence.counts - evidence.remarks if evidence.counts else 0
    labels = [tuple(row[:side]) for row in rows if row[0] and row[:side]]
    if evidence.first_gap > 0:  # or else the first number may tell the rows apart
        cost += STRONG * (len({*labels}) < len(labels))
    if len(labels) == len(rows):
        tied = sum(_are_tied(a, b) for a, b in pairwise(zip(*labels, strict=True)))
        cost += tied * (SLIGHT if evidence.justified else STRONG)
    for j, column in enumerate(zip(*rows, strict=True)):
        texts = {*column} - {""}
        numbers, gaps = all(map(is_number, texts)), [row for row in rows if not row[j]]
        outline = column[0] and not any(any(row[:j]) for row in gaps)
        last = j + 1 == len(rows[0]) and (evidence.counts or evidence.remarks)
        remark = gaps and last and not numbers
        if gaps:
            cost += 0.5 if outline or remark else 9
        if len(texts) == 1 < len(rows) and not remark and (gaps or not numbers):
            cost += STRONG  # as for the "dose" of "Low dose" and "High dose"
    return cost


def _are_tied(left: tuple[str, ...], right: tuple[str, ...]) -> bool:
    """Whether one column of labels follows from the other, as "New" does from "York"."""
    fewer, more = sorted([len({*left}), len({*right})])
    codes = all(x[-1:].isdecimal() and " " not in x for x in left)  # which number the rows
    return fewer > 1 and not codes and len({*zip(left, right, strict=True)}) == more


def _headings(heads: list[Line], body: list[list[Span]], evidence: Evidence) -> Iterator[Cutting]:
    if not heads:
        yield Cutting(0, {})
        return
    top, *under = heads
    columns = [_column(cells, j, top, evidence) for j, cells in enumerate(zip(*body, strict=True))]
    if not under:
        yield from (Cutting(cost, {top: cells}) for cost, cells in lay(top, columns, evidence))
        return
    # The columns of labels have their names, and over them all is at most one for those across.
    line = under[0]
    side = max(1, sum(c.start < len(line.text) for c in columns))
    end = max(columns[side - 1].end, len(line.text))
    corner = Column(top.indent, max(end, top.spans[0].end), True, False, False, 9)
    if top.indent > end + 2 and all(corner.end < c.start for c in columns[side:]):
        corner = corner._replace(unheaded=0)  # the first word stands over nothing
    elif top.indent > end + 1:
        corner = Column(0, end, True, False, False, 0)
    for more, names in lay(line, [c._replace(unheaded=FAIR) for c in columns[:side]], evidence):
        for cost, (name, *cells) in lay(top, [corner, *columns[side:]], evidence):
            lines = {top: [name, *[BLANK] * (side - 1), *cells], line: names + [BLANK] * len(cells)}
            yield Cutting(cost + more, lines)


def _column(cells: tuple[Span, ...], j: int, top: Line, evidence: Evidence) -> Column:
    """Only labels lack a heading, and those mostly where the line of headings is indented."""
    filled = [cell for cell in cells if cell.text] or [BLANK]
    starts, ends = {cell.start for cell in filled}, {cell.end for cell in filled}
    numbers = all(is_number(cell.text) for cell in filled)
    unheaded, distinct = 15.0, len({cell.text for cell in filled}) == len(filled)
    if top.indent > min(starts) and not (numbers and j):
        unheaded = 0 if top.indent >= max(ends) else SLIGHT
        unheaded += FAIR * (j == 0 and not distinct)
    elif top.indent >= max(ends):
        unheaded = STRONG
    elif j == 0:
        names_rows = distinct and (evidence.counts or evidence.numbered) and not evidence.padded
        unheaded = (0.5 if names_rows else STRONG) + FAIR * evidence.ids
    flush = len(starts) == 1, len(ends) == 1
    return Column(min(starts), max(ends), *flush, numbers and j > 0, unheaded)


def lay(line: Line, columns: list[Column], evidence: Evidence) -> list[Cut]:
    """The cheapest ways to share out the words of a line among these columns.

    Headings seldom all come flush with their columns by chance, so much is forgiven if they do.
    """
    scores = [*evidence.in_heading(line), 0]
    if not evidence.padded:
        return _share_out(line, scores, columns, lambda cell, j: 0)
    found = _share_out(line, scores, columns, partial(_misfit, columns))
    for side, bonus in ("left", FAIR if evidence.justified else 4), ("right", 4):
        for cost, cells in _share_out(line, scores, columns, partial(_flush, side, columns)):
            flush = sum(c.numbers and x != BLANK for c, x in zip(columns, cells, strict=True))
            found.append(Cut(cost - bonus * flush, cells))
    return sorted(found)


def _share_out(line: Line, scores: list[float], columns: list[Column], misfit: Misfit) -> list[Cut]:
    best = {0: [Cut(0, [])]}  # by the number of words in the columns so far
    for j, column in enumerate(columns):
        share = j * len(line.words) / len(columns)  # long lines stay near an even share
        nearest, best = sorted(best.items(), key=lambda item: abs(item[0] - share))[:20], {}
        levels = column.numbers and columns[j - 1].numbers
        for used, cuts in nearest:
            options, joined = {used: (column.unheaded, BLANK)}, 0.0
            for last, score in enumerate(scores[used : used + 12], start=used):
                cell = line.cell(used, last + 1)
                options[last + 1] = joined + max(0, -score) + misfit(cell, j), cell
                joined += max(0, score) + (0.2 * (last - used) if column.numbers else 0.5)
                if joined == CERTAIN:
                    break
            for (stop, (more, cell)), (cost, cells) in product(options.items(), cuts):
                cost += more + (unlike(cells[-1].text, cell.text) if levels else 0)
                if cost < CERTAIN:
                    best[stop] = sorted([*best.get(stop, []), Cut(cost, [*cells, cell])])[:3]
    return best.get(len(line.words), [])


def _flush(side: str, columns: list[Column], cell: Span, j: int) -> float:
    """Headings over numbers must keep to this `side`; those over labels may keep to either."""
    column = columns[j]
    left = column.left and cell.start == column.start
    right = column.right and cell.end == column.end
    if column.numbers:
        clear = cell.start > columns[j - 1].end
        return 0 if (left if side == "left" else right and clear) else CERTAIN
    flush, beyond = (left and j > 0) or (right and not left), cell.start > column.end
    return _misfit(columns, cell, j) + FAIR * (beyond - flush)


def _misfit(columns: list[Column], cell: Span, j: int) -> float:
    """More, the further a heading is off the centre of column `j`, or if it reaches the next."""
    start, end = columns[j][:2]
    off_centre = abs(cell.start + cell.end - start - end) / 2
    indented = j == 0 and cell.start > start and not (cell.end == end and columns[j].right)
    beside = columns[max(j - 1, 0) : j] + columns[j + 1 : j + 2]
    intrudes = any(
        cell.start < x.end and x.start < cell.end and (x.left or x.right) for x in beside
    )
    return min(off_centre / 8, 4) + FAIR * intrudes + STRONG * indented
