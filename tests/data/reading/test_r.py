"""Files that R itself wrote, by files/write.R and files/declared.R."""

import gzip
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from rdmm import InputError
from rdmm.data import ReadOptions, limits, load_dataset, read_table

FILES = Path(__file__).parent / "files"
PLAIN = pd.DataFrame(
    {
        "a": [1.5, -2.25, np.nan, 4, 0.5, 8],
        "b": [3, 1, 4, np.nan, 5, 9],
        "word": ["größe", None, "two\nlines", "d", "e", "f"],
    }
)
NUMBERS = {"up": [1.5, 0, 2.5, 0, 0, 3.5], "down": [0, 6, 0, 4.5, 0, 1]}

pytestmark = pytest.mark.filterwarnings("error")


def cells(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "version-2", "ascii", "native"])
def test_every_way_of_saving_gives_the_table(name):
    assert cells(read_table(FILES / f"{name}.rds").frame) == cells(PLAIN)


def test_zstandard():
    packed = pa.compress((FILES / "native.rds").read_bytes(), "zstd", asbytes=True)
    assert cells(read_table(packed).frame) == cells(PLAIN)


def test_each_kind_of_column():
    table = read_table(FILES / "kinds.rds")
    tokyo = list(pd.date_range("2024-07-01 00:30", periods=6, freq="s"))
    assert cells(table.frame) == {
        "V1": list("abcdef"),
        "length": [1, 2, 3, 4, 5, 6],
        "length (2)": [1.5, 2.5, 3.5, 4.5, 5.5, 6.5],
        "big": [2971, -3, None, 0, 5, 6],
        "long": ["9007199254740993", *"12345"],
        "flag": ["True", "False", None, "True", "True", "False"],
        "digits": [11, 12, 13, 14, 15, 16],
        "day": list(pd.date_range("2024-02-28", periods=6)),
        "tokyo": tokyo,
        "nowhere": list(pd.date_range("1970-01-01", periods=6, freq="s")),
        "wait": [1.5, 2, 3, 4, 5, 6],
        "code": ["7", "7", "3", "3", None, "7"],
        "cut": ["so-so", "top", "top", "flop", None, "so-so"],
        "scaled": [-1, -1, -1, 1, 1, 1],
        "pc.x": [0.5, 1, 1.5, 2, 2.5, 3],
        "pc.y": [3, 2.5, 2, 1.5, 1, 0.5],
        "inner.u": [0.25, 0.5, 0.75, 1, 1.25, 1.5],
        "parts": tokyo,
        "mass": [30, None, 31, None, 33, None],
        "sex": ["man", "woman", "woman", "man", None, "man"],
    }
    notes = " ".join(table.notes)
    for words in (
        "98 (“Refused”), -2 and -1",
        "a row: “models”",
        "“nowhere” is shown in UTC",
        "mins",
    ):
        assert words in notes


def test_an_ordered_factor_is_fitted_by_its_levels_even_unused_ones():
    features = load_dataset(FILES / "kinds.rds").features
    np.testing.assert_array_equal(features["cut"], [2, 4, 4, 1, np.nan, 2])
    assert "sex" not in features and "code" not in features


@pytest.mark.parametrize(
    "sheet", ["series", "sparse", "study@counts", "nested$first[[1]]", "columns", "store$kept"]
)
def test_a_workspace_with_functions_gives_each_of_its_tables(sheet):
    dataset = load_dataset(FILES / "workspace.RData", sheet=sheet)
    assert cells(dataset.features) == NUMBERS
    if sheet == "series":
        assert dataset.table["time"].tolist() == [2020 + quarter / 4 for quarter in range(6)]


def test_a_workspace_offers_its_tables_and_not_those_inside_its_functions():
    table = read_table(FILES / "workspace.RData")
    assert cells(table.frame) == cells(PLAIN) and len(table.sheets) == 7


SQUARE = np.array([[1, 2, 0], [2, 1, 3], [0, 3, 1]])
MATRICES = {
    "general": np.array([[1.5, 0, 2.5, 0, np.nan, 3.5], NUMBERS["down"]]).T,
    "symmetric": SQUARE,
    "triangular": np.triu(SQUARE),
    "pattern": SQUARE > 1,
}


