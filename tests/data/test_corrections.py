from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdmm import InputError
from rdmm.data import (
    Correction,
    Dataset,
    ReadOptions,
    apply_corrections,
    load_dataset,
    prepare_like,
)
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.units import in_fitted_units, in_table_units
from tests import spoiled

LOG = (
    Correction(70, "sepal length", "correct", 5.9, "lab book"),
    Correction(120, "sepal width", "gap"),
    Correction(100, None, "leave out"),
    Correction(46, "petal width", "right"),
)
TRANSFORMS = [{"transform": name} for name in ("none", "log", "log1p", "assay")]
TRANSFORMS += [{"column_transforms": {"sepal length": "log", "sepal width": "sqrt"}}]


@pytest.mark.parametrize("roles", TRANSFORMS)
def test_corrections_give_what_the_edited_file_gives_and_leave_the_original(roles):
    frame = spoiled.frame()
    dataset = Dataset.from_frame(frame, **roles)
    before, mended = dataset.values.copy(), apply_corrections(dataset, LOG)
    frame.loc[70, "sepal length"], frame.loc[120, "sepal width"] = 5.9, np.nan
    edited = prepare_like(table_from_frame(frame, "edited", ReadOptions()), dataset.preparation)
    expected = edited.values.copy()
    expected[100] = np.nan
    assert mended.values == pytest.approx(expected, nan_ok=True)
    assert mended.table.equals(edited.table) and not mended.has_values[100]
    assert np.array_equal(dataset.values, before) and dataset.table.at[70, "sepal length"] == 59
    assert np.argwhere(mended.trusted).tolist() == [[46, 3], [70, 0]]
    assert "1 cell is corrected, 1 cell is taken as a gap, 1 row is left out" in mended.notes[-1]
    assert apply_corrections(mended, ()) is dataset is mended.untouched


@pytest.mark.parametrize("roles", TRANSFORMS)
def test_cells_go_to_the_tables_units_and_back(roles):
    dataset = Dataset.from_frame(spoiled.frame(), **roles)
    rows, columns = np.array([70, 3, 70]), np.array([0, 1, 3])
    numbers = in_table_units(dataset, rows, columns, dataset.values[rows, columns])
    assert numbers == pytest.approx([59, 3.1, 1.8])
    assert in_fitted_units(dataset, rows, columns, numbers) == pytest.approx(
        dataset.values[rows, columns]
    )


def test_words_units_and_decimal_commas_are_corrected_in_their_own_spelling():
    often, colours = ["Never", "Sometimes", "Often"], ["red", "blue"]
    lines = [f"{i},5 mm;{i * i % 17},25;{often[i % 3]};{colours[i % 2]}" for i in range(30)]
    content = "\n".join(["width;mass;view;colour", *lines]).encode()
    dataset = load_dataset(content, categories=["colour"], include=["width"])
    log = [("width", 2.75), ("view", "Often"), ("colour", "blue")]
    mended = apply_corrections(dataset, [Correction(0, name, "correct", to) for name, to in log])
    assert mended.table.iloc[0].tolist() == ["2,75 mm", 0.25, "Often", "blue"]
    assert mended.values[0].tolist() == [2.75, 0.25, dataset.values[2, 2]]
    assert mended.codes[0] == dataset.codes[1]
    assert np.isnan(apply_corrections(dataset, [Correction(4, None, "leave out")]).codes[4]).all()
    with pytest.raises(InputError, match=r"no answer “green”\. Choose one of “blue” and “red”"):
        apply_corrections(dataset, [Correction(0, "colour", "correct", "green")])


def test_the_digest_follows_the_decisions_and_not_their_remarks():
    dataset = Dataset.from_frame(spoiled.frame())
    digests = [
        apply_corrections(dataset, log).digest
        for log in ((), LOG[3:], LOG, LOG[::-1], [replace(entry, remark="x") for entry in LOG])
    ]
    assert len(set(digests[:3])) == 3 and len(set(digests[2:])) == 1


def test_a_decision_does_not_reach_a_table_that_has_other_values_there():
    log = apply_corrections(Dataset.from_frame(spoiled.frame()), LOG).corrections
    shifted = Dataset.from_frame(
        pd.concat([spoiled.frame()[:60], spoiled.frame()[61:]], ignore_index=True)
    )
    mended = apply_corrections(shifted, log)
    assert mended.corrections == log[3:] and np.array_equal(mended.values, shifted.values)
    assert "3 decisions cannot be applied, in row 71, 121 and 101" in mended.notes[-1]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ((0, "sepal width", "mend"), "no action 'mend'"),
        ((-1, None, "right"), "no row -1"),
        ((0, None, "gap"), "need a column"),
        ((0, "sepal width", "correct"), "Give a value"),
        ((150, None, "right"), "from 0 to 149"),
        ((0, "id", "gap"), "no fitted cell"),
        ((0, "sepal width", "correct", "three"), "holds numbers"),
        ((0, "sepal width", "correct", -1), "-1 cannot be fitted"),
        ((0, "sepal width", "correct", np.inf), "inf cannot be fitted"),
    ],
)
def test_a_decision_that_cannot_hold_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        apply_corrections(
            Dataset.from_frame(spoiled.frame(), transform="log"), [Correction(*entry)]
        )
