"""Take off what editors, terminals, e-mail and the printers of tables add to the cells."""

import re
import unicodedata

from ..errors import TableError

_TYPES = re.compile(  # the lines of types that tibbles, polars and DuckDB print
    r"(?m)^( *<[a-z]{3,4}>)+ *\n|^\| --- .*\n\| (str|[iuf]\d+|cat|enum|bool) .*\n"
    r"|^\| +(varchar|u?int\d+|double|boolean) .*\n(?=├)"
)
# R's output as knitr marks it, perhaps under its code.
_KNITTED = re.compile(r"([a-z][\w.$]*(\(| <- ).*\n|\n)*(?= *#[#>]\s)")
_QUOTED = re.compile(r"\n*(.*:\n+)?> +[^\d\s].*(\n>.*){2,}\s*")  # an e-mail's quotation
_CUT_SHORT = re.compile(r"(?m)^(#.* more (row|var)|[ |]*(\.\.\.?|…)[ |]+(\.\.|…)| *\[ reached ).*")
_MIXED = re.compile(  # the further figures that SAS, SPSS and Stata can print in each cell
    r"(?m)^(Row|Col) Pct *\||^\t+(% within|Expected Count)|^ *\| +(row|column|cell) percentage +\|$"
)
_CUMULATIVE = re.compile(r"Cumulative +Cumulative *\n(.*Percent +)Frequency +Percent")  # in SAS
_OPEN_TOTAL = re.compile(r"(?m)(?<=-\+\n)Total( +\d+)+ *$")  # SAS draws no bars in the last row


def plain(text: str) -> str:
    """The text without its decorations. A print that leaves out data is refused."""
    text = _characters(text)
    if code := _KNITTED.match(text[:2000]):
        text = re.sub(r"(?m)^ *#[#>] ?", "", text[code.end() :])
    elif _QUOTED.fullmatch(text[:2000]):
        text = re.sub(r"(?m)^> ?", "", text)
    if cut := _CUT_SHORT.search(text[:200_000]):
        raise TableError(f"this print leaves out some of the data, at {cut[0]!r}; save it as CSV")
    head = text[:2000]  # which is enough to tell who printed it
    if mixed := _MIXED.search(head):
        figures = mixed[0].strip("| \t")
        raise TableError(f"this print has {figures!r} in its cells; print the counts alone")
    if re.search(r"&.*\\\\.*\n(.*\n)?.*&", head):
        text = _from_latex(text)
    if "# A tibble" in text[:200]:
        text = re.sub(r"(?m)^ *\d+ ", lambda number: " " * len(number[0]), text)
        text = text.replace("`", '"')  # round the names that have spaces
    if "Frequency" in head:
        text = _CUMULATIVE.sub(r"\n\1Cum. Freq    Cum. Pct", text)
        text = _OPEN_TOTAL.sub(lambda row: "|".join(row[0].split()), text)
    return _TYPES.sub("", text, count=1) if _TYPES.search(text[:2000]) else text


def _characters(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:  # looking for one character is much quicker than for two
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = re.sub("[│┆]", "|", re.sub("[\xa0\u202f\u2009]", " ", text))
        text = unicodedata.normalize("NFC", text.replace("\u200b", ""))
    if "`" in text or "\x1b" in text:  # Markdown's fences, and a terminal's colours
        text = re.sub(r"(?m)^ *```.*$|\x1b\[[\d;]*m", "", text)
    return text


def _from_latex(text: str) -> str:
    """The rows of a plain tabular, parted by tabs."""
    text = re.sub(r"\\(hline|toprule|midrule|bottomrule)", "", text)
    text = re.sub(r"(?m)\\\\ *$", "", text)
    text = re.sub(r"(?m)^ *[\\%][^&\n]*(\n|$)", "", text)  # commands and comments
    if command := re.search(r"\\[a-zA-Z\\]+", text):
        raise TableError(f"only plain LaTeX tables are read; take out {command[0]}")
    return re.sub(r"\\(.)", r"\1", re.sub(r"(?<!\\)&", "\t", text))