@pytest.mark.parametrize("form", ["Csparse", "Tsparse", "Rsparse", "unpacked"])
@pytest.mark.parametrize("name", MATRICES)
def test_each_class_of_matrix(name, form):
    table = read_table(FILES / "declared.RData", ReadOptions(f"{name}${form}Matrix"))
    np.testing.assert_array_equal(table.frame, MATRICES[name])


def test_row_names_name_the_rows_even_if_they_look_like_numbers():
    dataset = load_dataset(FILES / "declared.RData", sheet="resampled")
    assert dataset.variables == ("a", "b")
    assert dataset.row_ids.tolist() == ["2", "2.1", "5", "1", "5.1", "6"]


def test_months_and_quarters_are_dates():
    dataset = load_dataset(FILES / "declared.RData", sheet="periods")
    assert dataset.variables == ("a", "b")
    assert dataset.table.loc[1, ["month", "quarter"]].tolist() == ["2020-02-01", "2020-04-01"]


def test_the_data_come_before_the_larger_matrices_of_a_model():
    table = read_table(FILES / "models.RData")
    assert table.detected.sheet == "plants" and "fit$qr$qr" in table.sheets
    assert list(read_table(FILES / "model.rds").frame) == ["y", "x", "bed"]


def test_text_in_an_encoding_that_the_file_does_not_name():
    table = read_table(FILES / "latin.rds", ReadOptions("Städte"))
    assert table.frame["town"].tolist() == ["Köln", "München", "Düsseldorf"]
    assert "read as cp1252" in table.notes[0]
    table = read_table(FILES / "latin.rds", ReadOptions("1", "cp1251"))
    assert table.frame["town"][0] == b"K\xf6ln".decode("cp1251")


def test_a_packages_own_kind_of_vector_gives_the_plain_one_that_it_holds():
    def numbers(*values):
        return struct.pack(f">{len(values)}i", *values)

    def symbol(name):
        return numbers(1, 9, len(name)) + name

    about = numbers(2) + symbol(b"lazy") + numbers(2) + symbol(b"pkg") + numbers(2, 13, 1, 14, 254)
    state = numbers(14, 6) + struct.pack(">6d", 1.5, 2.5, 3.5, 4.5, 5.5, 6.5)
    dim = numbers(2 | 1 << 10) + symbol(b"dim") + numbers(13, 2, 3, 2, 254)
    table = read_table(b"X\n" + numbers(2, 0x40400, 0x20300, 238) + about + state + dim)
    assert cells(table.frame) == {"V1": [1.5, 2.5, 3.5], "V2": [4.5, 5.5, 6.5]}


def test_a_table_that_is_too_large_blocks_no_other():
    with pytest.raises(InputError, match=r"1,000,000,000 rows.*sheet to read “plain”"):
        read_table(FILES / "huge.RData")
    assert cells(read_table(FILES / "huge.RData", ReadOptions("plain")).frame) == cells(PLAIN)


def test_the_limit_is_checked_before_the_numbers_are_held(monkeypatch):
    n = 2_000_000
    head = b"X\n" + struct.pack(">5i", 2, 0x40400, 0x20300, 14 | 1 << 9, 2 * n)
    dim = struct.pack(">4i3s5i", 2 | 1 << 10, 1, 9, 3, b"dim", 13, 2, n, 2, 254)
    packed = gzip.compress(head + bytes(16 * n) + dim, 1)
    monkeypatch.setattr(limits, "MAX_CELLS", n)
    tracemalloc.start()
    with pytest.raises(InputError, match="2,000,000 rows and 2 columns"):
        read_table(packed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * n / 10


@pytest.mark.parametrize("name", ["kinds.rds", "workspace.RData", "ascii.rds"])
def test_a_file_with_wrong_bytes_is_read_or_refused(name):
    content, rng = (
        gzip.decompress(b) if (b := (FILES / name).read_bytes())[0] == 31 else b,
        np.random.default_rng(0),
    )
    with pytest.raises(InputError, match="damaged or incomplete"):
        read_table(content[:-9])
    n_refused = 0
    for _ in range(150):
        changed = bytearray(content)
        changed[rng.integers(30, len(content))] = rng.choice([0, 1, 2, 13, 19, 200, 254, 255])
        try:
            read_table(bytes(changed))
        except InputError:
            n_refused += 1
    assert n_refused > 10
