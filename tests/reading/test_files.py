"""Code pages, and formats that are named but not read."""

import re
import warnings

import pandas as pd
import pytest
from reading.samples import CLEAN, COUNTS, LONG

import ctrepro as ct

pytestmark = pytest.mark.filterwarnings("error::ctrepro.TableWarning")


@pytest.mark.parametrize(
    "encoding, label",
    [
        ("utf-8-sig", "groß"),
        ("utf-16", "groß"),
        ("utf-16-le", "groß"),
        ("utf-32", "groß"),
        ("cp1252", "Größe früh"),
        ("cp1251", "Высокая доза препарата"),
    ],
)
def test_encodings(tmp_path, encoding, label):
    (path := tmp_path / "t.csv").write_bytes(CLEAN.replace("Placebo", label).encode(encoding))
    with warnings.catch_warnings(action="ignore"):  # that the code page is a guess
        table = ct.read_table(path)
    assert table.factors[0] == "Dose" and table.levels[0][0] == label
    assert table.counts.tolist() == COUNTS


def test_one_stray_byte_does_not_spoil_utf8(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(b"x,a\xff,b\n" + "größer,1,2\nfrüh,3,4".encode())
    with pytest.warns(ct.TableWarning, match="utf-8"):
        assert ct.read_table(path).levels[0] == ("größer", "früh")


@pytest.mark.parametrize(
    "encoding, labels",
    [
        ("big5", "男女是否"),
        ("cp932", "男女有無"),
        ("gb18030", "男女是否"),
        ("cp1251", ["да", "нет", "м", "ж"]),
        ("cp1253", ["ναι", "όχι", "α", "β"]),
    ],
)
def test_a_short_file_in_another_code_page_is_not_garbled_in_silence(tmp_path, encoding, labels):
    (path := tmp_path / "t.csv").write_bytes(
        ",{},{}\n{},23,9\n{},11,17".format(*labels).encode(encoding)
    )
    with pytest.warns(ct.TableWarning, match="encoding="):
        ct.read_table(path)
    assert ct.read_table(path, encoding=encoding).levels[1] == tuple(labels[:2])


@pytest.mark.parametrize(
    "name, write",
    [
        ("Stata", lambda path: LONG.to_stata(path, write_index=False)),
        ("Stata", lambda path: LONG.to_stata(path, write_index=False, version=118)),
        ("Parquet", LONG.to_parquet),
        ("Feather", LONG.to_feather),
        ("JSON", LONG.to_json),
        ("compressed", lambda path: LONG.replace("None", "No").to_csv(path, index=False)),
    ],
)
def test_another_format_is_named_with_a_line_that_opens_it(tmp_path, name, write):
    write(path := tmp_path / ("t.csv.gz" if name == "compressed" else "t"))
    with pytest.raises(ct.TableError, match=name) as error:
        ct.read_table(path)
    line = str(error.value).partition("use ")[2]
    assert eval(line, {"ctrepro": ct, "pandas": pd, "path": path}).total == 54


@pytest.mark.parametrize(
    "start, words",
    [
        (b"$FL2@(#) SPSS DATA FILE", "SPSS.*read_spss"),
        (
            b"PK\x03\x04" + bytes(26) + b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet",
            "ods.*read_excel",
        ),
    ],
)
def test_formats_known_by_their_first_bytes(tmp_path, start, words):
    (path := tmp_path / "t").write_bytes(start + bytes(100))
    with pytest.raises(ct.TableError, match=words):
        ct.read_table(path)


@pytest.mark.parametrize("wrong", ["utf-8", "ascii"])
def test_every_encoding_that_is_offered_works(tmp_path, wrong):
    (path := tmp_path / "t.csv").write_bytes(",да,нет\nм,23,9\nж,11,17".encode("cp1251"))
    with pytest.raises(ct.TableError, match="encoding=\"cp1251\" gives 'да'") as caught:
        ct.read_table(path, encoding=wrong)
    for page in re.findall(r'encoding="(\S+)"', str(caught.value)):
        assert ct.read_table(path, encoding=page).counts.tolist() == [[23, 9], [11, 17]]


def test_an_encoding_that_decodes_the_file_but_gives_no_table_is_not_offered(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(",да,нет\nм,23,-9\nж,11,17".encode("cp1251"))
    with pytest.raises(ct.TableError, match="not utf-8 text$"):
        ct.read_table(path, encoding="utf-8")


def test_no_encoding_is_offered_for_a_file_cut_short(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(CLEAN.encode("utf-16")[:-1])
    with pytest.raises(ct.TableError, match="not utf-16 text$"):
        ct.read_table(path)
