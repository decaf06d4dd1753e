"""From text to rows of cells, by whichever delimiter it uses."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator

from ..errors import TableError
from ..table import default_factors
from .aligned import aligned_rows
from .cells import is_title

__all__ = ["SEMICOLONS", "text_rows"]

SAMPLE = 5000  # lines that are looked at to choose how to split them all
SEMICOLONS = "semicolon-separated text"
_NAMES = {"\t": "tab-separated text", "|": "Markdown", ";": SEMICOLONS, ",": "comma-separated text"}
_LAYER = re.compile(r"^, , +(.*= .+)$", re.MULTILINE)  # how R heads each layer of a table

Rows = Iterable[list[str]]


def text_rows(text: str) -> tuple[Rows, str]:
    """The rows, and the name of the format."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.isascii():
        text = re.sub("[\xa0\u202f\u2009]", " ", text).replace("│", "|")
        text = unicodedata.normalize("NFC", text.replace("\u200b", ""))
    if "```" in text or "\x1b" in text:  # Markdown's fences, and a terminal's colours
        text = re.sub(r"(?m)^ *```.*$|\x1b\[[\d;]*m", "", text)
    if text.lstrip().startswith(("## ", "#> ")):  # R's output, as knitr shows it
        text = re.sub(r"(?m)^#[#>] ?", "", text)
    if re.fullmatch(r"\s*\[[\[\]\d\s,]+\]\s*", text):  # nested lists, or a printed array
        lists = re.findall(r"\[([^\[\]]*)\]", text)
        if text.count("[") <= len(lists) + 1:
            return [x.replace(",", " ").split() for x in lists], "a list of numbers"
    if _LAYER.search(text[:1000]):
        return _layers(text), "a table printed by R"
    if hint := re.match(r'"?sep=(.)"?\n', text):  # which Excel obeys
        return _delimited(text[hint.end() :], hint[1]), _NAMES.get(hint[1], "delimited text")
    sample = [line for line in text[:1_000_000].split("\n")[:SAMPLE] if line.strip()]
    sample = [re.sub(r'"[^"]*"', '"', x) for x in sample if not (_is_rule(x) or is_title(x))]
    uses = {mark: sum(_splits(line, mark) for line in sample) for mark in _NAMES}
    # Commas in numbers and notes can outnumber the true delimiter, so it need only be common.
    enough = max(0.6 * max(uses.values()), 0.4 * len(sample), min(2, len(sample)), 1)
    mark = next((mark for mark in _NAMES if uses[mark] >= enough), None)
    if mark == "|" and re.search(r"\d {2,}\d+ *\|", text):  # Stata's bars part only the totals
        text = text.replace("|", " ")
    elif mark:
        return _markdown(text) if mark == "|" else _delimited(text, mark), _NAMES[mark]
    lines = [line.rstrip() for line in text.split("\n") if not _is_rule(line)]
    quoted = 2 * sum('"' in line for line in sample) > len(sample)
    if quoted and not any("  " in line for line in sample):
        return _delimited("\n".join(map(str.strip, lines)), " "), "space-separated text"
    if len(lines) > SAMPLE:  # too many to line up, so every row must be complete
        gap = " {2,}" if all("  " in line.strip() for line in sample) else " +"
        single = len({len(re.split(gap, line.strip())) for line in sample[1:]}) > 1
        return ([x] if single else re.split(gap, x.strip()) for x in lines), "space-separated text"
    return aligned_rows(lines), "aligned text"


def _is_rule(line: str) -> bool:
    bare = line.strip()
    return len(bare) > 2 and " + " not in f" {bare} " and not bare.strip(" |+:-=─━═_┼┬┴├┤┌┐└┘")


def _splits(line: str, mark: str) -> bool:
    if mark != ",":
        return mark in line
    # In "East   1,204   877" the spaces part the cells, and the commas do not.
    line = re.sub(r"\s*,\s+|\s+,", ",", line.strip())
    spaced = re.search(r" {2,}\d[\d,.]*( \(.*\))?$|\d +\d[\d,]*$|^[^,]* \d{1,3},\d{3}( |$)", line)
    return mark in line and not spaced


def _delimited(text: str, mark: str) -> Iterator[list[str]]:
    rows = csv.reader(io.StringIO(text + "\n"), delimiter=mark, skipinitialspace=True)
    row: list[str] = []
    try:
        for row in rows:
            yield row
        if row and row[-1].endswith("\n"):  # the last cell swallowed the rest of the file
            raise csv.Error(f"the quotation mark before {row[-1][:20]!r} is never closed")
    except csv.Error as error:
        raise TableError(f"cannot split the text into cells: {error}") from None


def _markdown(text: str) -> Iterator[list[str]]:
    for line in text.split("\n"):
        if not _is_rule(line):
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            plain = (re.sub(r"^(\*\*?|__|`)(.+)\1$", r"\2", cell.strip()) for cell in cells)
            yield [cell.replace("\\|", "|") for cell in plain]


def _layers(text: str) -> Iterator[list[str]]:
    """R's layers, as the rows of a long file."""
    parts = _LAYER.split(text)[1:]
    for k, (title, body) in enumerate(zip(parts[::2], parts[1::2], strict=True)):
        outer = [pair.partition("= ")[::2] for pair in re.split(r", (?=[^,=]*=)", title)]
        rows = [row for row in aligned_rows(body.split("\n")) if any(row)]
        across = "".join(rows.pop(0)) if len(rows) > 1 and len(rows[0]) < len(rows[1]) else ""
        if len(rows) < 2 or len({len(row) for row in rows}) > 1:
            raise TableError(f"cannot read the layer {title!r}; use write.csv(as.data.frame(x))")
        (down, *columns), *lines = rows
        if k == 0:
            names = [down, across, *(name.strip() for name, _ in outer)]
            yield [
                *(a or b for a, b in zip(names, default_factors(len(names)), strict=True)),
                "Freq",
            ]
        for label, *counts in lines:
            for column, count in zip(columns, counts, strict=True):
                yield [label, column, *(level for _, level in outer), count]
