import pytest

from rdmm.analysis.wording import format_apart, format_number, format_odds, format_share


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (format_number, 1234.56, "1,235"),
        (format_number, -0.012345, "-0.0123"),
        (format_number, 2.5, "2.5"),
        (format_number, 100.0, "100"),
        (format_number, 3.14159e-7, "3.14e-07"),
        (format_apart, [1000.2, 1000.4], ["1,000.2", "1,000.4"]),
        (format_share, 0.004, "under 1%"),
        (format_share, 0.256, "26%"),
        (format_share, 0.996, "over 99%"),
        (format_share, 1.0, "100%"),
        (format_odds, 0.004, "1 in 250"),
        (format_odds, 4e-7, "1 in 2.5 million"),
        (format_odds, 0.0, "under 1 in a billion"),
    ],
)
def test_numbers_in_a_sentence(write, value, text):
    assert write(value) == text
