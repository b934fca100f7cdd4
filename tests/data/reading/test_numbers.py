import numpy as np
import pytest

from rdmm.data import load_dataset


def read(*cells, **choices):
    """The cells as the first column of a table."""
    lines = [f"{cell}\t{row * row}e-3" for row, cell in enumerate(cells)]
    return load_dataset("\n".join(["x\ty", *lines]).encode(), **choices)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12%", 0.12),
        ("12.3 %", 0.123),
        ("-0,5%", -0.005),
        ("$1,234.50", 1234.5),
        ("1.234,50 €", 1234.5),
        ("-£7", -7),
        ("CHF 1'234", 1234),
        ("1 234 567", 1_234_567),
        ("12,34,567", 1_234_567),
        ("(12.5)", -12.5),
        ("12.5-", -12.5),
        ("−3", -3),
        ("１２", 12),
        ("1.5E-3", 0.0015),
        ("n/a", np.nan),
        ("#DIV/0!", np.nan),
        ("--5", np.nan),
    ],
)
def test_a_spelling_has_its_value(cell, value):
    values = read("40", cell, "17", "95").values[:, 0]
    np.testing.assert_array_equal(values, [40, value, 17, 95])


def test_percentages_are_said_to_be_fractions_and_a_bare_number_among_them_is_pointed_out():
    assert read("12%", "50%", "7%").notes == (
        "Percentages are read as fractions (12% is 0.12) in “x”.",
    )
    assert "Only some cells have a percent sign in “x”" in read("12%", "50", "7%").notes[0]


@pytest.mark.parametrize(
    ("others", "choices", "value"),
    [
        (["2.5", "7.25"], {}, 1234),
        (["2,5", "7,25"], {}, 1.234),
        (["987", "5,678"], {}, 1234),
        (["987", "5,678"], {"decimal": ","}, 1.234),
    ],
)
def test_the_rest_of_a_column_settles_what_1_comma_234_means(others, choices, value):
    assert read("1,234", *others, **choices).values[0, 0] == value


@pytest.mark.parametrize(
    ("last", "value", "meaning"),
    [("987", 1234, "over a thousand"), ("9,876", 1.234, "a little over one")],
)
def test_where_nothing_settles_it_the_note_names_the_reading_taken(last, value, meaning):
    dataset = load_dataset(f"x\ty\n1,234\t3\n5,678\t9\n2,345\t4\n{last}\t1".encode())
    assert dataset.values[0, 0] == value
    assert any(f"They are taken as {meaning}:" in note for note in dataset.notes)
