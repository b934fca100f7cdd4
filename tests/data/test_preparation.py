import numpy as np
import pandas as pd
import pytest

from rdmm import InputError
from rdmm.data import Dataset, load_dataset, prepare_like, read_table
from rdmm.data.dataset import original_units

VALUES = np.random.default_rng(0).normal(size=(14, 3)).round(2)
FRAME = pd.DataFrame(VALUES, columns=["a", "b", "c"])


def csv(frame=FRAME):
    return frame.to_csv(index=False).encode()


def test_only_measurements_are_fitted_and_the_rest_is_kept():
    frame = FRAME.assign(n=range(1, 15), day="2024-01-05", same=4.5, score=VALUES[:, 0] + 1)
    dataset = load_dataset(csv(frame), labels="score")
    assert dataset.variables == ("a", "b", "c")
    assert list(dataset.table) == list(frame)
    assert any("constant" in note and "same" in note for note in dataset.notes)


def test_stray_words_are_named_and_empty_rows_are_kept():
    frame = FRAME.astype(object).assign(id=list("ABCDEFGHIJKLMN"))
    frame.loc[2, "b"], frame.loc[5, ["a", "b", "c"]] = "broken", np.nan
    dataset = load_dataset(csv(frame))
    assert any("“broken” in row 3 (line 4)" in note for note in dataset.notes)
    assert np.isnan(dataset.values).sum(axis=1)[[2, 5]].tolist() == [1, 3]


def test_a_new_file_is_matched_by_name():
    preparation = load_dataset(csv()).preparation
    assert np.array_equal(
        prepare_like(read_table(csv(FRAME[["c", "a", "b"]])), preparation).values, VALUES
    )
    with pytest.raises(InputError, match="lacks: “a” and “c”"):
        prepare_like(read_table(csv(FRAME.rename(columns={"a": "p", "c": "q"}))), preparation)


@pytest.mark.parametrize(("transform", "shift"), [("log", 0), ("log1p", 1)])
def test_a_transform_changes_the_values_of_this_file_and_of_new_ones(transform, shift):
    content = csv(FRAME + 5)
    dataset = load_dataset(content, transform=transform)
    assert dataset.values == pytest.approx(np.log(VALUES + 5 + shift))
    assert dataset.table.to_numpy() == pytest.approx(VALUES + 5)
    assert original_units(dataset, dataset.values) == pytest.approx(VALUES + 5)
    assert dataset.notes[-1].endswith("profiles in your own units.")
    again = prepare_like(read_table(content), dataset.preparation)
    assert np.array_equal(again.values, dataset.values)


@pytest.mark.parametrize(
    ("transform", "value", "remedy"),
    [
        ("log", 0, r"Use log\(1 \+ x\)"),
        ("log", -0.5, "no transform"),
        ("log1p", -1, "no transform"),
    ],
)
def test_a_value_outside_a_logarithms_range_is_refused_with_its_place(transform, value, remedy):
    frame = FRAME + 5
    frame.loc[3, "b"] = value
    with pytest.raises(InputError, match=rf"row 4 \(line 5\) of “b” is too small.*{remedy}"):
        load_dataset(csv(frame), transform=transform)


def test_a_code_for_a_gap_is_pointed_out_until_it_is_declared():
    frame = FRAME.copy()
    frame.loc[4, "c"] = -999
    assert any("-999 is fitted as a number in “c”" in n for n in load_dataset(csv(frame)).notes)
    assert not load_dataset(csv(frame.replace(VALUES[0, 2], -600))).notes
    declared = load_dataset(csv(frame), missing=("-999",))
    np.testing.assert_array_equal(declared.values, frame.replace(-999, np.nan))
    assert any("1 gap (2.4% of the cells)" in note for note in declared.notes)


def test_include_and_ignore_override_what_is_detected():
    dataset = load_dataset(csv(FRAME.assign(n=range(14))), include=["N"], ignore=["b"])
    assert dataset.variables == ("a", "c", "n")
    assert dataset.values[:, 2].tolist() == list(range(14))


def test_rows_are_named_and_labelled_as_text_and_any_edit_changes_the_digest():
    frame = FRAME[:4].assign(id=["p", None, "r", "s"], group=[1, 1, 2, None])
    dataset = Dataset.from_frame(frame, identifier="id", labels="group")
    assert dataset.row_ids.tolist() == ["p", "row 2", "r", "s"]
    assert dataset.labels.tolist() == ["1", "1", "2", "(no label)"]
    edits = (frame.copy(), frame.replace("s", "t"), frame.replace(VALUES[0, 0], 9))
    digests = [Dataset.from_frame(edit, identifier="id", labels="group").digest for edit in edits]
    assert [digest == dataset.digest for digest in digests] == [True, False, False]
