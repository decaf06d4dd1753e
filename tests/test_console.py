"""Whatever the library hands over can be printed."""

import io
import sys

import pytest

import ctrepro as ct


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_printing_works_in_any_console(encoding, monkeypatch):
    table = ct.Table([[9, 3], [0, 0], [2, 8]], ["Łódź", "药"], [["é", "Ж", "🙂"], ["α", "β"]])
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    tests = ct.independence_test, ct.odds_ratio, ct.effective_sample_size
    for call in (ct.as_table, ct.analyze, *tests):
        print(call(table))
    console.seek(0)
    printed = console.read()
    assert printed.count("Łódź".encode(encoding, "backslashreplace").decode(encoding)) > 4
    assert ("Cramer's V" if encoding == "ascii" else "Cramér's V") in printed
