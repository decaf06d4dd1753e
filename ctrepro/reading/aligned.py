"""Text whose cells are parted by spaces, though its labels may hold spaces too.

Three readings are tried in turn: wide gaps part the cells; their positions do; every space does.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from ..errors import TableError
from .block import Grid
from .cells import MISSING, is_count, is_note, is_number, is_title
from .gutters import PHRASE, WORD, columns, placed

__all__ = ["aligned_rows"]

Rows = dict[int, list[str]]  # the cells of the lines that belong to the table, by line number


def aligned_rows(lines: list[str]) -> Grid:
    usable = {i: line for i, line in enumerate(lines) if line.strip() and not is_title(line)}
    counts = {i: _trailing_counts(WORD.findall(line)) for i, line in usable.items()}
    votes = Counter(counts.values())
    k = max(votes, key=lambda k: (votes[k] * min(k + 0.5, 3), k), default=0)
    data = [i for i in usable if counts[i] >= min(k, 2)][k == 0 :]
    rows: Rows = {}
    if data:
        # Between the rows of data, and after them, a line may be a row with a bad count.
        body = [i for i in usable if data[0] <= i and (i <= data[-1] or _is_row(lines[i]))]
        rows = _Text(lines, [i for i in usable if i < data[0]], body, k).rows()
    cells = [rows.get(i, [line.strip()]) for i, line in enumerate(lines)]
    return [[re.sub(r'^"(.*)"$', r"\1", cell) for cell in row] for row in cells]


def _trailing_counts(cells: list[str]) -> int:
    others = (k for k, x in enumerate(reversed(cells)) if not (is_count(x) or x in MISSING))
    k = next(others, len(cells))
    return k if any(map(is_number, cells[len(cells) - k :])) else 0


def _is_row(line: str) -> bool:
    label, *cells = PHRASE.findall(line) if "  " in line.strip() else line.split()
    return any(map(is_number, cells)) and not is_note(label) and not re.search("[=:]", line)


def _holds_two(cell: str) -> bool:
    """Whether a cell ends in a count and holds more, as it does if it was cut wrongly."""
    words = WORD.findall(cell)
    return len(words) > 1 and is_number(words[-1]) and not is_number(cell)


@dataclass(frozen=True)
class _Text:
    """The lines numbered `body` hold data, most ending in `k` numbers; `heads` come before them."""

    lines: list[str]
    heads: list[int]
    body: list[int]
    k: int

    def rows(self) -> Rows:
        readings = [way() for way in (self._by_gaps, self._by_position, self._by_spaces)]
        # A line just above with enough words is a heading, and no reading may skip it as a title.
        least = max(2, self.k - 1) if self.k else 1
        heading = max(
            (i for i in self.heads[-2:] if len(self.lines[i].split()) >= least), default=None
        )
        for rows in filter(None, readings):
            if heading is None or heading in rows or (rows.keys() & self.heads and self.k):
                return self._with_spanner(rows)
        rows = next(filter(None, readings), {}) if self.k else {}
        if not rows or heading is None:
            return rows
        text = self.lines[heading].strip()
        apart = not all(self.lines[heading : self.body[0]]) or text.endswith((":", "."))
        if rows[self.body[0]][0] and not apart:
            raise TableError(
                f"cannot match the words of {text!r} to the columns below; part the headings with "
                "two spaces or a comma, or if this is a title, leave a line empty under it"
            )
        return rows

    def _by_gaps(self) -> Rows:
        rows = {i: PHRASE.findall(self.lines[i]) for i in self.body}
        width, *others = {len(row) for row in rows.values()}
        if others or width < 2 or any(_holds_two(x) for row in rows.values() for x in row[1:]):
            return {}
        grouped = any(re.search(r"\d \d", self.lines[i]) for i in self.body)  # 1 204, or 1 and 204?
        if not self.heads:
            return {} if grouped else rows
        line = self.lines[self.heads[-1]]
        top, indented = PHRASE.findall(line), line.startswith(" ")
        word_each = len(top) < len(line.split()) == self.k + (not indented)
        if word_each or (grouped and indented):
            return {}
        if len(top) == width or (len(top) == width - 1 > 1 and indented):
            return rows | {self.heads[-1]: [""] * (width - len(top)) + top}
        return {}

    def _by_position(self) -> Rows:
        lines, body = self.lines, [self.lines[i] for i in self.body]
        series = "dtype:" in "".join(lines[-3:])  # pandas gives its counts no heading
        # The row of labels reaches the last column. One under it may name the label columns.
        edge = min(list(WORD.finditer(line))[-1].start() for line in body if self._is_full(line))
        near = self.heads[-2:]
        reaching = [
            i for i in near if len(lines[i]) > edge and len(lines[i].split()) >= min(2, self.k)
        ]
        level = max(reaching or near[-1:] * (series or self.k == 0), default=None)
        heads = [] if level is None else [i for i in near if i >= level]
        named = len(heads) > 1
        over = [lines[i] for i in heads]
        if named:
            over[0] = re.sub(r"\S+", lambda word: " " * len(word[0]), over[0], count=1)
        spans = columns(body, over)
        rows = {i: [lines[i][a:b].strip() for a, b in spans] for i in self.body}
        if not self._is_grid([*rows.values()]):
            return {}
        top = {i: placed(lines[i], spans, named and i == level) for i in heads}
        if level is None or not all(top.values()):
            return rows
        if series and not top[level][-1]:
            top[level][-1] = "count"
        return rows | top if all(top[level][1:][-max(self.k - 1, 1) :]) else rows

    def _is_full(self, line: str) -> bool:
        return _trailing_counts(WORD.findall(line)) >= min(self.k, 1)

    def _is_grid(self, rows: Grid) -> bool:
        """Whether each count has a column to itself, and most rows reach the last."""
        crowded = any(_holds_two(cell) for row in rows for cell in row[1:])
        # Counts that are not lined up at all run together with their labels.
        with_labels = len(rows[0]) <= self.k and any(_holds_two(row[0]) for row in rows)
        uneven = len({_trailing_counts(WORD.findall(row[0])) for row in rows}) > 1
        cut_wrongly = self.k > 0 and (
            crowded or (with_labels and (uneven or len(rows[0]) < self.k))
        )
        return not cut_wrongly and 2 * sum(bool(row[-1]) for row in rows) > len(rows)

    def _by_spaces(self) -> Rows:
        rows, k = {i: WORD.findall(self.lines[i]) for i in self.body}, self.k
        top = WORD.findall(self.lines[self.heads[-1]]) if self.heads else []
        widths = {len(row) for row in rows.values()}
        labels = {tuple(row[:-k]) for row in rows.values()}
        if k > 2 and len(labels) == 1 < len(rows) and len(top) in (k - 1, k):
            k -= 1  # the first number of each row belongs to its label
        elif widths == {len(top)} or (k == 0 and widths == {len(top) + 1}):
            return rows | {self.heads[-1]: top}
        if k == 0:
            return {}
        if len(top) in (k, k + 1):
            rows[self.heads[-1]] = [""] * (k + 1 - len(top)) + top
        for i, words in rows.items():
            if len(words) > k + 1 and not all(map(is_number, words)):
                rows[i] = [" ".join(words[:-k]), *words[-k:]]
        return rows

    def _with_spanner(self, rows: Rows) -> Rows:
        """Add the line over the headings, if it names their factor or holds outer labels."""
        top = min(rows)
        if top - 1 in self.heads:
            line, labels = self.lines[top - 1], [cell for cell in rows[top][1:] if cell]
            spans = columns([self.lines[i] for i in self.body], [self.lines[top]])
            if len(set(labels)) < len(labels) and len(spans) == len(rows[top]):
                rows[top - 1] = placed(line, spans, named=True) or [line.strip()]
            elif line.startswith("  ") and len(PHRASE.findall(line)) == 1:
                rows[top - 1] = [""] * max(1, len(rows[top]) - self.k) + [line.strip()]
        return rows
