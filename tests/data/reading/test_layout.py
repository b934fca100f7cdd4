"""What surrounds the data is left out and named, and no row of data goes with it."""

import numpy as np
import pytest

from rdmm import InputError
from rdmm.data import load_dataset

VALUES = np.random.default_rng(0).uniform(1, 9, size=(8, 3)).round(2)
HEADER = "tree,height,girth,age"
ROWS = [f"T{row},{a},{b},{c}" for row, (a, b, c) in enumerate(VALUES)]
SUMS = "{:.2f},{:.2f},{:.2f}".format(*VALUES.sum(axis=0))


def read(*lines, **choices):
    return load_dataset("\n".join(lines).encode(), **choices)


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ([HEADER, *ROWS, f"Total,{SUMS}"], "below the table, as not being data: line 10 (“Total"),
        ([HEADER, *ROWS, "Total,40,50,60"], "line 10 (“Total 40 50 60”)"),
        ([HEADER, *ROWS, f"All trees,{SUMS}"], "line 10 (“All trees"),
        ([HEADER, *ROWS, "Mean,4.1,5.2,6.3"], "line 10 (“Mean"),
        ([HEADER, *ROWS, "Min,1.1,1.2,1.3", "Max,8.1,8.2,8.3"], "and line 11 (“Max"),
        ([HEADER, *ROWS, "", "Source: the survey of 2020"], "line 11 (“Source"),
        (["Trees of the park", "", HEADER, *ROWS], "above the table, as not being data: line 1"),
        (["Trees,8", HEADER, *ROWS], "line 1 (“Trees 8”)"),
        ([HEADER, ",(m),(cm),years", *ROWS], "line 2 (“(m) (cm) years”)"),
        ([HEADER, *ROWS[:4], HEADER, *ROWS[4:]], "inside the table, as not being data: line 6"),
        ([HEADER, *ROWS[:4], "# second visit", *ROWS[4:]], "line 6 (“# second visit”)"),
    ],
)
def test_titles_units_totals_and_notes_are_not_data(lines, note):
    dataset = read(*lines)
    assert dataset.variables == ("height", "girth", "age")
    assert np.array_equal(dataset.values, VALUES)
    assert note in dataset.notes[0]


@pytest.mark.parametrize("name", ["Max", "Totnes"])
def test_a_last_row_with_such_a_name_is_data(name):
    assert read(HEADER, *ROWS, f"{name},4.1,5.2,6.3").values[-1].tolist() == [4.1, 5.2, 6.3]


def test_the_header_row_and_the_footer_can_be_set():
    lines = ["a,b,c,d", HEADER, *ROWS, "Total,40,50,60"]
    assert read(*lines, header_row=1, footer_rows=3).variables == ("b", "c", "d")
    assert np.array_equal(read(*lines, footer_rows=3).values, VALUES[:6])
    assert read(*lines, footer_rows=0).values[-1].tolist() == [40, 50, 60]


def test_years_as_names_are_a_header():
    dataset = read("tree,2019,2020,2021", *ROWS)
    assert dataset.variables == ("2019", "2020", "2021")
    assert np.array_equal(dataset.values, VALUES)


def test_a_short_line_ends_in_gaps_and_a_long_one_is_refused():
    dataset = read(HEADER, *ROWS[:3], "T9,1.5,2.5", *ROWS[3:])
    np.testing.assert_array_equal(dataset.values[3], [1.5, 2.5, np.nan])
    assert "fewer cells than the header has: 5." in dataset.notes[0]
    with pytest.raises(InputError, match="Line 5 has 5 cells, but the header has 4"):
        read(HEADER, *ROWS[:3], "T9,1,5,2.5,3.5", *ROWS[3:])


def test_transposing_turns_the_first_column_into_names():
    dataset = read(HEADER, *ROWS, transpose=True)
    assert dataset.variables == tuple(f"T{row}" for row in range(8))
    assert dataset.row_ids.tolist() == ["height", "girth", "age"]
    assert np.array_equal(dataset.values, VALUES.T)


@pytest.mark.parametrize("step", [12.5, -12.5])
def test_rising_or_falling_wavelengths_are_a_header(step):
    names = [f"{500.25 + step * column:g}" for column in range(6)]
    values = np.random.default_rng(0).uniform(size=(30, 6)).round(2)
    dataset = read(*(",".join(map(str, line)) for line in [names, *values]))
    assert dataset.variables == tuple(names) and np.array_equal(dataset.values, values)


def test_of_two_lines_of_words_the_one_as_wide_as_the_table_is_the_header():
    dataset = read("measured,in,the,spring,by,us", ",height,girth,age", *ROWS)
    assert dataset.variables == ("height", "girth", "age")
    assert np.array_equal(dataset.values, VALUES)


def test_numbers_one_cell_short_of_the_rows_below_are_the_names():
    dataset = read("4.5,2.5,7.5", *ROWS)
    assert dataset.variables == ("4.5", "2.5", "7.5")
    assert dataset.values == pytest.approx(VALUES)
