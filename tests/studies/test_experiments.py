import numpy as np
import pandas as pd
import pytest

from rdmm import DGMM, RDMM
from rdmm.errors import InputError
from rdmm.model.parameters import Architecture
from rdmm.studies import Plan, StudyResults, reproduce
from rdmm.studies.experiments import CASES, draw_replication, run_architecture, run_replication
from rdmm.studies.published import published
from rdmm.studies.running import case_data, count_tasks


@pytest.fixture
def fitted(monkeypatch):
    """Every estimator that gets fitted, in order."""
    models = []
    for kind in (RDMM, DGMM):

        def fit(self, X, original=kind.fit):
            models.append(self)
            return original(self, X)

        monkeypatch.setattr(kind, "fit", fit)
    return models


def test_contamination_is_nested_within_a_replication_and_fresh_between_them():
    low, high = (draw_replication("simulation-2", level, 3, 0)[0] for level in (0.1, 0.4))
    assert high.contaminated[low.contaminated].all()
    unchanged = low.contaminated == high.contaminated
    np.testing.assert_array_equal(low.values[unchanged], high.values[unchanged])
    for replication, seed in [(4, 0), (3, 1)]:
        other = draw_replication("simulation-2", 0.1, replication, seed)[0]
        assert not np.isin(other.values, low.values).any()


def test_the_plain_method_is_the_published_one_and_both_models_share_its_start(fitted):
    run_replication("simulation-2", 0.1, 0, "plain", 0)
    robust, gaussian = fitted
    assert robust.init == "layerwise" and not robust.safeguards and not gaussian.safeguards
    assert set(robust.trace_["phase"]) == {"sem"} and robust.trace_["start"].nunique() == 10
    assert robust.n_iter_ == gaussian.n_iter_ == 500
    assert (robust.nu_sharing, robust.nu_init) == ("pathway", 5)
    assert not robust.polish and not gaussian.polish
    assert gaussian.init is robust.start_


def test_labels_score_a_real_fit_but_do_not_steer_it():
    sample, _ = draw_replication("simulation-1", 5.0, 0, 0)
    values, labels = sample.values[:300], sample.clusters[:300]
    true, shuffled = (
        pd.DataFrame(run_architecture(values, given, Architecture((2, 2), (5, 2)), "default", 0))
        for given in (labels, np.random.default_rng(0).permutation(labels))
    )
    assert true["bic"].tolist() == shuffled["bic"].tolist()
    assert true["ari"].iloc[1] > 0.7 > shuffled["ari"].max()


def test_an_architecture_that_cannot_be_fitted_is_recorded_as_failed():
    rows = run_architecture(np.eye(4), np.arange(4), Architecture((2, 2), (9, 2)), "default", 0)
    assert [(row["model"], row["flag"]) for row in rows] == [("DGMM", "failed"), ("RDMM", "failed")]


def test_the_chowdary_grid_is_the_papers():
    shapes = published("chowdary")[["k2", "r1", "r2"]].drop_duplicates()
    assert list(CASES["chowdary"].shapes) == list(shapes.itertuples(index=False, name=None))
    assert len(shapes) == 24


def test_a_stopped_run_resumes_on_two_processes_to_the_same_tables(tmp_path):
    plan = Plan(("simulation-1",), replications=1, plain_replications=0, seed=5)
    stopped = reproduce(plan, folder=tmp_path, n_jobs=1, callback=lambda p: p.done == 2)
    assert not stopped.is_complete and not StudyResults.load(tmp_path).is_complete
    seen = []
    resumed = reproduce(plan, folder=tmp_path, n_jobs=2, callback=lambda p: seen.append(p.done))
    assert seen == [2, 3, 4, 5, 6] and count_tasks(plan) == 6
    table = reproduce(plan, n_jobs=1).tables["simulation-1"]
    pd.testing.assert_frame_equal(resumed.tables["simulation-1"], table, check_exact=True)
    loaded = StudyResults.load(tmp_path)
    assert loaded.plan == plan and loaded.is_complete
    pd.testing.assert_frame_equal(loaded.tables["simulation-1"], table, atol=1e-4)
    with pytest.raises(InputError, match="other settings"):
        reproduce(Plan(("simulation-1",), 1, 0, seed=6), folder=tmp_path)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"studies": ("iris",)}, "simulation-1, simulation-2, chowdary, wine"),
        ({"replications": 0}, "from 1 to"),
        ({"plain_replications": -1}, "from 0 to"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_plan_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        Plan(**options)


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(InputError, match="no readable results"):
        StudyResults.load(tmp_path)


@pytest.mark.parametrize("study", CASES)
def test_each_case_study_knows_its_number_of_rows(study, data_dir, monkeypatch):
    monkeypatch.setenv("RDMM_DATA_DIR", str(data_dir))
    assert len(case_data(study)[0]) == CASES[study].n_rows
