"""Cells with more than a number: units, detection limits and ordered answers."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, InputError
from rdmm.analysis import describe_clusters, fit_dataset
from rdmm.data import Dataset, load_dataset, prepare_like, read_table
from rdmm.output import open_analysis, repeat_script, save_analysis
from tests.shells import NAMES, SHELLS, assert_clean, load, note_on

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def like(dataset, frame):
    return prepare_like(read_table(frame.to_csv(index=False).encode()), dataset.preparation)


@pytest.mark.parametrize("unit", [" g", "kg", " °C", " mg/dL", " m²", " µg m-3", " fl. oz", '"'])
def test_one_unit_throughout(unit):
    frame = SHELLS.assign(mass=SHELLS["mass"].astype(str) + unit)
    for dataset in load(frame), Dataset.from_frame(frame):
        assert_clean(dataset)
        assert note_on(dataset, f"“{unit.strip()}” in “mass”")
        assert dataset.table["mass"].tolist() == frame["mass"].tolist()


def test_units_in_every_column_with_decimal_commas_gaps_and_plurals():
    frame = (SHELLS.astype(str) + " mm").replace(r"\.", ",", regex=True)
    assert_clean(load_dataset(frame.to_csv(index=False, sep=";").encode()))
    waits = ["1 day", "2 days", "n/a", "1,200 days", "14 Days", "7", "lost", "-99 days"]
    dataset = load(SHELLS[:8].assign(wait=waits), missing=("-99",))
    np.testing.assert_array_equal(dataset.values[:, 4], [1, 2, np.nan, 1200, 14, 7, np.nan, np.nan])


def test_mixed_units_are_never_read_as_one():
    dataset = load(SHELLS.assign(dose=[f"{k} {'mg' if k % 9 else 'g'}" for k in range(1, 61)]))
    assert "dose" not in dataset.variables and note_on(dataset, "“1 mg” and “9 g” in one unit")
    frame = SHELLS.astype(str)
    frame.loc[0, "mass"] = "0.03 kg"
    assert np.isnan(load(frame).values[0, 3])
    grams = load(SHELLS.assign(mass=frame["length"] + " g"))
    with pytest.raises(InputError, match="“mass” in “g”, but the file has it in “kg”"):
        like(grams, SHELLS.assign(mass=frame["length"] + " kg"))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<4.0", 4),
        ("< 4", 4),
        ("≤4,0", 4),
        (">5.5", 5.5),
        ("<LOD", 4.1),
        ("BDL", 4.1),
        ("<90", np.nan),
    ],
)
@pytest.mark.parametrize("share", [1, 15, 45])
def test_a_detection_limit(cell, value, share):
    depth = np.linspace(4.1, 5.4, 60).round(2)[np.random.default_rng(0).permutation(60)]
    depth[-1] = 4.1
    frame = SHELLS.assign(depth=[*[cell] * share, *depth[share:]])
    dataset = load(frame)
    np.testing.assert_array_equal(dataset.values[:, 2], [*[value] * share, *depth[share:]])
    note = note_on(dataset, f"a detection limit stands in {share} cell")
    as_gaps = load(frame, **note.remedy.changes)
    assert np.isnan(as_gaps.values[:, 2]).sum() == share and "limit" not in " ".join(as_gaps.notes)


def test_rows_of_limits_alone_are_data_and_bands_are_words():
    frame = SHELLS.astype(str)
    frame.iloc[[0, -1]] = "<0.5"
    assert load(frame).values[[0, -1]].tolist() == [[0.5] * 4] * 2
    for bands in ["<18", "18-64", ">64"], ["<=50K", ">50K", ">50K"], ["<30", ">30", "NO"]:
        assert load(SHELLS.assign(band=bands * 20), categories="all").categories == ("band",)


@pytest.mark.parametrize(
    "steps",
    [
        AGREEMENT,
        ["disagree strongly", "disagree a little", "neither agree nor disagree", "AGREE"],
        ["Very dissatisfied", "Somewhat dissatisfied", "Somewhat satisfied", "Very satisfied"],
        ["Extremely unlikely", "Unlikely", "Likely", "Extremely likely"],
        ["Not at all useful", "Slightly useful", "Moderately useful", "Very useful"],
        ["Not at all worried", "Not very worried", "Fairly worried", "Very worried"],
        ["Very difficult", "Difficult", "Easy", "Very easy"],
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["None", "A little", "Some", "A lot"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
        ["low", "medium", "high"],
        ["1 - nie", "2 - selten", "3 - oft", "4 - immer"],
        ["1 (pas du tout)", "2", "3", "4 (tout à fait)"],
    ],
)
def test_ordered_answers(steps):
    codes = np.random.default_rng(0).integers(len(steps), size=(60, 4))
    frame = pd.DataFrame(np.array(steps)[codes], columns=NAMES)
    dataset = load(frame)
    np.testing.assert_array_equal(dataset.values, codes + 1)
    note = note_on(dataset, f"“{steps[0]}” = 1, “{steps[1]}” = 2")
    assert load(frame, **note.remedy.changes).categories == NAMES


def test_columns_share_a_scale_and_what_is_no_step_is_a_gap():
    frame = pd.DataFrame(
        {"a": AGREEMENT * 12, "b": ["Agree", "strongly Agree", "Don't know", "Agree"] * 15}
    )
    frame.loc[0, "a"] = "Agreee"
    dataset = load(frame)
    np.testing.assert_array_equal(dataset.values[:4], [[np.nan, 4], [2, 5], [3, np.nan], [4, 4]])
    assert note_on(dataset, "gap: “Agreee” and “Don't know” (16 cells)")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("colour", ["red", "very red", "green"]),
        ("status", ["married", "unmarried", "widowed"]),
        ("place", ["1 North", "2 South", "3 East"]),
        ("risk", ["low", "medium", "high"]),
        ("class", ["poor", "good", "excellent"]),
    ],
)
def test_words_that_may_be_groups_are_not_fitted_unasked(name, words):
    assert_clean(load(SHELLS.assign(**{name: words * 20})))


def test_a_lone_scale_of_groups_is_offered():
    frame = SHELLS.assign(risk=["high", "low", "medium"] * 20)
    remedy = note_on(load(frame), "holds ordered answers").remedy
    assert load(frame, **remedy.changes).values[:3, 4].tolist() == [3, 1, 2]


def test_a_saved_fit_and_its_script_count_new_answers_as_the_fit_did(tmp_path, monkeypatch):
    frame = SHELLS.assign(view=AGREEMENT * 12, mass=SHELLS["mass"].astype(str) + " g")
    monkeypatch.chdir(tmp_path)
    frame.to_csv("t.csv", index=False)
    result = fit_dataset(load_dataset("t.csv"), RDMM(2, 1, random_state=0))
    save_analysis(content := io.BytesIO(), result)
    saved = open_analysis(content)
    assert saved.preparation == result.dataset.preparation
    few = frame[3:5].rename(columns=str.upper).to_csv(index=False).encode()
    np.testing.assert_array_equal(saved.score_file(few).dataset.values, result.dataset.values[3:5])
    with pytest.raises(InputError, match="Write the answers in words"):
        like(result.dataset, frame.assign(view=[0, 10] * 30))
    (tmp_path / "s.py").write_text(repeat_script(result), encoding="utf-8")
    monkeypatch.setattr("sys.argv", ["s.py"])
    assert runpy.run_path("s.py")["result"].model.log_likelihood_ == result.model.log_likelihood_


def test_units_without_a_header_under_row_names_and_transposed():
    frame = (SHELLS.astype(str) + " mm").rename("S{}".format)
    assert_clean(load_dataset(frame.to_csv().encode()))
    assert_clean(load_dataset(frame.T.to_csv().encode(), transpose=True))
    bare = load_dataset(frame.to_csv(header=False, index=False).encode())
    assert_clean(bare, ["V1", "V2", "V3", "V4"])


def test_other_additions_to_a_number_are_named_and_suffixes_are_no_units():
    dataset = load(
        SHELLS.assign(error=SHELLS["mass"].astype(str) + " ± 0.2", form=["5a", "6a"] * 30)
    )
    assert_clean(dataset)
    assert note_on(dataset, "To fit “error”, leave only the number")


def test_clusters_are_described_in_the_answers_own_words():
    views = np.where(SHELLS["length"] > 13.5, "Strongly agree", "Disagree")
    views[0] = "Neutral"
    result = fit_dataset(
        load(SHELLS[["mass"]].assign(a=views, b=views)), RDMM(2, 1, random_state=0)
    )
    assert "(median “Strongly agree”, against “Disagree”)" in " ".join(describe_clusters(result))


@pytest.mark.parametrize("cells", [["1.5 mPa", "2.5 MPa", "3 MPa"], ["900", "1.2k", "3.5k"]])
def test_amounts_a_thousandfold_apart_are_not_read_alike(cells):
    assert_clean(load(SHELLS.assign(amount=cells * 20)))
