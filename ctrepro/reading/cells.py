"""What the text of one cell means."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..errors import TableError

__all__ = ["MISSING", "is_count", "is_note", "is_number", "is_title", "parse_counts"]

MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL", "null", "."})

_SHARE = re.compile(r"(?<=\S)(\s*[(\[]\s*[<>]?\s*[\d.,]+\s*%?\s*[)\]]|\s+[\d.,]+\s?%)$")
_GROUPED = r"[1-9]\d{0,2}(?:M\d\d\d?)*M\d{3}"  # with M for the mark; pairs are the Indian custom
_NUMBER = re.compile(
    rf"""[-+]?(?=[.,]?\d)({_GROUPED.replace("M", "[,.' ]")}|\d*)([.,]\d*)?(e[-+]?\d+)?""", re.I
)
_NEARLY = re.compile(r"[<>≤≥~]=?\s*\d+|[\d.,]+\s*[%*†‡]+|[-–—*.?x]+")
_TITLE = re.compile(
    r"\s*((table|tab\.|tabelle|tableau|tabla|figure) *\w?\d|# |\[\d+ rows"
    r"|(sources?|notes?|quelle|name) *:|n *= *\d)",
    re.IGNORECASE,
)


def _bare(cell: str) -> str:
    return _SHARE.sub("", cell).replace("−", "-").replace("’", "'")


def is_number(cell: str) -> bool:
    """Whether this is a number, perhaps followed by its percentage."""
    return cell.isdecimal() or bool(_NUMBER.fullmatch(_bare(cell)))


def is_count(cell: str) -> bool:
    """Whether this stands where a count would, even if it is no usable one, as "<5" is not."""
    return is_number(cell) or bool(_NEARLY.fullmatch(_bare(cell)))


def is_title(text: str) -> bool:
    """Whether this begins as only a title or a note does."""
    return bool(_TITLE.match(text))


def is_note(text: str) -> bool:
    """Whether this reads more like a remark than like a label."""
    return is_title(text) or bool(re.search(r"^[#*†‡(\[]|[:=]|\w\w\.$|\S+ \S+ \S+", text))


def parse_counts(cells: Sequence[str], thousands: str | None, decimal_comma: bool) -> list[Any]:
    """Numbers; None for an empty cell; and any other text as it is, for the table to refuse."""
    numbers = {cell: _bare(cell) for cell in dict.fromkeys(cells) if is_number(cell)}
    if thousands is None:
        thousands = _thousands(list(numbers.values()), decimal_comma)
    known: dict[str, Any] = dict.fromkeys(MISSING)
    for cell, text in numbers.items():
        if thousands and re.match(rf"[-+]?{_grouped(thousands)}(?!\d)", text):
            text = text.replace(thousands, "")
        text = re.sub("[' ]", "", text).replace(",", ".")
        if text.count(".") <= 1:
            known[cell] = int(float(text)) if float(text) % 1 == 0 else float(text)
    return [known.get(cell, cell) for cell in cells]


def _grouped(mark: str) -> str:
    return _GROUPED.replace("M", re.escape(mark))


def _thousands(texts: list[str], decimal_comma: bool) -> str:
    """Is 1.204 about one, or about a thousand? The rest of the file decides, or else the user."""
    usual, other = (".", ",") if decimal_comma else (",", ".")
    for mark in (other, usual):
        marked = [x for x in texts if mark in x]
        doubtful = [x for x in marked if re.fullmatch(_grouped(mark), x)]
        if any(x.count(mark) > 1 for x in doubtful):
            return mark
        if len(doubtful) < len(marked) or not marked:
            continue
        if len(marked) == len(texts) and all(x.endswith(".000") for x in marked):
            return ""  # whole numbers, written to three decimals
        if mark == other:
            raise TableError(
                f"the count {doubtful[0]} is not whole if {mark!r} is a decimal point; if it "
                f'separates thousands, pass thousands="{mark}", and if not, thousands=""'
            )
        return mark
    return "" if decimal_comma else ","
