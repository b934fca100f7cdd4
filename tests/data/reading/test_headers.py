"""Headers of several lines, and the lines above a transposed table."""

import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from rdmm.data import load_dataset, read_table
from tests.shells import NAMES, SHELLS, SITES, assert_clean, lines, note_on

ROWS = SHELLS.to_numpy().tolist()
QUESTIONS = [f"How large is the {name}?" for name in NAMES]
CODES = [f'"{{""ImportId"":""QID{j}""}}"' for j in range(4)]
JOINED = ("Shell length", "Shell width", "Foot length", "Foot width")
SAMPLES = [f"S{row}" for row in range(60)]
AGES = np.random.default_rng(0).integers(20, 70, 60).tolist()
MATRIX = [[name, *SHELLS[name]] for name in NAMES]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ([NAMES, QUESTIONS, CODES], NAMES),
        ([NAMES, [name.title() for name in NAMES], CODES], NAMES),
        ([NAMES, QUESTIONS], NAMES),
        ([QUESTIONS, NAMES], NAMES),
        ([NAMES, QUESTIONS, ["mm", "mm", "mm", "g"], ["number"] * 4, CODES], NAMES),
        ([["Size", "", "", "Weight"], NAMES], NAMES),
        ([["Shell", "", "Foot", ""], ["length", "width"] * 2], JOINED),
        ([["Shell", "Shell", "Foot", "Foot"], ["length", "width"] * 2], JOINED),
        ([["Survey"], ["Shell", "", "Foot", ""], ["length", "width"] * 2, ["mm"] * 4], JOINED),
        ([["A", "", "B", ""], [2019, 2020] * 2], ["A 2019", "A 2020", "B 2019", "B 2020"]),
        ([["A", "A", "B", "B"], [1, 2] * 2], ["A 1", "A 2", "B 1", "B 2"]),
        ([["Size", "", "", "mass"], ["x", "y", "z", ""]], ["x", "y", "z", "mass"]),
        ([["# of seeds", *NAMES[1:]]], ["# of seeds", *NAMES[1:]]),
        ([["# Seeds", *NAMES[1:]]], ["# Seeds", *NAMES[1:]]),
        ([["# length", *NAMES[1:]]], NAMES),
    ],
)
def test_names(header, names):
    assert_clean(load_dataset(lines(*header, *ROWS)), names)


def test_a_header_row_that_is_given_is_taken_alone():
    content = lines(["Shell", "", "Foot", ""], ["length", "width"] * 2, *ROWS)
    assert note_on(load_dataset(content), "put together from lines 1 and 2")
    assert load_dataset(content, header_row=2).variables[2] == "length (2)"


def test_merged_cells_of_a_workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for cells, text in {"A1:A2": "id", "B1:C1": "Shell", "D1:E1": "Foot"}.items():
            sheet.merge_range(cells, text)
        sheet.write_row("B2", ["length", "width"] * 2)
        for row, values in enumerate(ROWS):
            sheet.write_row(row + 2, 0, [SAMPLES[row], *values])
    dataset = load_dataset(content.getvalue())
    assert_clean(dataset, JOINED)
    assert dataset.preparation.identifier == "id"


def test_two_levels_of_names_as_pandas_writes_them():
    columns = pd.MultiIndex.from_tuples(tuple(name.split()) for name in JOINED)
    frame = pd.DataFrame(ROWS, pd.Index(SAMPLES, name="id"), columns)
    assert_clean(load_dataset(frame.to_csv().encode()), JOINED)


def test_a_table_of_words_alone_under_three_lines_or_none():
    answers = np.random.default_rng(0).choice(["red", "green", "blue"], (40, 4))
    dataset = load_dataset(lines(NAMES, QUESTIONS, CODES, *answers))
    assert (dataset.categories, dataset.n_rows) == (NAMES, 40)
    bare = load_dataset(lines(*answers))
    assert bare.n_rows == 40 and note_on(bare, "No header was found")


@pytest.mark.parametrize("order", ["site age sex", "age site sex", "site sex age", "sex age"])
def test_annotations_above_a_matrix_are_kept_beside_it(order):
    annotations = {"site": SITES, "age": AGES, "sex": ["m", "f", "f"] * 20}
    rows = [["", *SAMPLES], *([name, *annotations[name]] for name in order.split()), *MATRIX]
    note = note_on(read_table(lines(*rows)), "transpose the table")
    dataset = load_dataset(lines(*rows), **note.remedy.changes)
    assert_clean(dataset)
    assert dataset.table["age"].tolist() == AGES and dataset.row_ids.tolist() == SAMPLES
    assert dataset.preparation.labels != "age"


def test_any_annotation_above_a_large_matrix():
    counts = np.random.default_rng(0).poisson(40, (80, 60))
    genes = [[f"g{j}", *row] for j, row in enumerate(counts)]
    content = lines(["", *SAMPLES], MATRIX[3], ["age", *AGES], ["site", *SITES], *genes)
    np.testing.assert_array_equal(load_dataset(content, transpose=True).values, counts.T)


def test_a_line_of_words_amid_a_few_measurements_is_a_doubt():
    content = lines(["", *SAMPLES], MATRIX[0], ["site", *SITES], *MATRIX[1:])
    dataset = load_dataset(content, transpose=True)
    assert_clean(dataset)
    assert note_on(dataset, "Lines of words").remedy.changes == {"ignore": ("length",)}
    below = [[name, *SITES] for name in ("site", "home", "origin")]
    dataset = load_dataset(lines(["", *SAMPLES], *MATRIX, *below), transpose=True)
    assert_clean(dataset)
    assert not any("Lines of words" in note for note in dataset.notes)


@pytest.mark.parametrize("corner", ["", "variable", "Ring"])
@pytest.mark.parametrize("low", [100, 100_000])
def test_numbers_in_a_transposed_header_name_the_samples(corner, low):
    numbers = np.random.default_rng(0).choice(9 * low, 60, replace=False) + low
    dataset = load_dataset(lines([corner, *numbers], *MATRIX), transpose=True)
    assert_clean(dataset)
    assert dataset.row_ids.tolist() == list(map(str, numbers))


def test_groups_merged_over_a_transposed_table_and_a_column_of_means():
    groups = ["", "wild", *[""] * 19, "farmed", *[""] * 40]
    matrix = [[*row, round(np.mean(row[1:]), 3)] for row in MATRIX]
    dataset = load_dataset(lines(groups, ["", *SAMPLES, "Ø"], *matrix), transpose=True)
    assert_clean(dataset)
    assert dataset.labels.tolist() == ["wild"] * 20 + ["farmed"] * 40
