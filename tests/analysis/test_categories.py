"""Categories in everything that follows a fit."""

import io
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats.contingency import association

from rdmm import DGMM, RDMM, InputError, analysis, output, plots
from rdmm.analysis.outliers.residuals import Residuals
from rdmm.analysis.traits import row_traits
from rdmm.data import Dataset, load_dataset
from tests.models import mixed_table

ODD = {"x1": 4.0, "x2": 4.0, "x3": 4.0, "colour": "red", "member": "yes", "size": "small"}


def survey(p=3):
    frame = mixed_table(p=p, gaps=0.03)[0]
    return frame.assign(member=frame["member"].where(frame["size"] != "small", "no"))


@pytest.fixture(scope="module")
def result():
    frame = survey()
    frame.loc[0, list(ODD)] = list(ODD.values())
    frame.loc[1, ["x1", "x2", "x3"]] = np.nan
    return analysis.fit_dataset(Dataset.from_frame(frame, categories="all"), RDMM(random_state=0))


@pytest.fixture(scope="module")
def wordy():
    return analysis.fit_dataset(Dataset.from_frame(survey(0)), RDMM(random_state=0))


def test_the_result_is_what_the_estimator_gives_for_the_table_itself(result):
    table = result.dataset.table
    model = RDMM(random_state=0).fit(table)
    assert result.cluster_probabilities == pytest.approx(model.predict_proba(table))
    assert result.assigned.all() and result.n_observed[1] == 0
    summary = analysis.fit_summary(result)
    assert summary["bic"] == pytest.approx(model.bic(table))
    assert summary["categories"] == ["colour", "member", "size", "coin"]


def test_a_data_set_with_other_levels_is_read_by_the_models_own(result):
    table = result.dataset.table
    rows = np.flatnonzero(table["colour"] != "blue")
    fewer = Dataset.from_frame(table.iloc[rows].reset_index(drop=True), categories="all")
    found = analysis.FitResult.from_model(fewer, result.model)
    assert found.probabilities == pytest.approx(result.probabilities[rows])
    with pytest.raises(InputError, match="4 categories, but the data set has 3 and 0"):
        analysis.FitResult.from_model(Dataset.from_frame(table), result.model)
    with pytest.raises(InputError, match="choose the columns with load_dataset"):
        analysis.fit_dataset(result.dataset, RDMM(categorical_features=["x1"]))


def test_profiles_are_the_cross_table(result):
    table = analysis.category_profiles(result)
    counts = pd.crosstab(result.dataset.table["colour"], result.clusters)
    colour = table[table["category"] == "colour"]
    assert colour[["Cluster 1", "Cluster 2"]].to_numpy() == pytest.approx(
        (counts / counts.sum()).to_numpy()
    )
    assert colour["separation"].to_numpy() == pytest.approx(association(counts))
    assert table.iloc[-1][["category", "differs"]].tolist() == ["coin", False]
    shown = plots.category_heatmap(result)
    assert "member: yes" in shown.layout.yaxis.ticktext
    assert f"{colour['Cluster 2'].iloc[2]:.0%}" in shown.data[1].text


def test_clusters_and_selections_are_described_by_their_answers(wordy):
    first, second = analysis.describe_clusters(wordy, 4)
    assert "mostly “blue” for colour" in first and "mostly “small” for size" in second
    assert "coin" not in first + second
    heads = np.flatnonzero(wordy.dataset.table["coin"] == "heads")
    assert list(map(str, row_traits(wordy, heads))) == ["all “heads” for coin (100%, against 0%)"]


def test_a_rare_answer_is_named(result):
    explanation = analysis.explain_row(result, 0)
    rarest, chance = explanation.answers.iloc[0], result.model.category_probabilities_["member"]
    assert rarest[["category", "level", "usual", "rare"]].tolist() == ["member", "yes", "no", True]
    assert rarest["probability"] == chance.loc[explanation.cluster, "yes"]
    assert "member is “yes”, a rare answer for this cluster" in explanation.summary
    assert explanation.answers["rare"].sum() == 1
    assert "by its categories alone" in analysis.explain_row(result, 1).summary


