"""The docs' figures on the public tables are those of the records, and are worked out rightly."""

import pandas as pd
import pytest

from benchmarks import page
from benchmarks.comparison import record
from benchmarks.peers import CLUSTERERS, DETECTORS

CLUSTERING, DETECTING = ["rdmm", *CLUSTERERS], ["rdmm", "rdmm, Auto", *DETECTORS]


def write(path, tools, tables):
    """``tables`` gives each figure's value for every tool, by the table's group and name."""
    runs = pd.concat(
        pd.DataFrame({"Tables": group, "Table": name, "Tool": tools, **figures})
        for (group, name), figures in tables.items()
    )
    record(runs, list(runs)[3:], path)


@pytest.fixture
def records(tmp_path):
    known, new = "measurements, development", "measurements, held out"
    # On the held-out tables the mixture has the highest single score, and k-means the best mean.
    given = {
        (known, "a"): {"ARI": [0.1, 0.2, 0.0, 0.0, 0.0]},
        (known, "b"): {"ARI": [0.3, 0.6, 0.0, 0.0, 0.2]},
        (new, "c"): {"ARI": [0.5, 0.9, 0.3, 0.1, 0.0]},
        (new, "d"): {"ARI": [0.7, 0.0, 0.3, 0.1, 0.0]},
        (new, "e"): {"ARI": [0.6, 0.0, 0.606, 0.1, 0.0]},
    }
    write(tmp_path / "given_measurements.csv", CLUSTERING, given)
    chosen = {
        ("mixed, held out", "f"): {"ARI": [0.4, 0, 0, 0.1, 0], "K": [2, 9, 2, 3, 3], "True K": 2},
        ("mixed, held out", "g"): {"ARI": [0.8, 0, 0, 0.1, 0], "K": [3, 9, 2, 3, 2], "True K": 3},
    }
    write(tmp_path / "chosen_mixed.csv", CLUSTERING, chosen)
    outliers = {
        ("outliers, held out", "h"): {"AUC": [0.5, 0.9, 0.6, 0.8, 0.5], "F1": [0, 0.2, 0.3, 0, 0]},
        ("outliers, held out", "i"): {"AUC": [0.7, 0.7, 0.6, 0.4, 0.9], "F1": [0, 0.4, 0.3, 0, 0]},
    }
    write(tmp_path / "outliers.csv", DETECTING, outliers)
    for how, scale in (("given", 1), ("chosen", 3)):
        seconds = {
            (known, "a"): {"Seconds": [2 * scale, 1, 1, 1, 4]},
            (new, "c"): {"Seconds": [3 * scale, 1, 1, 1, 6]},
            (new, "d"): {"Seconds": [10 * scale, 28, 1, 2, 20]},
        }
        write(tmp_path / f"speed_{how}.csv", CLUSTERING, seconds)
    return tmp_path


def test_the_docs_hold_what_the_records_give():
    for path, text in page.pages().items():
        assert path.read_text(encoding="utf-8") == text, "Run python -m benchmarks.page"


def test_the_summary_agrees_with_sums_done_by_hand(records):
    lines = page.summary(records).splitlines()[2:]
    assert [line.rstrip("| ") for line in lines if "**" not in line] == [
        # Leads of 0.2, 0.4 and −0.006 over k-means have a deviation of 0.203, and 0.203 / √3 is
        # 0.117. The last is close enough to count as best, and the mixture wins the first.
        "| Measurements, held out | +0.20 ± 0.12 | 2 of 3 | 0.60 | 0.30 | 0.40 | 0.10 | 0.00",
        # The standard error of two leads is half their distance: here they are −0.1 and −0.3.
        "| Measurements, development | −0.20 ± 0.10 | 0 of 2 | 0.20 | 0.40 | 0.00 | 0.00 | 0.10",
        "| Mixed, held out | +0.50 ± 0.20 | 2 of 2 | 0.60 | 0.00 | 0.00 | 0.10 | 0.00",
        "| Measurements, K given |  |  |  | 2.0× | 3.0× | 3.0× | 0.5×",
        "| Measurements, K chosen |  |  |  | 6.0× | 9.0× | 9.0× | 1.5×",
        # These are Auto's scores, and the fit with two clusters is no peer.
        "| Outliers, held out | +0.10 ± 0.30 | 1 of 2 | 0.80 | 0.60 | 0.60 | 0.70",
        "| Outliers, held out | +0.00 ± 0.10 | 1 of 2 | 0.30 | 0.30 | 0.00 | 0.00",
    ]


@pytest.mark.parametrize(
    "line",
    [
        "| e | 0.600 | 0.000 | 0.606 | 0.100 | 0.000 |",
        "| g | 3 | 0.800 (3) | 0.000 (9) | 0.000 (2) | 0.100 (3) | 0.000 (2) |",
        "| Mixed | 2 of 2 | 0 of 2 | 1 of 2 | 1 of 2 | 0 of 2 |",
        "| ROC AUC | Outliers, held out | −0.10 ± 0.10 | 0 of 2 | 0.60 | 0.60 | 0.60 | 0.70 |",
        # One long fit halves the total, and must not hide that most fits are slower.
        "| K given | `GaussianMixture` | 2.00 | 0.36 to 3.00 | 0.50 | 2 of 3 |",
    ],
)
def test_the_details_agree_with_sums_done_by_hand(records, line):
    assert line in page.details(records).splitlines()


def test_a_record_holds_the_mean_score_and_the_median_count_over_seeds(tmp_path):
    figures = {"ARI": [0.1, 0.2, 0.6], "K": [2, 2, 5], "Seconds": 1.0}
    runs = pd.DataFrame({"Tables": "mixed, held out", "Table": "a", "Tool": "rdmm", **figures})
    record(runs, ["ARI", "K"], path := tmp_path / "scores.csv")
    assert path.read_text() == 'Tables,Table,Tool,ARI,K\n"mixed, held out",a,rdmm,0.3,2\n'
