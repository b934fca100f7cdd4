"""Text formats whose header says what each column is: ARFF, Orange, GCT and GEO."""

import gzip

import numpy as np
import pytest

from rdmm import InputError
from rdmm.data import load_dataset
from tests.shells import NAMES, SHELLS, SITES, assert_clean, lines, note_on

ROWS = SHELLS.to_numpy().tolist()
SAMPLES = [str(900 - 7 * row) for row in range(60)]
AGES = np.random.default_rng(0).integers(20, 70, 60).tolist()
MATRIX = [[name, *SHELLS[name]] for name in NAMES]


def arff(*more, rows):
    head = ["% a comment", "@RELATION 'sea shells'", *(f"@attribute {n} real" for n in NAMES)]
    return "\n".join([*head, *(f"@attribute {line}" for line in more), "", "@DATA", *rows]).encode()


def test_arff_with_quoted_names_numbered_classes_and_comments():
    rows = [
        f"{', '.join(map(str, row))}, 'it\\'s, {i}', {i % 3} % why" for i, row in enumerate(ROWS)
    ]
    dataset = load_dataset(arff("'a remark' string", "kind{0,1,2}", rows=rows))
    assert_clean(dataset)
    assert dataset.table["a remark"][4] == "it's, 4"
    assert dataset.labels.tolist() == list("012") * 20


def test_sparse_arff_has_zeros_first_levels_and_gaps():
    rows = ["{0 1.5, 3 2.5, 4 yes}", "{1 3.5,2 ?}, {2.0}", "{}", "1,2,3,?,no"]
    dataset = load_dataset(arff("class {no, yes}", rows=rows))
    expected = [[1.5, 0, 0, 2.5], [0, 3.5, np.nan, 0], [0, 0, 0, 0], [1, 2, 3, np.nan]]
    np.testing.assert_array_equal(dataset.values, expected)
    assert dataset.labels.tolist() == ["yes", "no", "no", "no"] and note_on(dataset, "weights of 1")


@pytest.mark.parametrize(
    ("more", "row", "message"),
    [
        ((), "1,2,3", "Line 9 does not match"),
        ((), "{4 1}", "Line 9 does not match"),
        (("bag relational",), "1,2,3,4", "Line 7 of the ARFF"),
        ((), "", "no rows"),
    ],
)
def test_arff_refusals(more, row, message):
    with pytest.raises(InputError, match=message):
        load_dataset(arff(*more, rows=[row]))


@pytest.mark.parametrize(
    "header",
    [
        [
            [*NAMES, "age", "plot", "site"],
            ["continuous", "c", "c", "", "c", "d", "north south"],
            ["", "unit=mm", "", "", "meta", "", "class"],
        ],
        [[*(f"C#{name}" for name in NAMES), "mC#age", "D#plot", "cD#site"]],
    ],
    ids=["three lines", "marked names"],
)
@pytest.mark.parametrize("separator", "\t,")
def test_oranges_roles(header, separator):
    rows = [
        [*row, age, age % 4 * 10, site] for row, age, site in zip(ROWS, AGES, SITES, strict=True)
    ]
    dataset = load_dataset(lines(*header, *rows, separator=separator))
    assert_clean(dataset)
    assert list(dataset.labels) == list(SITES) and dataset.table["age"].tolist() == AGES


def test_answers_of_one_letter_are_not_oranges_header():
    rows = [["c", "d", "s"], ["m", "c", "w"], *[["c", "c", "w"], ["m", "d", "s"]] * 3]
    assert load_dataset(lines(["cap", "gill", "stalk"], *rows)).n_rows == 8


def gct(version, n_variables=4, n_samples=60):
    described = [[name, 'a 5" gene', *values] for name, *values in MATRIX]
    head = [["#1.2", ""], [n_variables, n_samples], ["Name", "Description", *SAMPLES]]
    if version == 3:
        head = [["#1.3"], [n_variables, n_samples, 1, 2], head[2]]
        head += [["age", "na", *AGES], ["site", "na", *SITES]]
    return lines(*head, *described, separator="\t")


def geo(matrix=MATRIX):
    traits = [f'"site: {site}"' for site in SITES], [f'"age: {age}"' for age in AGES]
    traits[0][0], traits[1][0] = traits[1][0], traits[0][0]
    return lines(
        ["!Series_title", '"Shells, made up"'],
        [],
        ["!Sample_submission_date", *["Jan 01 2020", "Feb 02 2020"] * 30],
        ["!Sample_contact_city", *["Atlantis"] * 60],
        *(["!Sample_characteristics_ch1", *line] for line in traits),
        ["!series_matrix_table_begin"],
        ['"ID_REF"', *SAMPLES],
        *matrix,
        ["!series_matrix_table_end"],
        separator="\t",
    )


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("form", ["GCT 1.2", "GCT 1.3", "GEO"])
def test_expression_formats_hold_samples_in_columns(form, transpose):
    content = gzip.compress(geo()) if form == "GEO" else gct(int(form[-1]))
    dataset = load_dataset(content, transpose=transpose)
    assert_clean(dataset)
    assert dataset.row_ids.tolist() == SAMPLES
    if form != "GCT 1.2":
        assert list(dataset.labels) == list(SITES) and dataset.table["age"].tolist() == AGES


def test_a_gene_is_measured_whatever_it_is_called_or_holds():
    dataset = load_dataset(geo([*MATRIX, ["year", *range(1960, 2020)]]))
    assert dataset.variables == (*NAMES, "year")


def test_incomplete_expression_files():
    assert note_on(load_dataset(gct(2, n_variables=9)), "announces 9 variables, but the file has 4")
    with pytest.raises(InputError, match="Line 7 has 57 values, but there are 60"):
        load_dataset(gct(2).rsplit(b"\t", 3)[0])
    with pytest.raises(InputError, match="supplementary files"):
        load_dataset(geo([]))
    with pytest.raises(InputError, match="set the header row to 3 and transpose"):
        load_dataset(gct(2, n_samples=59))
    content = gct(2, n_samples=59).replace(b'"', b"")
    assert_clean(load_dataset(content, header_row=3, transpose=True))


@pytest.mark.parametrize(
    "head",
    [
        '@relation r\n@attribute t date "yyyyMM"\n@attribute a real\n@attribute b real\n@data\n',
        "t,a,b\ntime,continuous,continuous\n,,\n",
    ],
    ids=["ARFF", "Orange"],
)
def test_a_declared_time_is_not_fitted(head):
    rows = "".join(f"{202001 + k % 7},{k % 5 / 2},{k % 9 / 4}\n" for k in range(40))
    assert load_dataset((head + rows).encode()).variables == ("a", "b")
