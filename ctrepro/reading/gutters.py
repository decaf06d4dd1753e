"""Columns found by position: the gutters through the data, and the headings over them."""

from __future__ import annotations

import re
from itertools import pairwise

from .cells import is_count, is_number

__all__ = ["PHRASE", "WORD", "Span", "columns", "placed"]

_SHARE = r"[\d.,]+ +\( *[\d.,]+ ?%?\)"  # a count keeps its percentage
WORD = re.compile(rf'{_SHARE}|"[^"]*"|\S+')
PHRASE = re.compile(rf"{_SHARE}|\S+(?: \S+)*")  # words one space apart

Span = tuple[int, int]


def columns(lines: list[str], heads: list[str]) -> list[Span]:
    """The spans between gutters, but for the space in "Low dose", "Group 1" or "1 204"."""
    ink = [" "] * max(map(len, lines))
    for word in (word for line in lines for word in WORD.finditer(line)):
        ink[word.start() : word.end()] = "x" * len(word[0])
    spans = [match.span() for match in re.finditer("x+", "".join(ink))]
    headings = [word.span() for line in heads for word in WORD.finditer(line)]
    roomy = any(c - b > 1 for (_, b), (c, _) in pairwise(spans))
    joined = spans[:1]
    for right in spans[1:]:
        left = joined[-1]
        pairs = [(x[slice(*left)].strip(), x[slice(*right)].strip()) for x in lines]
        gaps = (x[right[0] - 2 : right[0] + 1] for x, p in zip(lines, pairs, strict=True) if all(p))
        tight = {gap.count(" ") for gap in gaps} == {1}
        over_left, over_right = ({h for h in headings if _overlap(h, s) > 0} for s in (left, right))
        if all(is_number(a) or not a for a, _ in pairs):
            grouped = all(is_number(f"{a} {b}".strip()) for a, b in pairs)
            shared = over_left & over_right or (over_right and not over_left and len(joined) > 1)
            one_cell = grouped and bool(shared)
        else:
            same_word = len(lines) > 1 and len({b for _, b in pairs}) == 1
            same_word &= not is_count(pairs[0][1])
            no_heading = not over_right or bool(over_left & over_right) if heads else roomy
            one_cell = same_word or (no_heading and right != spans[-1])
        # R indents its row labels under the name of their factor.
        indented = left == spans[0] and not pairs[0][1] and not any(a for a, _ in pairs[1:])
        if (tight and one_cell) or indented:
            joined[-1] = left[0], right[1]
        else:
            joined.append(right)
    return joined


def placed(line: str, spans: list[Span], named: bool = False) -> list[str]:
    """The words of a heading by column; nothing if they do not stand clearly over the columns.

    If `named`, the first word is the name of a factor, and may run over the label columns.
    """
    words, cells = list(WORD.finditer(line)), [""] * len(spans)
    over = [[j for j, s in enumerate(spans) if _overlap(word.span(), s) > 0] for word in words]
    if named and len(words) > 1 and over[0][:1] in ([], [0]):
        over[0] = [0]
    for w, word in enumerate(words):
        found = over[w] or _beside(line, words, over, spans, w)
        if len(found) != 1:
            return []
        cells[found[0]] = f"{cells[found[0]]} {word[0]}".strip()
    return cells


def _beside(
    line: str, words: list[re.Match[str]], over: list[list[int]], spans: list[Span], w: int
) -> list[int]:
    """The column of a word that is over none, such as "Very" in "Very bad"."""

    def neighbour(places: range) -> int | None:
        v = next((v for v in places if over[v]), None)
        between = "  " if v is None else line[words[min(v, w)].start() : words[max(v, w)].end()]
        return None if "  " in between else v

    before, after = neighbour(range(w - 1, -1, -1)), neighbour(range(w + 1, len(words)))
    if before is not None and (after is None or words[before].end() != spans[over[before][0]][1]):
        return over[before]  # the headings are flush left
    if after is not None:
        return over[after]
    nearest = [max(range(len(spans)), key=lambda j: _overlap(words[w].span(), spans[j]))]
    return [] if nearest in over else nearest


def _overlap(a: Span, b: Span) -> int:
    return min(a[1], b[1]) - max(a[0], b[0])
