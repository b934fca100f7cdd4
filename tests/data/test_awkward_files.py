"""The shared folder of awkward files, each of which holds the rows of its clean.csv."""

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
