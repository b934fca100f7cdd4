from functools import cache

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, InputError
from rdmm.analysis import OutlierRule, ScoreRule, explain_row, fit_dataset, outlier_table
from rdmm.analysis.outliers.reasons import describe_count, describe_line, reason_counts, score_line
from rdmm.data import Dataset
from tests import cases

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


@cache
def planted():
    """Row 0 has a wild cell, row 1 a rare level, and rows 2 to 11 lie together, far out in e."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2000, 5)) + 5 * (np.arange(2000) % 2)[:, None] + 50
    values[0, 2], values[1], values[2:12, 4] = 70, 55, values[2:12, 4] + 100
    values[2:12, :4] = 50 + rng.normal(size=(10, 4))
    frame = pd.DataFrame(values, columns=list("abcde")).assign(kind=rng.choice(["x", "y"], 2000))
    frame.loc[1, "kind"] = "z"
    dataset = Dataset.from_frame(frame, categories=["kind"])
    return fit_dataset(dataset, RDMM(2, algorithm="em", random_state=0))


def test_each_planted_row_gets_its_reason_its_variable_and_its_sentence():
    result = planted()
    table = outlier_table(result, limit=None)
    assert table["outlier_score"].is_monotonic_decreasing
    assert ((table["reason"] != "") == table["outlier"]).all()
    assert table.loc[range(12), ["reason", "variable"]].to_numpy().tolist() == [
        ["far from its cluster", "c"],
        ["rare category", "kind"],
        *[["small far group", "e"]] * 10,
    ]
    wild, rare, grouped = (explain_row(result, row) for row in range(3))
    assert [e.reason for e in (wild, rare, grouped)] == table.loc[range(3), "reason"].tolist()
    assert "c is 70, where" in wild.summary and "Without that value it would" in wild.summary
    assert "answers are improbable" in rare.summary and "kind is “z”" in rare.summary
    assert "one of a far group of 10 rows" in grouped.summary
    assert (
        f"e is {result.dataset.values[2, 4]:.0f}, where the rest of the row suggests about 5"
        in grouped.summary
    )
    assert reason_counts(result, ScoreRule())["small far group"] == 10


def test_scattered_rows_with_a_cluster_of_their_own_are_in_a_thin_region_and_no_group():
    values = np.random.default_rng(0).normal(size=(600, 6))
    values[:120] *= 12
    model = RDMM((2,), (1,), init=np.arange(600) < 120, algorithm="em")
    result = fit_dataset(Dataset.from_frame(pd.DataFrame(values)), model)
    assert reason_counts(result, ScoreRule()) == {"thin region": pytest.approx(120, abs=3)}
    assert "near cluster 2, but in a thinly populated region" in explain_row(result, 0).summary


def test_a_row_that_is_far_without_its_wild_cell_is_said_to_be():
    result = planted()
    frame = result.dataset.table.iloc[[20]].assign(a=53, b=47, c=400, d=53.5, e=46.5)
    dataset = Dataset.from_frame(
        pd.concat([frame, result.dataset.table], ignore_index=True), categories=["kind"]
    )
    scored = type(result).from_model(dataset, result.model)
    assert "Even without that value it would be flagged" in explain_row(scored, 0).summary
    lenient = explain_row(scored, 0, ScoreRule(threshold=10))
    assert "Without that value it would" in lenient.summary


@pytest.mark.parametrize(
    ("rule", "count", "why"),
    [
        (ScoreRule(top=12), 12, "to take the top 12 as you asked"),
        (ScoreRule(top=0), 0, "top 0"),
        (ScoreRule(top=10**6), 239, "top 1,000,000"),
        (ScoreRule(share=0.025), 6, "the top 2.5%"),
        (ScoreRule(share=1), 239, "the top 100%"),
        (ScoreRule(threshold=1e3), 0, "at a score of 1,000, where you put it"),
    ],
)
def test_a_number_or_a_share_takes_the_highest_scores_of_the_rows_with_values(rule, count, why):
    result = cases.fit("gaps")
    table = outlier_table(result, rule, limit=None)
    assert table["outlier"].tolist() == [True] * count + [False] * (239 - count)
    assert why in describe_line(result, rule)
    assert describe_count(result, rule).startswith(f"{count or 'None'} of 240 rows stand")
    assert (result.outlier_scores > score_line(result, rule)).sum() in (count, 238)


def test_a_rule_by_distance_has_one_reason_and_its_own_sentence():
    rule = OutlierRule("core")
    assert list(reason_counts(planted(), rule)) == ["far from its cluster"]
    assert describe_line(planted(), rule) == rule.describe()


@pytest.mark.parametrize(
    "options",
    [{"top": 2.5}, {"top": -1}, {"share": 5}, {"threshold": 0}, {"threshold": np.nan}],
)
def test_a_rule_that_makes_no_sense_is_refused(options):
    with pytest.raises(InputError, match=repr(*options.values())):
        ScoreRule(**options)
