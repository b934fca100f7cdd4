"""A column of row weights, from the file to everything that is said of the fit."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, InputError, analysis
from rdmm.data import Dataset, load_dataset
from rdmm.output import open_analysis, repeat_script, save_analysis
from tests.models import mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
EXACT = RDMM(2, algorithm="em", random_state=0)
TABLE, LABELS = mixed_table(150)
COUNTS = np.random.default_rng(0).integers(3, size=150) + 4 * LABELS


def loaded(weights=COUNTS, **choices):
    content = TABLE.assign(w=weights).to_csv(index=False, sep=";", decimal=",").encode()
    return load_dataset(content, weights="w", categories="all", **choices)


@pytest.fixture(scope="module")
def result():
    return analysis.fit_dataset(loaded(), EXACT)


def test_counts_are_described_as_the_repeated_rows_would_be(result):
    long = TABLE.loc[TABLE.index.repeat(COUNTS)].reset_index(drop=True)
    repeated = analysis.fit_dataset(Dataset.from_frame(long, categories="all"), EXACT)
    assert result.dataset.variables == ("x1", "x2", "x3")
    ours, theirs = map(analysis.fit_summary, (result, repeated))
    for key in ("log_likelihood", "bic", "cluster_shares"):
        assert ours[key] == pytest.approx(theirs[key], rel=1e-5)
    ours, theirs = map(analysis.cluster_profiles, (result, repeated))
    assert ours.quantiles == pytest.approx(theirs.quantiles)
    pd.testing.assert_frame_equal(*map(analysis.category_profiles, (result, repeated)))
    for ours, theirs in zip(*map(analysis.describe_clusters, (result, repeated)), strict=True):
        assert ours.split(" rows")[1] == theirs.split(" rows")[1].replace(")", " by weight)", 1)


def test_whole_numbers_are_counts_unless_they_are_said_to_be_a_surveys():
    counted = loaded()
    (note,) = (note for note in counted.notes if "count repeated rows" in note)
    assert f"{COUNTS.sum()} in all" in note and counted.sample_weight.tolist() == COUNTS.tolist()
    for survey in (loaded(**note.remedy.changes), loaded(COUNTS * 1234.5)):
        assert survey.sample_weight == pytest.approx(COUNTS / COUNTS[COUNTS > 0].mean())
        assert f"BIC counts {np.count_nonzero(COUNTS)} rows" in " ".join(survey.notes)
        assert f"weight is 0 in {(COUNTS == 0).sum()} rows" in " ".join(survey.notes)
        assert survey.digest != counted.digest


@pytest.mark.parametrize(
    ("weights", "choices", "message"),
    [
        ([1, -2, *COUNTS[2:]], {}, "“w” has “-2” in (line|row) \\d"),
        ([None, None, *COUNTS[2:]], {}, "“w” is blank .* no such number in 1 other"),
        (["many", *COUNTS[1:]], {}, "“w” has “many”"),
        (0, {}, "Every weight in “w” is 0"),
        (COUNTS, {"labels": "w"}, "Give it one role"),
        (COUNTS, {"include": ["w"]}, "Give it one role"),
    ],
)
def test_unusable_weights_are_refused_with_their_place(weights, choices, message):
    with pytest.raises(InputError, match=message):
        loaded(weights, **choices)


def test_a_saved_fit_keeps_its_weights_and_scores_a_file_without_them(result):
    save_analysis(file := io.BytesIO(), result)
    saved = open_analysis(file)
    assert analysis.fit_summary(saved.result()) == analysis.fit_summary(result)
    scored = saved.score_file(TABLE.to_csv(index=False).encode())
    assert np.array_equal(scored.clusters, result.clusters)
    assert "no weights in “w”" in " ".join(scored.dataset.notes)


def test_the_script_repeats_a_weighted_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["repeat_fit.py"])
    TABLE.assign(w=COUNTS).to_csv("survey.csv", index=False)
    first = analysis.fit_dataset(
        load_dataset("survey.csv", weights="w", survey_weights=True), EXACT
    )
    (tmp_path / "repeat_fit.py").write_text(repeat_script(first), encoding="utf-8")
    again = runpy.run_path("repeat_fit.py")
    assert again["result"].model.log_likelihood_ == first.model.log_likelihood_
    assert "model" in again, "the script only scored the rows"


@pytest.mark.parametrize("survey", [False, True])
def test_a_search_and_a_stability_check_use_the_weights(survey):
    """Without them, a third group as large as the others would be found."""
    rng, groups = np.random.default_rng(0), np.arange(300) % 3
    frame = pd.DataFrame(rng.normal(size=(300, 2)) + [[0, 0], [8, 0], [0, 40]] * 100)
    frame = frame.set_axis(["a", "b"], axis=1).assign(w=np.array([1, 2, 0])[groups])
    dataset = Dataset.from_frame(frame, weights="w", survey_weights=survey)
    grid = analysis.architecture_grid([1, 2, 3])
    search = analysis.search_architectures(dataset, grid, EXACT, n_jobs=1)
    fit = analysis.fit_dataset(dataset, search.best_estimator())
    assert fit.model.weights_ == pytest.approx([2 / 3, 1 / 3], abs=0.01)
    cell = search.table.loc[search.winner("bic")]
    assert cell["bic"] == pytest.approx(analysis.fit_summary(fit)["bic"])
    in_sample = fit.model.score(dataset.features, sample_weight=dataset.sample_weight)
    assert in_sample - 0.2 < cell["held_out"] < in_sample
    assert analysis.bootstrap_stability(fit.model, dataset, 3, n_jobs=1).jaccard.min() > 0.98