def test_without_measurements_rows_rank_by_their_answers_and_maps_say_why_not(wordy):
    table = analysis.outlier_table(wordy, limit=None)
    first, last = (analysis.explain_row(wordy, row).answers for row in table.index[[0, -1]])
    assert first["chance"].prod() < 0.02 and last["chance"].min() == pytest.approx(1)
    assert table["variable"].iloc[0] == first["category"][0] and not table["outlier"].any()
    for view in (analysis.separating_view, analysis.latent_view, plots.weight_curve):
        with pytest.raises(InputError, match="measurements, and this fit has only categories"):
            view(wordy)
    report = output.html_report(wordy)
    assert "that gives each answer" in report and "600 rows and 4 categories" in report


def test_the_explanation_adds_up_to_the_distance_with_ties():
    dataset = Dataset.from_frame(survey().round(), categories="all")
    with pytest.warns(UserWarning, match="known only roughly"):
        result = analysis.fit_dataset(dataset, RDMM(random_state=0))
    for row in range(20):
        judged = Residuals(result, dataset.values[row], result.pathways[row])
        assert judged.distance == pytest.approx(result.distances[row])
        layers = analysis.explain_row(result, row).layers
        assert layers["distance2"].sum() == pytest.approx(result.distances[row])


@pytest.mark.parametrize("name", ["result", "wordy"])
def test_a_search_finds_two_clusters_and_they_are_stable(name, request):
    result = request.getfixturevalue(name)
    grid, estimator = analysis.architecture_grid([1, 2]), RDMM(algorithm="em", n_init=2)
    for table in (result.dataset, result.dataset.table):
        search = analysis.search_architectures(table, grid, estimator, n_folds=2, n_jobs=1)
        assert search.winner() == search.winner("held_out") == 1
        refit = analysis.fit_dataset(result.dataset, search.best_estimator())
        assert search.table["bic"][1] == pytest.approx(analysis.fit_summary(refit)["bic"])
    stability = analysis.bootstrap_stability(refit.model, result.dataset, 3, n_jobs=1)
    assert stability.jaccard.min() > 0.85
    assert np.array_equal(stability.clusters, refit.clusters)
    assert stability.nu.shape[1] == bool(result.dataset.variables)


def test_the_counterpart_keeps_the_categories(result):
    other = analysis.fit_counterpart(result)
    assert isinstance(other.model, DGMM) and other.levels == result.levels
    assert analysis.compare_fits(result, other).agreement > 0.9


def test_the_workbook_has_the_probabilities(result, wordy):
    sheet = output.parameter_tables(result)["Categories"].set_index(["category", "level"])
    expected = result.model.category_probabilities_["colour"]["red"]
    assert sheet.loc["colour", "red"].tolist() == expected.tolist()
    names = ["Pathways", "Category profiles", "Categories", "Classification"]
    assert list(output.parameter_tables(wordy)) == names


@pytest.mark.parametrize("named", [True, False])
def test_a_bare_model_scores_a_file(named):
    frame = survey()[["colour", "x1", "size", "x2"]].assign(
        size=lambda f: (f["size"] == "small") * 7
    )
    cells = frame if named else frame.to_numpy()
    model = RDMM(categorical_features=[0, 2], random_state=0).fit(cells)
    model.save(file := io.BytesIO())
    scored = output.open_analysis(file).score_file(frame.to_csv(index=False).encode())
    assert scored.cluster_probabilities == pytest.approx(model.predict_proba(cells))


@pytest.mark.parametrize(
    "choices",
    [
        {"categories": "all", "transform": "assay"},
        {"categories": "all", "ignore": ["x1", "x2", "x3"]},
    ],
)
def test_the_saved_analysis_and_the_script_repeat_the_fit(choices, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["repeat_fit.py"])
    frame = survey()
    frame[["x1", "x2", "x3"]] = 100 * np.exp(frame[["x1", "x2", "x3"]] / 2)
    frame.to_csv("survey.csv", index=False)
    result = analysis.fit_dataset(load_dataset("survey.csv", **choices), RDMM(random_state=0))
    assert result.model.shared_unit == ("transform" in choices)
    output.save_analysis("fit.rdmm", result)
    saved = output.open_analysis("fit.rdmm")
    assert saved.dataset.digest == result.dataset.digest
    (tmp_path / "repeat_fit.py").write_text(output.repeat_script(result))
    repeated = runpy.run_path("repeat_fit.py")["result"]
    for again in (saved.result(), saved.score_file("survey.csv"), repeated):
        assert again.probabilities == pytest.approx(result.probabilities, nan_ok=True)
