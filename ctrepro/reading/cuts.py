"""The cheapest way to cut lines of words into columns.

A cut or a join that goes against the score of its gap costs that much. So do cells left blank, and
cells that stand away from their columns.
"""

import re
from typing import NamedTuple

from .cells import TOTAL, is_number
from .spaces import CERTAIN, Evidence, Line, Span

BLANK = Span(0, 0, "")
INTRUDING = 5  # the cost of a cell that reaches into the next column
_RAGGED = 3  # of doing without positions
MISSING_CELL = 15  # of a blank where there should be a cell


class Cut(NamedTuple):
    cost: float
    spans: list[Span]

    @property
    def cells(self) -> list[str]:
        return [re.sub(r'^"(.*)"$', r"\1", span.text) for span in self.spans]


def _at_best_gaps(line: Line, scores: list[float], width: int) -> Cut:
    """A line cut into `width` cells, none of them blank."""
    ranked = sorted(range(len(scores)), key=lambda k: (scores[k], k), reverse=True)
    cut, joined = sorted(ranked[: width - 1]), ranked[width - 1 :]
    cost = sum(max(0, -scores[k]) for k in cut) + sum(max(0, scores[k]) for k in joined)
    return Cut(cost, list(map(line.join, [0, *(k + 1 for k in cut)], [*cut, -1])))


class Columns(NamedTuple):
    """The cells of a model row, and the cost of not being `flush` with them: 0 if ragged."""

    model: list[Span]
    flush: int

    def fit(self, line: Line, scores: list[float], blanks: list[float]) -> Cut:
        """The cheapest cut of a line, given the cost of leaving each column blank."""
        if scores.count(CERTAIN) + 1 == len(self.model):
            cost, spans = _at_best_gaps(line, scores, len(self.model))
            return Cut(cost + sum(self.misfit(span, j) for j, span in enumerate(spans)), spans)
        best = {0: Cut(0, [])}  # by the number of words in the columns so far
        for j, blank in enumerate(blanks):
            share = j * len(line.words) / len(blanks)  # long lines stay near an even share
            nearest, best = sorted(best.items(), key=lambda item: abs(item[0] - share))[:20], {}
            for used, (cost, spans) in nearest:
                # Without positions, nothing shows a blank between two cells.
                inside = used and not self.flush and j + 1 < len(blanks)
                options = {used: Cut(cost + (max(blank, 4) if inside else blank), [*spans, BLANK])}
                for last, score in enumerate([*scores, 0][used : used + 30], start=used):
                    cell = line.join(used, last)
                    more = max(0, -score) + self.misfit(cell, j)
                    options[last + 1] = Cut(cost + more, [*spans, cell])
                    cost += max(0, score) + 0.2 * (last - used)  # which favours cells of one length
                    if cost == CERTAIN:
                        break
                best |= {k: min(cut, best.get(k, cut)) for k, cut in options.items()}
        return best.get(len(line.words), Cut(CERTAIN, [BLANK] * len(blanks)))

    def row_blanks(self, row: Line) -> list[float]:
        """An outer label or a remark may be left out; so may a count, which is refused later."""
        costs: list[float] = [MISSING_CELL]
        costs += [9 if is_number(x.text) else MISSING_CELL for x in self.model[1:]]
        if not is_number(self.model[-1].text):
            costs[-1] = 0.5
        return [0 if self._is_left_of(row.indent, j) else x for j, x in enumerate(costs)]

    def heading_blanks(self, margin: int) -> list[float]:
        """Only the columns left of the `margin` may lack a heading, and seldom those of numbers."""
        costs = [0.5] + [2 if is_number(x.text) else 0 for x in self.model[1:]]
        return [x if self._is_left_of(margin, j) else MISSING_CELL for j, x in enumerate(costs)]

    def _is_left_of(self, margin: int, j: int) -> bool:
        """Ragged labels have no set width, so there any indent will do."""
        if j and (self.flush or is_number(self.model[j].text)):
            return self.model[j].end < margin
        return self.model[0].start < margin

    def misfit(self, cell: Span, j: int) -> float:
        """The cost of this cell in column `j`."""
        start, end, text = self.model[j]
        off_centre = abs(cell.start + cell.end - start - end) / 2
        flush_right = bool(self.flush) and cell.end == end
        indented = j == 0 and len(self.model) > 1 and cell.start > start and not flush_right
        cost = 4 + (cell.start - start) / 2 if indented else 0  # which tells even in ragged text
        if not self.flush:
            return cost + min(off_centre / 15, 2.5 / len(self.model))  # a hint, at any width
        printed_number = self.flush > 1 and j > 0 and is_number(text)  # which is never flush left
        if not flush_right and (cell.start != start or printed_number):
            cost += (self.flush if j else 1) + off_centre / 5
        beside = self.model[max(j - 1, 0) : j] + self.model[j + 1 : j + 2]
        intrudes = any(cell.start < x.end and x.start < cell.end for x in beside)
        return cost + INTRUDING if intrudes and (j or " " in cell.text) else cost


