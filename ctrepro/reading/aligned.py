"""Text whose cells are parted by spaces, though its labels may hold spaces too.

Counts are taken off the right of each line. What is left is cut where a gutter runs through all.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from .cells import MISSING, is_count, is_note, is_number, is_title

__all__ = ["aligned_rows"]

_WORD = re.compile(r"[\d.,]+ +\( *[\d.,]+ ?%?\)|\S+")  # a count keeps its percentage
_PHRASE = re.compile(r"[\d.,]+ +\( *[\d.,]+ ?%?\)|\S+(?: \S+)*")  # words one space apart

Pieces = Sequence[re.Match[str]]


def aligned_rows(lines: list[str]) -> list[list[str]]:
    usable = {i: line for i, line in enumerate(lines) if line.strip() and not is_title(line)}
    votes = Counter(_trailing_counts(list(_WORD.finditer(line))) for line in usable.values())
    k = max(votes, key=lambda k: (votes[k] * min(k + 0.5, 3), k), default=0)
    data = [i for i, x in usable.items() if _trailing_counts(list(_WORD.finditer(x))) >= min(k, 2)]
    if not data:
        return [[line.strip()] for line in lines]
    heads = [i for i in usable if i < data[0]]
    pattern, k = _choose([lines[i] for i in data], [lines[i] for i in heads[-1:]], k)
    edge = min(_split(lines[i], pattern, k)[1] for i in data)  # where the counts begin

    parts: dict[int, tuple[str, list[str]]] = {}  # the label text and the counts of each line
    for i in usable:
        pieces = list(pattern.finditer(lines[i]))
        ends_in_numbers = any(is_number(piece[0]) for piece in pieces[1:][-k:])
        if data[0] <= i <= data[-1] or (
            i > data[-1] and ends_in_numbers and not is_note(pieces[0][0])
        ):
            if k and len(lines[i]) <= edge:
                parts[i] = lines[i], [""] * k
            else:
                cells, start = _split(lines[i], pattern, k)
                parts[i] = lines[i][:start], cells
    names_row = len(heads) > 1 and k > 0 and len(lines[heads[-1]]) <= edge
    if names_row:  # as in pandas, with the name of the factor across in the row above
        i = heads.pop()
        parts[i] = lines[i], [""] * k
    header = _header(lines[heads[-1]], k, edge) if heads else None
    if header and not names_row:
        parts[heads[-1]] = header
    order = sorted(parts)
    labels = dict(zip(order, _cut([parts[i][0].rstrip() for i in order]), strict=True))
    rows = {i: labels[i] + parts[i][1] for i in order}
    blank = [""] * len(labels[data[0]])
    if header and names_row:
        rows[heads[-1]] = [header[0].strip(), *blank[1:], *header[1]]
    for i in heads[: -1 if header else None][-1:]:
        if lines[i].startswith("  ") and len(_PHRASE.findall(lines[i])) == 1:
            rows[i] = [*blank, lines[i].strip()]  # as in R, the name of the factor across
    return [rows.get(i, [line.strip()]) for i, line in enumerate(lines)]


def _trailing_counts(pieces: Pieces) -> int:
    cells = [piece[0] for piece in reversed(pieces)]
    k = next((k for k, x in enumerate(cells) if not (is_count(x) or x in MISSING)), len(cells))
    return k if any(map(is_number, cells[:k])) else 0


def _choose(data: list[str], heads: list[str], k: int) -> tuple[re.Pattern[str], int]:
    """Split at wide gaps if they part all the counts, which keeps "Group 1" and "1 204" whole."""
    phrases = [list(_PHRASE.finditer(line)) for line in data]
    counts = set(map(_trailing_counts, phrases))
    if k == 0 or len(counts) > 1 or (wide := counts.pop()) in (0, k):
        return _WORD, k
    edge = min(pieces[-wide].start() for pieces in phrases)
    if heads:
        agrees = sum(piece.end() > edge for piece in _PHRASE.finditer(heads[0])) == wide
    else:
        agrees = not any(re.search(r"\d \d", line) for line in data)
    return (_PHRASE, wide) if agrees else (_WORD, k)


def _split(line: str, pattern: re.Pattern[str], k: int) -> tuple[list[str], int]:
    """The last `k` pieces of a line, with blanks for any it lacks, and where they begin."""
    pieces = list(pattern.finditer(line))
    if 0 < (found := _trailing_counts(pieces)) != k and found == len(pieces):
        return [piece[0] for piece in pieces] + [""] * (k - found), 0
    last = pieces[max(len(pieces) - k, 0) :]
    return [x[0] for x in last] + [""] * (k - len(last)), last[0].start() if last else len(line)


def _header(line: str, k: int, edge: int) -> tuple[str, list[str]] | None:
    """A line that labels the `k` columns of counts."""
    phrases, words = (list(pattern.finditer(line)) for pattern in (_PHRASE, _WORD))
    over_counts = sum(phrase.end() > edge for phrase in phrases)
    if len(phrases) >= k and (over_counts == k > 1 or len(words) > k + 1 and len(phrases) > 1):
        if k > 1 or len(phrases[-1][0].split()) == 1 or phrases[-1].start() > edge - 3:
            words = phrases
    elif len(words) < k or (
        len(words) > k + 1 and is_note(line) and not line.startswith(" ") and k > 1
    ):
        return None
    return line[: words[-k].start()], [word[0] for word in words[-k:]]


def _cut(texts: list[str]) -> list[list[str]]:
    """Cut the label text of every line into the same number of columns."""
    if not any(texts):
        return [[] for _ in texts]
    width = max(map(len, texts))
    padded = [text.ljust(width) for text in texts]
    ink = "".join("x" if "".join(column).strip() else " " for column in zip(*padded, strict=True))
    spans: list[tuple[int, int]] = []
    for start, stop in (match.span() for match in re.finditer("x+", ink)):
        # The space in "Low dose" over "Mid dose" is no gutter, unless the heading breaks there too.
        right = [text for text in padded if text[start:stop].strip()]
        tight = spans and all(text[start - 2] != " " != text[start] for text in right)
        if tight and not padded[0][start:stop].strip():
            spans[-1] = spans[-1][0], stop
        else:
            spans.append((start, stop))
    for pattern in (_PHRASE, _WORD):  # not lined up, but with the same number of pieces throughout
        pieces = [pattern.findall(text) for text in texts]
        if len(set(map(len, pieces))) == 1 and len(pieces[0]) > len(spans):
            return pieces
        if len(pieces[0]) > 1:
            break
    return [[text[a:b].strip() for a, b in spans] for text in texts]
