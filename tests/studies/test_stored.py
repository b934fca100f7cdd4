import pandas as pd
import pytest

from rdmm.studies import stored_results
from rdmm.studies.experiments import run_replication


@pytest.mark.parametrize(
    ("study", "condition", "replication", "method"),
    [
        ("simulation-1", 3.0, 0, "default"),
        ("simulation-1", 5.5, 499, "default"),
        ("simulation-2", 0.3, 250, "default"),
        ("simulation-2", 0.1, 7, "plain"),
    ],
)
def test_a_stored_replication_is_computed_again(study, condition, replication, method):
    stored = stored_results()
    fresh = pd.DataFrame(run_replication(study, condition, replication, method, stored.plan.seed))
    both = fresh.merge(stored.tables[study], on=["method", "condition", "replication", "model"])
    robust = both.set_index("model").loc["RDMM"]
    # Another processor rounds otherwise, which can move a row or two between pathways.
    for measure, slack in ("cluster_ari", 0.005), ("pathway_ari", 0.01), ("nu", 0.02):
        assert robust[f"{measure}_x"] == pytest.approx(robust[f"{measure}_y"], abs=slack)


def test_the_stored_run_is_whole():
    stored = stored_results()
    assert stored.is_complete and set(stored.tables) == set(stored.plan.studies)
    for study in ("simulation-1", "simulation-2"):
        counts = stored.tables[study].groupby(["method", "condition", "model"]).size()
        assert (set(counts["default"]), set(counts["plain"]), len(counts)) == ({500}, {30}, 24)
