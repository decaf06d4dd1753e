"""From bytes to text, or to the rows of a workbook."""

from __future__ import annotations

import codecs
import datetime
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from ..errors import OptionError, TableError, warn

__all__ = ["decode", "workbook_rows"]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding was a guess."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("this is an old or encrypted Excel file; save it as .xlsx or .csv")
    head, notes = data[:100_000], list[str]()
    encoding = encoding or next(
        (name for mark, name in _MARKS.items() if head.startswith(mark)), None
    )
    if encoding is None and head.count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise OptionError(f"encoding={encoding!r} is not known") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise TableError(f"the file is not {encoding} text; try another encoding=") from None
        guess = _legacy(data[max(0, error.start - 1000) :][:100_000])
        text = data.decode(guess, "backslashreplace")  # so that different labels stay different
        note = f"The encoding was taken to be {guess}; if labels look wrong, set encoding=."
        if guess == "cp1252":
            notes.append(note)
        else:
            warn(note, notes)
    if re.search("[\x00-\x08]", text[:100_000]):
        raise TableError("this is neither text nor an xlsx workbook; save it as one of those")
    return text, notes


def _legacy(sample: bytes) -> str:
    read = sample.decode("utf-8", "replace")
    if sum(x > "\x7f" for x in read) > 2 * read.count("\ufffd"):  # only a stray byte is not UTF-8
        return "utf-8"
    # A table has too little text for statistics. Accents scattered among Latin letters are most
    # often Windows' Western code page, unless that makes symbols of them.
    western = sample.decode("cp1252", "replace")
    odd = r"\ufffd|[a-z][³¹¿£¥ˆ‰‚„…†‡‹ƒŸ]|[£¥³¹ƒ‚][^\W\d]|[a-z]”\w|\wŽ[a-z]"
    if not re.search(rb"[\x80-\xff]{4}", sample) and not re.search(odd, western):
        return "cp1252"
    from charset_normalizer import from_bytes

    common = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "mac_roman", "cp850"]
    best = from_bytes(sample, cp_isolation=[*common, "cp932", "gb18030", "big5", "cp949"]).best()
    return best.encoding if best else "cp1252"


def workbook_rows(data: bytes, sheet: str | int | None) -> tuple[Iterator[list[str]], str]:
    """The rows of one sheet as text, and what they came from."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # a damaged archive fails in many ways
        raise TableError(f"this is not an xlsx workbook that can be opened: {error}") from error
    sheets = {page.title: page for page in book.worksheets}
    for page in sheets.values():
        page.reset_dimensions()  # some programs record them wrongly
    if sheet is None:
        used = [
            name
            for name, page in sheets.items()
            if any(x is not None for row in page.values for x in row)
        ]
        if len(used) > 1:
            raise TableError(
                f"the sheets {', '.join(map(repr, used))} all hold data; choose with sheet="
            )
        sheet = used[0] if used else 0
    if isinstance(sheet, int) and 0 <= sheet < len(sheets):
        sheet = list(sheets)[sheet]
    if sheet not in sheets:
        raise OptionError(f"no sheet {sheet!r}; the workbook has {', '.join(map(repr, sheets))}")
    rows = ([_text(cell) for cell in row] for row in sheets[sheet].iter_rows())
    return rows, f"the sheet {sheet!r}"


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in (cell.number_format or ""):
            return f"{100 * value:g}%"
        text = str(int(value)) if value % 1 == 0 else repr(value)
        return text + "0" * bool(re.search(r"\.\d{3}$", text))  # 1.204 here is never 1,204
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)
