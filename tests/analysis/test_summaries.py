from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdmm import analysis
from rdmm.analysis import FitResult, OutlierRule
from rdmm.analysis.overview import describe_nu
from rdmm.data import Dataset
from tests import cases


def test_the_pathway_table_sums_up_each_pathways_rows():
    result, rule = cases.fit("gaps"), OutlierRule("core")
    rows = result.rows(rule).assign(certainty=result.responsibilities.max(axis=1)).dropna()
    groups, table = rows.groupby("pathway"), analysis.pathway_table(result, rule)
    assert table["pathway"].tolist() == ["1 (1→1)", "2 (1→2)", "3 (2→1)", "4 (2→2)"]
    assert table["cluster"].tolist() == [1, 1, 2, 2]
    assert table["rows"].tolist() == groups.size().tolist()
    assert table["share"].tolist() == pytest.approx(list(groups.size() / 239))
    assert table["outliers"].tolist() == groups["outlier"].sum().tolist()
    for name in ("certainty", "weight"):
        assert table[name].tolist() == pytest.approx(groups[name].mean().tolist())


def test_the_confusion_table_counts_labelled_rows_with_matches_on_its_diagonal():
    frame = cases.fruit().dataset.table.copy()
    frame.loc[[0, 1], "kind"], frame.loc[2, "kind"] = "fig", None
    result = FitResult.from_model(Dataset.from_frame(frame, labels="kind"), cases.fruit().model)
    agreement = analysis.label_agreement(result)
    assert agreement.confusion.T.to_dict("list") == {
        "pear": [47, 0, 0],
        "plum": [0, 30, 0],
        "fig": [2, 0, 20],
    }
    assert agreement.confusion.index.tolist() == ["pear", "plum", "fig"]
    assert agreement.misclassification == pytest.approx(2 / 99)
    assert analysis.label_agreement(result, "pathway") is None


def test_standardised_loadings_of_one_layer_are_correlations_with_the_factors():
    result = cases.fit("one layer")
    variances = np.diagonal(result.model.pathway_distributions().scales, axis1=1, axis2=2)
    expected = result.model.layers_[0].loadings / np.sqrt(variances)[:, :, None]
    assert analysis.standardised_loadings(result) == pytest.approx(expected)


def test_the_summary_agrees_with_the_estimator_and_counts_an_empty_row_apart():
    result = cases.fit("gaps")
    summary, table = analysis.fit_summary(result), result.dataset.table.iloc[:, 1:9]
    for name in ("aic", "bic", "icl"):
        assert summary[name] == pytest.approx(getattr(result.model, name)(table))
    size, deviance = summary["n_parameters"], -2 * summary["log_likelihood"]
    assert summary["bic"] == pytest.approx(deviance + size * np.log(239))
    assert summary["cluster_sizes"] == np.bincount(result.model.predict(table)[1:]).tolist()
    beyond = result.model.outlier_score(table) > summary["outlier_threshold"]
    assert summary["n_outliers"] == beyond.sum() > 0
    by_distance = analysis.fit_summary(result, analysis.OutlierRule(level=0.1))
    assert by_distance["n_outliers"] == (result.chances()[1:] < 0.1).sum()
    assert (summary["n_rows"], summary["n_unassigned"]) == (240, 1)


@pytest.mark.parametrize(
    ("nu", "words"),
    [
        ([3.14] * 3, ("3.1", "very heavy tails")),
        ([6, 8, 150.2], ("6 to 150", "heavy tails")),
        ([20] * 3, ("20", "slightly heavy tails")),
        ([31] * 3, ("31", "nearly Gaussian tails")),
        ([np.inf] * 3, ("∞", "Gaussian tails")),
    ],
)
def test_nu_in_words(nu, words):
    model = copy(cases.fruit().model)
    model.parameters_ = replace(model.parameters_, nu=np.array(nu, dtype=float))
    assert describe_nu(replace(cases.fruit(), model=model)) == words


def test_the_tail_table_measures_in_spreads_judged_from_the_quartiles():
    frame = pd.DataFrame({"tame": np.linspace(0, 1, 10), "wild": [*np.arange(8) + 0.5, 100, None]})
    wild, tame = analysis.tail_table(Dataset.from_frame(frame)).to_dict("records")
    spread = (6.5 - 2.5) / 1.349
    assert wild == {
        "variable": "wild",
        "gaps": 1,
        "least": 0.5,
        "median": 4.5,
        "most": 100,
        "spread": pytest.approx(spread),
        "furthest": pytest.approx(95.5 / spread),
        "far": 1,
    }
    assert (tame["gaps"], tame["far"]) == (0, 0)
    mirrored = analysis.tail_table(Dataset.from_frame(-frame)).iloc[0]
    assert (mirrored["furthest"], mirrored["far"]) == (pytest.approx(95.5 / spread), 1)


@pytest.mark.parametrize(("n_ones", "spread"), [(10, 7 / 3.29), (1, 7)])
def test_where_the_quartiles_tie_the_spread_comes_from_further_out(n_ones, spread):
    frame = pd.DataFrame({"rare": 7.0 * (np.arange(100) * 37 % 100 < n_ones)})
    table = analysis.tail_table(Dataset.from_frame(frame, include=["rare"]))
    assert table["spread"].item() == pytest.approx(spread)