class Cutting(NamedTuple):
    """The `cuts` of all the lines into these `columns`, and the `scores` of their gaps."""

    cost: float
    columns: Columns
    cuts: dict[Line, Cut]
    scores: dict[Line, list[float]]

    def misfit(self, line: Line) -> float:
        """How far the cells of a line, after its first, are at most from being set in columns."""
        cells = [(cell, j) for j, cell in enumerate(self.cuts[line].spans) if j and cell.text]
        worst = max((self.columns.misfit(*cell) for cell in cells), default=1)
        return worst if self.columns.flush else CERTAIN


def cuttings(heads: list[Line], rows: list[Line], evidence: Evidence) -> list[Cutting]:
    """One for each likely number of columns, the cheapest first.

    `heads` has the headings, and perhaps under them the names of the factors down the side.
    """
    found = _by_width(heads, rows, evidence)
    unsure = found[0].misfit(heads[0]) or found[0].cuts[heads[0]].cost >= MISSING_CELL
    if evidence.lined_up and len(heads) == 1 and unsure:
        evidence.lined_up = False  # the rows may line up by chance
        found += _by_width(heads, rows, evidence)
    return sorted(found, key=lambda cutting: cutting.cost)


def _by_width(heads: list[Line], rows: list[Line], evidence: Evidence) -> list[Cutting]:
    top, *names = heads
    scores = {x: evidence.in_heading(x) for x in heads} | {x: evidence.in_row(x) for x in rows}
    flush = (4 if evidence.justified or names else 1) if evidence.lined_up else 0
    sure = {row: scores[row].count(CERTAIN) for row in rows}
    # The model is the clearest of the first rows, leaving aside any whose outer label may be blank.
    candidates = sorted(rows, key=lambda x: (x.indent > rows[0].indent, -sure[x]))
    found: list[Cutting] = []
    for width in range(max(sure.values()) + 1, max(len(x.words) for x in rows) + 1):
        full = [x for x in candidates if len(x.words) >= width][:9]
        full = [x for x in full if x.indent <= rows[0].indent] or full
        model = min((_at_best_gaps(x, scores[x], width) for x in full), key=lambda cut: cut.cost)
        if any(model.cost > other.cost + 3 for other in found):
            break
        columns = Columns(model.spans, flush)
        blanks = {row: columns.row_blanks(row) for row in rows}
        named = [x.end + 1 for x in model.spans if names and x.start < len(names[0].text)]
        blanks[top] = columns.heading_blanks(max([top.indent, *named]))
        blanks |= {line: [0] * width for line in names}
        cuts = {line: columns.fit(line, scores[line], blanks[line]) for line in scores}
        cost = sum(cuts[x].cost for x in heads) + sum(cuts[x].cost for x in rows) / len(rows)
        cost += 0.5 * cuts[top].spans[1:].count(BLANK)
        cost += 4 * _constant_columns([cuts[x] for x in rows if not TOTAL.fullmatch(x.words[0])])
        found.append(Cutting(cost if flush else cost + _RAGGED, columns, cuts, scores))
    return sorted(found, key=lambda cutting: cutting.cost)


def _constant_columns(rows: list[Cut]) -> int:
    """How many columns only repeat one word, as one does if "Low dose" is cut in two."""
    columns = [list(filter(None, cells)) for cells in zip(*(x.cells for x in rows), strict=True)]
    return sum(len({*x}) == 1 < len(x) and not is_number(x[0]) for x in columns)
