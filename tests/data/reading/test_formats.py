import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import rdata
import xlwt

from rdmm import InputError
from rdmm.data import ReadOptions, limits, load_dataset, read_table
from rdmm.output.spreadsheets import to_csv, to_xlsx

VALUES = np.random.default_rng(0).normal(size=(14, 3)).round(2)
FRAME = pd.DataFrame(VALUES, columns=["a", "b", "c"])


def csv(frame=FRAME, **options):
    return frame.to_csv(**{"index": False, **options}).encode()


def write_ods(path):
    spaces = {
        name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"
        for name in ("office", "table", "text")
    }
    names = [
        f'<table:table-cell office:value-type="string"><text:p>{n}</text:p></table:table-cell>'
        for n in "abc"
    ]
    lines = [
        [f'<table:table-cell office:value-type="float" office:value="{v}"/>' for v in row]
        for row in VALUES
    ]
    body = "".join(
        f"<table:table-row>{''.join(line)}</table:table-row>" for line in [names, *lines]
    )
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in spaces.items())
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {declared}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def write_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "The table is on the next sheet.")
    sheet = book.add_sheet("Table")
    for i, row in enumerate([list("abc"), *VALUES.tolist()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(path)


R_FRAME = FRAME.set_axis(pd.Index(list("abc"), dtype=object), axis=1)
WRITERS = {
    "t.xlsx": lambda path: FRAME.to_excel(path, index=False, startrow=2, startcol=1),
    "t.xls": write_xls,
    "t.ods": write_ods,
    "t.parquet": FRAME.to_parquet,
    "t.rds": lambda path: rdata.write_rds(path, R_FRAME),
    "t.rda": lambda path: rdata.write_rda(path, {"t": R_FRAME}),
    "aligned.txt": lambda path: path.write_text(FRAME.to_string(index=False)),
    "row names.txt": lambda path: FRAME.to_csv(path, sep=" ", index_label=False),
    "pandas.csv.gz": FRAME.to_csv,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_numbers(name, tmp_path):
    WRITERS[name](tmp_path / name)
    dataset = load_dataset(tmp_path / name)
    assert dataset.variables == ("a", "b", "c")
    assert np.array_equal(dataset.values, VALUES)


def test_a_sheet_can_be_chosen_and_the_others_are_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        FRAME.to_excel(book, sheet_name="First", index=False)
        (2 * FRAME).to_excel(book, sheet_name="Doubled", index=False)
    assert "Doubled" in load_dataset(tmp_path / "t.xlsx").notes[0]
    assert np.array_equal(load_dataset(tmp_path / "t.xlsx", sheet="Doubled").values, 2 * VALUES)


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_a_sheet_that_is_too_large_blocks_no_other(limit, tmp_path, monkeypatch):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.concat([FRAME] * 100).to_excel(book, sheet_name="Large", index=False)
        FRAME.to_excel(book, sheet_name="Small & neat", index=False)
    monkeypatch.setattr(limits, limit, {"MAX_CELLS": 100, "MAX_UNPACKED_BYTES": 50_000}[limit])
    with pytest.raises(InputError, match=r"limit.*sheet to read “Small & neat”"):
        load_dataset(tmp_path / "t.xlsx")
    assert np.array_equal(load_dataset(tmp_path / "t.xlsx", sheet="2").values, VALUES)


@pytest.mark.parametrize(("number", "form"), [(1e15, "[h]:mm:ss"), (-1e15, "yyyy-mm-dd")])
def test_a_time_beyond_any_calendar_is_refused_with_its_row(number, form):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [list("abc"), *VALUES.tolist()]:
        book.active.append(row)
    book.active["D4"].value, book.active["D4"].number_format = number, form
    book.save(content)
    with pytest.raises(InputError, match=r"row 4 of the sheet.*format it as a number"):
        load_dataset(content.getvalue())


def test_parquet_columns_of_bytes_lists_and_durations_stay_beside_the_data():
    odd = {
        "raw": pa.array([bytes([255, row]) for row in range(13)] + [None]),
        "text": pa.array(["größe".encode()] * 14),
        "coded": pa.array([b"\xff", b"\xfe"] * 7).dictionary_encode(),
        "lists": pa.array([[b"\xff", None]] * 14),
        "parts": pa.array([{"x": row} for row in range(14)]),
        "wait": pa.array([10**15] * 14, pa.duration("s")),
        "moment": pa.array([10**15] * 14, pa.timestamp("ms")),
        "day": pa.array([2 * 10**9] * 14, pa.date32()),
    }
    pq.write_table(pa.table(FRAME.to_dict("list") | odd), content := io.BytesIO())
    dataset = load_dataset(content.getvalue())
    assert np.array_equal(dataset.values, VALUES) and len(dataset.digest) == 64
    assert dataset.table.loc[1, ["raw", "text", "coded"]].tolist() == ["0xff01", "größe", "0xfe"]
    assert to_xlsx({"Rows": dataset.table}) and b"0xff01" in to_csv(dataset.table)


def test_no_header_and_repeated_names():
    assert np.array_equal(load_dataset(csv(header=False)).values, VALUES)
    assert load_dataset(csv(header=[" x ", "x", "y"])).variables == ("x", "x (2)", "y")


@pytest.mark.parametrize(
    ("content", "choices", "message"),
    [
        (b"", {}, "empty"),
        (b"a,b\nx,y\nz,w\n", {}, "no columns of numbers"),
        (csv(FRAME.replace(VALUES[3, 1], np.inf)), {}, r"row 4 \(line 5\) of “b” is infinite"),
        (csv(), {"transform": "log"}, "too small for the logarithm"),
        (csv(), {"labels": "z"}, "no column “z”"),
        pytest.param(gzip.compress(csv())[:40], {}, "damaged", id="cut gzip"),
    ],
)
def test_refusals(content, choices, message):
    with pytest.raises(InputError, match=message):
        load_dataset(content, **choices)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_CELLS"])
@pytest.mark.parametrize("form", ["gzip", "xlsx"])
def test_each_limit_refuses(limit, form, monkeypatch):
    book = io.BytesIO()
    FRAME.to_excel(book, index=False)
    monkeypatch.setattr(limits, limit, 30)
    with pytest.raises(InputError, match=r"limit (of 3e-05 MB|is 30 cells)"):
        load_dataset(gzip.compress(csv()) if form == "gzip" else book.getvalue())


def sheet_of(rows, prefix=""):
    """A workbook whose one sheet has these rows of XML."""
    FRAME.to_excel(original := io.BytesIO(), index=False)
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    sheet = f'<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>'
    if prefix:
        sheet = re.sub("(</?)", rf"\1{prefix}:", sheet).replace("xmlns", f"xmlns:{prefix}")
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, sheet if name.endswith("sheet1.xml") else old.read(name))
    return content.getvalue()


CELL = "<c><v>1.5</v></c>"


@pytest.mark.parametrize("prefix", ["", "x"])
@pytest.mark.parametrize(
    "rows",
    [
        f"<row>{CELL * 30}</row>" * 40,
        f"<row>{'<c/>' * 29}{CELL}{'<c/>' * 9}</row>" + f"<row>{CELL}</row>" * 39,
        f'<row><c r="AD1"><v>1</v></c></row><row r="40">{CELL}</row><row r="99"><c/></row>',
        '<row><c r="AD1"><v>1</v></c></row><row><c r="A40"><v>1</v></c></row>',
    ],
    ids=["full", "corner", "far", "far by its cell alone"],
)
def test_a_sheet_is_sized_before_it_is_loaded_with_or_without_references(rows, prefix, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1199)
    monkeypatch.setattr("rdmm.data.reading.formats.workbooks._rows", lambda *_: pytest.fail())
    with pytest.raises(InputError, match="40 rows and 30 columns"):
        read_table(sheet_of(rows, prefix))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("line", ["1,2,3,4\n", '"1";"a;\nb";3;4\r\n', "  1   2   3   4\r"])
def test_packed_text_is_sized_before_it_is_held(line, encoding, monkeypatch):
    content = gzip.compress((line * 500).encode(encoding))
    monkeypatch.setattr(limits, "MAX_CELLS", 2000)
    assert read_table(content, ReadOptions(header_row=0)).frame.shape == (500, 4)
    monkeypatch.setattr(limits, "MAX_CELLS", 1990)
    monkeypatch.setattr("rdmm.data.reading.formats.delimited.read", lambda *_: pytest.fail())
    with pytest.raises(InputError, match="500 rows and 4 columns"):
        read_table(content)


def test_one_line_is_refused_before_its_columns_are_judged(monkeypatch):
    line = ",".join(map(str, VALUES.ravel())).encode()
    assert np.array_equal(load_dataset(line, transpose=True).values.ravel(), VALUES.ravel())
    monkeypatch.setattr("rdmm.data.dataset.suggest_roles", lambda *_: pytest.fail())
    for categories in None, "all", "none":
        with pytest.raises(InputError, match=r"only one row, of 42 cells.*transpose"):
            load_dataset(line, categories=categories)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("chowdary-2006", (104, 182)),
        ("armstrong-2002-v1", (72, 1081)),
        ("gordon-2002", (181, 1626)),
    ],
)
def test_the_gene_files_load_with_their_header_as_labels(name, shape, data_dir):
    dataset = load_dataset(data_dir / f"{name}_database.txt", transpose=True)
    assert dataset.values.shape == shape
    assert len(set(dataset.labels)) == 2
