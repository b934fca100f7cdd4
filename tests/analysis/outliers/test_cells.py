import numpy as np
import pandas as pd
import pytest

from rdmm import DGMM, RDMM, plots
from rdmm.analysis import (
    FitResult,
    ScoreRule,
    explain_row,
    fit_dataset,
    fit_summary,
    outlier_table,
    suspect_table,
)
from rdmm.analysis.outliers.cells import as_text, suggested_values, swapped_values
from rdmm.data import Correction, Dataset, apply_corrections
from tests import spoiled
from tests.models import blobs

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def test_the_list_has_the_typed_cells_and_the_slips_that_mend_them():
    table = suspect_table(spoiled.fit()).sort_index()
    assert list(table["column"].items()) == list(spoiled.SLIPS)
    typed, right = np.transpose(list(spoiled.SLIPS.values()))
    assert table["value"].tolist() == list(typed) and set(table["direction"]) == {"too high"}
    assert ((table["low"] < right) & (right < table["high"])).all()
    assert table["slip"].tolist() == ["10 times too large"] * 2 + [""]
    assert table["suggested"].tolist()[:2] == [0.2, 5.9]
    assert as_text(table).loc[70, ["expected", "range"]].tolist() == ["6.3", "5.2 to 7.3"]
    assert outlier_table(spoiled.fit()).loc[46, "variable"] == "petal width"


@pytest.mark.parametrize("model", [RDMM(3), DGMM(3), RDMM(3, noise="full"), RDMM("auto")])
def test_the_wrong_petal_width_is_blamed_and_not_the_right_petal_length(model):
    frame = spoiled.clean_frame()
    frame.loc[46, "petal width"] = 2
    result = fit_dataset(Dataset.from_frame(frame), model.set_params(random_state=0))
    explanation = explain_row(result, 46)
    assert explanation.culprits == ("petal width",)
    assert "10 times too large: 0.2 would fit" in explanation.summary


def test_explanations_blame_just_the_listed_cells_and_none_in_a_far_row():
    result = spoiled.fit()
    listed = suspect_table(result)
    for row in np.flatnonzero(result.outliers):
        own, variables = listed[listed.index == row], explain_row(result, row).variables
        blamed = variables[variables["culprit"]]
        assert blamed["variable"].tolist() == own["column"].tolist()
        assert blamed["expected"].tolist() == pytest.approx(own["expected"].tolist())
    assert result.outliers[spoiled.FAR_ROW] and spoiled.FAR_ROW not in listed.index


@pytest.mark.parametrize("roles", [{}, {"transform": "log"}, {"column_transforms": {"c": "sqrt"}}])
def test_a_swap_and_a_small_value_are_found_in_the_tables_own_units(roles):
    values = blobs(p=7, k=2, nu=50)[0] / 40 + 1
    frame = pd.DataFrame((values * [5, 40, 300, 8, 70, 20, 1000]).round(2), columns=list("abcdefg"))
    a, c, e = frame.loc[4, "a"], frame.loc[4, "c"], frame.loc[9, "e"]
    frame.loc[4, ["a", "c"]], frame.loc[9, "e"] = [c, a], e / 100
    result = fit_dataset(Dataset.from_frame(frame, **roles), RDMM(2, random_state=0))
    table = suspect_table(result).set_index("column")
    assert table["slip"].to_dict() == {
        "a": "swapped with “c”",
        "c": "swapped with “a”",
        "e": "100 times too small",
    }
    assert table.loc["e", "direction"] == "too low"
    assert suggested_values(result, [(4, "a"), (9, "e"), (9, "b")]) == {
        (4, "a"): a,
        (4, "c"): c,
        (9, "e"): e,
        (9, "b"): None,
    }
    assert explain_row(result, 4).summary.count("swapped with") == 1


def test_a_swap_that_passes_for_a_far_row_is_still_named():
    frame = spoiled.frame().iloc[[10, spoiled.FAR_ROW]].reset_index(drop=True)
    frame.loc[0, ["sepal width", "petal length"]] = [1.5, 3.7]
    result = FitResult.from_model(
        Dataset.from_frame(frame, identifier="id", include=spoiled.COLUMNS), spoiled.fit().model
    )
    swapped = explain_row(result, 0)
    assert (swapped.culprits, swapped.swap) == ((), ("sepal width", "petal length"))
    assert "ordinary row if “sepal width” and “petal length” were swapped" in swapped.summary
    assert list(swapped_values(result, 0, swapped.swap).values()) == [3.7, 1.5]
    assert explain_row(result, 1).swap == ()


def test_what_is_confirmed_is_not_raised_again_now_or_after_a_fit():
    log = [Correction(46, "petal width", "right"), Correction(spoiled.FAR_ROW, None, "right")]
    now = spoiled.fit().with_corrections([*log, Correction(120, "sepal width", "gap")])
    later = fit_dataset(apply_corrections(now.dataset, log), RDMM(3, random_state=0))
    assert suspect_table(now)["decision"].to_dict() == {70: "", 120: "A gap"}
    assert now.suspects[46].any() and not later.suspects[46].any()
    assert "found 2 suspect cells" in " ".join(later.model.notes_)
    for result in (now, later):
        assert (
            sorted(suspect_table(result).index) == [70, 120]
            and fit_summary(result)["n_suspects"] == 2
        )
        assert result.outliers[[46, spoiled.FAR_ROW, 70]].tolist() == [False, False, True]
        assert np.flatnonzero(result.with_rule(ScoreRule(top=2)).outliers).tolist() == [70, 120]
        assert "you confirmed" in explain_row(result, 46).summary
    assert spoiled.fit().outliers[46]


def test_the_map_draws_each_cell_in_its_row_and_lane():
    high, low = plots.suspect_map(spoiled.fit()).data
    assert sorted(zip(high.x, high.y, high.customdata, strict=True)) == [
        (47, 3, 46),
        (71, 0, 70),
        (121, 1, 120),
    ]
    assert not len(low.x)


def test_a_row_with_a_wrong_cell_is_in_the_cluster_of_its_other_cells():
    result = spoiled.fit()
    assert result.clusters[46] == result.clusters[0] and result.probabilities[46] > 0.99
    assert result.weights[46] < 0.1


def test_a_confirmed_row_is_not_flagged_for_its_rare_answers_either():
    frame = spoiled.clean_frame().assign(bed=["north", "south"] * 75, pot="clay", soil="loam")
    frame.loc[3, ["pot", "soil"]] = ["tin", "sand"]
    dataset = Dataset.from_frame(frame, categories=["bed", "pot", "soil"])
    result = fit_dataset(dataset, RDMM(3, random_state=0))
    assert result.outliers[3]
    assert not result.with_corrections([Correction(3, None, "right")]).outliers[3]
