import pandas as pd
import pytest

from rdmm.studies import case_choices, stored_results
from rdmm.studies.experiments import run_replication
from rdmm.studies.tables import BY_ARI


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
    # Another processor rounds otherwise, which can move a row or two between pathways. The plain
    # method ends on one of SEM's draws, which rounding changes altogether.
    slacks = (0.015, 0.03, 0.4) if method == "plain" else (0.005, 0.01, 0.02)
    for measure, slack in zip(("cluster_ari", "pathway_ari", "nu"), slacks, strict=True):
        assert robust[f"{measure}_x"] == pytest.approx(robust[f"{measure}_y"], abs=slack)


def test_the_stored_run_is_whole():
    stored = stored_results()
    assert stored.is_complete and set(stored.tables) == set(stored.plan.studies)
    for study in ("simulation-1", "simulation-2"):
        counts = stored.tables[study].groupby(["method", "condition", "model"]).size()
        assert (set(counts["default"]), set(counts["plain"]), len(counts)) == ({500}, {30}, 24)


def test_on_chowdary_the_papers_nu_stands_beside_the_plain_algorithms_and_ours():
    choices = case_choices(stored_results(), "chowdary").query("model == 'RDMM'")
    nu = choices[choices["chosen"] == BY_ARI].set_index("source")["nu"]
    assert nu["paper"] == nu["plain algorithm"] == 2.05 and nu["our defaults"] > 10
