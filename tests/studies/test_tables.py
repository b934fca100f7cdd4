import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm.studies import Plan, StudyResults, case_choices, case_grid, simulation_table
from rdmm.studies.headlines import headlines
from rdmm.studies.tables import AUTOMATIC, BY_ARI, BY_BIC


def holding(study, table):
    return StudyResults(Plan((study,)), {study: pd.DataFrame(table)}, {})


def simulated(**measures):
    cell = {"method": "default", "condition": 3.0, "replication": [0, 1], "model": "RDMM"}
    errors = {"cluster_error": 0.0, "pathway_error": 0.0}
    good = {"cluster_ari": 0.858, "pathway_ari": 0.672, "nu": 3.05}
    return holding("simulation-1", cell | errors | good | measures)


@pytest.fixture
def chowdary():
    shapes = [f"K = (2, 2), r = {dims}" for dims in [(3, 1), (4, 2), (5, 3), (6, 2), (6, 4)]]
    fits = {
        "architecture": shapes,
        "in_grid": [False, True, True, True, True],
        "bic": [0.0, 30, 20, 10, 15],
        "ari": [0.89, 0.95, 0.5, 1.0, 0.6],
        "flag": ["", "", "", "degenerate", "empty"],
    }
    return holding("chowdary", fits | {"method": "default", "model": "RDMM", "error": 0.1})


def test_our_mean_and_sd_stand_beside_the_papers():
    table = simulation_table(simulated(cluster_ari=[0.8, 0.9]), "simulation-1", "cluster_ari")
    assert table.iloc[0].to_dict() == {
        "ν": "3",
        "RDMM, paper": "0.860 (0.172)",
        "RDMM, our defaults": f"0.850 ({np.std([0.8, 0.9], ddof=1):.3f})",
        "DGMM, paper": "0.167 (0.273)",
    }


def test_a_simulations_headlines_give_both_means_with_their_standard_errors():
    found = headlines(simulated(cluster_ari=[0.8, 0.9], nu=[2.7, 3.1]), "simulation-1")
    clusters, _, nu = ((one.figure, one.context) for one in found)
    assert clusters == ("0.850 ± 0.050", f"The paper: 0.860 ± {0.172 / np.sqrt(500):.3f}")
    assert nu == ("-0.100 ± 0.200", f"The paper: -0.002 ± {0.151 / np.sqrt(500):.3f}")
    assert headlines(simulated(replication=[0]), "simulation-1")[0].figure == "0.858"
    assert headlines(simulated(method="plain"), "simulation-1") == []


def test_only_the_papers_protocol_chooses_by_the_labels(chowdary):
    ours = case_choices(chowdary, "chowdary").query("source != 'paper'")
    assert dict(zip(ours["chosen"], ours["ari"], strict=True)) == {
        AUTOMATIC: 0.89,
        BY_BIC: 0.5,
        BY_ARI: 0.95,
    }


def test_a_real_data_sets_headline_counts_the_misplaced_rows_with_an_exact_interval(chowdary):
    low, high = stats.beta.ppf(0.025, 10, 95), stats.beta.ppf(0.975, 11, 94)
    automatic, by_bic, _, paper = map(str, headlines(chowdary, "chowdary"))
    assert automatic.endswith(f"ARI 0.890. 10 of 104 misplaced ({100 * low:.0f}–{high:.0%}).")
    assert by_bic.startswith("Ours, chosen by BIC: ARI 0.500.")
    assert paper == "The paper's, by the labels: ARI 0.887. 3 of 104 misplaced (1–8%)."


def test_the_grid_gives_bic_in_both_signs_beside_the_papers(chowdary):
    row = case_grid(chowdary, "chowdary").query("r1 == 6 and r2 == 2").iloc[0]
    assert (row["bic"], row["bic_paper_sign"]) == (10, -10)
    assert (row["paper_bic"], row["paper_ari"]) == (27504.95, 0.8867)
