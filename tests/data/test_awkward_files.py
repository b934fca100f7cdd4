"""The shared awkward files, which hold the rows of their clean.csv, and the cases of reading."""

import numpy as np
import pytest

from rdmm.data import load_dataset

CLEAN = """id-ring.csv id-geoid.csv id-no-header.csv id-in-header.tsv year-and-postcode.csv
total-column.csv summary-rows.csv hash-in-header.tsv units-in-cells.csv survey-three-headers.csv
annotation-rows.csv orange.tab weka.arff version-1.2.gct version-1.3.gct series_matrix.txt spss.sav
stata.dta sas.xpt r-matrix-column.rds r-time-series.rds r-with-function.RData
r-repeated-names.rds"""


@pytest.fixture
def folder(data_dir):
    if not (found := data_dir.parent / "awkward").is_dir():
        pytest.skip("the awkward files are absent: put their folder beside that of RDMM_DATA_DIR")
    return found


@pytest.mark.parametrize("name", CLEAN.split())
def test_the_clean_values(name, folder):
    dataset = load_dataset(folder / name, transpose=name.startswith(("id-in-", "annotation")))
    np.testing.assert_array_equal(dataset.values, load_dataset(folder / "clean.csv").values)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gap-code-99.csv", "99 is fitted as a number in “width” and “mass” (8 cells)"),
        ("gap-code-minus-1.csv", "-1 is fitted"),
        ("gap-code-minus-200.csv", "-200 is fitted"),
        ("gap-code-minus-999.9.csv", "-999.9 is fitted"),
        ("below-detection.csv", "“<4.0” as 4"),
        ("likert-words.csv", "“Strongly disagree” = 1, “Disagree” = 2"),
        ("spss-declared-gaps.sav", "98 (“Refused”) missing, in “mass”: 3 cells"),
        ("r-declared-gaps.rds", "98 (“Refused”) missing, in “mass”: 3 cells"),
    ],
)
def test_the_note(name, words, folder):
    dataset = load_dataset(folder / name)
    assert dataset.values.shape == (60, 4) and words in dataset.notes[0]


@pytest.fixture
def cases(data_dir):
    if not (found := data_dir.parent / "cases" / "reading").is_dir():
        pytest.skip("the cases are absent: put their folder beside that of RDMM_DATA_DIR")
    return found


@pytest.mark.parametrize(
    ("name", "shape", "words"),
    [
        ("total-and-subtotals.csv", (30, 3), "line 4 (“Inland"),
        ("weights-line.csv", (40, 6), "line 44"),
        ("three-line-header.csv", (40, 8), "lines 1, 2 and 3"),
        ("stored-memberships.csv", (45, 4), "“CLU3_1”, “CLU2_1” and “QCL_1”"),
        ("repeated-respondent.csv", (203, 7), "perhaps identifiers or codes: “Col1”"),
        ("score-named-sex.csv", (300, 4), ""),
        ("zero-for-not-measured.csv", (300, 7), "“Mn”, “Dy”, “K” and “Al” (48 cells)"),
        ("mostly-yes-no.csv", (600, 2), "Most of the table is unused"),
        ("total-of-words.csv", (80, 4), "“Total score” (the sum"),
        ("99-among-words.csv", (120, 5), "“99” (45 cells)"),
        ("none-as-a-count.csv", (80, 4), "If it means 0"),
        ("two-tables.xpt", (40, 2), "also holds “DEMO”"),
        ("months.dta", (60, 2), "being dates: “visit”"),
        ("r-from-arrow.rds", (150, 4), "“Species”"),
        ("r-row-names.rds", (60, 3), "names the rows"),
        ("r-with-a-model.RData", (150, 4), "read from “flowers”"),
        ("r-triplet-matrix.rds", (12, 3), ""),
    ],
)
def test_the_cases(name, shape, words, cases):
    dataset = load_dataset(cases / name)
    assert dataset.values.shape == shape and words in " ".join(dataset.notes)


def test_the_cases_of_a_total_with_codes_and_of_durations(cases):
    assert load_dataset(cases / "total-with-99s.csv", missing=("99",)).n_features == 20
    durations = load_dataset(cases / "long-durations.sav").table["dur"]
    assert durations.tolist() == ["02:30:00", "26:30:00", "50:00:00", "100:00:00"]
